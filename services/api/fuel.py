"""Locomotives' fuel dispensed beside their fuel modelled."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from services.api import query as q
from services.api.service import Served
from services.queries.fuel import fuel
from services.queries.fuel_doubts.doubts import fuel_doubts
from services.queries.rows import FuelBalance
from services.queries.selection import Selection

router = APIRouter(tags=["results"])


@router.get("/v1/fuel", response_model=list[FuelBalance])
def get_fuel(
    service: Served,
    period: q.PeriodFilter,
    site: q.SiteFilter = None,
    source: q.SourceFilter = None,
    vehicle: Annotated[str | None, Query(description="Only this locomotive.")] = None,
    by: q.By = None,
) -> Response:
    """Each locomotive's fuel dispensed and modelled. A wide gap means missing logs or missing fuel."""
    selection = Selection(site, source, None, period, by)
    return q.answer(service, site, lambda db: fuel(db, selection, vehicle))


@router.get("/v1/fuel/doubts")
def get_fuel_doubts(
    service: Served,
    period: q.PeriodFilter,
    site: q.SiteFilter = None,
    source: q.SourceFilter = None,
    vehicle: Annotated[str | None, Query(description="Only this locomotive.")] = None,
) -> Response:
    """Fuel with no duty logs, counted twice or beyond its engine, by month, with the grams at stake."""
    selection = Selection(site, source, None, period)
    return q.answer(service, site, lambda db: fuel_doubts(db, selection, vehicle))
