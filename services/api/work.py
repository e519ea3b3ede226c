"""Work for routes that ends when its client leaves."""

import asyncio
import threading
from collections.abc import Callable
from typing import TypeVar

import anyio
from anyio.lowlevel import RunVar
from fastapi import Request

from phrases import msg
from services.errors import Unavailable
from services.readers.limits import check_wanted, until

_AT_ONCE, _MOST_WAITING = 2, 8
_turns: RunVar[anyio.CapacityLimiter] = RunVar("turns")

_Result = TypeVar("_Result")


async def while_awaited(
    request: Request, work: Callable[[], _Result], turns: anyio.CapacityLimiter | None = None
) -> _Result:
    """Run it in a thread, once the body has been read. If the client leaves, `check_wanted` ends it."""
    abandoned = threading.Event()

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        abandoned.set()

    def run() -> _Result:
        with until(abandoned):
            check_wanted()
            return work()

    watcher = asyncio.ensure_future(watch())
    try:
        return await anyio.to_thread.run_sync(run, limiter=turns)
    finally:
        abandoned.set()
        watcher.cancel()


async def computed(request: Request, work: Callable[[], _Result]) -> _Result:
    """The same for long work, which takes none of the threads that plain queries share."""
    if (turns := _turns.get(None)) is None:
        _turns.set(turns := anyio.CapacityLimiter(_AT_ONCE))
    if turns.statistics().tasks_waiting >= _MOST_WAITING:
        raise Unavailable(msg("too many calculations are waiting"))
    return await while_awaited(request, work, turns)
