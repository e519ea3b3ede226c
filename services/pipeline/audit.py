"""Looking for a stored event that would now be calculated otherwise."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from calculators.core.model import Invalid
from calculators.core.trace import Basis
from services.errors import CannotRun
from services.figures.packing import CELL
from services.figures.series import SPANNING, TALLY, Catalogue, Series
from services.figures.windows import TIE
from services.ledger import verdicts
from services.ledger.blocks import DAY, StoredEvent
from services.ledger.database import Database
from services.ledger.events import events_between, some_events
from services.ledger.sites import site_version, stored_sites
from services.pipeline.entries import Calculation
from services.site.essence import essence
from services.site.site import Epoch, Site

MOST_SUSPECTS = 30_000
"""When an edit bears on more events than this, they are taken to be outdated."""
_MOST_SAMPLED, _SAMPLES = 50_000, 20
"""Against a new release: of so many events, this many with different grams of each kind and month."""
_TABLE_MARKS = sum(Basis) & ~int(Basis.ESTIMATED | Basis.DEFAULT_GROUP | Basis.OVERRIDDEN)


def would_change(db: Database, site: str, version: int, trusts_methods: bool) -> bool:
    """For one version's events. If its methods are trusted, only those that an edit touches are tried."""
    (stored,) = stored_sites(db, site)
    try:
        current = site_version(db, site, stored.version)
        earlier = site_version(db, site, version)
    except CannotRun:
        return version != stored.version
    if earlier.timezone != current.timezone:
        return True
    is_edited = earlier.calculation != current.calculation
    if trusts_methods and not is_edited:
        return False
    calculation, is_suspect = (
        Calculation(current, stored.version, stored.catalogue),
        _suspects(earlier, current),
    )

    def of_version(pages: Iterable[list[StoredEvent]]) -> Iterator[StoredEvent]:
        return (event for page in pages for event in page if event.version == version)

    if is_edited:
        for count, event in enumerate(filter(is_suspect, of_version(events_between(db, site, -inf, inf)))):
            if count >= MOST_SUSPECTS or differs(db, calculation, event):
                return True
    samples = () if trusts_methods else _samples(of_version(some_events(db, site, _MOST_SAMPLED)))
    return any(differs(db, calculation, event) for event in samples)


def _samples(events: Iterable[StoredEvent]) -> Iterator[StoredEvent]:
    sampled: defaultdict[tuple[object, ...], set[bytes]] = defaultdict(set)
    for event in events:
        kind = event.source, event.type, event.vehicle_group, event.starts // (30 * DAY), event.slot < 0
        # A check has no grams to be told apart by.
        seen, mark = sampled[kind], event.cells if len(event.cells) > CELL.itemsize else event.raw
        if len(seen) < _SAMPLES and mark not in seen:
            seen.add(mark)
            yield event


def differs(db: Database, calculation: Calculation, event: StoredEvent) -> bool:
    """In its grams, times, group or verdict. How well a table's cell is attested changes no figure."""
    try:
        fresh, verdict = calculation.again(event)
    except Invalid:
        return True
    if verdict is not None and not verdicts.is_stored(db, verdict):
        return True
    if (fresh.vehicle_group, fresh.halves) != (event.vehicle_group, event.halves):
        return True
    old, new = event.pieces(), fresh.pieces()
    return len(old) != len(new) or not all(
        (a.starts, a.ends) == (b.starts, b.ends) and _same(calculation.catalogue, a.cells, b.cells)
        for a, b in zip(old, new, strict=True)
    )


def _same(catalogue: Catalogue, old: bytes, new: bytes) -> bool:
    if old == new:
        return True
    sums: defaultdict[Series, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, cells in enumerate((old, new)):
        for number, amount in np.frombuffer(cells, CELL).tolist():
            series = catalogue.series[number]
            if not series.flags & TALLY:
                sums[series._replace(flags=series.flags & ~(_TABLE_MARKS | SPANNING))][side] += amount
    return all(math.isclose(*pair, rel_tol=TIE) for pair in sums.values())


@dataclass
class _Edit:
    """What differs between two versions on some date."""

    everything: bool
    sources: set[str]
    groups: set[str]
    vehicles: set[str]


def _suspects(earlier: Site, current: Site) -> Callable[[StoredEvent], bool]:
    edits: dict[tuple[int, int], _Edit] = {}

    def is_suspect(event: StoredEvent) -> bool:
        old, new = earlier.at(event.starts), current.at(event.starts)
        if (edit := edits.get((id(old), id(new)))) is None:
            edit = edits[id(old), id(new)] = _edit(old, new)
        if edit.everything or event.source in edit.sources or event.vehicle_group in edit.groups:
            return True
        if event.ends - event.starts > DAY or event.vehicle in edit.vehicles:
            return True
        vehicle, time = event.vehicle, event.starts
        return bool(vehicle) and old.depot.member(vehicle, time) != new.depot.member(vehicle, time)

    return is_suspect


def _edit(old: Epoch, new: Epoch) -> _Edit:
    before, after = essence(old), essence(new)
    sources = _differing(before.pop("sources"), settings := after.pop("sources"))
    del before["groups"], after["groups"]
    groups = _differing(*({n: g.model_dump() for n, g in each.depot.groups.items()} for each in (old, new)))
    # One source may share another's feed, or name it as its cleaner.
    sources |= {
        name for name, each in settings.items() if any(repr(other) in repr(each) for other in sources)
    }
    for depot in (old.depot, new.depot):
        sources |= {
            name for name, sharers in depot.sharers.items() if any(each in sources for each, _ in sharers)
        }
    names = _differing(dict(old.depot.spells), dict(new.depot.spells))
    spells = (spell for each in (old, new) for name in names for spell in each.depot.spells.get(name, ()))
    return _Edit(before != after, sources, groups, {spell.vehicle for spell in spells})


def _differing(before: dict[str, Any], after: dict[str, Any]) -> set[str]:
    return {name for name in before.keys() | after.keys() if before.get(name) != after.get(name)}
