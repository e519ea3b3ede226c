"""The Faust agent: a batch's steps, in the order that makes a crash harmless (docs/operator/faults.md)."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from math import ceil, inf
from time import monotonic
from typing import Any, TypeVar, cast

import faust
from aiokafka.errors import CommitFailedError, KafkaError
from faust.app.base import BootStrategy

from phrases import msg
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.queries.kafka_gaps import described
from services.streaming import log
from services.streaming.connection import one_line
from services.streaming.consumer import BatchConsumer, BatchMessage
from services.streaming.keeper import Keeper
from services.streaming.mapped import MappedTopics
from services.streaming.producer import Producer
from services.streaming.resume import resume
from services.streaming.status import Status

# Bounds the memory that a transaction takes, however small the events are.
TRANSACTION_EVENTS = 25_000
FIRST_RETRY_S, LONGEST_RETRY_S = 0.1, 2.0
IDLE_S = 2
LEAVING = msg("leaving the batch in hand to the next worker; nothing is lost")

T = TypeVar("T")


class _WithoutProducer(BootStrategy):
    enable_kafka_producer = False


class App(faust.App):
    """With our consumer, and none of Faust's tables, producer, web server or files."""

    BootStrategy = _WithoutProducer

    def __init__(self, ledger: Ledger, producer: Producer) -> None:
        settings = producer.settings
        super().__init__(
            settings.group,
            broker=[f"kafka://{server}" for server in settings.servers],
            key_serializer="raw",
            value_serializer="raw",
            stream_recovery_delay=0,
            stream_wait_empty=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
            loop=asyncio.get_running_loop(),
        )
        transport: Any = self.transport
        transport.Consumer = partial(BatchConsumer, settings, partial(resume, ledger, producer))

    async def on_first_start(self) -> None:
        """Faust would create folders for its tables here."""


class _Abandoned(Exception):
    """A step failed while the worker was stopping. The batch stays in Kafka for another."""


class Agent:
    def __init__(
        self,
        ledger: Ledger,
        producer: Producer,
        mapped: MappedTopics,
        status: Status,
        stopping: asyncio.Event,
    ) -> None:
        self._keeper, self._status, self._stopping = Keeper(ledger, producer, mapped), status, stopping
        # Always the same thread: glibc gives each its own arena, and each would grow to hold a batch.
        self._in_thread = partial(asyncio.get_running_loop().run_in_executor, ThreadPoolExecutor(1))
        self._busy_at = monotonic()
        self.app = App(ledger, producer)
        self.app.agent(self.app.topic(*producer.settings.event_topics, acks=False), name="events")(self._run)
        self.consumer = cast(BatchConsumer, self.app.consumer)

    async def fold_when_idle(self) -> None:
        """Batches of many sites leave tails, which every query has to add up until they are folded."""
        while True:
            await asyncio.sleep(IDLE_S)
            # The watch reports a failing ledger.
            with suppress(CannotRun):
                while monotonic() - self._busy_at > IDLE_S:
                    if await self._in_thread(self._keeper.fold) == 0:
                        break

    async def _run(self, stream: faust.StreamT[Any]) -> None:
        async for event in stream.events():
            message, self._busy_at = cast(BatchMessage, event.message), inf
            with self.consumer.working_on(message), suppress(_Abandoned):
                await self._handle(message)
            self._busy_at = monotonic()

    async def _handle(self, message: BatchMessage) -> None:
        started, batch, keeper = monotonic(), message.batch, self._keeper
        raws, moves = await self._insist("store", partial(self._in_thread, keeper.opened, batch))
        parts = max(1, ceil(len(raws) / TRANSACTION_EVENTS))
        for number in range(1, parts + 1):
            part = raws[len(raws) * (number - 1) // parts : len(raws) * number // parts]
            store = partial(self._in_thread, keeper.store, part, moves if number == parts else [])
            stored = await self._insist("store", store)
            self._status.count(stored.outcome)
            if stored.notices:
                await self._insist("publish", partial(self._in_thread, keeper.publish, stored.notices))
        for said in dict.fromkeys(described(each.gap) for each in stored.moves if each.gap):
            log.error(msg("{gap} Send those events again; see `depotair positions --gaps`.", gap=said))
        if batch.messages:
            self._status.count_batch(len(batch), monotonic() - started)
        else:
            await self._insist("publish", partial(self._in_thread, keeper.publish_leftovers))
        if len(stored.moves) == len(batch.moves):
            await self._insist("commit", partial(self._commit, message))

    async def _commit(self, message: BatchMessage) -> None:
        # The group has moved on, and the partitions' next owner commits.
        with suppress(CommitFailedError):
            await self.consumer.acknowledge(message)

    async def _insist(self, step: str, attempt: Callable[[], Awaitable[T]]) -> T:
        """Tries until it works. No failure of ours, not even a bug, may skip or reject an event."""
        pause = FIRST_RETRY_S
        while True:
            try:
                result = await attempt()
            except Exception as error:
                if not isinstance(error, CannotRun | KafkaError) and not self._status.has(step):
                    log.unexpected()
                self._status.count_retry(step)
                self._status.fail(step, one_line(error))
                if self._stopping.is_set():
                    log.warning(LEAVING)
                    raise _Abandoned from error
            else:
                self._status.clear(step)
                return result
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), pause)
            pause = min(2 * pause, LONGEST_RETRY_S)
