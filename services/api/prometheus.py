"""What Prometheus asks for: scrapes, and the ledger's history."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse

from phrases import msg
from services.api.query import json_response
from services.api.service import Served
from services.api.work import while_awaited
from services.errors import CannotRun
from services.ledger.sites import stamps
from services.metrics import read_protocol
from services.metrics.remote_read import remote_read
from services.metrics.scrape import CONTENT_TYPE, scrape
from services.metrics.shards import MOST_SHARDS, Shard, targets

router = APIRouter(tags=["monitoring"])

_PROTOBUF = {read_protocol.CONTENT_TYPE: {"schema": {"type": "string", "format": "binary"}}}


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(
    service: Served,
    shard: Annotated[int, Query(ge=0, description="Which of the shards, from 0.")] = 0,
    shards: Annotated[int, Query(ge=1, le=MOST_SHARDS, description="Among how many to share the sites.")] = 1,
) -> Response:
    """For Prometheus, read from the ledger at this moment."""
    if shard >= shards:
        raise CannotRun(msg("shard must be less than shards, which is {shards}", shards=shards))
    text = scrape(service.ledger, service.clock(), len(service.files.faults), Shard(shard, shards))
    return Response(text, media_type=CONTENT_TYPE)


@router.get("/v1/prometheus/targets")
def get_targets(request: Request, service: Served) -> Response:
    """For Prometheus's `http_sd_configs`: this service, once for each shard of its sites."""
    with service.ledger.reading() as db:
        return json_response(targets(request.url.netloc, len(stamps(db))))


@router.post(
    "/v1/prometheus/read",
    response_class=Response,
    responses={200: {"content": _PROTOBUF}, 400: {"description": "A faulty request, or too much history."}},
    openapi_extra={"requestBody": {"required": True, "content": _PROTOBUF}},
)
async def post_remote_read(request: Request, service: Served) -> Response:
    """Prometheus's remote read: every minute's rates, totals and limits. It needs a read token."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > read_protocol.MOST_REQUEST_BYTES:
            raise read_protocol.request_too_large()
    answer = await while_awaited(request, lambda: remote_read(service.ledger, bytes(body), service.clock()))
    return Response(answer, media_type=read_protocol.CONTENT_TYPE, headers={"Content-Encoding": "snappy"})
