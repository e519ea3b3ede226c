"""Messages that were gone from Kafka before they were stored. Whose events they held cannot be known."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from phrases import Message, msg, msgn
from services.ledger import kafka
from services.ledger.database import Database


@dataclass(frozen=True)
class KafkaGap:
    number: int
    topic: str
    partition: int | None
    """None for the whole topic."""
    cause: str
    """`retention`, `recreated` or `truncated`."""
    messages: int | None
    """None if Kafka cannot say. It may then be none at all."""
    since: str | None
    """They were sent after this, if that is known."""
    until: str
    recorded: str
    acknowledged: str | None
    text: str


def kafka_gaps(
    db: Database, low: float | None = None, high: float | None = None, zone: tzinfo = UTC
) -> list[KafkaGap]:
    """Those sent at some time from `low` up to `high`, in Unix seconds, with times written in `zone`."""

    def written(instant: float) -> str:
        return datetime.fromtimestamp(instant, zone).isoformat(timespec="seconds")

    return [
        KafkaGap(
            number=number,
            topic=gap.topic,
            partition=None if gap.partition == kafka.WHOLE_TOPIC else gap.partition,
            cause=gap.cause,
            messages=gap.messages,
            since=None if gap.since is None else written(gap.since),
            until=written(gap.until),
            recorded=written(gap.recorded),
            acknowledged=None if gap.acknowledged is None else written(gap.acknowledged),
            text=described(gap, zone),
        )
        for number, gap in enumerate(kafka.gaps(db), 1)
        if (low is None or gap.until >= low) and (high is None or gap.since is None or gap.since < high)
    ]


def described(gap: kafka.Gap, zone: tzinfo = UTC) -> Message:
    until = datetime.fromtimestamp(gap.until, zone)
    when = msg("before {until:%Y-%m-%d %H:%M %Z}", until=until)
    if gap.since is not None:
        since = datetime.fromtimestamp(gap.since, zone)
        when = msg("between {since:%Y-%m-%d %H:%M} and {until:%Y-%m-%d %H:%M %Z}", since=since, until=until)
    if gap.cause == "recreated":
        said = msg(
            "The Kafka topic {topic} was deleted and created again. Events sent to it {when} may be missing.",
            topic=gap.topic,
            when=when,
        )
    elif gap.messages is None:
        said = msg(
            "Kafka lost the end of {topic}, partition {partition}. Events sent to it {when} may be missing.",
            topic=gap.topic,
            partition=gap.partition,
            when=when,
        )
    else:
        said = msgn(
            "Kafka deleted {count:,} message of {topic}, partition {partition}, before it was stored. "
            "It was sent {when}.",
            "Kafka deleted {count:,} messages of {topic}, partition {partition}, before they were stored. "
            "They were sent {when}.",
            gap.messages,
            topic=gap.topic,
            partition=gap.partition,
            when=when,
        )
    return said.coded(f"kafka_{gap.cause}")
