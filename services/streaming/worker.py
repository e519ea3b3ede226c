"""A worker's life: start, watch, drain and stop."""

import asyncio
import os
import signal
import socket
import threading
from collections.abc import Awaitable
from contextvars import copy_context

from aiokafka.errors import KafkaError

from phrases import msg
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.pipeline.process import tune_memory_for_batches
from services.pipeline.publish import SiteFiles
from services.streaming import log
from services.streaming.agent import LEAVING, Agent
from services.streaming.connection import cannot_use, one_line
from services.streaming.mapped import MappedTopics, Translate
from services.streaming.producer import Producer
from services.streaming.status import Status
from services.streaming.watch import Watch

DRAIN_S = 20
LEAVE_S = 5


async def work(
    ledger: Ledger,
    producer: Producer,
    listener: socket.socket,
    translate: Translate | None = None,
    files: SiteFiles | None = None,
) -> None:
    """Stores events until SIGTERM or Ctrl-C. With `translate` it reads the topics that mappings name too.

    It keeps publishing edits of the `files`. It ends with CannotRun if any of its tasks or threads does.
    """
    status, stopping = Status(), asyncio.Event()
    _stop_on_signals(stopping)
    server = await status.serve(listener)
    mapped = MappedTopics(ledger, translate)
    agent = Agent(ledger, producer, mapped, status, stopping)
    tune_memory_for_batches()
    watch = Watch(ledger, producer, mapped, agent.consumer, status)
    running = asyncio.create_task(_run(agent, watch, producer, _reload(files, status)))
    await asyncio.wait([running, asyncio.create_task(stopping.wait())], return_when=asyncio.FIRST_COMPLETED)
    failure = running.exception() if running.done() else None
    running.cancel()
    stopping.set()
    status.fail("stopping")
    try:
        await asyncio.wait_for(agent.consumer.drain(), DRAIN_S)
    except TimeoutError:
        log.warning(LEAVING)
    _exit_at_the_latest(LEAVE_S, failure)
    await agent.app.stop()
    await server.cleanup()
    if failure:
        raise failure


def _stop_on_signals(stopping: asyncio.Event) -> None:
    """Not with the loop's own `add_signal_handler`, which Windows lacks. Ctrl-Break is Windows's alone."""
    loop = asyncio.get_running_loop()

    def stop(*_: object) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(stopping.set)

    for name in ("SIGTERM", "SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), stop)


async def _run(agent: Agent, watch: Watch, producer: Producer, reloading: Awaitable[None]) -> None:
    """Ends only with a failure that trying again cannot mend."""

    async def faust() -> None:
        try:
            await agent.app.start()
        except KafkaError as error:
            raise cannot_use(producer.settings, error) from error
        await agent.app.wait_until_stopped()
        raise _stopped("Faust")

    async def group() -> None:
        while not agent.consumer.client.has_given_up:
            await asyncio.sleep(1)
        raise _stopped("aiokafka")

    await asyncio.gather(
        faust(), group(), reloading, agent.fold_when_idle(), watch.ledger(), watch.broker(), watch.progress()
    )


async def _reload(files: SiteFiles | None, status: Status) -> None:
    if files is None:
        return
    stop = threading.Event()
    thread = threading.Thread(target=copy_context().run, args=[files.keep_refreshing, stop], daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            if files.failure:
                status.fail("sites")
            else:
                status.clear("sites")
            await asyncio.sleep(1)
    finally:
        stop.set()
    raise _stopped("SiteFiles")


def _stopped(part: str) -> CannotRun:
    return CannotRun(
        msg("a part of the worker has stopped ({part}); start it again, with --verbose", part=part)
    )


def _exit_at_the_latest(seconds: float, failure: BaseException | None) -> None:
    """Threads that wait for a dead server cannot be cancelled, and by now they hold nothing of value."""

    def leave() -> None:
        if failure:
            log.error(one_line(failure))
        os._exit(2 if failure else 0)

    timer = threading.Timer(seconds, copy_context().run, [leave])
    timer.daemon = True
    timer.start()
