"""Simulated traffic: on which days, how many vehicles, which ones, and when."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from math import floor
from random import Random

from calculators.core.depot import Depot
from calculators.core.source import Draft

HOUR_S = 3600
_UNREGISTERED_FLEET = 10


@dataclass(frozen=True)
class WorkingDay:
    month: int
    number: int
    """Its place among the year's working days, from 0."""
    in_year: int
    day: date | None = None

    def count(self, per_day: float) -> int:
        """Today's whole number, such that the days average `per_day`."""
        return floor((self.number + 1) * per_day + 0.5) - floor(self.number * per_day + 0.5)


@lru_cache(maxsize=64)
def _calendar(year: int, working_days: tuple[float, ...]) -> dict[date, int]:
    chosen: list[date] = []
    for month, wanted in enumerate(working_days, 1):
        days = [date(year, month, day + 1) for day in range(monthrange(year, month)[1])]
        chosen += sorted(days, key=lambda day: (max(day.weekday(), 4), day.day * 0.618 % 1))[: round(wanted)]
    return {day: number for number, day in enumerate(sorted(chosen))}


def working_day(depot: Depot, day: date) -> WorkingDay | None:
    days = _calendar(day.year, tuple(depot.working_days))
    return WorkingDay(day.month, days[day], len(days), day) if day in days else None


def registered(depot: Depot, group: str) -> list[str]:
    return depot.vehicles_of(group)


def fleet_size(depot: Depot, group: str) -> int:
    """How many vehicles to simulate where no plan says."""
    return len(registered(depot, group)) or _UNREGISTERED_FLEET


def vehicles(depot: Depot, group: str, count: int, random: Random, day: date | None = None) -> list[Draft]:
    """Who they are: registered vehicles, each once, and the group's name for any more."""
    known = depot.vehicles_of(group, day)
    named: list[Draft] = [{"vehicle": each} for each in random.sample(known, min(count, len(known)))]
    return named + [{"group": group}] * (count - len(named))


def evenly(count: int, start_s: float, stop_s: float, random: Random) -> Iterator[int]:
    """One moment in each equal part of a stretch of the day."""
    step = (stop_s - start_s) / max(count, 1)
    return (int(start_s + step * (place + random.random())) for place in range(count))


def rush(count: int, in_peak: float | None, start_s: float, window_min: int, random: Random) -> list[int]:
    """Moments of a rush: its peak fills one window from `start_s`, and the rest come at half that pace."""
    window_s = 60 * window_min
    peak = min(count, max(1, round(in_peak or count * window_min / 150)))
    before = (count - peak) // 3
    after = count - peak - before
    gap_s = 2 * window_s / max(peak, 1)
    stop_s = start_s + window_s
    first_s, last_s = int(start_s - 2 * HOUR_S), int(min(stop_s + 8 * HOUR_S, 24 * HOUR_S - 1))
    moments = [
        *evenly(before, max(start_s - before * gap_s, first_s), start_s, random),
        *evenly(peak, start_s, stop_s, random),
        *evenly(after, stop_s, min(stop_s + after * gap_s, last_s), random),
    ]
    # No sliding window holds more than the peak, so a day that follows a plan keeps a limit set from it.
    for place in reversed(range(before)):
        moments[place] = max(min(moments[place], moments[place + peak] - window_s), first_s)
    for place in range(before + peak, count):
        moments[place] = min(max(moments[place], moments[place - peak] + window_s), last_s)
    return moments


def evening(count: int, random: Random) -> list[int]:
    """Moments of the return, which is slower than the morning's rush."""
    return [int(HOUR_S * random.triangular(16.5, 23.5, 19)) for _ in range(count)]
