"""What the inventory needs of single events: hours of work, and each kind of vehicle's grams and peak."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calculators.core.depot import Group
from factors.names import by_look
from services.figures.cells import Cells
from services.figures.series import ACTIVITY, BOOKKEEPING, OFF_SITE, Floats, Ints
from services.figures.windows import WINDOW_MINUTES, window_grams
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite
from services.periods import local_day, midnight
from services.queries.inventory import Inventory
from services.queries.masses import Stretch

_LEAD_MINUTES = 60


class Kind(NamedTuple):
    """Like vehicles at one mobile source. Both are "" with no group, or if kinds are not told apart."""

    source: str
    vehicles: str
    fuel: str


@dataclass
class Mobile:
    groups: set[str] = field(default_factory=set)
    vehicles: set[str] = field(default_factory=set)
    seconds: float = 0.0
    """The sum of its timed events."""
    grams: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    peaks: dict[str, float] = field(default_factory=dict)
    """In g/s, over the source's averaging time."""


@dataclass
class Activity:
    mobile: dict[Kind, Mobile] = field(default_factory=dict)
    hours: dict[str, tuple[float, int]] = field(default_factory=dict)
    """For each stationary source with timed events, the hours in which any ran, and on how many days."""


def activity_of(
    db: Database, stored: StoredSite, inventory: Inventory, stretches: Sequence[Stretch], by_kind: bool
) -> Activity:
    scan = _Scan(stored, inventory, stretches, by_kind)
    for page in events_between(db, stored.id, scan.origin, scan.edges[-1]):
        heaps: defaultdict[tuple[str, str], list[StoredEvent]] = defaultdict(list)
        for event in page:
            heaps[event.source, event.vehicle_group or ""].append(event)
        for (source, group), events in heaps.items():
            scan.add(source, group, events)
    return scan.result()


class _Scan:
    def __init__(
        self, stored: StoredSite, inventory: Inventory, stretches: Sequence[Stretch], by_kind: bool
    ) -> None:
        self._stored, self._inventory, self._stretches, self._by_kind = stored, inventory, stretches, by_kind
        days = (*(each.start for each in stretches), stretches[-1].stop)
        self.edges = [midnight(day, stored.timezone) for day in days]
        # The period's first windows reach back before it.
        self.origin = self.edges[0] - _LEAD_MINUTES * 60
        self._series = stored.catalogue.series
        self._mobile: defaultdict[Kind, Mobile] = defaultdict(Mobile)
        self._minutes: defaultdict[tuple[Kind, str], list[tuple[Ints, Floats]]] = defaultdict(list)
        self._spans: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)

    def add(self, name: str, group: str, events: list[StoredEvent]) -> None:
        cells = Cells.of(events)
        cells = cells[np.flatnonzero(np.array([each.source == name for each in self._series])[cells.series])]
        for stretch, low, high in zip(self._stretches, self.edges, self.edges[1:], strict=False):
            source = self._inventory.on(name, stretch.start)
            if source is None or not source.on_site:
                continue
            inside = cells.between(low, high)
            timed = self._of(
                inside, [bool(s.flags & ACTIVITY and not s.flags & BOOKKEEPING) for s in self._series]
            )
            if source.is_stationary:
                self._spans[name] += zip(timed.starts.tolist(), timed.ends.tolist(), strict=True)
                continue
            kind = self._kind(name, self._inventory.group_on(group, stretch.start), stretch)
            if len(inside):
                own = self._mobile[kind]
                own.groups.add(group)
                own.seconds += float((timed.ends - timed.starts).sum())
                heard = (each for each in events if each.vehicle and each.ends >= low and each.starts < high)
                own.vehicles |= {by_look(each) or each for each in {event.vehicle for event in heard}}
                self._add_grams(own, inside)
            self._add_rates(kind, cells.between(self.origin, high) if low == self.edges[0] else inside)

    def _kind(self, name: str, group: Group | None, stretch: Stretch) -> Kind:
        if group is None or not self._by_kind:
            return Kind(name, "", "")
        return Kind(name, group.vehicle_kind, self._inventory.fuel_of(group, stretch.start) or "")

    @staticmethod
    def _of(cells: Cells, wanted: list[bool]) -> Cells:
        return cells[np.flatnonzero(np.array(wanted, np.bool_)[cells.series])]

    def _counts(self, number: int) -> bool:
        each = self._series[number]
        return each.is_emitted and not each.flags & OFF_SITE and self._inventory.is_pollutant(each.pollutant)

    def _add_grams(self, own: Mobile, cells: Cells) -> None:
        for number, grams in enumerate(np.bincount(cells.series, cells.amounts).tolist()):
            if grams and self._counts(number):
                own.grams[self._series[number].pollutant] += grams

    def _add_rates(self, kind: Kind, cells: Cells) -> None:
        for number in np.unique(cells.series).tolist():
            if self._counts(number) and not self._series[number].flags & BOOKKEEPING:
                for _, minutes, grams in cells[np.flatnonzero(cells.series == number)].pieces(60):
                    # One entry a minute, however many vehicles ran in it.
                    distinct, places = np.unique(minutes - int(self.origin // 60), return_inverse=True)
                    sums = np.bincount(places, grams).astype(np.float64)
                    self._minutes[kind, self._series[number].pollutant].append((distinct, sums))

    def result(self) -> Activity:
        length = int(self.edges[-1] - self.origin) // 60
        for (kind, pollutant), parts in self._minutes.items():
            minutes, grams = (np.concatenate(each) for each in zip(*parts, strict=True))
            window = self._inventory.sources[kind.source].window
            windows = window_grams(np.bincount(minutes, grams, length)[:length, None].astype(np.float64))
            if kind in self._mobile and (most := windows[:, list(WINDOW_MINUTES).index(window)].max()):
                self._mobile[kind].peaks[pollutant] = float(most) / (WINDOW_MINUTES[window] * 60)
        hours = {name: found for name, spans in self._spans.items() if (found := self._worked(spans))[0]}
        return Activity({kind: each for kind, each in self._mobile.items() if each.grams}, hours)

    def _worked(self, spans: Iterable[tuple[float, float]]) -> tuple[float, int]:
        seconds, until, days = 0.0, 0.0, set()
        for start, end in sorted(spans):
            if end > max(start, until):
                seconds, until = seconds + end - max(start, until), end
                days |= {local_day(each, self._stored.timezone) for each in (start, end - 0.001)}
        return seconds / 3600, len(days)
