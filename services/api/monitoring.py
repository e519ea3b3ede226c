"""`/healthz` and `/metrics`."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from services.api.service import Served
from services.metrics.scrape import CONTENT_TYPE, scrape

router = APIRouter(tags=["monitoring"])


@router.get(
    "/healthz", responses={503: {"description": "The ledger, the broker or a background job is down."}}
)
def get_health(service: Served) -> Response:
    """Whether events can be taken and queries answered now. It needs no token."""
    parts = {"ledger": service.ledger_is_up()}
    if service.broker_is_up is not None:
        parts["broker"] = service.broker_is_up()
    if service.health.dead_jobs or service.files.failure:
        parts["background"] = False
    well = all(parts.values())
    states = {name: "ok" if up else "down" for name, up in {"status": well, **parts}.items()}
    return JSONResponse(states, 200 if well else 503, {"Depotair-Run": service.health.run})


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: Served) -> Response:
    """For Prometheus, read from the ledger at this moment."""
    return Response(
        scrape(service.ledger, service.clock(), len(service.files.faults)), media_type=CONTENT_TYPE
    )
