"""What a file speaks of: its days, senders and vehicles, and so what a replace by it covers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from services.site.row_ids import vehicle_key, wall_seconds

DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)
_ALWAYS_APART_DAYS = 200
_APART_DAYS = 45
_SPARSE_DAYS = 7
"""Rows that are usually this far apart may skip months."""


def clock_time(wall: float) -> datetime:
    """The reverse of `wall_seconds`, without a zone."""
    return _EPOCH + timedelta(seconds=wall)


def unix_time(wall: float, zone: ZoneInfo) -> float:
    return clock_time(wall).replace(tzinfo=zone).timestamp()


def wall_time(instant: float, zone: ZoneInfo) -> int:
    """The reverse of `unix_time`. Unlike `fromtimestamp`, it takes any year on Windows too."""
    return wall_seconds(clock_time(instant).replace(tzinfo=UTC), zone)


class Track(NamedTuple):
    """Events that differ only in when and how much. What they lack is ""."""

    site: str
    source: str
    device: str
    type: str
    vehicle: str
    """Its `vehicle_key`."""

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Track":
        site, source, device, kind, vehicle = (str(fields.get(name) or "") for name in cls._fields)
        return cls(site, source, device, kind, vehicle and vehicle_key(vehicle))


@dataclass
class Extent:
    days: dict[int, str] = field(default_factory=dict)
    """The local days on which rows start, counted from 1970, each with the place of one such row."""
    first: int = 0
    last: int = 0
    """The `wall_seconds` of the first and last rows. A row with no time of day lasts to its period's end."""
    tracks: set[Track] = field(default_factory=set)
    occurrences: Mapping[str, int] = field(default_factory=dict)
    """How many rows have each stem of a made id."""
    rolled_over: set[str] = field(default_factory=set)
    """The stems of returns that fell after midnight, on the day after their row's date."""

    @property
    def first_day(self) -> date:
        return clock_time(self.first).date()

    @property
    def last_day(self) -> date:
        return clock_time(self.last).date()

    @property
    def vehicles(self) -> frozenset[str]:
        return frozenset(track.vehicle for track in self.tracks)

    @property
    def is_card(self) -> bool:
        """Whether all its rows are of one vehicle."""
        return len(self.vehicles) == 1 and "" not in self.vehicles

    def ids(self) -> Iterator[str]:
        """The made ones."""
        return (f"{stem}{n + 1}" for stem, count in self.occurrences.items() for n in range(count))

    def holds(self, made_id: str) -> bool:
        stem, _, occurrence = made_id.rpartition("-")
        return occurrence.isdigit() and int(occurrence) <= self.occurrences.get(f"{stem}-", 0)

    def outlier(self) -> tuple[str, date, int] | None:
        """A date that may be mistyped: its place, itself, and how many days lie between it and the rest."""
        days = sorted(self.days)
        gaps = [after - before for before, after in pairwise(days)]
        if not gaps:
            return None
        index = gaps.index(widest := max(gaps))
        usual = median(gaps[:index] + gaps[index + 1 :] or [1])
        if widest > _ALWAYS_APART_DAYS or (widest > _APART_DAYS and usual < _SPARSE_DAYS):
            stray = days[index] if index + 1 <= len(days) / 2 else days[index + 1]
            return self.days[stray], clock_time(stray * DAY_S).date(), widest
        return None
