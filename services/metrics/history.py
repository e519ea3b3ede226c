"""The series that are read from the ledger for any past minute, and not scraped."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import product
from typing import ClassVar

import numpy as np

from services.figures.series import OFF_SITE, WHOLE_SITE, Floats, Ints
from services.figures.summary import Summary
from services.figures.windows import WINDOW_MINUTES, WINDOW_SECONDS
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.periods import GRAINS, Grain, Period, local_day, midnight
from services.queries.rates import minute_rates
from services.queries.selection import figures_of, summary_of
from services.site.schema import Limit

Key = tuple[str, ...]
"""The values of a family's LABELS. The whole site's source is empty."""

_WINDOWS = list(WINDOW_MINUTES)


class Family:
    """One site's series of one name."""

    NAME: ClassVar[str]
    LABELS: ClassVar[tuple[str, ...]] = ("source", "pollutant", "window")
    OF_SITE: ClassVar[bool] = False

    def __init__(self, db: Database, site: StoredSite) -> None:
        self._db, self._site = db, site

    def keys(self) -> list[Key]:
        raise NotImplementedError

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        """As [minute, key], for consecutive minutes since 1970. NaN where a series does not exist."""
        raise NotImplementedError

    def labels(self, key: Key) -> dict[str, str]:
        return dict(zip(self.LABELS, key, strict=True), site=self._site.id)


class _Rates(Family):
    NAME = "depotair_history_rate_grams_per_second"

    def keys(self) -> list[Key]:
        rates = [rate for rate in self._site.catalogue.rates if (rate[0] == WHOLE_SITE) == self.OF_SITE]
        return [(*rate, window) for rate, window in product(rates, _WINDOWS)]

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        """A rate that no event has fed is 0."""
        numbers: dict[Key, int] = {rate: number for number, rate in enumerate(self._site.catalogue.rates)}
        fed = [column for column, key in enumerate(keys) if key[:2] in numbers]
        wanted, places = np.unique([numbers[keys[column][:2]] for column in fed], return_inverse=True)
        windows = [_WINDOWS.index(keys[column][2]) for column in fed]
        values, first = np.zeros((len(minutes), len(keys))), int(minutes[0])
        if fed:
            span = first * 60, (first + len(minutes)) * 60
            for part, rates in minute_rates(self._db, self._site, wanted.tolist(), *span):
                values[part[:, None] - first, fed] = rates[:, windows, places]
        return values


class _SiteRates(_Rates):
    NAME = "depotair_history_site_rate_grams_per_second"
    OF_SITE = True


class _RateLimits(Family):
    NAME = "depotair_history_limit_grams_per_second"

    def _permitted(self, limit: Limit) -> tuple[str, float | None]:
        return str(limit.window), limit.grams_per_second

    def _by_epoch(self) -> Iterator[tuple[float, dict[Key, float]]]:
        site = site_version(self._db, self._site.id, self._site.version)
        for number, epoch in enumerate(site.epochs):
            limits: dict[Key, float] = {}
            for limit in epoch.limits:
                third, amount = self._permitted(limit)
                if amount is not None:
                    limits[limit.source or WHOLE_SITE, limit.pollutant, third] = amount
            yield midnight(epoch.since, site.timezone) if number else -np.inf, limits

    def keys(self) -> list[Key]:
        return sorted({key for _, limits in self._by_epoch() for key in limits})

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        starts, epochs = zip(*self._by_epoch(), strict=True)
        table: Floats = np.array([[limits.get(key, np.nan) for key in keys] for limits in epochs])
        return table[np.searchsorted(starts, minutes * 60, "right") - 1]


class _YearlyLimits(_RateLimits):
    NAME = "depotair_history_limit_grams"
    LABELS = ("source", "pollutant", "period")

    def _permitted(self, limit: Limit) -> tuple[str, float | None]:
        return "year", None if limit.tonnes_per_year is None else limit.tonnes_per_year * 1e6


class _RatesOverLimits(_RateLimits):
    """PromQL could divide only a step's highest rate by a limit that may have changed within the step."""

    NAME = "depotair_history_rate_to_limit_ratio"

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        return _Rates(self._db, self._site).values(keys, minutes) / super().values(keys, minutes)


