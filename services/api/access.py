"""The gate in front of every route: tokens, and keeping other sites' pages out."""

import base64
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from phrases import Message, msg, render
from services.api.bodies import refuse
from services.api.cookies import Cookies, cookie_name
from services.api.tokens import UNRESTRICTED, Rights, Tokens

SESSION = "/v1/session"

_READING = ("GET", "HEAD")
_READING_POSTS = (
    "/v1/models/match",
    "/v1/register",
    "/v1/prometheus/read",
    "/v1/schedule",
    "/v1/whatif",
)
_BEARER = 'Bearer realm="depotair"'
_FROM_PAGE = "depotair-page"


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
        raise refuse(403, msg("this needs an admin token"))
    return rights


Admin = Annotated[Rights, Depends(_admin)]
"""A route's parameter that refuses all but an administrator."""


def only_reads(scope: Scope) -> bool:
    return scope["method"] in _READING or scope["path"] in _READING_POSTS


class Access:
    """Reading needs a read token, and anything else a write token. Routes check the site, and for `Admin`."""

    def __init__(self, app: ASGIApp, tokens: Tokens, cookies: Cookies | None = None) -> None:
        self._app, self._tokens, self._cookies = app, tokens, cookies or Cookies(tokens)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" and scope["path"] != "/healthz" else None
        if refusal is None:
            await self._app(scope, receive, send)
            return
        status, reason = refusal
        # A browser asks its user for a password only when offered Basic, and the page has a form of its own.
        offer = _BEARER if _FROM_PAGE in Headers(scope=scope) else f'Basic realm="depotair", {_BEARER}'
        challenge = {"WWW-Authenticate": offer} if status == 401 else None
        await JSONResponse({"detail": render(reason)}, status, challenge)(scope, receive, send)

    def _refusal(self, scope: Scope) -> tuple[int, Message] | None:
        request, reading = HTTPConnection(scope), only_reads(scope)
        if scope["method"] not in _READING and _is_from_another_site(request.headers):
            return 403, msg("a page from another site may not send anything here")
        # Another site's name can be pointed at 127.0.0.1, and its pages then count as ours.
        if not self._tokens and not is_loopback(_host_name(request.headers.get("host", "localhost"))):
            return 403, msg("without tokens this service answers only as localhost or a loopback address")
        rights = self._rights(request)
        scope["depotair.rights"] = rights or Rights()
        if scope["path"] == SESSION or (reading and _is_the_page(scope["path"])):
            return None
        if rights is None:
            return 401, msg("send a valid token as `Authorization: Bearer TOKEN`, or as the password")
        if reading and not rights.reads:
            return 403, msg("this needs a read token")
        if not reading and not rights.sites:
            return 403, msg("this needs a write or admin token")
        return None

    def _rights(self, request: HTTPConnection) -> Rights | None:
        """A browser repeats a password that it was once given, so a sign-in goes before that."""
        is_bearer = request.headers.get("authorization", "").lower().startswith("bearer ")
        if not is_bearer and (signed := self._cookies.rights(request.cookies.get(cookie_name(request), ""))):
            return signed
        return self._tokens.rights(_offered(request.headers)) if self._tokens else UNRESTRICTED


def _is_the_page(path: str) -> bool:
    """Its files and phrases hold no data, and the sign-in form is made of them."""
    return path in ("/", "/v1/phrases") or path.startswith("/static/")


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
