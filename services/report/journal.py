"""What was used and what it emitted, month by month, for the ПОД-2 journal.

The ledger keeps grams and not quantities, so each event is calculated again, with the version of the site
file that first did. The stored grams are then shared among the activities: the journal adds up to the
ledger's totals even where this release would calculate otherwise.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from calculators.core.model import Invalid
from calculators.core.result import Profile, Term
from services.figures.packing import CELL
from services.figures.series import OFF_SITE, Floats, Series
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite, site_version
from services.periods import midnight
from services.pipeline import assess
from services.readers.messages import decode
from services.report.masses import Stretch
from services.report.sources import Inventory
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
class Journal:
    uses: defaultdict[Item, defaultdict[date, Use]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Use))
    )
    """By month. Only pollutants, and only on site."""
    methods: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The formulas behind each source's lines."""


@dataclass
class _Heap:
    """Events of one source and group in one stretch."""

    amounts: defaultdict[Profile, float] = field(default_factory=lambda: defaultdict(float))
    cells: list[bytes] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    """How many times each of `cells` counts."""

    def stored(self, series: int) -> Floats:
        """By series."""
        flat = np.frombuffer(b"".join(self.cells), CELL)
        times = np.repeat(self.times, [len(each) // CELL.itemsize for each in self.cells])
        return np.bincount(flat["series"], flat["amount"] * times, series).astype(np.float64)


class _About(NamedTuple):
    source: str
    group: str
    stretch: int
    version: int
    calculated: bool


def journal_of(
    db: Database, stored: StoredSite, inventory: Inventory, stretches: Sequence[Stretch]
) -> Journal:
    journal, series = Journal(), stored.catalogue.series
    days = (*(each.start for each in stretches), stretches[-1].stop)
    edges = [midnight(day, stored.timezone) for day in days]
    wanted = [
        number
        for number, each in enumerate(series)
        if each.is_emitted and not each.flags & OFF_SITE and inventory.is_pollutant(each.pollutant)
    ]
    sources = {series[number].source for number in wanted}

    @cache
    def file(version: int) -> Site | None:
        try:
            return site_version(db, stored.id, version)
        except SiteError:
            return None

    for page in events_between(db, stored.id, edges[0], edges[-1]):
        events = (
            piece
            for each in page
            if each.source in sources and each.cells and not _is_off_site(series, each.cells)
            for piece in each.pieces()
        )
        for about, heap in _heaps(events, edges, file).items():
            sums, grams = heap.stored(len(series)), defaultdict[str, float](float)
            for number in wanted:
                if sums[number]:
                    grams[series[number].pollutant] += float(sums[number])
            stretch = stretches[about.stretch]
            settings = inventory.on(about.source, stretch.start)
            _enter(
                journal, about, heap, grams, stretch.month, settings is not None and settings.is_stationary
            )
    return journal


def _is_off_site(series: Sequence[Series], cells: bytes) -> bool:
    """An event's first cell counts the event itself, with its flags."""
    return bool(series[int.from_bytes(cells[:4], "little")].flags & OFF_SITE)


def _heaps(
    events: Iterable[StoredEvent], edges: list[float], file: Callable[[int], Site | None]
) -> dict[_About, _Heap]:
    # A group's events of one type with the same grams did the same thing, so one stands for them all.
    alike: dict[tuple[int, str, str, bytes, object], tuple[bytes, defaultdict[int, float]]] = {}
    for event in events:
        group, raw = event.vehicle_group or "", event.raw
        key = (event.version, event.source, group, event.cells, event.type if group else raw)
        if key not in alike:
            alike[key] = raw, defaultdict(float)
        for stretch, share in _shares(edges, event.starts, event.ends, event.halves):
            alike[key][1][stretch] += share
    heaps: defaultdict[_About, _Heap] = defaultdict(_Heap)
    for (version, source, group, cells, _), (raw, stretches) in alike.items():
        terms = _terms(file(version), raw)
        for stretch, times in stretches.items():
            heap = heaps[_About(source, group, stretch, version, bool(terms))]
            heap.cells.append(cells)
            heap.times.append(times)
            for profile, amount in terms:
                heap.amounts[profile] += float(amount) * times
    return heaps


def _enter(
    journal: Journal, about: _About, heap: _Heap, stored: dict[str, float], month: date, stationary: bool
) -> None:
    for pollutant, grams in stored.items():
        factors = {profile: float(profile.emitted.get(pollutant, 0)) for profile in heap.amounts}
        if not (whole := sum(factors[profile] * amount for profile, amount in heap.amounts.items())):
            journal.uses[Item(about.source, about.group, "", "", pollutant, stationary)][month].grams += grams
        for profile, amount in heap.amounts.items():
            if amount and factors[profile]:
                unit, size = ("h", 3600) if profile.unit == "s" else (profile.unit, 1)
                item = Item(about.source, about.group, profile.activity, unit, pollutant, stationary)
                use, factor = journal.uses[item][month], factors[profile] * size * grams / whole
                use.quantity += amount / size
                use.grams += amount / size * factor
                use.lowest, use.highest = min(use.lowest, factor), max(use.highest, factor)
                journal.methods[about.source].add(profile.method)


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


def _terms(site: Site | None, raw: bytes) -> Sequence[Term]:
    try:
        return assess.calculate(*assess.parse_event(decode(raw), site)).terms if site else ()
    except Invalid:
        return ()
