"""Keeps a worker's health, lag and topics true, whether or not events are coming."""

import asyncio
from dataclasses import dataclass, field
from time import monotonic

from aiokafka.errors import KafkaError

from phrases import joined, msg, msgn
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.streaming import log
from services.streaming.cluster import Offsets, Partition, Topic
from services.streaming.connection import one_line
from services.streaming.consumer import BatchConsumer, Positions
from services.streaming.mapped import MappedTopics
from services.streaming.producer import Producer
from services.streaming.resume import stored_positions
from services.streaming.status import Status

PROBE_S = 1.0
LEDGER_ANSWER_S = 10
# Longer than a rebalance that has to wait for a dead worker.
SETTLE_S = 30
STALL_S = 60


@dataclass
class Sight:
    """The broker's side of a worker's partitions."""

    ends: Offsets = field(default_factory=dict)
    readable_ends: Offsets = field(default_factory=dict)
    committed: Offsets = field(default_factory=dict)
    """The group's offsets, which stand in while the ledger's positions cannot be read."""


class Watch:
    def __init__(
        self,
        ledger: Ledger,
        producer: Producer,
        mapped: MappedTopics,
        consumer: BatchConsumer,
        status: Status,
    ) -> None:
        self._ledger, self._producer, self._mapped = ledger, producer, mapped
        self._consumer, self._status = consumer, status
        self._subscribed = producer.settings.event_topics
        self.sight = Sight()

    async def ledger(self) -> None:
        """Also notices a restore or a rewind that no batch has run into."""

        def read() -> Positions:
            self._mapped.refresh()
            return stored_positions(self._ledger)

        consumer, status = self._consumer, self._status
        while True:
            ours = consumer.positions
            probe = asyncio.create_task(asyncio.to_thread(read))
            await asyncio.wait([probe], timeout=LEDGER_ANSWER_S)
            if not probe.done():
                status.fail("ledger", msg("no answer in {seconds} s", seconds=LEDGER_ANSWER_S))
            try:
                stored = await probe
            except CannotRun as error:
                status.fail("ledger", error.message)
            else:
                status.clear("ledger")
                is_still = ours and ours is consumer.positions and not consumer.has_batch_out
                if ours and is_still and not _places(ours).items() <= _places(stored).items():
                    log.info(msg("the ledger's positions have been moved; reading on from them"))
                    consumer.new_epoch()
            await asyncio.sleep(PROBE_S)

    async def broker(self) -> None:
        consumer, status, name = self._consumer, self._status, self._producer.settings.name
        while True:
            try:
                await consumer.client.check_group()
                await self._look()
                failure = consumer.failure if isinstance(consumer.failure, KafkaError) else None
            except (KafkaError, CannotRun) as error:
                failure = error
            if failure is None:
                status.clear("broker")
            else:
                cause = one_line(failure)
                status.fail(
                    "broker", joined([name, cause], ": ") if isinstance(failure, KafkaError) else cause
                )
            await asyncio.sleep(PROBE_S)

    async def _look(self) -> None:
        consumer, settings = self._consumer, self._producer.settings
        named = set(self._mapped.readers)
        others = named - {*settings.event_topics, settings.rejected_topic}
        # After a failure this connects afresh, which brings back topics of ours that have vanished.
        topics = await asyncio.to_thread(self._producer.topics, others)
        self._status.set_missing(named - (others & topics.keys()))
        await self._follow(topics, [*settings.event_topics, *sorted(others & topics.keys())])
        if partitions := [each for each in consumer.partitions or () if each[0] in topics]:
            self.sight = await asyncio.to_thread(self._see, partitions, consumer.positions)

    async def _follow(self, topics: dict[str, Topic], wanted: list[str]) -> None:
        consumer = self._consumer
        if wanted != self._subscribed and consumer.partitions is not None:
            await consumer.read_topics(wanted)
            self._subscribed = wanted
        elif any(name in topics and topics[name].id != old for name, old in consumer.topic_ids.items()):
            consumer.new_epoch()

    def _see(self, partitions: list[Partition], positions: Positions | None) -> Sight:
        with self._producer.cluster() as cluster:
            ends, known = cluster.ends(partitions), positions or {}
            behind = [each for each in partitions if each not in known or known[each].offset < ends[each]]
            committed = {} if positions else cluster.committed(self._producer.settings.group)
            offsets = {each: at.offset for each, at in committed.items()}
            return Sight(ends, ends | cluster.readable_ends(behind), offsets)

    async def progress(self) -> None:
        consumer, status = self._consumer, self._status
        settled_at = moved_at = monotonic()
        reached: Offsets = {}
        announced: list[Partition] | None = None
        held_since: dict[tuple[Partition, int], float] = {}
        while True:
            now, sight, partitions, before = monotonic(), self.sight, consumer.partitions, reached
            if consumer.positions is None:
                reached = reached | sight.committed
            else:
                reached = {each: position.offset for each, position in consumer.positions.items()}
                settled_at = now
                status.clear("starting")
                status.clear("group")
                if announced != partitions:
                    log.info(msgn("reading {count} partition", "reading {count} partitions", len(reached)))
                    announced = partitions
            if now - settled_at > SETTLE_S and not (status.has("ledger") or status.has("store")):
                cause = consumer.failure and one_line(consumer.failure)
                status.fail("group", cause or msg("none for {seconds} s", seconds=SETTLE_S))
            if partitions is not None or status.has("group"):
                lag = {
                    each: max(0, sight.ends.get(each, 0) - reached.get(each, 0)) for each in partitions or ()
                }
                held = {
                    each: min(waiting, max(0, sight.ends[each] - sight.readable_ends[each])) if waiting else 0
                    for each, waiting in lag.items()
                }
                status.set_lag(lag, held)
                if reached != before or lag == held:
                    moved_at = now
                blocks = [(each, sight.readable_ends[each]) for each, count in held.items() if count]
                held_since = {block: held_since.get(block, now) for block in blocks}
            self._judge("stalled", now - moved_at, msg("none stored for {seconds} s", seconds=STALL_S))
            self._judge(
                "transaction",
                now - min(held_since.values(), default=now),
                joined(sorted({topic for (topic, _), _ in held_since})),
            )
            await asyncio.sleep(0.1)

    def _judge(self, problem: str, seconds: float, cause: str) -> None:
        if seconds > STALL_S:
            self._status.fail(problem, cause)
        else:
            self._status.clear(problem)


def _places(positions: Positions) -> dict[Partition, tuple[str, int]]:
    return {each: (position.topic_id, position.offset) for each, position in positions.items()}
