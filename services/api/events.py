"""`POST /v1/events`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from calculators.core.model import Invalid
from phrases import msg
from services.api.access import rights_of
from services.api.bodies import read_body, refuse
from services.api.query import json_response
from services.api.service import Served, Service
from services.api.tokens import EVERY_SITE, Rights
from services.api.work import while_awaited
from services.errors import CannotRun
from services.imports.devices import mapped_batches
from services.imports.json_events import for_site
from services.imports.summary import idle_voids_note
from services.pipeline.assess import name_in
from services.pipeline.outcome import Outcome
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
    notes: list[str] = []
    """Present only if there are any, as when a void cancels nothing yet."""


@router.post("/v1/events", response_model=Receipt, responses=_ANSWERS, openapi_extra={"requestBody": _BODY})
async def post_events(
    request: Request,
    service: Served,
    site: Annotated[
        str | None, Query(description="The site of events that name none. Others are rejected.")
    ] = None,
    mapping: Annotated[
        str | None, Query(description="Read a device's own JSON by this `[imports.NAME]` of that site.")
    ] = None,
) -> Response:
    """An object, an array or JSON Lines. The answer comes once the events are durable."""
    rights = rights_of(request)
    if site is not None:
        check_site(rights, site)
    elif mapping is not None:
        raise CannotRun(msg("a mapping belongs to a site; give site too"))
    body = await read_body(request)
    if site is None:
        receipt = await run_in_threadpool(_take, service, rights, body)
    else:
        receipt = await while_awaited(request, lambda: _take_for_site(service, site, mapping, body))
    return json_response(receipt, 200 if service.broker_is_up is None else 202)


def check_site(rights: Rights, site: str) -> None:
    if not rights.writes(site):
        raise refuse(403, msg("this token may not write site {site}", site=shown(site)))


def check_sites(rights: Rights, raws: Iterable[bytes]) -> None:
    """Refuse the whole request if any event names a site that its token may not write."""
    if rights.writes(EVERY_SITE):
        return
    for index, raw in enumerate(raws):
        # What cannot be read belongs to no site, and becomes a reject.
        with suppress(Invalid):
            if (site := name_in(decode(raw), "site")) and not rights.writes(site):
                raise refuse(
                    403,
                    msg(
                        "this token may not write site {site} (event {index})", site=shown(site), index=index
                    ),
                )


def _too_many() -> HTTPException:
    return refuse(
        413, msg("a request may hold at most {most:,} events; send it in parts", most=MAX_REQUEST_EVENTS)
    )


def _split(body: bytes) -> list[bytes]:
    # Millions of tiny elements would take long even to cut apart.
    if body.count(b",") + body.count(b"\n") > 25 * MAX_REQUEST_EVENTS:
        raise _too_many()
    raws = split(body) if body.strip() else []
    if len(raws) > MAX_REQUEST_EVENTS:
        raise _too_many()
    return raws


def _take(service: Service, rights: Rights, body: bytes) -> dict[str, Any]:
    check_sites(rights, raws := _split(body))
    return _receipt(service.take(raws), range(len(raws)))


def _take_for_site(service: Service, site: str, mapping: str | None, body: bytes) -> dict[str, Any]:
    raws = _split(body)
    if mapping is None:
        return _receipt(service.take([for_site(raw, site)[0] for raw in raws]), range(len(raws)))
    if body.count(b"{") > 10 * MAX_REQUEST_EVENTS:
        raise _too_many()
    batches = mapped_batches(service.site(site), mapping, body)
    if len(raws := [raw for batch in batches for raw in batch.raws]) > MAX_REQUEST_EVENTS:
        raise _too_many()
    indexes = [line - 1 for batch in batches for line in batch.lines]
    return _receipt(service.take(raws), indexes, sum(batch.skipped for batch in batches))


def _receipt(outcome: Outcome, indexes: Sequence[int], skipped: int = 0) -> dict[str, Any]:
    errors = [
        {"index": indexes[r.index], "id": r.id or None, "code": r.code, "reason": r.reason}
        for r in outcome.rejects
    ]
    counts = {"accepted": outcome.accepted, "duplicates": outcome.duplicates, "rejected": outcome.rejected}
    notes = {"notes": [idle_voids_note(outcome.idle_voids)]} if outcome.idle_voids else {}
    return {**counts, "skipped": skipped, "errors": errors, **notes}
