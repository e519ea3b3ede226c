"""Adverse weather (НМУ): the reduced limits that it brings, and how they were kept."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from phrases import Message, msg
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE
from services.figures.windows import TIE, WINDOW_MINUTES
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, stored_sites
from services.periods import local_day, local_time, midnight
from services.queries.answers import Rows
from services.queries.limits.seasons import epochs_between
from services.queries.rates import minute_rates
from services.queries.selection import Selection
from services.site.air import ADVERSE_WEATHER, WeatherPeriod
from services.site.site import Site

FIELDS = (
    *("site", "start", "end", "degree", "source", "pollutant", "code", "window", "cut_pct"),
    *("limit_grams_per_second", "reduced_grams_per_second", "peak_grams_per_second", "peak_end"),
    *("achieved_cut_pct", "minutes_above", "status", "in_force", "note"),
)
# By whether the site is of category I, and whether it is a utility. The orders (651 and 662 of 2025, of
# Russia's Ministry of Natural Resources) were not seen: the figures rest on one source.
_RUSSIAN_CUTS_PCT = {
    (True, False): (15, 20, 40),
    (True, True): (5, 10, 20),
    (False, False): (20, 20, 20),
    (False, True): (15, 15, 15),
}


@dataclass(frozen=True)
class ReducedLimit:
    """One limit in g/s, over a declared period or the part of it in which the limit had this value."""

    period: WeatherPeriod
    low: float
    high: float
    source: str | None
    pollutant: str
    window: str
    limit_grams_per_second: float
    cut_pct: float

    @property
    def grams_per_second(self) -> float:
        return self.limit_grams_per_second * (1 - self.cut_pct / 100)


@dataclass(frozen=True)
class JournalEntry:
    site: str
    start: str
    end: str
    degree: int
    source: str | None
    pollutant: str
    code: str | None
    window: str
    cut_pct: float
    limit_grams_per_second: float
    reduced_grams_per_second: float
    peak_grams_per_second: float | None
    peak_end: str | None
    achieved_cut_pct: float | None
    """How far the peak stayed below the usual limit."""
    minutes_above: int | None
    status: str
    """within, exceeded, no_rate_data, or planned for a period that has not begun."""
    in_force: bool
    note: str | None


@dataclass
class Journal(Rows[JournalEntry]):
    rows: list[JournalEntry]
    notices: list[Message]


def declared(site: Site, low: float, high: float) -> list[WeatherPeriod]:
    """The periods that overlap these instants, in order."""
    weather = site.epochs[0][ADVERSE_WEATHER]
    spans = [(each.instants(site.timezone), each) for each in (weather.periods if weather else ())]
    return [each for (start, end), each in sorted(spans, key=lambda s: s[0]) if start < high and low < end]


def cut_pct(site: Site, period: WeatherPeriod) -> float:
    weather, category = site.epochs[0][ADVERSE_WEATHER], site.at(period.instants(site.timezone)[0]).category
    if weather and weather.cuts_pct:
        return weather.cuts_pct[period.degree - 1]
    if weather and site.country == "RU" and category in (1, 2, 3):
        return float(_RUSSIAN_CUTS_PCT[category == 1, weather.utility][period.degree - 1])
    raise CannotRun(
        msg(
            "site {site}: give the required cuts as adverse_weather.cuts_pct. There are defaults only for "
            'country = "RU" with category 1, 2 or 3',
            site=site.id,
        )
    )


def reduced_limits(site: Site, low: float, high: float) -> Iterator[ReducedLimit]:
    """Those of every period that overlaps these instants."""
    for period in declared(site, low, high):
        start, end = period.instants(site.timezone)
        days = local_day(start, site.timezone), local_day(end, site.timezone) + timedelta(1)
        spans: dict[tuple[str | None, str, str, float], tuple[float, float]] = {}
        for since, until, epoch in epochs_between(site, *days):
            first, stop = max(start, midnight(since, site.timezone)), min(end, midnight(until, site.timezone))
            for limit in epoch.limits:
                if limit.grams_per_second and first < stop:
                    key = (limit.source, limit.pollutant, str(limit.window), limit.grams_per_second)
                    spans[key] = spans.get(key, (first,))[0], stop
        for held, (first, stop) in spans.items():
            yield ReducedLimit(period, first, stop, *held, cut_pct(site, period))


def in_force(site: Site, now: float) -> list[ReducedLimit]:
    return [each for each in reduced_limits(site, now, now + 1e-3) if each.low <= now < each.high]


def journal(db: Database, selection: Selection, now: float) -> Journal:
    """What each declared period required of each limit in g/s, and what was achieved."""
    found = Journal([], [])
    for stored in stored_sites(db, selection.site):
        site = site_version(db, stored.id, stored.version)
        span = selection.period.instants(site.timezone)
        limits = list(reduced_limits(site, *span))
        found.rows += [
            _entry(db, stored, each, now)
            for each in limits
            if selection.takes(stored, each.source or "", each.pollutant)
        ]
        weather = site.epochs[0][ADVERSE_WEATHER]
        if declared(site, *span) and not limits:
            found.notices.append(
                msg(
                    "Site {site} has no limit in g/s, so there is nothing to cut: add its permit.",
                    site=site.id,
                )
            )
        if limits and weather and not weather.cuts_pct:
            found.notices.append(
                msg(
                    "The cuts of site {site} are the defaults for its category, and rest on one source. Give "
                    "those of its agreed plan as `adverse_weather.cuts_pct`.",
                    site=site.id,
                )
            )
    return found


def _entry(db: Database, stored: StoredSite, limit: ReducedLimit, now: float) -> JournalEntry:
    """A window belongs to its last minute."""
    peak = peak_end = above = None
    rate, status = (limit.source or WHOLE_SITE, limit.pollutant), "no_rate_data"
    if now < limit.low:
        status = "planned"
    elif rate in stored.catalogue.rates:
        number, window = stored.catalogue.rates.index(rate), list(WINDOW_MINUTES).index(limit.window)
        pieces = list(minute_rates(db, stored, [number], limit.low, min(limit.high, now + 1e-3)))
        values = np.concatenate([np.zeros(0), *(each[:, window, 0] for _, each in pieces)])
        if values.any():
            peak, above = float(values.max()), int((values > limit.grams_per_second * (1 + TIE)).sum())
            last = int(pieces[0][0][0]) + int((values >= peak * (1 - TIE)).argmax())
            peak_end, status = local_time(last * 60 + 60, stored.timezone), "exceeded" if above else "within"
    return JournalEntry(
        site=stored.id,
        start=local_time(limit.low, stored.timezone),
        end=local_time(limit.high, stored.timezone),
        degree=limit.period.degree,
        source=limit.source,
        pollutant=limit.pollutant,
        code=stored.code(limit.pollutant),
        window=limit.window,
        cut_pct=limit.cut_pct,
        limit_grams_per_second=limit.limit_grams_per_second,
        reduced_grams_per_second=limit.grams_per_second,
        peak_grams_per_second=peak,
        peak_end=peak_end,
        achieved_cut_pct=None if peak is None else 100 * (1 - peak / limit.limit_grams_per_second),
        minutes_above=above,
        status=status,
        in_force=limit.low <= now < limit.high,
        note=limit.period.note,
    )
