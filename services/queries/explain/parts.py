"""Taking a figure apart into its sources, groups, vehicles and events, from what each event added."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from services.figures.cells import Cells
from services.figures.series import Series
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite
from services.periods import local_time
from services.queries.selection import Row

NAMES = ("source", "group", "vehicle", "device", "id", "type", "time", "end")
FIELDS = (*NAMES, "event_count", "grams", "grams_per_second", "share", "others")
LISTS = ("sources", "groups", "vehicles", "events")

_Part = tuple[float, StoredEvent]
"""An event's grams in the figure, and the event."""


@dataclass
class Figure:
    """The grams that some of a site's series took from `low` up to `high`."""

    db: Database
    site: StoredSite
    source: str | None
    counts: Callable[[Series], bool]
    low: float
    high: float
    grams: float
    """As the ledger's sums have it."""
    is_rate: bool = False

    def lists(self, most: int | None) -> Row:
        """Each list, largest first, cut after `most` entries. With None, `events` is read as it is used."""
        sums: dict[tuple[str, str, str], list[float]] = {}
        largest: list[_Part] = []
        whole = 0.0
        for page in self._pages():
            for grams, event in page:
                entry = sums.setdefault((event.source, event.vehicle_group, event.vehicle), [0.0, 0])
                entry[0] += grams
                entry[1] += 1
            if most is not None:
                largest = heapq.nsmallest(most, chain(largest, page), key=_largest_first)
                whole += sum(grams for grams, _ in page)
        count = int(sum(events for _, events in sums.values()))
        found: Row = {
            "event_count": count,
            "sources": self._summed(sums, most, ("source",)),
            "groups": self._summed(sums, most, ("group",)),
            "vehicles": self._summed(sums, most, ("group", "vehicle")),
        }
        if most is None:
            in_order = (sorted(page, key=lambda part: _when(part[1])) for page in self._pages())
            return found | {"events": (self._event(*part) for page in in_order for part in page)}
        events = [self._event(*part) for part in largest]
        if others := count - len(events):
            events.append(self._row({}, max(whole - sum(grams for grams, _ in largest), 0.0), others, others))
        return found | {"events": events}

    def _pages(self) -> Iterator[list[_Part]]:
        wanted = np.array([self.counts(series) for series in self.site.catalogue.series], np.bool_)
        if not wanted.any() or self.low >= self.high:
            return
        for page in events_between(self.db, self.site.id, self.low, self.high, self.source):
            cells, owners = Cells.with_owners(page)
            inside = cells.amounts * cells.shares_between(self.low, self.high) * wanted[cells.series]
            grams = np.bincount(owners, inside, len(page)).tolist()
            yield [part for part in zip(grams, page, strict=True) if part[0]]

    def _summed(
        self, sums: dict[tuple[str, str, str], list[float]], most: int | None, by: tuple[str, ...]
    ) -> list[Row]:
        places = [NAMES.index(name) for name in by]
        merged: dict[tuple[str, ...], list[float]] = {}
        for key, (grams, events) in sums.items():
            entry = merged.setdefault(tuple(key[place] or "" for place in places), [0.0, 0])
            entry[0] += grams
            entry[1] += events
        ordered = sorted(merged.items(), key=lambda item: (-item[1][0], item[0]))
        rows = [
            self._row({name: value or None for name, value in zip(by, key, strict=True)}, grams, events)
            for key, (grams, events) in ordered[:most]
        ]
        if rest := [entry for _, entry in ordered[len(rows) :]]:
            rows.append(
                self._row({}, sum(each[0] for each in rest), sum(each[1] for each in rest), len(rest))
            )
        return rows

    def _event(self, grams: float, event: StoredEvent) -> Row:
        starts, ends = event.starts, event.ends
        names = event.source, event.vehicle_group, event.vehicle, event.device, event.id, event.type
        zone = self.site.timezone
        times = local_time(starts, zone), local_time(ends, zone) if ends > starts else None
        return self._row(
            {name: each or None for name, each in zip(NAMES, (*names, *times), strict=True)}, grams, 1
        )

    def _row(self, names: Row, grams: float, events: float, others: int = 0) -> Row:
        return {
            **dict.fromkeys(NAMES),
            **names,
            "event_count": int(events),
            "grams": grams,
            "grams_per_second": grams / (self.high - self.low) if self.is_rate else None,
            "share": grams / self.grams if self.grams else None,
            "others": others,
        }


def _when(event: StoredEvent) -> tuple[float, str, str]:
    return event.starts, event.device, event.id


def _largest_first(part: _Part) -> tuple[float, float, str, str]:
    return -part[0], *_when(part[1])
