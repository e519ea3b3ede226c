"""The air at receptors, and the reduced limits of adverse weather."""

from collections.abc import Iterator
from contextlib import suppress

from services.air import weather
from services.air.concentrations import at_present
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.metrics.gauges import Text, gauge

_CAVEAT = "The regulatory worst case for the last 20 minutes' rates, not a measurement."
CONCENTRATION = gauge("air_mg_per_m3", f"At a receptor. {_CAVEAT}", "site receptor pollutant")
SHARE = gauge("air_to_limit_ratio", f"As a share of the one-time limit. {_CAVEAT}", "site receptor pollutant")
DEGREE = gauge("adverse_weather_degree", "Of the declared period now in force, or 0.", "site")
REDUCED = gauge(
    "reduced_limit_grams_per_second",
    "Permitted rate while adverse weather is declared. The whole site's has no source.",
    "site source pollutant window",
)


def air_lines(db: Database, stored: StoredSite, now: float) -> Iterator[Text]:
    rows = []
    with suppress(CannotRun):  # The page and `depotair air` say what to mend.
        rows = at_present(db, stored, now)
    for row in rows:
        for metric, value in ((CONCENTRATION, row.mg_per_m3), (SHARE, row.share)):
            if value is not None:
                yield metric.line((stored.id, str(row.receptor), row.pollutant), value)


def weather_lines(db: Database, stored: StoredSite, now: float) -> Iterator[Text]:
    site = site_version(db, stored.id, stored.version)
    yield DEGREE.line(
        (site.id,), max((each.degree for each in weather.declared(site, now, now + 1e-3)), default=0)
    )
    lowest: dict[tuple[str, ...], float] = {}
    # With no cuts known there is only the degree. `depotair weather` says what to give.
    with suppress(CannotRun):
        for each in weather.in_force(site, now):
            labels = (site.id, each.source or WHOLE_SITE, each.pollutant, each.window)
            lowest[labels] = min(each.grams_per_second, lowest.get(labels, each.grams_per_second))
    yield from (REDUCED.line(labels, limit) for labels, limit in lowest.items())
