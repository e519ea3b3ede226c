"""Signing in to the page, and out."""

from dataclasses import dataclass
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Request, Response

from phrases import msg
from services.api.access import SESSION, rights_of
from services.api.bodies import read_body, refuse
from services.api.cookies import LIFE_SECONDS, cookie_name
from services.api.query import json_response
from services.api.service import Served, Service
from services.api.tokens import UNRESTRICTED, Rights

router = APIRouter(tags=["access"])

_BODY: dict[str, Any] = {
    "content": {"application/json": {"schema": {"type": "object"}, "example": {"token": "…", "name": "…"}}}
}


@dataclass(frozen=True)
class Session:
    open: bool
    """Whether the service has no tokens, and so lets in anyone at its own machine."""
    signed_in: bool
    name: str | None
    reads: bool
    admin: bool
    writes: list[str]


class _SignIn(msgspec.Struct):
    token: str | None = None
    name: Annotated[str, msgspec.Meta(max_length=100)] | None = None


@router.get(SESSION, response_model=Session)
async def get_session(request: Request, service: Served) -> Response:
    """What this client may do. It needs no token."""
    return _answer(service, rights_of(request))


@router.post(SESSION, response_model=Session, openapi_extra={"requestBody": _BODY})
async def sign_in(request: Request, service: Served) -> Response:
    """Exchange a read or admin token for a cookie. A site's versions record the `name`."""
    try:
        asked = msgspec.json.decode(await read_body(request, 10_000), type=_SignIn)
    except (ValueError, msgspec.DecodeError, RecursionError):
        raise refuse(400, msg("send a token, and a name of at most 100 characters")) from None
    token = (asked.token or "").strip().encode()
    if service.tokens:
        if (rights := service.tokens.rights(token)) is None:
            raise refuse(401, msg("this token is not known"), {"WWW-Authenticate": "Bearer"})
        if not rights.reads:
            raise refuse(403, msg("this is a device's token; sign in with a read or admin token"))
    cookie = service.cookies.begin(token, asked.name or "")
    response = _answer(service, service.cookies.rights(cookie) or Rights())
    secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(
        cookie_name(request), cookie, LIFE_SECONDS, httponly=True, samesite="lax", secure=secure
    )
    return response


@router.delete(SESSION, response_model=Session)
async def sign_out(request: Request, service: Served) -> Response:
    """End the cookie."""
    service.cookies.end(request.cookies.get(cookie_name(request), ""))
    response = _answer(service, Rights() if service.tokens else UNRESTRICTED)
    response.delete_cookie(cookie_name(request), httponly=True, samesite="lax")
    return response


def _answer(service: Service, rights: Rights) -> Response:
    tokens = bool(service.tokens)
    session = Session(
        not tokens, tokens and rights.reads, rights.name, rights.reads, rights.admin, sorted(rights.sites)
    )
    return json_response(session, headers={"Cache-Control": "no-store"})
