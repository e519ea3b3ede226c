"""Each limit in a site's file beside what was emitted."""

from collections.abc import Iterator
from datetime import date
from functools import reduce

from phrases import Message, msg, msgn
from services.ledger.database import Database
from services.queries.fuel_doubts.doubts import notices_of
from services.queries.limits.forecast import Forecast, forecast
from services.queries.limits.history import DAY, WEEK
from services.queries.limits.rates import RateLimit, judged
from services.queries.limits.seasons import epochs_between
from services.queries.limits.years import SiteYear, site_years
from services.queries.selection import Row, Selection
from services.queries.totals import by_source, on_site
from services.units import mass

FIELDS = (
    *("site", "source", "period", "pollutant", "code", "window", "first_day", "last_day", "status", "share"),
    *("limit_grams", "used_grams", "period_grams", "forecast_grams", "forecast_share", "forecast_profile"),
    *("forecast_days", "unmonitored_grams"),
    *("limit_grams_per_second", "peak_grams_per_second", "peak_start", "peak_end", "unrated_grams"),
    *("minutes_above", "episodes", "notes"),
)
EPISODE_FIELDS = (
    *("site", "source", "pollutant", "code", "window", "start", "end", "minutes"),
    *("peak_grams_per_second", "limit_grams_per_second", "share", "peak_start", "peak_end"),
)
YEAR = "year"

_ROUNDING = 1 + 1e-9


def limits(db: Database, selection: Selection, now: float) -> list[Row]:
    """A row for each yearly limit, and for each value that a limit in g/s had. The site's have no source."""
    rows = []
    for year in site_years(db, selection, now):
        for row in (*_yearly_rows(year, selection), *_rate_rows(year, selection)):
            rows.append(row | {"notes": [*row["notes"], *_fuel_notes(year, row)]})
    rows.sort(key=lambda row: (row["site"], row["source"] is None, row["source"], row["pollutant"]))
    return rows


def episodes(db: Database, selection: Selection, now: float) -> list[Row]:
    """Every unbroken run of minutes in which a rate stood above its limit."""
    rows = (row for year in site_years(db, selection, now) for row in _rate_rows(year, selection))
    return [episode for row in rows for episode in row["episodes"]]


def _fuel_notes(year: SiteYear, row: Row) -> Iterator[Message]:
    """Fuel that the limit's figures lack or count twice, with the mass at stake."""
    start = year.whole.start if row["window"] == YEAR else year.period.start
    doubts = year.fuel_doubts(start)
    own = [each for each in doubts if (each.source == row["source"] if row["source"] else each.on_site)]
    return notices_of(own, row["pollutant"].__eq__)


def _row(year: SiteYear, source: str | None, pollutant: str, window: str, start: date, stop: date) -> Row:
    days = {"window": window, "first_day": start.isoformat(), "last_day": (stop - DAY).isoformat()}
    return dict.fromkeys(FIELDS) | year.about(source, pollutant) | days | {"episodes": [], "notes": []}


def _lived(year: SiteYear) -> date:
    """Where the period stops, or today does. A permit that is yet to come is not yet a limit."""
    return max(min(year.period.stop, year.today + DAY), year.period.start + DAY)


def _rate_rows(year: SiteYear, selection: Selection) -> Iterator[Row]:
    held: dict[tuple[str | None, str, str, float], list[RateLimit]] = {}
    for since, until, epoch in epochs_between(year.site, year.period.start, year.period.stop):
        for each in epoch.limits:
            if each.grams_per_second and selection.takes(year.stored, each.source or "", each.pollutant):
                key = (each.source, each.pollutant, str(each.window), each.grams_per_second)
                stretches = held.setdefault(key, [])
                if stretches and stretches[-1].stop == since:
                    stretches[-1].stop = until
                elif since < _lived(year):
                    stretches.append(RateLimit(*key, since, until))
    for limit in sorted((each for run in held.values() for each in run), key=lambda each: each.start):
        row = _row(year, limit.source, limit.pollutant, limit.window, limit.start, limit.stop)
        yield row | judged(year, limit)


