"""Figures that change slowly and take longer to work out: forecasts, the fee, and doubts about fuel."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from services.fees.statement import fee_standing
from services.figures.series import WHOLE_SITE
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.metrics.gauges import Labels, Text, gauge
from services.periods import local_day
from services.queries.fuel_doubts.doubts import recent_doubts
from services.queries.limits.forecast import forecast
from services.queries.limits.history import History

FORECAST = gauge(
    "forecast_grams",
    "Expected in the whole local year, for each yearly limit. The whole site's has no source.",
    "site source pollutant period",
)
FEE = gauge("fee", "The fee for this year's emissions so far.", "site currency")
FEE_FORECAST = gauge("fee_forecast", "The fee expected for the whole year.", "site currency")
FEE_ABOVE = gauge("fee_forecast_above_permit", "Its part for emissions above the permit.", "site currency")
DOUBTED_FUEL = gauge(
    "doubted_fuel_kilograms",
    "Locomotives' fuel of the last 31 days that may count nowhere, or twice.",
    "site source kind",
)
DOUBTED_GRAMS = gauge("doubted_grams", "The emissions at stake in it.", "site source kind pollutant")


def forecast_lines(db: Database, stored: StoredSite, now: float) -> Iterator[Text]:
    site, today = site_version(db, stored.id, stored.version), local_day(now, stored.timezone)
    if yearly := [limit for limit in site.at(now).limits if limit.tonnes_per_year]:
        history = History(db, stored, today.year, today, date(today.year + 1, 1, 1))
        for limit in yearly:
            labels = (stored.id, limit.source or WHOLE_SITE, limit.pollutant, "year")
            yield FORECAST.line(labels, forecast(history, site, limit.source, limit.pollutant).grams)


def doubt_lines(db: Database, stored: StoredSite, now: float) -> Iterator[Text]:
    fuel: defaultdict[Labels, float] = defaultdict(float)
    grams: defaultdict[Labels, float] = defaultdict(float)
    for doubt in recent_doubts(db, stored, now):
        fuel[stored.id, doubt.source, doubt.kind] += doubt.fuel_kg or 0.0
        for pollutant, amount in doubt.grams.items():
            grams[stored.id, doubt.source, doubt.kind, pollutant] += amount
    for metric, sums in ((DOUBTED_FUEL, fuel), (DOUBTED_GRAMS, grams)):
        yield from (metric.line(labels, amount) for labels, amount in sums.items())


def fee_lines(db: Database, stored: StoredSite, now: float) -> Iterator[Text]:
    if fee := fee_standing(db, stored, now):
        amounts = {FEE: fee.amount, FEE_FORECAST: fee.forecast_amount, FEE_ABOVE: fee.forecast_above_permit}
        yield from (
            metric.line((stored.id, fee.currency), float(amount)) for metric, amount in amounts.items()
        )
