"""The gate in front of every route: tokens, and keeping other sites' pages out."""

import base64
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from phrases import msg, render
from services.api.tokens import UNRESTRICTED, Rights, Tokens

_READING = ("GET", "HEAD")
_READING_POSTS = ("/v1/prometheus/read",)
# A browser asks its user for a password only when offered Basic.
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="depotair", Bearer realm="depotair"'}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def rights_of(request: Request) -> Rights:
    rights: Rights = request.scope["depotair.rights"]
    return rights


async def _admin(request: Request) -> Rights:
    if not (rights := rights_of(request)).admin:
        raise HTTPException(403, render(msg("this needs an admin token")))
    return rights


Admin = Annotated[Rights, Depends(_admin)]
"""A route's parameter that refuses all but an administrator."""


class Access:
    """Reading needs a read token, and anything else a write token. Routes check the site."""

    def __init__(self, app: ASGIApp, tokens: Tokens) -> None:
        self._app, self._tokens = app, tokens

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" and scope["path"] != "/healthz" else None
        if refusal is None:
            await self._app(scope, receive, send)
        else:
            status, reason = refusal
            await JSONResponse({"detail": reason}, status, _CHALLENGE if status == 401 else None)(
                scope, receive, send
            )

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers, reading = (
            Headers(scope=scope),
            scope["method"] in _READING or scope["path"] in _READING_POSTS,
        )
        if not reading and _is_from_another_site(headers):
            return 403, "a page from another site may not send anything here"
        # Another site's name can be pointed at 127.0.0.1, and its pages then count as ours.
        if not self._tokens and not is_loopback(_host_name(headers.get("host", "localhost"))):
            return 403, "without tokens this service answers only as localhost or a loopback address"
        rights = self._tokens.rights(_offered(headers)) if self._tokens else UNRESTRICTED
        if rights is None:
            return 401, "send a valid token as `Authorization: Bearer TOKEN`, or as the password"
        if not (rights.reads if reading else rights.sites):
            return 403, f"this needs a {'read' if reading else 'write'} token"
        scope["depotair.rights"] = rights
        return None


def _is_from_another_site(headers: Headers) -> bool:
    if (relation := headers.get("sec-fetch-site")) not in (None, "none"):
        return relation != "same-origin"
    origin = headers.get("origin")
    return (
        origin is not None and origin.partition("://")[2].lower() != headers.get("host", "localhost").lower()
    )


def _host_name(host: str) -> str:
    try:
        return urlsplit("//" + host).hostname or ""
    except ValueError:
        return ""


def _offered(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            return b""
    return credentials.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
