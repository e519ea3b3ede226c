"""What has come in, and the room that it takes."""

from collections.abc import Iterator

from services.ledger import rejects
from services.ledger.database import Database
from services.ledger.sites import StoredSite, intake
from services.metrics.gauges import Metric, counter, gauge
from services.pipeline.mixed import outdated_events

_OUTCOMES = ("accepted", "duplicates", "rejected")


def intake_metrics(db: Database, sites: list[StoredSite], now: float) -> Iterator[Metric]:
    counts = intake(db)
    events = counter("events", "Deliveries since the ledger began.", "outcome")
    by_site = counter("site_events", "The same by site. Rejects of no known site have none.", "site outcome")
    for column, outcome in enumerate(_OUTCOMES, 1):
        events.add_metric([outcome], sum(row[column] for row in counts))
        for row in counts:
            by_site.add_metric([row[0], outcome], row[column])
    yield from (events, by_site)

    outdated, mixed = (
        gauge("outdated_events", "Events that `recalculate` would redo.", "site"),
        outdated_events(db),
    )
    for site in sites:
        outdated.add_metric([site.id], mixed.get(site.id, 0))
    yield outdated

    kept, size = rejects.kept(db)
    for name, meaning, value in (
        ("rejects_stored", "Rejects that the ledger keeps.", kept),
        ("rejects_stored_bytes", "The size of the kept rejects.", size),
        ("ledger_bytes", "The size of the ledger.", db.size()),
    ):
        single = gauge(name, meaning)
        single.add_metric([], value)
        yield single
