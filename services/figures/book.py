"""Keeping a site's minutes, days and months in step with its events.

New events merge into what is kept. Nothing is ever subtracted: the days that a withdrawn event touched are
rebuilt from the events that remain, and so keep no residue.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from services.figures.cells import Cells
from services.figures.days import FIRST_DAY, midnights
from services.figures.packing import pack, unpack
from services.figures.series import SPANNING, Catalogue, Floats, Ints
from services.figures.shelf import Packed, Shelf
from services.figures.summary import Summary
from services.figures.windows import buckets, highest, pour, window_grams
from services.periods import first_of, month_number

_HOURS_AT_ONCE = 96
_DAYS_AT_ONCE = 4
_SPANS_AT_ONCE = 512
_MINUTES = np.arange(60)
_DAY_OF_1970 = date(1970, 1, 1).toordinal()

Days = defaultdict[int, Summary]
"""By the day's ordinal."""
Remaining = Callable[[float, float, bool], Iterable[Cells]]
"""The cells of the events between two instants: of all, or, given True, at least of the long spans."""


class Book:
    """One site's figures, on whatever shelf."""

    def __init__(self, shelf: Shelf, zone: ZoneInfo, catalogue: Catalogue) -> None:
        self._shelf, self._zone, self._catalogue = shelf, zone, catalogue

    def minutes(self, hours: list[int]) -> Floats:
        """Grams as [minute, rate] for these hours, one after another."""
        grams = np.zeros((len(hours), 60, len(self._catalogue.rates)))
        place = {hour: index for index, hour in enumerate(hours)}
        for hour, (packed,) in self._shelf.get("hours", hours).items():
            unpack(packed, grams[place[hour]].T)
        return grams.reshape(len(hours) * 60, grams.shape[2])

    def summaries(self, table: str, first: int, stop: int) -> dict[int, Summary]:
        """The "days" (by ordinal) or "months" (by number) from `first` up to `stop`, in order."""
        return self._unpacked(self._shelf.between(table, first, stop))

    def totals(self, table: str, first: int, stop: int) -> dict[int, Floats]:
        """The `totals` alone of those summaries."""
        found = {}
        for number, (packed, _) in self._shelf.between(table, first, stop).items():
            found[number] = np.zeros((2, len(self._catalogue.series)))
            unpack(packed, found[number].T)
        return found

    def extent(self) -> tuple[date, date] | None:
        """The first and the last day with figures."""
        days = self._shelf.extent("days")
        return days and (date.fromordinal(days[0]), date.fromordinal(days[1]))

    def add(self, cells: Cells) -> None:
        if not len(cells):
            return
        days = self._no_days()
        edges = midnights(self._zone, cells.ends.max())
        self._add_totals(cells, edges, days)
        rated = cells[np.flatnonzero(self._catalogue.feeds[cells.series, 0] >= 0)]
        touched = rated.hours().tolist() if len(rated) else []
        for offset in range(0, len(touched), _HOURS_AT_ONCE):
            hours = touched[offset : offset + _HOURS_AT_ONCE]
            self._add_minutes(rated.between(hours[0] * 3600, (hours[-1] + 1) * 3600), hours, edges, days)
        months = self._no_days()
        for day, summary in days.items():
            months[month_number(date.fromordinal(day))].merge(summary)
        for table, added in (("days", days), ("months", months)):
            for number, summary in self._unpacked(self._shelf.get(table, list(added))).items():
                added[number].merge(summary)
            self._store(table, added)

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
        months = self._no_days()
        for month in {month_number(date.fromordinal(day)) for day in whole | partly}:
            first, stop, summary = first_of(month).toordinal(), first_of(month + 1).toordinal(), months[month]
            for each in self.summaries("days", first, stop).values():
                summary.merge(each)
        self._store("months", months)

    def _days_touched(self, cells: Cells) -> set[int]:
        """The days whose totals, minutes or peaks the cells reach."""
        if not len(cells):
            return set()
        reach = cells.ends + 3600 * (self._catalogue.feeds[cells.series, 0] >= 0)
        first, last = buckets(cells.starts, reach, midnights(self._zone, reach.max()))
        open_spans = np.bincount(first, minlength=last.max() + 2) - np.bincount(last + 1)
        return set((FIRST_DAY + np.flatnonzero(open_spans.cumsum())).tolist())

    def _bounds(self, first: int, stop: int) -> tuple[Floats, float, float]:
        # Wide enough for the spans that run on from these days.
        edges = midnights(self._zone, (stop + 400 - _DAY_OF_1970) * 86_400)
        return edges, float(edges[first - FIRST_DAY]), float(edges[stop - FIRST_DAY])

    def _rebuild(self, first: int, stop: int, remaining: Remaining) -> None:
        edges, low, high = self._bounds(first, stop)
        hours = list(range(int(low) // 3600 - 1, -(-int(high) // 3600)))
        start, end = hours[0] * 3600, (hours[-1] + 1) * 3600
        days, grams = self._no_days(), np.zeros((len(hours) * 60, len(self._catalogue.rates)))
        for cells in remaining(start, end, False):
            self._add_totals(cells, edges, days, (low, high))
            rated = cells[np.flatnonzero(self._catalogue.feeds[cells.series, 0] >= 0)]
            self._pour(rated.between(start, end), hours, grams)
        self._store_hours(hours, grams, hours[1:])
        self._offer_peaks(hours, grams, edges, days)
        self._store("days", {day: days[day] for day in range(first, stop)})

    def _rebuild_spans(self, first: int, stop: int, spanning: Ints, remaining: Remaining) -> None:
        edges, low, high = self._bounds(first, stop)
        days = self._no_days()
        days.update(self.summaries("days", first, stop))
        for summary in days.values():
            summary.totals[:, spanning] = 0
        for cells in remaining(low, high, True):
            self._add_totals(cells[np.flatnonzero(spanning[cells.series])], edges, days, (low, high))
        self._store("days", {day: days[day] for day in range(first, stop)})

    def _add_totals(
        self, cells: Cells, edges: Floats, days: Days, within: tuple[float, float] | None = None
    ) -> None:
        """With `within`, the days outside it are left incomplete."""
        if within is not None:
            cells = cells[np.flatnonzero(cells.shares_between(*within))]
        if not len(cells):
            return
        count, is_long = len(self._catalogue.series), cells.ends - cells.starts > 3 * 86_400
        if is_long.any():
            self._add_long_totals(cells[np.flatnonzero(is_long)], edges, days, within)
            cells = cells[np.flatnonzero(~is_long)]
        for cell, day, amounts in cells.pieces(edges):
            for part in _equal_runs(day):
                series, totals = cells.series[cell[part]], days[FIRST_DAY + int(day[part][0])].totals
                totals[0] += np.bincount(series, amounts[part], count)
                np.maximum.at(totals[1], series, cells.ends[cell[part]])

    def _add_long_totals(
        self, cells: Cells, edges: Floats, days: Days, within: tuple[float, float] | None
    ) -> None:
        """As a product of matrices, since cutting each cell into its days would take hundreds of pieces."""
        spans, span_of = np.unique(cells.starts + 1j * cells.ends, return_inverse=True)
        used, column_of = np.unique(cells.series, return_inverse=True)
        place, size = span_of * len(used) + column_of, len(spans) * len(used)
        amounts = np.bincount(place, cells.amounts, size).reshape(len(spans), -1)
        present = np.bincount(place, minlength=size).reshape(len(spans), -1) > 0
        for offset in range(0, len(spans), _SPANS_AT_ONCE):
            part = slice(offset, offset + _SPANS_AT_ONCE)
            starts, ends = spans[part].real, spans[part].imag
            low, high = within or (starts.min(), ends.max())
            first, stop = int(edges.searchsorted(low, "right")) - 1, int(edges.searchsorted(high))
            inside = np.minimum(ends, edges[first + 1 : stop + 1, None])
            inside = np.maximum(inside - np.maximum(starts, edges[first:stop, None]), 0)
            sums, reached = (inside / (ends - starts)) @ amounts[part], (inside > 0) * ends
            latest = np.stack([reached[:, has].max(axis=1, initial=0) for has in present[part].T], axis=1)
            for row in np.flatnonzero(latest.any(axis=1)).tolist():
                totals = days[FIRST_DAY + first + row].totals
                totals[0, used] += sums[row]
                totals[1, used] = np.maximum(totals[1, used], latest[row])

    def _add_minutes(self, rated: Cells, touched: list[int], edges: Floats, days: Days) -> None:
        # Every window that holds a touched minute lies within an hour of it.
        hours = sorted({hour + step for hour in touched for step in (-1, 0, 1)})
        grams = self.minutes(hours)
        self._pour(rated, hours, grams)
        self._store_hours(hours, grams, touched)
        self._offer_peaks(hours, grams, edges, days)

    def _pour(self, rated: Cells, hours: list[int], grams: Floats) -> None:
        """Add cells to the [minute, rate] matrix of the given hours, which include all that a cell spans."""
        known, (used, column_of, feeding) = np.array(hours), self._catalogue.feeding(rated.series)
        hour = (rated.starts // 3600).astype(np.int64)
        zero = column_of[rated.series] * len(grams) + (known.searchsorted(hour) - hour) * 60
        poured = pour(rated.starts, rated.ends, rated.amounts, zero, len(grams) * used)
        # Hour by hour: for one large product BLAS would start threads, which then spin for every batch.
        by_hour = poured.reshape(used, len(hours), 60).transpose(1, 2, 0)
        grams += (by_hour @ feeding).reshape(grams.shape)

    def _offer_peaks(self, hours: list[int], grams: Floats, edges: Floats, days: Days) -> None:
        """Offer every window whose hour directly follows another in `hours`."""
        if not grams.shape[1]:
            return
        windows = window_grams(grams)
        last_minutes = (np.array(hours[1:])[:, None] * 60 + _MINUTES).ravel()
        if hours[-1] - hours[0] >= len(hours):
            whole = np.flatnonzero((np.diff(hours) == 1).repeat(60))
            windows, last_minutes = windows[whole], last_minutes[whole]
        day = edges.searchsorted(last_minutes * 60.0, "right") - 1
        cuts = [0, *(np.flatnonzero(day[1:] != day[:-1]) + 1).tolist(), len(day)]
        for part in map(slice, cuts, cuts[1:]):
            most, minute = highest(windows[part], last_minutes[part])
            if most.any():
                days[FIRST_DAY + int(day[part.start])].offer_peaks(most, minute.astype(np.float64))

    def _no_days(self) -> Days:
        return defaultdict(lambda: Summary.empty(self._catalogue))

    def _unpacked(self, rows: Mapping[int, Packed]) -> dict[int, Summary]:
        return {number: Summary.unpacked(self._catalogue, *packed) for number, packed in rows.items()}

    def _store(self, table: str, summaries: Mapping[int, Summary]) -> None:
        self._shelf.put(table, {n: None if s.is_empty() else s.packed() for n, s in summaries.items()})

    def _store_hours(self, hours: list[int], grams: Floats, changed: list[int]) -> None:
        blocks = dict(zip(hours, grams.reshape(len(hours), 60, grams.shape[1]), strict=True))
        self._shelf.put("hours", {h: (pack(blocks[h].T),) if blocks[h].any() else None for h in changed})


def _stretches(days: set[int], longest: int) -> Iterator[tuple[int, int]]:
    """Consecutive days, as the first and the one after the last."""
    found: list[list[int]] = []
    for day in sorted(days):
        if found and found[-1][1] == day and day - found[-1][0] < longest:
            found[-1][1] += 1
        else:
            found.append([day, day + 1])
    return ((first, stop) for first, stop in found)


def _equal_runs(keys: Ints) -> "list[slice] | list[Ints]":
    """The positions of each distinct key."""
    if keys.min() == keys.max():
        return [slice(None)]
    order = keys.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
