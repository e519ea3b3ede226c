"""The Faust agent: a batch's steps, in the order that makes a crash harmless (docs/operator/faults.md)."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from math import ceil
from time import monotonic
from typing import Any, TypeVar, cast

import faust
from aiokafka.errors import CommitFailedError, KafkaError
from faust.app.base import BootStrategy

from services.errors import CannotRun
from services.ledger.rejects import Reject
from services.pipeline.process import Pipeline
from services.streaming.batches import Batch
from services.streaming.connection import one_line
from services.streaming.consumer import BatchConsumer, BatchMessage
from services.streaming.packing import pack_rejects, unpack
from services.streaming.producer import Producer
from services.streaming.settings import KafkaSettings
from services.streaming.status import Status

# Bounds the memory that a transaction takes, however small the events are.
TRANSACTION_EVENTS = 25_000
FIRST_RETRY_S, LONGEST_RETRY_S = 0.1, 2.0

_log = logging.getLogger("depotair")
T = TypeVar("T")


class _WithoutProducer(BootStrategy):
    enable_kafka_producer = False


class App(faust.App):
    """With our consumer, and none of Faust's tables, producer, web server or files."""

    BootStrategy = _WithoutProducer

    def __init__(self, settings: KafkaSettings) -> None:
        self._kafka_settings = settings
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

    def _create_directories(self) -> None:
        pass

    def _new_consumer(self) -> BatchConsumer:
        return BatchConsumer(
            self._kafka_settings,
            self.transport,
            callback=self.topics.on_message,
            on_partitions_revoked=self._on_partitions_revoked,
            on_partitions_assigned=self._on_partitions_assigned,
            beacon=self.beacon,
            loop=self.loop,
        )


class _Abandoned(Exception):
    """A step failed while the worker was stopping. The batch stays in Kafka for another."""


def _events_in(batch: Batch) -> list[bytes]:
    return [raw for value, headers in batch.messages for raw in unpack(value, headers)]


class Agent:
    def __init__(
        self, pipeline: Pipeline, producer: Producer, status: Status, stopping: asyncio.Event
    ) -> None:
        self._pipeline, self._producer, self._status, self._stopping = pipeline, producer, status, stopping
        # Always the same thread: glibc gives each its own arena, and each would grow to hold a batch.
        self._in_thread = partial(asyncio.get_running_loop().run_in_executor, ThreadPoolExecutor(1))
        self.app = App(producer.settings)
        self.app.agent(self.app.topic(*producer.settings.event_topics, acks=False), name="events")(self._run)
        self.consumer = cast(BatchConsumer, self.app.consumer)

    async def _run(self, stream: faust.StreamT[Any]) -> None:
        async for event in stream.events():
            message = cast(BatchMessage, event.message)
            with self.consumer.working_on(message), suppress(_Abandoned):
                await self._handle(message)

    async def _handle(self, message: BatchMessage) -> None:
        started = monotonic()
        raws = await self._insist("store", partial(self._in_thread, _events_in, message.batch))
        parts = ceil(len(raws) / TRANSACTION_EVENTS)
        for number in range(parts):
            part = raws[len(raws) * number // parts : len(raws) * (number + 1) // parts]
            outcome = await self._insist("store", partial(self._in_thread, self._pipeline.process, part))
            self._status.count(outcome)
            if rejects := [*outcome.rejects, *outcome.displaced]:
                await self._insist("publish", partial(asyncio.to_thread, self._publish, rejects))
        self._status.count_batch(len(message.batch.messages), monotonic() - started)
        await self._insist("commit", partial(self._commit, message))

    def _publish(self, rejects: list[Reject]) -> None:
        self._producer.send_messages(pack_rejects(rejects))

    async def _commit(self, message: BatchMessage) -> None:
        # The group has moved on, and the partitions' next owner reads the batch again.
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
                    _log.exception("unexpected failure; please report it")
                self._status.count_retry(step)
                self._status.fail(step, one_line(error))
                if self._stopping.is_set():
                    _log.warning("leaving the batch in hand to the next worker; nothing is lost")
                    raise _Abandoned from error
            else:
                self._status.clear(step)
                return result
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), pause)
            pause = min(2 * pause, LONGEST_RETRY_S)
