"""Rejects: listing, dismissing and mending them."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Response
from pydantic import BaseModel, Field

from phrases import msg
from services.api import query as q
from services.api.access import Admin
from services.api.service import Served
from services.api.upload import UploadReceipt
from services.errors import CannotRun
from services.imports.mending import mend
from services.queries import rejects
from services.queries.rejects import RejectFilter
from services.queries.rows import Reject

router = APIRouter(tags=["rejects"])


class Dismissal(BaseModel, extra="forbid"):
    """Rejects by their keys, or all of one cause."""

    keys: Annotated[list[Annotated[str, Field(max_length=64)]], Field(max_length=10_000)] = []
    code: Annotated[str, Field(max_length=100)] | None = None


@router.get("/v1/rejects", response_model=list[Reject])
def get_rejects(
    service: Served,
    period: q.PeriodFilter,
    site: q.SiteFilter = None,
    code: Annotated[str | None, Query(description="Only this cause, such as unknown_vehicle.")] = None,
    import_number: Annotated[int | None, Query(description="Only those of this import.")] = None,
    limit: Annotated[int | None, Query(ge=0, le=2**53, description="At most this many.")] = None,
    offset: Annotated[int, Query(ge=0, le=2**53, description="Leave out this many first.")] = 0,
) -> Response:
    """The input that was kept and not counted, in order of receipt."""
    which = RejectFilter(site, code, period, import_number=import_number)
    return q.answer(service, site, lambda db: rejects.rejects(db, which, limit, offset))


@router.get("/v1/rejects/causes")
def get_reject_causes(service: Served, period: q.PeriodFilter, site: q.SiteFilter = None) -> Response:
    """The rejects counted by cause, each with an example and what to do."""
    return q.answer(service, site, lambda db: rejects.causes(db, RejectFilter(site, None, period)))


@router.get("/v1/rejects/vehicles", response_model=list[rejects.UnknownVehicle])
def get_unknown_vehicles(service: Served, period: q.PeriodFilter, site: q.SiteFilter = None) -> Response:
    """All the vehicles that the register lacks, with their counts of rejects."""
    return q.answer(service, site, lambda db: rejects.unknown_vehicles(db, RejectFilter(site, None, period)))


@router.get("/v1/rejects/materials", response_model=list[rejects.UnknownMaterial])
def get_unknown_materials(service: Served, period: q.PeriodFilter, site: q.SiteFilter = None) -> Response:
    """The written-off materials that went to no source."""
    return q.answer(service, site, lambda db: rejects.unknown_materials(db, RejectFilter(site, None, period)))


@router.post("/v1/rejects/dismiss")
def post_dismissal(
    service: Served, _: Admin, which: Dismissal, period: q.PeriodFilter, site: q.SiteFilter = None
) -> dict[str, int]:
    """Hide rejects until an explicit import brings them again."""
    if not which.keys and not which.code:
        raise CannotRun(msg("give the rejects' keys, or their code"))
    with service.ledger.writing() as db:
        return {"dismissed": rejects.dismiss(db, RejectFilter(site, which.code, period), which.keys)}


@router.post("/v1/rejects/{key}/mend", response_model=UploadReceipt)
def post_mending(
    service: Served, _: Admin, key: str, event: Annotated[dict[str, Any], Body()], site: q.OneSite = None
) -> Response:
    """Count the corrected event in the body, as an import, and dismiss the reject."""
    return q.json_response(mend(service.ledger, key, event, site, service.clock).as_json())
