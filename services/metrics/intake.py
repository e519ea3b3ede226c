"""What has come in, what has not, and the room that it takes."""

from collections.abc import Iterator

from services.ledger import kafka, rejects
from services.ledger.database import Database
from services.ledger.sites import UNKNOWN_SITE, Intake, StoredSite, intake
from services.metrics.gauges import Text, counter, gauge
from services.pipeline.mixed import outdated_events

EVENTS = counter("events", "Deliveries since the ledger began.", "outcome")
SITE_EVENTS = counter("site_events", "The same by site. Rejects of no known site have none.", "site outcome")
OUTDATED = gauge("outdated_events", "Events that `recalculate` would redo.", "site")
REJECTS = gauge("rejects_stored", "Rejects that the ledger keeps.")
REJECTS_BYTES = gauge("rejects_stored_bytes", "The size of the kept rejects.")
LEDGER_BYTES = gauge("ledger_bytes", "The size of the ledger.")
KAFKA_GAPS = gauge("kafka_gaps", "Recorded losses of messages that nobody has acknowledged.", "topic")
KAFKA_LOST = gauge("kafka_lost_messages", "Those known to be lost, acknowledged or not.", "topic")

_OUTCOMES = ("accepted", "duplicates", "rejected")


def site_intake_lines(db: Database, sites: list[StoredSite]) -> Iterator[Text]:
    mixed = outdated_events(db, [site.id for site in sites])
    for site in sites:
        yield from _deliveries(site.id, site)
        yield OUTDATED.line((site.id,), mixed.get(site.id, 0))


def ledger_lines(db: Database) -> Iterator[Text]:
    """Those that are no site's."""
    counts = intake(db)
    for outcome in _OUTCOMES:
        yield EVENTS.line((outcome,), sum(getattr(each, outcome) for each in counts))
    yield from (line for each in counts if each.site == UNKNOWN_SITE for line in _deliveries(each.site, each))
    kept, size = rejects.kept(db)
    yield from (REJECTS.line((), kept), REJECTS_BYTES.line((), size), LEDGER_BYTES.line((), db.size()))
    gaps = kafka.gaps(db)
    for topic in sorted({each.topic for each in kafka.positions(db)} | {gap.topic for gap in gaps}):
        own = [gap for gap in gaps if gap.topic == topic]
        yield KAFKA_GAPS.line((topic,), sum(gap.acknowledged is None for gap in own))
        yield KAFKA_LOST.line((topic,), sum(gap.messages or 0 for gap in own))


def _deliveries(site: str, counts: Intake | StoredSite) -> Iterator[Text]:
    return (SITE_EVENTS.line((site, outcome), getattr(counts, outcome)) for outcome in _OUTCOMES)
