"""The fee ahead: the year's forecast, and the same tonnes at later years' rates."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from services.fees.permit import Band
from services.fees.rates import built_in_years, plain
from services.fees.tariff import ZERO, FeeRow, Grams, Tariff, total
from services.fees.year import FeeYear
from services.queries.limits.forecast import forecast
from services.queries.limits.history import DAY
from services.queries.limits.seasons import Seasons, seasons_of
from services.queries.limits.years import SiteYear


@dataclass(frozen=True)
class ForecastRow:
    """One substance's year."""

    site: str
    period: str
    pollutant: str
    code: str | None
    name: str
    tonnes: Decimal
    """So far."""
    forecast_tonnes: Decimal
    permitted_tonnes: Decimal | None
    amount: Decimal
    """So far."""
    forecast_amount: Decimal
    currency: str
    times_25_from: date | None
    """The day on which its tonnes passed, or would pass, into the band charged 25 times."""
    times_100_from: date | None
    excess_from: date | None
    """The same for the first band above the permit, whatever that costs."""


class _Rest(NamedTuple):
    """What the forecast adds to one source's grams of one pollutant."""

    unmonitored: float
    ahead: float
    seasons: Seasons


class Outlook:
    """Each stationary source is forecast as its yearly limit is. It is as of today, whatever the period."""

    def __init__(self, year: FeeYear) -> None:
        self._year, self._tariff = year, year.tariff
        asked = year.of_site
        self._whole = asked if asked.period == asked.whole else replace(asked, period=asked.whole)
        self._today = min(max(asked.today, year.whole.start), year.whole.stop)
        self.counted = year.grams(year.whole.stop)

    @cached_property
    def _rests(self) -> dict[tuple[str, str], _Rest]:
        year, whole, rests = self._year, self._whole, {}
        if whole.today >= year.whole.stop:
            return {}
        sources = year.site.on(year.whole.stop - DAY).depot.sources
        paying = {name for name, each in sources.items() if each.is_stationary and each.on_site}
        for source, pollutant in _emitters(whole, paying):
            ahead = forecast(whole.history, year.site, source, pollutant)
            series = whole.history.series(source, pollutant).get(source, [])
            more = ahead.grams - whole.history.grams(series, year.whole.start, year.whole.stop)
            if more > ahead.grams * 1e-9:
                past = min(ahead.unmonitored_grams, more)
                seasons = seasons_of(year.site, source, pollutant, year.number)
                rests[source, pollutant] = _Rest(past, more - past, seasons)
        return rests

    @property
    def unmonitored_grams(self) -> float:
        return sum(rest.unmonitored for rest in self._rests.values())

    def grams(self, stop: date | None = None) -> Grams:
        """Counted and expected, from January up to a day or the year's end."""
        end = self._year.whole.stop
        stop = stop or end
        grams = self._year.grams(stop)
        if stop > self._today or stop == end:
            for key, (unmonitored, ahead, seasons) in self._rests.items():
                left = seasons.weight(self._today, end)
                share = seasons.weight(self._today, stop) / left if left else 1.0
                grams[key] = grams.get(key, 0.0) + unmonitored + ahead * share
        return grams

    def priced(self, tariff: Tariff | None = None) -> list[FeeRow]:
        return (tariff or self._tariff).rows(str(self._year.number), self.grams())

    def rows(self) -> list[ForecastRow]:
        tariff, name = self._tariff, str(self._year.number)
        so_far, expected = tariff.rows(name, self.counted), self.priced()
        emissions = cache(lambda stop: tariff.emissions(self.grams(stop)))
        rows = []
        for key, emission in emissions(None).items():
            own, then = (
                [row for row in each if (row.code or row.pollutant) == key] for each in (so_far, expected)
            )
            if not then:
                continue

            def holds(band: Band, stop: date, key: str = key) -> bool:
                return key in emissions(stop) and tariff.bands(emissions(stop)[key])[band] > 0

            days = {
                row.coefficient: self._first_day(row.band, holds) for row in then if row.band != "permitted"
            }
            rows.append(
                ForecastRow(
                    *(self._year.site.id, name, emission.substance.id, emission.substance.code),
                    name=emission.substance.label,
                    tonnes=plain(sum((row.tonnes for row in own), ZERO)),
                    forecast_tonnes=plain(sum((row.tonnes for row in then), ZERO)),
                    permitted_tonnes=then[0].permitted_tonnes,
                    amount=total(own),
                    forecast_amount=total(then),
                    currency=tariff.currency,
                    times_25_from=days.get(25),
                    times_100_from=days.get(100),
                    excess_from=min(days.values(), default=None),
                )
            )
        return rows

    def _first_day(self, band: Band, holds: Callable[[Band, date], bool]) -> date:
        days = self._year.whole.days()
        return days[bisect_left(days, True, hi=len(days) - 1, key=lambda day: holds(band, day + DAY))]

    def later_years(self) -> list[FeeRow]:
        """The year's tonnes and permit at the rates of each later year that has some."""
        tariff = self._tariff
        years = {*built_in_years(tariff.country), *map(int, tariff.settings.rates)}
        later = (Tariff(tariff.site, tariff.year, year) for year in sorted(years) if year > tariff.year)
        return [row for each in later if each.rates.exist for row in self.priced(each)]


def _emitters(year: SiteYear, sources: set[str]) -> Iterator[tuple[str, str]]:
    found = (each[:2] for each in year.stored.catalogue.series if each.is_emitted and each.source in sources)
    return iter(dict.fromkeys(found))
