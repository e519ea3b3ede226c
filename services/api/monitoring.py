"""`/healthz`."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from services.api.service import Served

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
