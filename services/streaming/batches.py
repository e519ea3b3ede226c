"""Gathers messages into batches: large ones while there is a backlog, prompt ones when there is none."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from time import monotonic, time

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from services.ledger.kafka import Move, Position
from services.streaming.cluster import Partition

# About 20,000 events, whether they come in arrays or one to a message.
BATCH_BYTES = 4 * 2**20
BATCH_MESSAGES = 20_000
# Few enough that a step of the largest messages cannot overfill a batch by much.
STEP_MESSAGES = 16
IDLE_WAIT_MS = 250
MAX_GATHER_S = 0.5


@dataclass
class Batch:
    moves: list[Move]
    """To be stored with its events."""
    messages: Mapping[Partition, list[ConsumerRecord]] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, self.messages.values()))


async def gather(kafka: AIOKafkaConsumer, positions: Mapping[Partition, Position]) -> Batch:
    """Everything from these positions up to the batch's own. After an error, seek back to them."""
    messages: defaultdict[Partition, list[ConsumerRecord]] = defaultdict(list)
    count = size_bytes = 0
    wait_ms, deadline = IDLE_WAIT_MS, monotonic() + MAX_GATHER_S
    while size_bytes < BATCH_BYTES and count < BATCH_MESSAGES and monotonic() < deadline:
        fetched = await kafka.getmany(timeout_ms=wait_ms, max_records=STEP_MESSAGES)
        for partition, records in fetched.items():
            messages[partition] += records
            count += len(records)
            size_bytes += sum([record.serialized_value_size for record in records])
        if fetched:
            wait_ms = 0
        elif wait_ms == 0 and await _backlog(kafka) > count:
            wait_ms = IDLE_WAIT_MS
        else:
            break
    moves, now = [], time()
    for each, old in positions.items():
        # Unlike the messages' offsets, this also passes the markers that transactions leave.
        if (offset := await kafka.position(TopicPartition(*each))) != old.offset:
            stamp_ms = messages[each][-1].timestamp if each in messages else None
            sent = min(stamp_ms / 1000, now) if stamp_ms and stamp_ms > 0 else old.time
            moves.append(Move(old, old._replace(offset=offset, time=sent, updated=now)))
    return Batch(moves, messages)


async def _backlog(kafka: AIOKafkaConsumer) -> int:
    """The messages that the broker is known to have ready and has not sent yet."""
    return sum(
        [
            max(0, (kafka.last_stable_offset(each) or 0) - await kafka.position(each))
            for each in kafka.assignment()
        ]
    )
