"""What Prometheus asks for: scrapes, and the ledger's history."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from services.api.service import Served
from services.metrics import read_protocol
from services.metrics.remote_read import remote_read

router = APIRouter(tags=["monitoring"])

_PROTOBUF = {read_protocol.CONTENT_TYPE: {"schema": {"type": "string", "format": "binary"}}}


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
    answer = await run_in_threadpool(remote_read, service.ledger, bytes(body), service.clock())
    return Response(answer, media_type=read_protocol.CONTENT_TYPE, headers={"Content-Encoding": "snappy"})
