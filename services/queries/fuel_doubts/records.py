"""A month of a site's locomotive records, unit by unit."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np

from calculators.traction.group import Locomotive
from factors.names import by_look
from services.figures.cells import Cells
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite
from services.periods import Period
from services.queries.fuel import TALLIES, fuel_series
from services.readers.messages import decode
from services.site.site import Site

Kind = Literal[
    "unlogged_fuel",
    "uncounted_logs",
    "test_counted_twice",
    "overlapping_duty",
    "excess_fuel",
    "main_line_on_site",
]


def _share(starts: float, ends: float, low: float, high: float) -> float:
    if ends <= starts:
        return low <= starts < high
    return max(min(ends, high) - max(starts, low), 0) / (ends - starts)


class Record(NamedTuple):
    """A refuelling, a duty log or a test."""

    event: StoredEvent
    kg: float
    """All its fuel."""
    counts: bool
    """Whether it gave grams."""

    @property
    def fields(self) -> dict[str, Any]:
        return decode(self.event.raw)

    def kg_between(self, low: float, high: float) -> float:
        return self.kg * _share(self.event.starts, self.event.ends, low, high)


@dataclass
class Unit:
    """A locomotive, or its group's events that name none. Each list is in order of time."""

    vehicle: str
    group: str
    fills: list[Record] = field(default_factory=list)
    logs: list[Record] = field(default_factory=list)
    tests: list[Record] = field(default_factory=list)

    def locomotive(self, site: Site, time: float) -> Locomotive | None:
        group = site.at(time).depot.groups.get(self.group)
        return group if isinstance(group, Locomotive) else None


class Part(NamedTuple):
    """Fuel in doubt, and when it was burnt or dispensed."""

    starts: float
    ends: float
    kg: float
    source: str
    id: str

    def kg_between(self, low: float, high: float) -> float:
        return self.kg * _share(self.starts, self.ends, low, high)

    @staticmethod
    def of(record: Record, low: float, high: float, share: float = 1.0) -> "Part":
        """What falls from `low` up to `high`."""
        event = record.event
        kg = record.kg_between(low, high) * share
        return Part(max(event.starts, low), min(event.ends, high), kg, event.source, event.id)


class Finding(NamedTuple):
    kind: Kind
    vehicle: str
    group: str
    parts: list[Part]


def units_in(db: Database, stored: StoredSite, month: date) -> list[Unit]:
    series, wanted = stored.catalogue.series, fuel_series(stored)
    low, high = Period.around(month, "month").instants(stored.timezone)
    kinds = np.full(len(series), -1)
    kinds[wanted] = [TALLIES.index(series[number].pollutant) for number in wanted]
    is_emitted = np.array([each.is_emitted for each in series])
    lists: defaultdict[tuple[str, str], tuple[list[Record], ...]] = defaultdict(lambda: ([], [], []))
    for source in sorted({series[number].source for number in wanted}):
        # A filling point's vapour may stand among the cells of a locomotive's fuel.
        is_own = is_emitted & np.array([each.source == source for each in series])
        for page in events_between(db, stored.id, low, high, source):
            page = [piece for event in page for piece in event.pieces()]
            cells, owners = Cells.with_owners(page)
            counted = np.bincount(owners, is_own[cells.series], len(page)).tolist()
            fuel = np.flatnonzero(kinds[cells.series] >= 0)
            columns = owners[fuel], kinds[cells.series[fuel]], cells.amounts[fuel]
            for owner, kind, kg in zip(*(column.tolist() for column in columns), strict=True):
                event = page[owner]
                if event.starts < high and (event.ends > low or event.starts >= low):
                    lists[event.vehicle, event.vehicle_group][kind].append(
                        Record(event, kg, counted[owner] > 0)
                    )
    units: dict[tuple[str, str], Unit] = {}
    for (vehicle, group), found in sorted(lists.items()):
        unit = units.setdefault((by_look(vehicle) or vehicle, group), Unit(vehicle, group))
        for own, more in zip((unit.fills, unit.logs, unit.tests), found, strict=True):
            own += more
            own.sort(key=lambda each: (each.event.starts, each.event.ends, each.event.device, each.event.id))
    return list(units.values())
