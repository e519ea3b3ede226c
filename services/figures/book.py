"""Keeping a site's minutes, days and months in step with its events.

New events merge into what is kept. Nothing is ever subtracted: the days that a withdrawn event touched are
rebuilt from the events that remain, and so keep no residue.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from math import ceil
from zoneinfo import ZoneInfo

import numpy as np

from services.figures.cells import Amounts, Cells
from services.figures.days import FIRST_DAY, midnights
from services.figures.lanes import Blocks, Lanes, Minutes, Totals
from services.figures.series import SPANNING, Catalogue, Floats, Ints
from services.figures.shelf import Shelf
from services.figures.summary import Summary
from services.figures.tables import Hours, Summaries
from services.figures.windows import buckets, stretches, windows_by_rate
from services.periods import first_of, month_number

_EVENTS_AT_ONCE = 400
_DAYS_AT_ONCE = 4
_MINUTES_AT_ONCE = 720
"""So many windows stay in the processor's cache."""
_DAY_OF_1970 = date(1970, 1, 1).toordinal()

Days = dict[int, Summary]
"""By the day's ordinal."""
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

    def last_hour(self, minute: int) -> Floats:
        """Grams as [rate, minute] for the 60 minutes that end with this one."""
        blocks = self._shelf.get(self._hours, list({(minute - 59) // 60, minute // 60}))
        return _joined(blocks, minute - 59, minute + 1)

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
        _add([self], Lanes([self._catalogue]), cells)

    def remove(self, cells: Cells, remaining: Remaining) -> None:
        """Work out afresh the days that these cells reached, and then their months."""
        if not len(cells):
            return
        spanning = np.array([bool(each.flags & SPANNING) for each in self._catalogue.series])
        whole = self._days_touched(cells[np.flatnonzero(~spanning[cells.series])])
        # Long spans have series of their own, so a year's span does not have a year's events read.
        partly = self._days_touched(cells[np.flatnonzero(spanning[cells.series])]) - whole
        for first, stop in _in_a_row(whole, _DAYS_AT_ONCE):
            self._rebuild(first, stop, remaining)
        for first, stop in _in_a_row(partly, 400):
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
        return {FIRST_DAY + day for low, high in stretches(first, last) for day in range(low, high + 1)}

    def _bounds(self, first: int, stop: int) -> tuple[Floats, float, float]:
        edges = midnights(self._zone, (stop - _DAY_OF_1970) * 86_400)
        return edges, float(edges[first - FIRST_DAY]), float(edges[stop - FIRST_DAY])

    def _rebuild(self, first: int, stop: int, remaining: Remaining) -> None:
        edges, low, high = self._bounds(first, stop)
        hours = range(int(low) // 3600 - 1, -(-int(high) // 3600))
        start, end = hours.start * 3600, hours.stop * 3600
        days = {day: self._days.empty() for day in range(first, stop)}
        blocks = {hour: self._hours.empty() for hour in hours}
        for cells in remaining(start, end, False):
            self._add_totals(cells, days)
            for _, added in Lanes([self._catalogue]).minutes(cells.between(start, end)):
                for hour, grams in added.blocks.items():
                    blocks[hour] += grams
        self._shelf.put(self._hours, {hour: blocks[hour] for hour in hours[1:]})
        self._offer_windows(blocks, ceil(low / 60), ceil(high / 60), edges, days)
        self._shelf.put(self._days, days)

    def _rebuild_spans(self, first: int, stop: int, spanning: Ints, remaining: Remaining) -> None:
        _, low, high = self._bounds(first, stop)
        days = self._shelf.get(self._days, list(range(first, stop)))
        for summary in days.values():
            summary.totals[:, spanning] = 0
        for cells in remaining(low, high, True):
            self._add_totals(cells[np.flatnonzero(spanning[cells.series])], days)
        self._shelf.put(self._days, days)

    def _add_totals(self, cells: Cells, days: Days) -> None:
        """To those days alone."""
        if not len(cells):
            return
        edges = midnights(self._zone, cells.ends.max())
        for day, added in Lanes([self._catalogue]).totals(cells, edges)[0].items():
            if day in days:
                days[day].add_totals(*added)

    def _add_minutes(self, added: Minutes, edges: Floats, days: Days) -> set[int]:
        """Returns the days whose peaks may have changed."""
        # Every window that holds a touched minute lies within an hour of it.
        near = {hour + step for hour in added.blocks for step in (-1, 0, 1)}
        blocks, raised = self._shelf.get(self._hours, list(near)), set()
        for hour, grams in added.blocks.items():
            blocks[hour] += grams
        self._shelf.put(self._hours, {hour: blocks[hour] for hour in added.blocks})
        for first, last in added.stretches:
            raised |= self._offer_windows(blocks, first, last + 60, edges, days)
        return raised

    def _store(self, days: Days, totals: Totals, raised: set[int]) -> None:
        """These days with the totals added, and their months. The days have their `raised` peaks already."""
        month_of = {day: month_number(date.fromordinal(day)) for day in raised.union(totals)}
        months = self._shelf.get(self._months, list(set(month_of.values())))
        for day, added in totals.items():
            days[day].add_totals(*added)
            months[month_of[day]].add_totals(*added)
        for day in raised:
            months[month_of[day]].offer_peaks(days[day].peaks[0], days[day].peaks[1])
        self._shelf.put(self._days, {day: days[day] for day in month_of})
        self._shelf.put(self._months, months)

    def _offer_windows(self, blocks: Blocks, first: int, stop: int, edges: Floats, days: Days) -> set[int]:
        """Those whose last minutes are from `first` up to `stop`. A day that `days` lacks is read into it."""
        raised = set()
        while first < stop:
            after = int(edges.searchsorted(first * 60.0, "right"))
            day = FIRST_DAY + after - 1
            end = min(stop, ceil(edges.item(after) / 60), first + _MINUTES_AT_ONCE)
            if day not in days:
                days |= self._shelf.get(self._days, [day])
            if days[day].offer_windows(windows_by_rate(_joined(blocks, first - 59, end)), first):
                raised.add(day)
            first = end
        return raised


def add_to_each(additions: Iterable[tuple[Book, Sequence[Amounts]]]) -> None:
    """Add its events to each book. Where each has few, that is much quicker than one book at a time."""

    def add(books: dict[Book, Sequence[Amounts]]) -> None:
        lanes = Lanes([book._catalogue for book in books])
        _add(list(books), lanes, lanes.cells(list(books.values())))

    waiting: defaultdict[tuple[ZoneInfo, int], dict[Book, Sequence[Amounts]]] = defaultdict(dict)
    for book, events in additions:
        # Every lane is as wide as the widest.
        kind = book._zone, len(book._catalogue.series).bit_length()
        waiting[kind][book] = events
        if sum(map(len, waiting[kind].values())) >= _EVENTS_AT_ONCE:
            add(waiting.pop(kind))
    for books in waiting.values():
        add(books)


def _add(books: list[Book], lanes: Lanes, cells: Cells) -> None:
    """The books are of one zone."""
    if not len(cells):
        return
    edges = midnights(books[0]._zone, cells.ends.max())
    totals = lanes.totals(cells, edges)
    days = [book._shelf.get(book._days, list(own)) for book, own in zip(books, totals, strict=True)]
    raised: list[set[int]] = [set() for _ in books]
    for lane, added in lanes.minutes(cells):
        raised[lane] |= books[lane]._add_minutes(added, edges, days[lane])
    for lane, book in enumerate(books):
        book._store(days[lane], totals[lane], raised[lane])


def _joined(blocks: Blocks, first: int, stop: int) -> Floats:
    """As [rate, minute], the minutes from `first` up to `stop`."""
    hours = range(first // 60, -(-stop // 60))
    return np.concatenate([blocks[h][:, max(first - h * 60, 0) : stop - h * 60] for h in hours], axis=1)


def _in_a_row(numbers: set[int], longest: int) -> Iterator[tuple[int, int]]:
    """Consecutive numbers, as the first and the one after the last."""
    found: list[list[int]] = []
    for number in sorted(numbers):
        if found and found[-1][1] == number and number - found[-1][0] < longest:
            found[-1][1] += 1
        else:
            found.append([number, number + 1])
    return ((first, stop) for first, stop in found)