class _ByDay(Family):
    """Every minute of a local day has its period's figure up to the end of that day.

    Fuel and other bookkeeping is known only by the day, so no finer total would be true.
    """

    MERGE: ClassVar[np.ufunc]

    def _figures(self, summary: Summary) -> Floats:
        raise NotImplementedError

    def _members(self) -> dict[Key, list[int]]:
        """Which of those figures make up each key, less its period."""
        raise NotImplementedError

    def keys(self) -> list[Key]:
        return [(*key, grain) for key, grain in product(self._members(), GRAINS)]

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        zone, members = self._site.timezone, self._members()
        first, last = (local_day(int(minute) * 60, zone) for minute in (minutes[0], minutes[-1]))
        days = [first + timedelta(count) for count in range((last - first).days + 1)]
        stored = figures_of(self._db, self._site).summaries("days", first.toordinal(), last.toordinal() + 1)
        empty = Summary.empty(self._site.catalogue)
        daily = np.array([self._figures(stored.get(day.toordinal(), empty)) for day in days])
        asked = {key[-1] for key in keys}
        so_far = {str(grain): self._so_far(daily, days, grain) for grain in GRAINS if grain in asked}
        table: Floats = np.array([so_far[key[-1]][:, members[key[:-1]]].sum(axis=1) for key in keys]).T
        return table[np.searchsorted([midnight(day, zone) for day in days], minutes * 60, "right") - 1]

    def _so_far(self, daily: Floats, days: list[date], grain: Grain) -> Floats:
        merged = daily.copy()
        before = summary_of(self._db, self._site, Period(Period.around(days[0], grain).start, days[0]))
        merged[0] = self.MERGE(merged[0], self._figures(before))
        for row, day in enumerate(days[1:], 1):
            if Period.around(day, grain).start != day:
                merged[row] = self.MERGE(merged[row], merged[row - 1])
        return merged


class _Totals(_ByDay):
    NAME = "depotair_history_emissions_grams"
    LABELS = ("source", "pollutant", "period")
    MERGE = np.add

    def _figures(self, summary: Summary) -> Floats:
        return np.asarray(summary.totals[0])

    def _members(self) -> dict[Key, list[int]]:
        members: defaultdict[Key, list[int]] = defaultdict(list)
        for number, series in enumerate(self._site.catalogue.series):
            if series.is_emitted and not (self.OF_SITE and series.flags & OFF_SITE):
                members[WHOLE_SITE if self.OF_SITE else series.source, series.pollutant].append(number)
        return members


class _SiteTotals(_Totals):
    NAME = "depotair_history_site_emissions_grams"
    OF_SITE = True


class _Peaks(_ByDay):
    NAME = "depotair_history_peak_grams_per_second"
    LABELS = ("source", "pollutant", "window", "period")
    MERGE = np.maximum

    def _figures(self, summary: Summary) -> Floats:
        return np.ravel(summary.peaks[0] / WINDOW_SECONDS)

    def _members(self) -> dict[Key, list[int]]:
        return {
            (*rate, window): [number]
            for number, (window, rate) in enumerate(product(_WINDOWS, self._site.catalogue.rates))
            if (rate[0] == WHOLE_SITE) == self.OF_SITE
        }


class _SitePeaks(_Peaks):
    NAME = "depotair_history_site_peak_grams_per_second"
    OF_SITE = True


class _Sites(Family):
    """1, for a dashboard's list of sites: Prometheus asks no remote store for a label's values."""

    NAME = "depotair_history_site_info"
    LABELS = ()

    def keys(self) -> list[Key]:
        return [()]

    def values(self, keys: Sequence[Key], minutes: Ints) -> Floats:
        return np.ones((len(minutes), 1))


FAMILIES = (
    *(_Rates, _SiteRates, _Totals, _SiteTotals, _Peaks, _SitePeaks),
    *(_RateLimits, _YearlyLimits, _RatesOverLimits, _Sites),
)
