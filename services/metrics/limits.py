"""The year-end forecast for each yearly limit, as a gauge."""

from collections.abc import Iterator
from datetime import date

from services.figures.series import WHOLE_SITE
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.metrics.gauges import Metric, gauge
from services.periods import local_day
from services.queries.limits.forecast import forecast
from services.queries.limits.history import History


def limit_metrics(db: Database, sites: list[StoredSite], now: float) -> Iterator[Metric]:
    forecasts = gauge(
        "forecast_grams",
        "Expected in the whole local year, for each yearly limit. The whole site's has no source.",
        "site source pollutant period",
    )
    for stored in sites:
        site, today = site_version(db, stored.id, stored.version), local_day(now, stored.timezone)
        if yearly := [limit for limit in site.at(now).limits if limit.tonnes_per_year]:
            history = History(db, stored, today.year, today, date(today.year + 1, 1, 1))
            for limit in yearly:
                labels = (stored.id, limit.source or WHOLE_SITE, limit.pollutant, "year")
                forecasts.add_metric(labels, forecast(history, site, limit.source, limit.pollutant).grams)
    yield forecasts
