"""One scrape. Everything is read from the ledger in one transaction, so there is no second count to lose."""

from functools import lru_cache

from services.figures.series import Catalogue
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.metrics.checks import check_metrics
from services.metrics.emissions import emission_metrics
from services.metrics.gauges import Part, gauge
from services.metrics.intake import intake_metrics
from services.metrics.limits import limit_metrics

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
PARTS: list[Part] = [
    emission_metrics,
    intake_metrics,
    check_metrics,
    limit_metrics,
]

# A site's series seldom change, and a scrape only reads them.
_catalogue = lru_cache(maxsize=1024)(Catalogue)


def scrape(ledger: Ledger, now: float, broken_files: int = 0) -> bytes:
    with ledger.reading() as db:
        sites = stored_sites(db)
        for site in sites:
            site.catalogue = _catalogue(site.series_text)
        metrics = [metric for part in PARTS for metric in part(db, sites, now)]
    broken = gauge("broken_site_files", "Site files whose latest edit could not be loaded.")
    broken.add_metric([], broken_files)
    return b"".join(map(bytes, [*metrics, broken]))
