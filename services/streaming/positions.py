"""For operators: how far Kafka has been read, reading it again, and acknowledging what it lost."""

import time
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime

from factors.names import suggest
from phrases import msg
from services.errors import CannotRun
from services.ledger import kafka
from services.ledger.kafka import Position
from services.ledger.ledger import Ledger
from services.streaming.cluster import Cluster, Offsets, Partition
from services.streaming.producer import Producer
from services.streaming.resume import stored_positions


@dataclass(frozen=True)
class KafkaPosition:
    topic: str
    partition: int
    topic_id: str
    offset: int
    """Of the next message to read."""
    time: str | None
    """What was sent before this has been stored."""
    updated: str
    lag: int | None
    """The messages after it, if Kafka was asked and still has that topic."""


@dataclass(frozen=True)
class Rewind:
    topic: str
    partition: int
    old_offset: int
    offset: int
    messages: int
    """To be read again."""


def positions(ledger: Ledger, broker: str | None = None, topic: str | None = None) -> list[KafkaPosition]:
    stored = _stored(ledger, topic)
    ends: Offsets = {}
    if broker and stored:
        with closing(Producer(broker)) as producer, producer.cluster() as cluster:
            ends = cluster.ends(_still_there(stored, cluster))
    return [
        KafkaPosition(
            topic=position.topic,
            partition=position.partition,
            topic_id=position.topic_id,
            offset=position.offset,
            time=None if position.time is None else _written(position.time),
            updated=_written(position.updated),
            lag=max(0, ends[each] - position.offset) if each in ends else None,
        )
        for each, position in stored.items()
    ]


def read_again(
    ledger: Ledger, broker: str, since: datetime, topic: str | None = None, dry_run: bool = False
) -> list[Rewind]:
    """Moves positions back to the first message sent at `since` or later. None moves forward.

    Running workers follow within seconds. What the ledger already has counts as duplicates.
    """
    stored, now, instant = _stored(ledger, topic), time.time(), since.timestamp()
    with closing(Producer(broker)) as producer, producer.cluster() as cluster:
        first = cluster.first_since(_still_there(stored, cluster), instant)
    rewinds = []
    with ledger.writing(commit=not dry_run) as db:
        for each, old in stored.items():
            if each in first:
                offset = first[each].offset
                if kafka.move_back(db, old._replace(offset=offset, time=instant, updated=now)):
                    rewinds.append(Rewind(*each, old.offset, offset, max(0, old.offset - offset)))
    return rewinds


def acknowledge_gaps(ledger: Ledger, numbers: Collection[int]) -> None:
    """Ends their alert. They stay on record, and in reports."""
    with ledger.writing() as db:
        gaps = kafka.gaps(db)
        for number in numbers:
            if not 1 <= number <= len(gaps):
                raise CannotRun(
                    msg("there is no gap {number}; `depotair positions --gaps` lists them", number=number)
                )
            kafka.acknowledge(db, gaps[number - 1], time.time())


def _stored(ledger: Ledger, topic: str | None) -> dict[Partition, Position]:
    every = stored_positions(ledger)
    if topic is not None and topic not in (names := sorted({name for name, _ in every})):
        raise CannotRun(
            msg("no worker has read the topic {topic!r}; {advice}", topic=topic, advice=suggest(topic, names))
        )
    return {each: position for each, position in every.items() if topic in (None, position.topic)}


def _still_there(stored: dict[Partition, Position], cluster: Cluster) -> list[Partition]:
    """Workers read a topic that has been created again from its start."""
    ids = {name: topic.id for name, topic in cluster.topics({topic for topic, _ in stored}).items()}
    return [each for each, position in stored.items() if ids.get(position.topic) == position.topic_id]


def _written(instant: float) -> str:
    return datetime.fromtimestamp(instant, UTC).isoformat(timespec="seconds")
