"""Keeps a worker's health and lag true, whether or not events are coming."""

import asyncio
import logging
from time import monotonic

from aiokafka.errors import KafkaError

from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.streaming.connection import one_line
from services.streaming.consumer import BatchConsumer
from services.streaming.producer import Producer
from services.streaming.status import Status

PROBE_S = 1.0
LEDGER_ANSWER_S = 10
# Longer than a rebalance that has to wait for a dead worker.
SETTLE_S = 30
STALL_S = 60

_log = logging.getLogger("depotair")


async def watch_ledger(ledger: Ledger, status: Status) -> None:
    while True:
        probe = asyncio.create_task(asyncio.to_thread(ledger.probe))
        await asyncio.wait([probe], timeout=LEDGER_ANSWER_S)
        if not probe.done():
            status.fail("ledger", f"no answer in {LEDGER_ANSWER_S} s")
        try:
            await probe
        except CannotRun as error:
            status.fail("ledger", str(error))
        else:
            status.clear("ledger")
        await asyncio.sleep(PROBE_S)


async def watch_broker(consumer: BatchConsumer, producer: Producer, status: Status) -> None:
    while not consumer.has_given_up:
        try:
            await consumer.look_at_ends()
            cause = consumer.failure and one_line(consumer.failure)
        except KafkaError as error:
            cause = one_line(error)
        if cause:
            status.fail("broker", f"{producer.settings}: {cause}")
        # After a failure this connects afresh, which brings back topics that have vanished.
        if not await asyncio.to_thread(producer.healthy):
            status.fail("broker", f"{producer.settings} does not answer, or lacks a topic")
        elif not cause:
            status.clear("broker")
        await asyncio.sleep(PROBE_S)
    raise CannotRun(f"the client of {producer.settings} has failed; start the worker again, with --verbose")


async def watch_progress(consumer: BatchConsumer, status: Status) -> None:
    settled_at = moved_at = monotonic()
    before = None
    while True:
        now, committed, lag = monotonic(), consumer.committed, consumer.lag
        if committed is not None:
            status.set_lag(lag)
            status.clear("starting")
            status.clear("group")
            if before is None or before.keys() != committed.keys():
                _log.info("reading %d partitions", len(committed))
            if committed != before or not any(lag.values()):
                moved_at = now
            settled_at, before = now, committed
        elif now - settled_at > SETTLE_S:
            status.set_lag({})
            status.fail("group", f"none for {SETTLE_S} s")
        if now - moved_at > STALL_S:
            status.fail("stalled", f"none committed for {STALL_S} s")
        else:
            status.clear("stalled")
        await asyncio.sleep(0.1)
