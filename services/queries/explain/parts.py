"""Taking a figure apart into its sources, groups, vehicles and events, from what each event added."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from factors.names import by_look
from services.figures.cells import Cells
from services.figures.series import Series
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite
from services.periods import local_time
from services.queries.selection import Row

NAMES = ("source", "group", "vehicle", "device", "id", "type", "time", "end")
FIELDS = (*NAMES, "event_count", "grams", "grams_per_second", "share", "others", "source_name")
LISTS = ("sources", "groups", "vehicles", "events")


class Narrowing(NamedTuple):
    """The part of a figure that is asked about, and the page of its events."""

    group: str | None = None
    vehicle: str | None = None
    offset: int = 0
    """How many of the largest events to pass over."""

    @property
    def is_whole(self) -> bool:
        return self.group is None and self.vehicle is None

    def takes(self, event: StoredEvent) -> bool:
        """An empty name asks for the events that give none."""
        is_same = self.vehicle is None or by_look(self.vehicle) == by_look(event.vehicle)
        return is_same and self.group in (None, event.vehicle_group)


class _Part(NamedTuple):
    """What one event added to the figure at one source."""

    grams: float
    source: str
    event: StoredEvent

    @property
    def when(self) -> tuple[float, str, str, str]:
        return self.event.starts, self.event.device, self.event.id, self.source


@dataclass
class _Sum:
    grams: float = 0.0
    events: int = 0

    def add(self, grams: float, events: int) -> None:
        self.grams += grams
        self.events += events


@dataclass
class Figure:
    """The grams that some of a site's series took from `low` up to `high`."""

    db: Database
    site: StoredSite
    source: str | None
    counts: Callable[[Series], bool]
    low: float
    high: float
    grams: float | None
    """As the ledger's sums have it. Where they cannot say, `lists` sets it from the events."""
    is_rate: bool = False
    narrowing: Narrowing = Narrowing()  # noqa: RUF009
    source_names: Mapping[str, str] = field(default_factory=dict)

    def lists(self, most: int | None) -> Row:
        """Each list, largest first, cut after `most` entries. With None, `events` is read as it is used."""
        sums: dict[tuple[str, str, str], _Sum] = {}
        largest: list[_Part] = []
        whole, offset = _Sum(), self.narrowing.offset
        for page in self._pages():
            for part in page:
                key = part.source, part.event.vehicle_group, part.event.vehicle
                sums.setdefault(key, _Sum()).add(part.grams, 1)
            if most is not None:
                largest = heapq.nsmallest(
                    offset + most, chain(largest, page), key=lambda each: (-each.grams, each.when)
                )
        for each in sums.values():
            whole.add(each.grams, each.events)
        if self.grams is None:
            self.grams = whole.grams
        # A workshop's events name neither a group nor a vehicle.
        fleet = {key: each for key, each in sums.items() if any(key[1:])}
        found: Row = {
            "event_count": whole.events,
            "sources": self._summed(sums, most, ("source",)),
            "groups": self._summed(fleet, most, ("group",)),
            "vehicles": self._summed(fleet, most, ("group", "vehicle")),
        }
        if most is None:
            in_order = (sorted(page, key=lambda part: part.when) for page in self._pages())
            return found | {"events": (self._event(part) for page in in_order for part in page)}
        events = [self._event(part) for part in largest[offset:]]
        if others := whole.events - len(largest):
            events.append(self._row({}, whole.grams - sum(part.grams for part in largest), others, others))
        return found | {"events": events}

    def _pages(self) -> Iterator[list[_Part]]:
        series = self.site.catalogue.series
        sources = sorted({each.source for each in series if self.counts(each)})
        if not sources or self.low >= self.high:
            return
        source_of = np.array([sources.index(each.source) if self.counts(each) else -1 for each in series])
        for page in events_between(self.db, self.site.id, self.low, self.high, self.source):
            if not self.narrowing.is_whole:
                page = list(filter(self.narrowing.takes, page))
            cells, owners = Cells.with_owners(page)
            kept = np.flatnonzero(source_of[cells.series] >= 0)
            cells, owners = cells[kept], owners[kept]
            pairs, pair_of = np.unique(owners * len(sources) + source_of[cells.series], return_inverse=True)
            grams = np.bincount(
                pair_of, cells.amounts * cells.shares_between(self.low, self.high), len(pairs)
            )
            yield [
                _Part(amount, sources[pair % len(sources)], page[pair // len(sources)])
                for pair, amount in zip(pairs.tolist(), grams.tolist(), strict=True)
                if amount
            ]

    def _summed(
        self, sums: Mapping[tuple[str, str, str], _Sum], most: int | None, by: tuple[str, ...]
    ) -> list[Row]:
        places = [NAMES.index(name) for name in by]
        merged: dict[tuple[str, ...], _Sum] = {}
        for key, each in sums.items():
            merged.setdefault(tuple(key[place] or "" for place in places), _Sum()).add(
                each.grams, each.events
            )
        ordered = sorted(merged.items(), key=lambda item: (-item[1].grams, item[0]))
        rows = [
            self._row(dict(zip(by, key, strict=True)), each.grams, each.events)
            for key, each in ordered[:most]
        ]
        if rest := [each for _, each in ordered[len(rows) :]]:
            rows.append(
                self._row({}, sum(each.grams for each in rest), sum(each.events for each in rest), len(rest))
            )
        return rows

    def _event(self, part: _Part) -> Row:
        event, zone = part.event, self.site.timezone
        names = part.source, event.vehicle_group, event.vehicle, event.device, event.id, event.type
        times = (
            local_time(event.starts, zone),
            local_time(event.ends, zone) if event.ends > event.starts else None,
        )
        return self._row(dict(zip(NAMES, (*names, *times), strict=True)), part.grams, 1)

    def _row(self, names: Row, grams: float, events: int, others: int = 0) -> Row:
        return {
            **{name: names.get(name) or None for name in NAMES},
            "event_count": events,
            "grams": grams,
            "grams_per_second": grams / (self.high - self.low) if self.is_rate else None,
            "share": grams / self.grams if self.grams else None,
            "others": others,
            "source_name": self.source_names.get(names.get("source", "")),
        }
