"""Keeping threads free for readers and for health, however many writers wait for the ledger."""

import asyncio

from anyio.to_thread import current_default_thread_limiter
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phrases import msg
from services.api.access import only_reads
from services.api.bodies import refuse
from services.api.health import Health

MOST_WRITERS = 200
MOST_READERS = 32
"""At work at once, each with a connection to the ledger. Others wait their turn."""

_SPARE_THREADS = 16
_UNCOUNTED = ("/healthz", "/metrics", "/static/", "/v1/session")


class Admission:
    """Each writer has a thread at once, so its wait counts from its arrival. One too many gets 503.

    A request counts from when its body has come until its answer begins, so slow clients hold up nobody.
    """

    def __init__(self, app: ASGIApp, health: Health) -> None:
        self._app, self._health = app, health
        self._writers, self._readers = 0, asyncio.Semaphore(MOST_READERS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        threads = current_default_thread_limiter()
        if threads.total_tokens < (needed := MOST_WRITERS + MOST_READERS + _SPARE_THREADS):
            threads.total_tokens = needed
        if scope["type"] != "http" or scope["path"].startswith(_UNCOUNTED):
            await self._app(scope, receive, send)
        elif not only_reads(scope) and self._writers >= MOST_WRITERS:
            busy = _busy()
            await JSONResponse({"detail": busy.detail}, busy.status_code, busy.headers)(scope, receive, send)
        else:
            await self._serve(scope, receive, send)

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        reads, headers = only_reads(scope), Headers(scope=scope)
        arrived = counted = False

        async def enter() -> None:
            nonlocal arrived, counted
            arrived = True
            if reads:
                await self._readers.acquire()
            elif self._writers >= MOST_WRITERS:
                raise _busy()
            self._writers += not reads
            counted = True

        def leave() -> None:
            nonlocal arrived, counted
            if counted and reads:
                self._readers.release()
            self._writers -= counted and not reads
            arrived, counted = True, False

        async def receive_and_enter() -> Message:
            message = await receive()
            if not arrived and not message.get("more_body"):
                await enter()
            return message

        async def leave_and_send(message: Message) -> None:
            leave()
            if message.get("status") == 503 and not reads:
                self._health.doubt()
            await send(message)

        has_body = headers.get("content-length", "0") != "0" or "transfer-encoding" in headers
        try:
            if scope["method"] == "GET" or not has_body:
                await enter()
            await self._app(scope, receive_and_enter, leave_and_send)
        finally:
            leave()


def _busy() -> HTTPException:
    fault = msg("too many requests are waiting for the ledger; try again")
    return refuse(503, fault, {"Retry-After": "5"})
