"""Work for routes that ends when its client leaves."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

import anyio
from anyio.lowlevel import RunVar
from fastapi import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from phrases import msg
from services.errors import Unavailable
from services.readers.limits import check_wanted, until

_AT_ONCE, _MOST_WAITING = 2, 8
_turns: RunVar[anyio.CapacityLimiter] = RunVar("turns")

_Result = TypeVar("_Result")


class WhileAwaited:
    """Every GET ends at the next `check_wanted` once its client has left. Other routes ask for that."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with _watching(receive) if scope.get("method") == "GET" else nullcontext():
            await self._app(scope, receive, send)


@contextmanager
def _watching(receive: Receive) -> Iterator[None]:
    """Threads that are given work within it inherit its context."""
    abandoned = threading.Event()

    async def watch() -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        abandoned.set()

    watcher = asyncio.ensure_future(watch())
    try:
        with until(abandoned):
            yield
    finally:
        abandoned.set()
        watcher.cancel()


async def while_awaited(
    request: Request, work: Callable[[], _Result], turns: anyio.CapacityLimiter | None = None
) -> _Result:
    """Run it in a thread, once the body has been read. If the client leaves, `check_wanted` ends it."""

    def run() -> _Result:
        check_wanted()
        return work()

    with _watching(request.receive):
        return await anyio.to_thread.run_sync(run, limiter=turns)


async def computed(request: Request, work: Callable[[], _Result]) -> _Result:
    """The same for long work, which takes none of the threads that plain queries share."""
    if (turns := _turns.get(None)) is None:
        _turns.set(turns := anyio.CapacityLimiter(_AT_ONCE))
    if turns.statistics().tasks_waiting >= _MOST_WAITING:
        raise Unavailable(msg("too many calculations are waiting"))
    return await while_awaited(request, work, turns)
