"""Faust's consumer, changed to hand the agent whole batches and to read from the ledger's positions.

Faust spends more on passing one message to an agent than the pipeline does on an event. Its
acknowledgements can also commit past a message that no agent saw: it drops what it has fetched at a
rebalance, and takes a gap of one for no gap. This class keeps one rule in their place:

    Every batch starts at the ledger's positions.

The next batch is gathered only once the last is stored. Whatever else happens, be it a rebalance, an error
or a position that someone else has moved, starts a new epoch. An epoch's first batch has no messages: it
holds the moves that `resume` found, and the gaps that they pass over.
"""

import asyncio
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

from aiokafka.errors import KafkaError, NoOffsetForPartitionError, OffsetOutOfRangeError
from faust.types import TP, Message
from mode import ServiceT

from services.errors import CannotRun
from services.ledger.kafka import Move, Position
from services.streaming.batches import Batch
from services.streaming.client import Client
from services.streaming.cluster import Partition
from services.streaming.internals import FetchingConsumer
from services.streaming.settings import KafkaSettings

RETRY_S = 0.25
# How long a rebalance waits for the batch in hand, to spare the next owner from reading it again.
HANDOVER_S = 3
# A new epoch notes that quiet partitions are read to their end, which narrows any later gap.
LONGEST_EPOCH_S = 3600

Positions = dict[Partition, Position]


class BatchMessage(Message):
    """What the agent receives."""

    def __init__(self, batch: Batch, epoch: int, generation: int) -> None:
        topic, partition = batch.moves[0].new.topic, batch.moves[0].new.partition
        super().__init__(topic, partition, 0, 0.0, 0, None, None, b"", None, generation_id=generation)
        self.batch, self.epoch = batch, epoch


def _reached(batch: Batch) -> Positions:
    return {(each.new.topic, each.new.partition): each.new for each in batch.moves}


class BatchConsumer(FetchingConsumer):
    def __init__(
        self,
        settings: KafkaSettings,
        resume: Callable[[Collection[Partition]], list[Move]],
        *args: Any,
        **kwargs: Any,
    ) -> None:
        self._kafka_settings, self._resume = settings, resume
        super().__init__(*args, **kwargs)
        self.partitions: list[Partition] | None = None
        """Ours. None until the group has settled."""
        self.positions: Positions | None = None
        """Of those, as the ledger has them. None until this epoch's first batch is stored."""
        self.topic_ids: dict[str, str] = {}
        """Those that this epoch reads."""
        self.failure: Exception | None = None
        """Why the last fetch failed, until one succeeds."""
        self._epoch, self._epoch_began = 0, monotonic()
        self._stepping: asyncio.Task[None] | None = None
        self._paused = self._draining = False
        self._may_fetch, self._idle = asyncio.Event(), asyncio.Event()
        self._may_fetch.set()
        self._idle.set()

    def new_thread(self) -> Client:
        self.client = Client(self, loop=self.loop, beacon=self.beacon)
        self.client.settings = self._kafka_settings
        return self.client

    @property
    def has_batch_out(self) -> bool:
        return not self._may_fetch.is_set()

    @contextmanager
    def working_on(self, message: BatchMessage) -> Iterator[None]:
        """If the block ends without `acknowledge`, reading starts again from the ledger's positions."""
        self._idle.clear()
        try:
            yield
        finally:
            self._idle.set()
            if message.epoch == self._epoch:
                if not message.acked:
                    self.new_epoch()
                self._may_fetch.set()

    async def acknowledge(self, message: BatchMessage) -> None:
        """Commits a stored batch's offsets, unless its partitions may have changed hands since."""
        reached = _reached(message.batch)
        if message.epoch == self._epoch:
            await self.client.commit_offsets({each: position.offset for each, position in reached.items()})
        if message.epoch == self._epoch:
            self.positions = (self.positions or {}) | reached
            message.acked = True

    async def read_topics(self, topics: list[str]) -> None:
        """In place of those that the agent was given."""
        for channel in self.app.topics:
            channel.topics = topics
        await self.subscribe(topics)

    async def drain(self) -> None:
        """Hands over no more batches, and waits for the one in hand."""
        self._draining = True
        await self._idle.wait()

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        self._paused = True
        with suppress(TimeoutError):
            await asyncio.wait_for(self._idle.wait(), HANDOVER_S)
        self.partitions = None
        self.new_epoch()
        await super().on_partitions_revoked(revoked)

    def resume_flow(self) -> None:
        super().resume_flow()
        self._paused = False
        self.new_epoch()

    async def commit(self, *args: Any, **kwargs: Any) -> bool:
        """Faust calls this on a timer. Only `acknowledge` commits."""
        return False

    async def perform_seek(self) -> None:
        """Left to the fetch loop, where it cannot race a fetch."""

    async def verify_all_partitions_active(self) -> None:
        """Faust's watchdog looks for its own acknowledgements. /healthz takes its place."""

    def new_epoch(self) -> None:
        self._epoch, self._epoch_began = self._epoch + 1, monotonic()
        self.positions, self.topic_ids = None, {}
        # A fetch that spans a rebalance may wait for a position that only our next seek will give.
        if self._stepping is not None:
            self._stepping.cancel()
        self._may_fetch.set()

    @property
    def _is_flowing(self) -> bool:
        return self.flow_active and not (self._paused or self._draining or self.app.rebalancing)

    async def keep_fetching(self, fetcher: ServiceT) -> None:
        while not (self.should_stop or fetcher.should_stop):
            await self._may_fetch.wait()
            if not self._is_flowing:
                await asyncio.sleep(0.02)
                continue
            if monotonic() - self._epoch_began > LONGEST_EPOCH_S:
                self.new_epoch()
            epoch = self._epoch
            step = self._stepping = asyncio.create_task(self._step(epoch))
            await asyncio.wait([step])
            if step.cancelled() or (error := step.exception()) is None or epoch != self._epoch:
                continue
            if not isinstance(error, KafkaError | CannotRun):
                raise error
            if self._is_flowing and not isinstance(error, NoOffsetForPartitionError | OffsetOutOfRangeError):
                self.failure = error
            self.new_epoch()
            await asyncio.sleep(RETRY_S)

    async def _step(self, epoch: int) -> None:
        batch = await (
            self._first_batch() if self.positions is None else self.client.next_batch(self.positions)
        )
        self.failure = None
        # A batch dropped here leaves no hole: the flow resumes only in a new epoch.
        if batch.moves and epoch == self._epoch and self._is_flowing:
            self._may_fetch.clear()
            await self.callback(BatchMessage(batch, epoch, self.app.consumer_generation_id))

    async def _first_batch(self) -> Batch:
        self.partitions = sorted(self.assignment())
        if not self.partitions:
            self.positions = {}
            return Batch([])
        # A batch of the last epoch may be about to move the positions.
        await self._idle.wait()
        batch = Batch(await asyncio.to_thread(self._resume, self.partitions))
        await self.client.go_to({each: position.offset for each, position in _reached(batch).items()})
        self.topic_ids = {each.new.topic: each.new.topic_id for each in batch.moves}
        return batch
