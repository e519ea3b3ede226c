"""`depotair positions`."""

from contextlib import suppress
from dataclasses import fields
from datetime import datetime
from typing import Annotated

from typer import Option

from phrases import msg, msgc, msgn
from services.cli import options as o
from services.cli.output import Column, local, note, print_rows
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.queries.kafka_gaps import KafkaGap, kafka_gaps

_TEXT_SAYS = dict.fromkeys(("topic", "partition", "cause", "messages", "since", "until", "recorded"))
_COLUMNS: dict[str, Column | None] = {
    "topic": Column(msgc("column", "topic")),
    "partition": Column(msgc("column", "partition"), right=True),
    "topic_id": None,
    "old_offset": Column(msgc("column", "old offset"), right=True),
    "offset": Column(msgc("column", "offset"), right=True),
    "messages": Column(msgc("column", "to read again"), right=True),
    "time": Column(msgc("column", "stored up to, UTC"), local),
    "updated": None,
    "lag": Column(msgc("column", "waiting"), right=True),
    "number": Column(msgc("column", "number"), right=True),
    "acknowledged": Column(msgc("column", "acknowledged, UTC"), local),
    "text": Column(msgc("column", "what was lost")),
}


def positions(
    db: o.Db = o.DEFAULT_DB,
    broker: o.Broker = None,
    topic: Annotated[str | None, Option("--topic", metavar="NAME", help="Only this topic.")] = None,
    start: Annotated[
        str | None,
        Option(
            "--from",
            metavar="TIME",
            help="Have the workers read again what was sent from this time on: 2026-01-15 or "
            "2026-01-15T08:00, in this machine's zone unless it has an offset.",
        ),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what --from would do.")] = False,
    gaps: Annotated[bool, Option("--gaps", help="List what Kafka lost before it was stored.")] = False,
    acknowledge: Annotated[
        list[int] | None,
        Option("--acknowledge", metavar="NUMBER", help="End this gap's alert. It stays on record. Repeats."),
    ] = None,
    output: o.OutputFormat = "table",
) -> None:
    """How far Kafka has been read, and what it lost. Read it again from a time."""
    from services.streaming import positions as job  # Kafka's client is slow to import.

    if (start and (gaps or acknowledge)) or (dry_run and not start):
        raise CannotRun(msg("--dry-run goes with --from, and neither with --gaps or --acknowledge"))
    with Ledger(db, upgrade=not dry_run) as ledger:
        if start:
            if not broker:
                raise CannotRun(msg("--from needs --broker, to ask Kafka for that time's offsets"))
            since = _moment(start)
            rewinds = job.read_again(ledger, broker, since, topic, dry_run)
            print_rows(rewinds, [each.name for each in fields(job.Rewind)], output, _COLUMNS)
            note(_rewound(sum(each.messages for each in rewinds), since, dry_run))
            return
        if acknowledge:
            job.acknowledge_gaps(ledger, acknowledge)
        with ledger.reading() as database:
            lost = [each for each in kafka_gaps(database) if topic in (None, each.topic)]
        if gaps or acknowledge:
            print_rows(lost, [each.name for each in fields(KafkaGap)], output, _COLUMNS | _TEXT_SAYS)
            note(*[] if lost else [msg("Kafka has lost nothing that the ledger knows of.")])
            return
        rows = job.positions(ledger, broker, topic)
    print_rows(rows, [each.name for each in fields(job.KafkaPosition)], output, _COLUMNS)
    note(*[] if rows else [msg("No worker has stored anything from Kafka in this ledger.")])
    note(*(each.text for each in lost if each.acknowledged is None))


def _moment(text: str) -> datetime:
    for read in (datetime.fromisoformat, lambda text: datetime.strptime(text, "%d.%m.%Y")):
        with suppress(ValueError, OverflowError, OSError):
            moment = read(text.strip())
            return moment if moment.tzinfo else moment.astimezone()
    raise CannotRun(
        msg("{text!r} is not a time; write 2026-01-15, 2026-01-15T08:00 or 2026-01-15T08:00+03:00", text=text)
    )


def _rewound(count: int, since: datetime, dry_run: bool) -> str:
    said = msgn(
        "To be read again: {count:,} message sent since {since:%Y-%m-%d %H:%M %z}.",
        "To be read again: {count:,} messages sent since {since:%Y-%m-%d %H:%M %z}.",
        count,
        since=since,
    )
    return said + " " + msg("This was a dry run: no position has moved.") if dry_run else said
