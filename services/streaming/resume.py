"""Where to go on reading each partition: from what the ledger really has, or past a recorded gap."""

import time
from collections.abc import Collection, Mapping
from typing import NamedTuple

from services.ledger import kafka
from services.ledger.kafka import Gap, Move, Position
from services.ledger.ledger import Ledger
from services.ledger.sites import intake
from services.streaming.cluster import Committed, Partition
from services.streaming.producer import Producer

OUR_COMMIT = "positions are in the ledger"
"""The metadata of the group's offsets, which are kept only for outside tools."""


class Extent(NamedTuple):
    """What Kafka has of a partition."""

    topic_id: str
    oldest: int
    end: int
    oldest_time: float | None
    owed_from: int
    """The first offset that a ledger with no position should have had."""


def stored_positions(ledger: Ledger) -> dict[Partition, Position]:
    with ledger.reading() as db:
        return {(each.topic, each.partition): each for each in kafka.positions(db)}


def resume(ledger: Ledger, producer: Producer, partitions: Collection[Partition]) -> list[Move]:
    """A move for each partition, to be stored before anything is read from it."""
    now, stored = time.time(), stored_positions(ledger)
    is_new = any(each not in stored for each in partitions)
    with producer.cluster() as cluster:
        # Identities first: an old one with a new topic's offsets is noticed later, but not the reverse.
        topics = cluster.topics({topic for topic, _ in partitions})
        oldest, ends = cluster.oldest(partitions), cluster.ends(partitions)
        first = cluster.first_since([each for each in partitions if oldest[each]], 0)
        committed = cluster.committed(producer.settings.group) if is_new else {}
    was_fed = False
    if committed:
        with ledger.reading() as db:
            was_fed = any(each.accepted for each in intake(db))

    def owed_from(partition: Partition) -> int:
        match committed.get(partition):
            # A release that kept no positions committed only what it had stored.
            case Committed(offset, metadata) if metadata != OUR_COMMIT and was_fed:
                return offset
            # What another program's topic held before it was first mapped was never ours to read.
            case None if partition[0] not in producer.settings.event_topics:
                return oldest[partition]
        return 0

    moves = []
    for each in partitions:
        if each[0] not in topics:
            raise producer.lacks(each[0])
        oldest_time = first[each].time if each in first else None
        extent = Extent(topics[each[0]].id, oldest[each], ends[each], oldest_time, owed_from(each))
        moves.append(resumed(each, stored, extent, now))
    return moves


def resumed(partition: Partition, stored: Mapping[Partition, Position], extent: Extent, now: float) -> Move:
    (topic, number), old = partition, stored.get(partition)
    wanted, since = (old.offset, old.time) if old else (extent.owed_from, None)
    gap = None
    if old and old.topic_id and extent.topic_id and old.topic_id != extent.topic_id:
        times = [
            each.time for each in stored.values() if (each.topic, each.topic_id) == (topic, old.topic_id)
        ]
        since = None if None in times else min(filter(None, times))
        gap = Gap(topic, kafka.WHOLE_TOPIC, old.topic_id, 0, "recreated", None, since, now, now)
    elif old and wanted > extent.end:
        gap = Gap(topic, number, extent.topic_id, wanted, "truncated", None, since, now, now)
    elif wanted < extent.oldest:
        until = min(extent.oldest_time or now, now)
        # Senders stamp their own messages, so one stamp can be out of line with the others.
        until = now if since is not None and until < since else until
        gap = Gap(
            topic, number, extent.topic_id, wanted, "retention", extent.oldest - wanted, since, until, now
        )
    offset = old.offset if old and not gap else extent.oldest
    known_to = now if offset == extent.end else None if gap else since
    return Move(old, Position(topic, number, extent.topic_id, offset, known_to, now), gap)
