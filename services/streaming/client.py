"""The thread in which Faust talks to Kafka. It sends the heartbeats too, so no slow batch stops them."""

import asyncio
from collections.abc import Coroutine, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.coordinator.assignors.range import RangePartitionAssignor
from aiokafka.errors import KafkaError

from phrases import msg
from services.ledger.kafka import Position
from services.streaming import internals
from services.streaming.batches import BATCH_BYTES, Batch, gather
from services.streaming.cluster import Offsets, Partition
from services.streaming.resume import OUR_COMMIT
from services.streaming.settings import KafkaSettings

# How long a dead worker's partitions wait. Brokers allow no less than 6 s by default.
SESSION_TIMEOUT_MS = 8_000
ANSWER_TIMEOUT_S = 5

T = TypeVar("T")


class Client(internals.ConsumerThread):
    """Call its public methods from the worker's own loop."""

    settings: KafkaSettings
    _kafka: Any = None

    def new_kafka_consumer(self) -> AIOKafkaConsumer:
        self._kafka = AIOKafkaConsumer(
            **self.settings.client_options(),
            group_id=self.settings.group,
            # A worker gets the same partition numbers of every topic, and so all of a site's events.
            partition_assignment_strategy=[RangePartitionAssignor],
            enable_auto_commit=False,
            # A position that Kafka no longer has must come to `resume`, which records the loss.
            auto_offset_reset="none",
            isolation_level="read_committed",
            session_timeout_ms=SESSION_TIMEOUT_MS,
            heartbeat_interval_ms=500,
            rebalance_timeout_ms=15_000,
            request_timeout_ms=20_000,
            # A consumer that left the group for not fetching rejoins only on a fetch, and Faust allows
            # none until it has rejoined. So it must never leave, however long the ledger is down.
            max_poll_interval_ms=2**53,
            metadata_max_age_ms=5_000,
            fetch_max_bytes=BATCH_BYTES,
            # Each partition holds one fetch in memory. A larger message still comes, in a fetch of its own.
            # A backlog is then read a few partitions at a time, so a batch has many events of each site.
            max_partition_fetch_bytes=BATCH_BYTES // 2,
            # While a fetch waits on quiet partitions, no other can go out for the busy ones.
            fetch_max_wait_ms=100,
        )
        return self._kafka

    async def on_thread_stop(self) -> None:
        # While the broker is down, aiokafka lets a fetch that it cancels escape from its `stop`.
        with suppress(asyncio.CancelledError):
            await super().on_thread_stop()

    @property
    def has_given_up(self) -> bool:
        """Whether aiokafka has stopped taking part in the group, for good."""
        return self._kafka is not None and internals.has_left_for_good(self._kafka)

    async def check_group(self) -> None:
        async def check() -> None:
            internals.raise_group_error(self._kafka)

        if self._kafka is not None:
            await self._ask(check())

    async def go_to(self, offsets: Offsets) -> None:
        async def seek() -> None:
            for each, offset in offsets.items():
                self._kafka.seek(TopicPartition(*each), offset)

        await self._ask(seek())

    async def next_batch(self, positions: Mapping[Partition, Position]) -> Batch:
        return await self._in_thread(gather(self._kafka, positions))

    async def commit_offsets(self, offsets: Offsets) -> None:
        marked = {TopicPartition(*each): (offset, OUR_COMMIT) for each, offset in offsets.items()}
        await self._ask(self._kafka.commit(marked))

    async def _in_thread(self, work: Coroutine[Any, Any, T]) -> T:
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self.thread_loop))

    async def _ask(self, question: Coroutine[Any, Any, T]) -> T:
        try:
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                return await self._in_thread(question)
        except TimeoutError:
            raise KafkaError(msg("no answer in {seconds} s", seconds=ANSWER_TIMEOUT_S)) from None
