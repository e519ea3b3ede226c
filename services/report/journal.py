"""What was used and what it emitted, month by month, for the ПОД-2 journal and the calculation note.

The ledger keeps grams and not quantities, so each event is calculated again, with the version of the site
file that first did. The stored grams are then shared among the activities: the journal adds up to the
ledger's totals even where this release would calculate otherwise.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from calculators.core.model import Invalid
from calculators.core.result import Profile, Term
from services.figures.packing import CELL
from services.figures.series import OFF_SITE, Series
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite, site_version
from services.periods import midnight
from services.pipeline import assess
from services.queries.inventory import Inventory
from services.queries.masses import Stretch
from services.readers.messages import decode
from services.site.errors import SiteError
from services.site.site import Site


class Item(NamedTuple):
    """A line of the journal. An event that can no longer be calculated has no activity or unit."""

    source: str
    group: str
    activity: str
    unit: str
    pollutant: str
    stationary: bool


@dataclass(slots=True)
class Use:
    quantity: float = 0.0
    grams: float = 0.0
    lowest: float = math.inf
    """With `highest`, the range of the factor, in grams per unit."""
    highest: float = 0.0


@dataclass
class Working:
    """One activity at one set of factors, and how much of it there was."""

    group: str
    profile: Profile
    amount: float = 0.0


@dataclass
class Journal:
    uses: defaultdict[Item, defaultdict[date, Use]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Use))
    )
    """By month. Only pollutants, and only on site."""
    workings: defaultdict[str, dict[object, Working]] = field(default_factory=lambda: defaultdict(dict))
    """By source, as this release calculates its events."""

    def methods(self, source: str) -> set[str]:
        """The formulas behind a source's lines."""
        return {each.profile.method for each in self.workings.get(source, {}).values()}


@dataclass
class _Heap:
    """What events of one group added to one source in one stretch."""

    amounts: defaultdict[Profile, float] = field(default_factory=lambda: defaultdict(float))
    grams: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    """As stored."""


class _About(NamedTuple):
    source: str
    group: str
    stretch: int
    version: int
    calculated: bool


def journal_of(
    db: Database,
    stored: StoredSite,
    inventory: Inventory,
    stretches: Sequence[Stretch],
    sources: Collection[str] | None = None,
) -> Journal:
    """Of these sources, or else of all that are on site."""
    journal, series = Journal(), stored.catalogue.series
    days = (*(each.start for each in stretches), stretches[-1].stop)
    edges = [midnight(day, stored.timezone) for day in days]
    wanted = {
        number: each
        for number, each in enumerate(series)
        if each.is_emitted and inventory.is_pollutant(each.pollutant)
        if (not each.flags & OFF_SITE if sources is None else each.source in sources)
    }

    @cache
    def file(version: int) -> Site | None:
        try:
            return site_version(db, stored.id, version)
        except SiteError:
            return None

    for page in events_between(db, stored.id, edges[0], edges[-1]) if wanted else ():
        for about, heap in _heaps(page, edges, wanted, file).items():
            stretch = stretches[about.stretch]
            _add_workings(journal.workings[about.source], about.group, heap)
            source = inventory.on(about.source, stretch.start)
            if source is None or source.on_site or sources is None:
                _enter(journal, about, heap, stretch.month, source is not None and source.is_stationary)
    return journal


def _heaps(
    events: Iterable[StoredEvent],
    edges: list[float],
    wanted: Mapping[int, Series],
    file: Callable[[int], Site | None],
) -> dict[_About, _Heap]:
    # A group's events of one type with the same grams did the same thing, so one stands for them all.
    alike: dict[object, tuple[StoredEvent, StoredEvent, defaultdict[int, float]]] = {}
    for event in events:
        group = event.vehicle_group
        for piece in event.pieces():
            key: tuple[object, ...] = (
                event.version,
                event.source,
                group,
                piece.cells,
                event.type if group else event.raw,
            )
            key += (piece.starts if event.parts else None, event.previous)
            if key not in alike:
                alike[key] = event, piece, defaultdict(float)
            for stretch, share in _shares(edges, piece.starts, piece.ends, piece.halves):
                alike[key][2][stretch] += share
    heaps: defaultdict[_About, _Heap] = defaultdict(_Heap)
    for event, piece, stretches in alike.values():
        cells = [(wanted[n], grams) for n, grams in np.frombuffer(piece.cells, CELL).tolist() if n in wanted]
        terms = _terms(file(event.version), event, piece) if cells and stretches else {}
        for source in {each.source for each, _ in cells}:
            group = (event.vehicle_group or "") if source == event.source else ""
            for stretch, times in stretches.items():
                heap = heaps[_About(source, group, stretch, event.version, source in terms)]
                for each, grams in cells:
                    if each.source == source:
                        heap.grams[each.pollutant] += grams * times
                for profile, amount in terms.get(source, ()):
                    heap.amounts[profile] += amount * times
    return heaps


def _add_workings(workings: dict[object, Working], group: str, heap: _Heap) -> None:
    for profile, amount in heap.amounts.items():
        key = (group, profile.activity, profile.method, tuple(profile.emitted.items()))
        workings.setdefault(key, Working(group, profile)).amount += amount


def _enter(journal: Journal, about: _About, heap: _Heap, month: date, stationary: bool) -> None:
    for pollutant, grams in heap.grams.items():
        factors = {profile: float(profile.emitted.get(pollutant, 0)) for profile in heap.amounts}
        if not (whole := sum(factors[profile] * amount for profile, amount in heap.amounts.items())):
            journal.uses[Item(about.source, about.group, "", "", pollutant, stationary)][month].grams += grams
            continue
        for profile, amount in heap.amounts.items():
            if amount and factors[profile]:
                unit, size = ("h", 3600) if profile.unit == "s" else (profile.unit, 1)
                item = Item(about.source, about.group, profile.activity, unit, pollutant, stationary)
                use, factor = journal.uses[item][month], factors[profile] * size * grams / whole
                use.quantity += amount / size
                use.grams += amount / size * factor
                use.lowest, use.highest = min(use.lowest, factor), max(use.highest, factor)


def _shares(edges: list[float], starts: float, ends: float, halves: int) -> Iterator[tuple[int, float]]:
    """The stretches that an event falls in, each with its share."""
    if halves or starts == ends:
        for instant in (starts, ends):
            if edges[0] <= instant < edges[-1]:
                yield bisect_right(edges, instant) - 1, 0.5
        return
    for index in range(
        max(bisect_right(edges, starts) - 1, 0), min(bisect_right(edges, ends), len(edges) - 1)
    ):
        if (inside := min(ends, edges[index + 1]) - max(starts, edges[index])) > 0:
            yield index, inside / (ends - starts)


def _terms(site: Site | None, event: StoredEvent, piece: StoredEvent) -> dict[str, list[Term]]:
    """By source. An event that can no longer be calculated has none."""
    try:
        shares = assess.results(decode(event.raw), site, event.previous) if site else []
    except Invalid:
        return {}
    found: defaultdict[str, list[Term]] = defaultdict(list)
    for each in shares:
        if not event.parts or piece.starts <= each.starts < piece.ends:
            for profile, amount in each.result.terms:
                found[each.source].append((profile, float(amount) * each.share * event.share))
    return found
