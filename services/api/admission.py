"""Keeping threads free for readers, however many writers wait for the ledger."""

from anyio.to_thread import current_default_thread_limiter
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phrases import msg, render
from services.api.access import only_reads
from services.api.health import Health

MOST_WRITERS = 200
READERS = 40

_AGAIN = {"Retry-After": "5"}


class Admission:
    """Each writer has a thread at once, so its wait counts from its arrival. One too many gets 503.

    A writer counts once its body has come, so that slow senders hold up nobody.
    """

    def __init__(self, app: ASGIApp, health: Health) -> None:
        self._app, self._health = app, health
        self._writers = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        threads = current_default_thread_limiter()
        if threads.total_tokens < MOST_WRITERS + READERS:
            threads.total_tokens = MOST_WRITERS + READERS
        if scope["type"] != "http" or only_reads(scope):
            return await self._app(scope, receive, send)
        busy = msg("too many requests are waiting for the ledger; try again")
        if self._writers >= MOST_WRITERS:
            return await JSONResponse({"detail": render(busy), "code": "unavailable"}, 503, _AGAIN)(
                scope, receive, send
            )
        headers = Headers(scope=scope)
        counted = headers.get("content-length", "0") == "0" and "transfer-encoding" not in headers
        self._writers += counted

        async def receive_and_count() -> Message:
            nonlocal counted
            message = await receive()
            if not counted and not message.get("more_body"):
                if self._writers >= MOST_WRITERS:
                    raise HTTPException(503, render(busy), _AGAIN)
                counted, self._writers = True, self._writers + 1
            return message

        async def send_and_note(message: Message) -> None:
            if message.get("status") == 503:
                self._health.doubt()
            await send(message)

        try:
            await self._app(scope, receive_and_count, send_and_note)
        finally:
            self._writers -= counted