def _yearly_rows(year: SiteYear, selection: Selection) -> Iterator[Row]:
    """The whole calendar year is held against the last value that was in force in the period."""
    values: dict[tuple[str | None, str], list[tuple[date, float]]] = {}
    in_force = set()
    for since, until, epoch in epochs_between(year.site, year.whole.start, year.whole.stop):
        for each in epoch.limits:
            if each.tonnes_per_year and selection.takes(year.stored, each.source or "", each.pollutant):
                known = values.setdefault((each.source, each.pollutant), [])
                if not known or known[-1][1] != each.tonnes_per_year:
                    known.append((since, each.tonnes_per_year))
                if since < _lived(year) and until > year.period.start:
                    in_force.add((each.source, each.pollutant))
    for key, known in values.items():
        if key in in_force:
            tonnes = [value for since, value in known if since < _lived(year)][-1]
            row = _yearly_row(year, *key, tonnes * 1e6)
            if len(known) > 1:
                steps = [msg("{tonnes:g} t from {day}", tonnes=value, day=since) for since, value in known]
                row["notes"].append(
                    msg(
                        "The limit is {steps}. The whole year is held against {tonnes:g} t.",
                        steps=reduce(lambda a, b: msg("{earlier}, then {later}", earlier=a, later=b), steps),
                        tonnes=tonnes,
                    )
                )
            yield row


def _yearly_row(year: SiteYear, source: str | None, pollutant: str, limit: float) -> Row:
    def grams(start: date) -> float:
        summary = year.summary(start, year.period.stop)
        if source is None:
            return on_site(year.stored, summary).get(pollutant, 0.0)
        return by_source(year.stored, summary).get((source, pollutant), 0.0)

    used, ahead = grams(year.whole.start), forecast(year.history, year.site, source, pollutant)
    row = _row(year, source, pollutant, YEAR, year.whole.start, year.period.stop)
    row |= {"limit_grams": limit, "used_grams": used, "period_grams": grams(year.period.start)}
    if not used and not ahead.profiles:
        return row | {"status": "no_data"}
    expected = max(ahead.grams, used)
    over = "exceeded" if used > limit * _ROUNDING else "at_risk" if expected > limit * _ROUNDING else None
    return row | {
        "status": over or "within",
        "share": used / limit,
        "forecast_grams": expected,
        "forecast_share": expected / limit,
        "forecast_profile": ", ".join(sorted(set(ahead.profiles.values()))) or None,
        "forecast_days": ahead.days,
        "unmonitored_grams": ahead.unmonitored_grams,
        "notes": list(_doubts(year, ahead)),
    }


def _doubts(year: SiteYear, ahead: Forecast) -> Iterator[str]:
    if 0 < ahead.days < WEEK.days:
        yield msgn(
            "The forecast is rough: it rests on {count} day of data.",
            "The forecast is rough: it rests on {count} days of data.",
            ahead.days,
        )
    spans = {source: span for source in ahead.profiles if (span := year.history.monitored(source))}
    if not spans:
        return
    first, stop = min(start for start, _ in spans.values()), max(stop for _, stop in spans.values())
    if empty := year.history.empty_months(first, stop):
        months = ", ".join(f"{month:%Y-%m}" for month in empty)
        yield msg(
            "The site has no events in {months}, which the forecast takes for no emission.", months=months
        )
    if ahead.unmonitored_grams:
        first = max(first, year.whole.start)
        yield msg(
            "The data run from {first} to {last}. Of the forecast, {mass} "
            "stands for past days on which a source was not monitored.",
            first=first,
            last=stop - DAY,
            mass=mass(ahead.unmonitored_grams),
        )
    for source in spans:
        if (heard := year.history.last_heard(source)) and stop - heard > 2 * WEEK:
            yield msg(
                "{source} has been silent since {day}, which the forecast takes for no emission.",
                source=source,
                day=heard,
            )
