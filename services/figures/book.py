"""Keeping a site's minutes, days and months in step with its events.

New events merge into what is kept. Nothing is ever subtracted: the days that a withdrawn event touched are
rebuilt from the events that remain, and so keep no residue.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from math import ceil, inf
from zoneinfo import ZoneInfo

import numpy as np

from services.figures.cells import Cells
from services.figures.days import FIRST_DAY, midnights
from services.figures.series import SPANNING, Catalogue, Floats, Ints
from services.figures.shelf import Shelf
from services.figures.spread import Spread, renumbered
from services.figures.summary import Summary
from services.figures.tables import Hours, Summaries
from services.figures.windows import buckets, covered, highest
from services.periods import first_of, month_number

_HOURS_AT_ONCE = 96
_DAYS_AT_ONCE = 4
_MINUTES_AT_ONCE = 720
"""So many windows stay in the processor's cache."""
_DAY_OF_1970 = date(1970, 1, 1).toordinal()

OfDay = tuple[int, Floats, Floats]
"""A day's ordinal, and the two halves of a summary's totals or of its peaks."""
Remaining = Callable[[float, float, bool], Iterable[Cells]]
"""The cells of the events between two instants: of all, or, given True, at least of the long spans."""


class Book:
    """One site's figures, on whatever shelf."""

    def __init__(self, shelf: Shelf, zone: ZoneInfo, catalogue: Catalogue) -> None:
        self._shelf, self._zone, self._catalogue = shelf, zone, catalogue
        self._hours = Hours("hours", catalogue)
        self._days, self._months = Summaries("days", catalogue), Summaries("months", catalogue)

    def minutes(self, hours: list[int]) -> Floats:
        """Grams as [minute, rate] for these hours, one after another."""
        blocks = self._shelf.get(self._hours, hours)
        return np.concatenate([self._hours.empty()[:, :0], *(blocks[hour] for hour in hours)], axis=1).T

    def summaries(self, table: str, first: int, stop: int) -> dict[int, Summary]:
        """The "days" (by ordinal) or "months" (by number) from `first` up to `stop`, in order."""
        found = self._shelf.between(Summaries(table, self._catalogue), first, stop)
        return {number: summary.copy() for number, summary in found.items()}

    def totals(self, table: str, first: int, stop: int) -> dict[int, Floats]:
        """The `totals` alone of those summaries."""
        return {number: summary.totals for number, summary in self.summaries(table, first, stop).items()}

    def extent(self) -> tuple[date, date] | None:
        """The first and the last day with figures."""
        days = self._shelf.extent(self._days)
        return days and (date.fromordinal(days[0]), date.fromordinal(days[1]))

    def add(self, cells: Cells) -> None:
        if not len(cells):
            return
        edges = midnights(self._zone, cells.ends.max())
        totals, peaks = list(self._totals(cells, edges)), list(self._add_minutes(self._rated(cells), edges))
        month_of = {day: month_number(date.fromordinal(day)) for day, _, _ in totals + peaks}
        days = self._shelf.get(self._days, list(month_of))
        months = self._shelf.get(self._months, list(set(month_of.values())))
        for day, sums, ends in totals:
            days[day].add_totals(sums, ends)
            months[month_of[day]].add_totals(sums, ends)
        for day, grams, minutes in peaks:
            days[day].offer_peaks(grams, minutes)
        for day in {day for day, _, _ in peaks}:
            months[month_of[day]].offer_peaks(days[day].peaks[0], days[day].peaks[1])
        self._shelf.put(self._days, days)
        self._shelf.put(self._months, months)

    def remove(self, cells: Cells, remaining: Remaining) -> None:
        """Work out afresh the days that these cells reached, and then their months."""
        if not len(cells):
            return
        spanning = np.array([bool(each.flags & SPANNING) for each in self._catalogue.series])
        whole = self._days_touched(cells[np.flatnonzero(~spanning[cells.series])])
        # Long spans have series of their own, so a year's span does not have a year's events read.
        partly = self._days_touched(cells[np.flatnonzero(spanning[cells.series])]) - whole
        for first, stop in _stretches(whole, _DAYS_AT_ONCE):
            self._rebuild(first, stop, remaining)
        for first, stop in _stretches(partly, 400):
            self._rebuild_spans(first, stop, spanning, remaining)
        months = {}
        for month in {month_number(date.fromordinal(day)) for day in whole | partly}:
            first, stop = first_of(month).toordinal(), first_of(month + 1).toordinal()
            months[month] = self._months.empty()
            for each in self._shelf.between(self._days, first, stop).values():
                months[month].merge(each)
        self._shelf.put(self._months, months)

    def _days_touched(self, cells: Cells) -> set[int]:
        """The days whose totals, minutes or peaks the cells reach."""
        if not len(cells):
            return set()
        reach = cells.ends + 3600 * (self._catalogue.feeds[cells.series, 0] >= 0)
        first, last = buckets(cells.starts, reach, midnights(self._zone, reach.max()))
        return set((FIRST_DAY + covered(first, last)).tolist())

    def _bounds(self, first: int, stop: int) -> tuple[Floats, float, float]:
        # Wide enough for the spans that run on from these days.
        edges = midnights(self._zone, (stop + 400 - _DAY_OF_1970) * 86_400)
        return edges, float(edges[first - FIRST_DAY]), float(edges[stop - FIRST_DAY])

    def _rebuild(self, first: int, stop: int, remaining: Remaining) -> None:
        edges, low, high = self._bounds(first, stop)
        hours = range(int(low) // 3600 - 1, -(-int(high) // 3600))
        start, end = hours.start * 3600, hours.stop * 3600
        days = {day: self._days.empty() for day in range(first, stop)}
        blocks = {hour: self._hours.empty() for hour in hours}
        for cells in remaining(start, end, False):
            self._add_totals(cells, edges, days)
            if len(rated := self._rated(cells).between(start, end)):
                self._pour(rated, Spread(rated, 60, 60), blocks)
        self._shelf.put(self._hours, {hour: blocks[hour] for hour in hours[1:]})
        for day, grams, minutes in _peaks(blocks, ceil(low / 60), ceil(high / 60), edges):
            days[day].offer_peaks(grams, minutes)
        self._shelf.put(self._days, days)

    def _rebuild_spans(self, first: int, stop: int, spanning: Ints, remaining: Remaining) -> None:
        edges, low, high = self._bounds(first, stop)
        days = self._shelf.get(self._days, list(range(first, stop)))
        for summary in days.values():
            summary.totals[:, spanning] = 0
        for cells in remaining(low, high, True):
            self._add_totals(cells[np.flatnonzero(spanning[cells.series])], edges, days)
        self._shelf.put(self._days, days)

    def _add_totals(self, cells: Cells, edges: Floats, days: Mapping[int, Summary]) -> None:
        """To those days alone."""
        for day, sums, ends in self._totals(cells, edges) if len(cells) else ():
            if day in days:
                days[day].add_totals(sums, ends)

    def _totals(self, cells: Cells, edges: Floats) -> Iterator[OfDay]:
        spread, count = Spread(cells, edges), len(self._catalogue.series)
        sums, ends = spread.amounts(cells.series, count), spread.latest(cells.series, count)
        for column, day in enumerate(spread.groups.tolist()):
            yield FIRST_DAY + day, sums[:, column], ends[:, column]

    def _rated(self, cells: Cells) -> Cells:
        return cells[(self._catalogue.feeds[:, 0] >= 0)[cells.series].nonzero()[0]]

    def _add_minutes(self, rated: Cells, edges: Floats) -> Iterator[OfDay]:
        """Store them, and give the peaks of the windows that they may have raised."""
        if not len(rated):
            return
        spread = Spread(rated, 60, 60)
        touched: list[int] = spread.groups.tolist()
        if len(touched) > _HOURS_AT_ONCE:
            middle = touched[len(touched) // 2]
            for first, stop in ((touched[0], middle), (middle, touched[-1] + 1)):
                yield from self._add_minutes(rated.between(first * 3600, stop * 3600), edges)
            return
        # Every window that holds a touched minute lies within an hour of it.
        blocks = self._shelf.get(self._hours, list({hour + step for hour in touched for step in (-1, 0, 1)}))
        self._pour(rated, spread, blocks)
        self._shelf.put(self._hours, {hour: blocks[hour] for hour in touched})
        for first, stop in _stretches({hour + step for hour in touched for step in (0, 1)}):
            yield from _peaks(blocks, first * 60, stop * 60, edges)

    def _pour(self, rated: Cells, spread: Spread, blocks: dict[int, Floats]) -> None:
        used, rows = renumbered(rated.series)
        poured, feeding = spread.amounts(rows, len(used)), self._catalogue.feeding(used)
        # Hour by hour: for one large product BLAS would start threads, which then spin for every batch.
        for place, hour in enumerate(spread.groups.tolist()):
            blocks[hour] += feeding @ poured[:, place * 60 : place * 60 + 60]


def _peaks(blocks: Mapping[int, Floats], first: int, stop: int, edges: Floats) -> Iterator[OfDay]:
    """Of the windows whose last minutes are from `first` up to `stop`."""
    day = int(edges.searchsorted(first * 60.0, "right")) - 1
    while first < stop:
        end = min(stop, ceil(edges[day + 1] / 60), first + _MINUTES_AT_ONCE)
        if end > first:
            hours = range((first - 59) // 60, -(-end // 60))
            parts = [blocks[hour][:, max(first - 59 - hour * 60, 0) : end - hour * 60] for hour in hours]
            yield FIRST_DAY + day, *highest(np.concatenate(parts, axis=1), first)
        first, day = end, day + int(end * 60 >= edges[day + 1])


def _stretches(numbers: set[int], longest: float = inf) -> Iterator[tuple[int, int]]:
    """Consecutive numbers, as the first and the one after the last."""
    found: list[list[int]] = []
    for number in sorted(numbers):
        if found and found[-1][1] == number and number - found[-1][0] < longest:
            found[-1][1] += 1
        else:
            found.append([number, number + 1])
    return ((first, stop) for first, stop in found)
