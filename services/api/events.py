"""`POST /v1/events`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from calculators.core.model import Invalid
from services.api.access import rights_of
from services.api.bodies import read_body
from services.api.service import Served, Service
from services.api.tokens import EVERY_SITE, Rights
from services.pipeline.assess import name_in
from services.readers.messages import decode, split
from services.validation import shown

MAX_REQUEST_EVENTS = 100_000

router = APIRouter(tags=["events"])

_EXAMPLE = {
    "id": "g1-000123",
    "site": "park-3",
    "source": "yard",
    "type": "parking_exit",
    "time": "2026-01-15T06:42:10+03:00",
    "vehicle": "АВ 1234-7",
}
_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {"anyOf": [{"type": "object"}, {"type": "array", "items": {"type": "object"}}]},
            "example": [_EXAMPLE],
        },
        "application/x-ndjson": {"schema": {"type": "string"}},
    },
}
_ANSWERS: dict[int | str, dict[str, Any]] = {
    202: {"description": "Kafka has the events. The workers decide what is a duplicate or a reject."},
    403: {"description": "The token may not write one of these sites. Nothing was stored."},
    413: {"description": "Too large. Nothing was stored."},
    503: {"description": "The ledger or the broker is down. Send the same events again."},
}


class Error(BaseModel):
    index: int
    id: str | None
    code: str
    reason: str


class Receipt(BaseModel):
    accepted: int
    duplicates: int
    rejected: int
    skipped: int = 0
    errors: list[Error]


@router.post("/v1/events", responses=_ANSWERS, openapi_extra={"requestBody": _BODY})
async def post_events(request: Request, response: Response, service: Served) -> Receipt:
    """An object, an array or JSON Lines. The answer comes once the events are durable."""
    receipt = await run_in_threadpool(_take, service, rights_of(request), await read_body(request))
    response.status_code = 200 if service.broker_is_up is None else 202
    return receipt


def check_sites(rights: Rights, raws: Iterable[bytes]) -> None:
    """Refuse the whole request if any event names a site that its token may not write."""
    if rights.writes(EVERY_SITE):
        return
    for index, raw in enumerate(raws):
        # What cannot be read belongs to no site, and becomes a reject.
        with suppress(Invalid):
            if (site := name_in(decode(raw), "site")) and not rights.writes(site):
                raise HTTPException(403, f"this token may not write site {shown(site)} (event {index})")


def _take(service: Service, rights: Rights, body: bytes) -> Receipt:
    too_many = HTTPException(
        413, f"a request may hold at most {MAX_REQUEST_EVENTS:,} events; send it in parts"
    )
    # Millions of tiny elements would take long even to cut apart.
    if body.count(b",") + body.count(b"\n") > 25 * MAX_REQUEST_EVENTS:
        raise too_many
    raws = split(body) if body.strip() else []
    if len(raws) > MAX_REQUEST_EVENTS:
        raise too_many
    check_sites(rights, raws)
    outcome = service.take(raws)
    errors = [Error(index=r.index, id=r.id or None, code=r.code, reason=r.reason) for r in outcome.rejects]
    return Receipt(
        accepted=outcome.accepted, duplicates=outcome.duplicates, rejected=outcome.rejected, errors=errors
    )
