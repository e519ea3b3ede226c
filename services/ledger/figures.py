"""Keeping a site's minutes, days and months in step with its events.

Adding only raises sums and windows, so new events merge into what is stored. Nothing is ever subtracted:
the days that a withdrawn event touched are rebuilt from the events that remain, and so keep no residue.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from services.figures.cells import Cells
from services.figures.days import FIRST_DAY, midnights
from services.figures.packing import pack, unpack
from services.figures.series import Catalogue, Floats, Ints
from services.figures.summary import Summary
from services.figures.windows import buckets, by_minute, highest, runs, window_grams
from services.ledger.database import Database, Record
from services.ledger.events import CELL_COLUMNS, overlapping
from services.periods import first_of, month_number

_HOURS_AT_ONCE = 96
_MINUTES = np.arange(60)
_SUMMARIES = "SELECT number, totals, peaks FROM {} WHERE site = ?"

Days = defaultdict[int, Summary]
"""By the day's ordinal."""


class Figures:
    """One site's packed figures. Writing needs the site's lock."""

    def __init__(self, db: Database, site: str, zone: ZoneInfo, catalogue: Catalogue) -> None:
        self._db, self._site, self._zone, self._catalogue = db, site, zone, catalogue

    def minutes(self, hours: list[int]) -> Floats:
        """Grams as [minute, rate] for these hours, one after another."""
        grams = np.zeros((len(hours), 60, len(self._catalogue.rates)))
        place = {hour: index for index, hour in enumerate(hours)}
        sql = "SELECT hour, minutes FROM hours WHERE site = ?"
        for hour, packed in self._db.look_up(sql, (self._site,), "hour", hours):
            unpack(packed, grams[place[hour]].T)
        return grams.reshape(len(hours) * 60, grams.shape[2])

    def summaries(self, table: str, first: int, stop: int) -> dict[int, Summary]:
        """The stored "days" (by ordinal) or "months" (by number) from `first` up to `stop`, in order."""
        sql = f"{_SUMMARIES.format(table)} AND number >= ? AND number < ? ORDER BY number"
        return self._unpacked(self._db.run(sql, self._site, first, stop))

    def totals(self, table: str, first: int, stop: int) -> dict[int, Floats]:
        return {number: each.totals for number, each in self.summaries(table, first, stop).items()}

    def extent(self) -> tuple[date, date] | None:
        ((first, last),) = self._db.run(
            "SELECT min(number), max(number) FROM days WHERE site = ?", self._site
        )
        return None if first is None else (date.fromordinal(first), date.fromordinal(last))

    def add(self, cells: Cells) -> None:
        """Count events that were just stored."""
        if not len(cells):
            return
        days = self._no_days()
        edges = midnights(self._zone, cells.ends.max())
        self._add_totals(cells, edges, days)
        rates = cells.as_rates(self._catalogue.feeds)
        touched = rates.hours().tolist() if len(rates) else []
        for offset in range(0, len(touched), _HOURS_AT_ONCE):
            hours = touched[offset : offset + _HOURS_AT_ONCE]
            self._add_minutes(rates.between(hours[0] * 3600, (hours[-1] + 1) * 3600), hours, edges, days)
        months = self._no_days()
        for day, summary in days.items():
            months[month_number(date.fromordinal(day))].merge(summary)
        for table, added in (("days", days), ("months", months)):
            stored = self._db.look_up(_SUMMARIES.format(table), (self._site,), "number", list(added))
            for number, summary in self._unpacked(stored).items():
                added[number].merge(summary)
            self._store(table, added)

    def days_touched(self, cells: Cells) -> set[int]:
        """The days whose totals, minutes or peaks the cells reach."""
        if not len(cells):
            return set()
        reach = cells.ends + 3600 * (self._catalogue.feeds[cells.series, 0] >= 0)
        first, last = buckets(cells.starts, reach, midnights(self._zone, reach.max()))
        spans = set(zip(first.tolist(), last.tolist(), strict=True))
        return {FIRST_DAY + day for low, high in spans for day in range(low, high + 1)}

    def rebuild(self, days: Iterable[int]) -> None:
        """Work these days out afresh from the stored events, and then their months."""
        months = set()
        for day in sorted(days):
            self._store("days", {day: self._rebuilt(day)})
            months.add(month_number(date.fromordinal(day)))
        for month in months:
            summary = Summary.empty(self._catalogue)
            first, stop = first_of(month).toordinal(), first_of(month + 1).toordinal()
            for each in self.summaries("days", first, stop).values():
                summary.merge(each)
            self._store("months", {month: summary})

    def _rebuilt(self, day: int) -> Summary:
        edges = midnights(self._zone, (day - date(1970, 1, 1).toordinal()) * 86_400)
        low, high = edges[day - FIRST_DAY : day - FIRST_DAY + 2]
        hours = list(range(int(low) // 3600 - 1, -(-int(high) // 3600)))
        start, stop = hours[0] * 3600, (hours[-1] + 1) * 3600
        days, grams = self._no_days(), np.zeros((len(hours) * 60, len(self._catalogue.rates)))
        for page in overlapping(self._db, self._site, start, stop, CELL_COLUMNS):
            cells = Cells.of(page)
            self._add_totals(cells, edges, days, only=day)
            _pour(cells.as_rates(self._catalogue.feeds).between(start, stop), hours, grams)
        self._store_hours(hours, grams, hours[1:])
        self._offer_peaks(hours, grams, edges, days)
        return days[day]

    def _add_totals(self, cells: Cells, edges: Floats, days: Days, only: int | None = None) -> None:
        count = len(self._catalogue.series)
        if only is not None:
            cells = cells[
                np.flatnonzero(cells.shares_between(*edges[only - FIRST_DAY : only - FIRST_DAY + 2]))
            ]
        for cell, day, amounts in cells.pieces(edges):
            for part in _equal_runs(day):
                ordinal = FIRST_DAY + int(day[part][0])
                if only in (None, ordinal):
                    series, totals = cells.series[cell[part]], days[ordinal].totals
                    totals[0] += np.bincount(series, amounts[part], count)
                    np.maximum.at(totals[1], series, cells.ends[cell[part]])

    def _add_minutes(self, rates: Cells, touched: list[int], edges: Floats, days: Days) -> None:
        # Every window that holds a touched minute lies within an hour of it.
        hours = sorted({hour + step for hour in touched for step in (-1, 0, 1)})
        grams = self.minutes(hours)
        _pour(rates, hours, grams)
        self._store_hours(hours, grams, touched)
        self._offer_peaks(hours, grams, edges, days)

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
        for part in _equal_runs(day):
            most, minute = highest(windows[part], last_minutes[part])
            if most.any():
                days[FIRST_DAY + int(day[part][0])].offer_peaks(most, minute.astype(np.float64))

    def _no_days(self) -> Days:
        return defaultdict(lambda: Summary.empty(self._catalogue))

    def _unpacked(self, rows: list[Record]) -> dict[int, Summary]:
        return {number: Summary.unpacked(self._catalogue, totals, peaks) for number, totals, peaks in rows}

    def _store(self, table: str, summaries: Mapping[int, Summary]) -> None:
        kept = {number: summary.packed() for number, summary in summaries.items() if not summary.is_empty()}
        self._replace(table, "number", ("totals", "peaks"), summaries, kept)

    def _store_hours(self, hours: list[int], grams: Floats, changed: list[int]) -> None:
        blocks = dict(zip(hours, grams.reshape(len(hours), 60, grams.shape[1]), strict=True))
        kept = {hour: (pack(blocks[hour].T),) for hour in changed if blocks[hour].any()}
        self._replace("hours", "hour", ("minutes",), changed, kept)

    def _replace(
        self,
        table: str,
        key: str,
        columns: tuple[str, ...],
        changed: Iterable[int],
        kept: Mapping[int, tuple[bytes, ...]],
    ) -> None:
        if gone := [number for number in changed if number not in kept]:
            self._db.run(f"DELETE FROM {table} WHERE site = ? AND {key} IN ?", self._site, gone)
        self._db.run_many(
            f"INSERT INTO {table} VALUES (?, ?{', ?' * len(columns)}) "
            f"ON CONFLICT (site, {key}) DO UPDATE SET "
            + ", ".join(f"{column} = excluded.{column}" for column in columns),
            [(self._site, number, *packed) for number, packed in kept.items()],
        )


def _pour(rates: Cells, hours: list[int], grams: Floats) -> None:
    """Add cells to the [minute, rate] matrix of the given hours, which include all that a cell spans."""
    known, flat, width = np.array(hours), grams.reshape(-1), grams.shape[1]
    for part in rates.slices(60):
        first, counts, amounts = by_minute(part.starts, part.ends, part.amounts)
        hour = first // 60
        row = first + (known.searchsorted(hour) - hour) * 60
        np.add.at(flat, runs(row * width + part.series, counts, width), amounts)


def _equal_runs(keys: Ints) -> "list[slice] | list[Ints]":
    """The positions of each distinct key."""
    if keys.min() == keys.max():
        return [slice(None)]
    order = keys.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
