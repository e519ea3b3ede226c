"""What the ledger holds of a year and the two before: grams by month, and the days that were monitored."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from services.figures.series import ACTIVITY, OFF_SITE, Floats
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import first_of, local_day, month_number
from services.queries.selection import figures_of

DAY = timedelta(1)
WEEK = timedelta(7)
"""A quiet spell of up to this long is a depot's rhythm, not a gap in monitoring."""
_BREAK_MONTHS = 3
"""After this many months without an event, earlier years were a trial or a stray event."""


class History:
    """Read from at most 36 monthly sums and a few daily ones, however long the ledger is."""

    def __init__(self, db: Database, site: StoredSite, year: int, today: date, stop: date) -> None:
        """As things stood before `stop`, a day of that year or the next one's first."""
        self._db, self.site, self.year = db, site, year
        self.asked_stop, self.stop = stop, min(stop, today + DAY)
        self._today, self._first_month = today, (year - 2) * 12
        self._sums = np.zeros((36, len(site.catalogue.series)))
        self._ends = np.zeros(len(site.catalogue.series))
        for month, totals in self._read("months", self._first_month, self._first_month + 36):
            self._sums[month - self._first_month] = totals[0]
            np.maximum(self._ends, totals[1], out=self._ends)
        self._before: dict[date, Floats] = {}
        self._activity: defaultdict[str, list[int]] = defaultdict(list)
        self._emitted: defaultdict[str, list[int]] = defaultdict(list)
        for number, series in enumerate(site.catalogue.series):
            if series.flags & ACTIVITY:
                self._activity[series.source].append(number)
            elif series.is_emitted:
                self._emitted[series.pollutant].append(number)

    def series(self, source: str | None, pollutant: str) -> dict[str, list[int]]:
        """The series that count against a source's limit, or the site's, by source."""
        found: dict[str, list[int]] = {}
        for number in self._emitted.get(pollutant, ()):
            each = self.site.catalogue.series[number]
            if each.source == source or (source is None and not each.flags & OFF_SITE):
                found.setdefault(each.source, []).append(number)
        return found

    def grams(self, series: list[int], start: date, stop: date) -> float:
        """From the first of a month up to any day."""
        months = self._sums[month_number(start) - self._first_month : month_number(stop) - self._first_month]
        return float(months[:, series].sum() + self._in_month_before(stop)[series].sum())

    def last_year(self, series: list[int]) -> list[float]:
        """Grams by month."""
        return list(self._sums[12:24, series].sum(axis=1).tolist())

    def last_heard(self, source: str) -> date | None:
        """The day of the source's latest event."""
        end = self._ends[self._activity.get(source, [])].max(initial=0)
        return local_day(end, self.site.timezone) if end else None

    def empty_months(self, start: date, stop: date) -> list[date]:
        """This year's whole months within these days in which the site has no event."""
        months = range(max(month_number(start) + (start.day > 1), self.year * 12), month_number(stop))
        return [first_of(month) for month in months if not self._sums[month - self._first_month].any()]

    def monitored(self, source: str) -> tuple[date, date] | None:
        """The days whose silence means no emission: the first, and the one at which to stop."""
        if source not in self._first_days or self._first_days[source] >= self._stop:
            return None
        first, of_site = self._first_days[source], min(self._first_days.values())
        # One job on its first day is not a job every day.
        start = of_site if first - of_site <= WEEK else max(of_site, min(first, self._stop - WEEK))
        return start, self._stop

    @cached_property
    def _stop(self) -> date:
        """When the site's events end. Asked only of a site that has some."""
        # A span that ends at midnight is not heard on the day after.
        heard = local_day(self._ends.max() - 0.001, self.site.timezone) + DAY
        heard = max(heard, max(self._first_days.values()) + DAY)
        return self.stop if self.stop - heard <= WEEK else heard

    @cached_property
    def _first_days(self) -> dict[str, date]:
        """Each source's first day with an event since monitoring began; two years back, its month."""
        active = np.flatnonzero(self._sums.any(axis=1)).tolist()
        resumed = [new for old, new in pairwise(active) if old < 24 and new - old > _BREAK_MONTHS]
        begun = max(resumed, default=0)
        by_month = defaultdict(list)
        found: dict[str, date] = {}
        for source, series in self._activity.items():
            if len(months := np.flatnonzero(self._sums[begun:, series].any(axis=1))):
                month = self._first_month + begun + int(months[0])
                if month < self._first_month + 12:
                    found[source] = first_of(month)
                else:
                    by_month[month].append(source)
        for month, sources in by_month.items():
            for day, totals in self._read(
                "days", first_of(month).toordinal(), first_of(month + 1).toordinal()
            ):
                found |= {s: date.fromordinal(day) for s in sources if totals[0, self._activity[s]].any()}
                if not (sources := [source for source in sources if source not in found]):
                    break
        return found

    def _in_month_before(self, day: date) -> Floats:
        if day not in self._before:
            month, sums = month_number(day), np.zeros(self._sums.shape[1])
            if day.day > 1:
                # The days from today on are few, so taking them away reads less than adding the others.
                for _, totals in self._read("days", day.toordinal(), first_of(month + 1).toordinal()):
                    sums += totals[0]
                whole = self._sums[month - self._first_month]
                sums = np.where(whole - sums > whole * 1e-12, whole - sums, 0.0)
            self._before[day] = sums
        return self._before[day]

    def whole_days_before(self, stop: date) -> date:
        """Today is left out: its morning rush would stand for all its hours."""
        return min(stop, self._today)

    def _read(self, table: str, first: int, stop: int) -> Iterator[tuple[int, Floats]]:
        return iter(figures_of(self._db, self.site).totals(table, first, stop).items())
