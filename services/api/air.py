"""The air next door."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from services.air.concentrations import AirAnswer, Concentration, concentrations
from services.air.map import AirMap, RatesFrom, air_map
from services.api import query as q
from services.api.service import Served

router = APIRouter(tags=["what to do"])

ReceptorFilter = Annotated[str | None, Query(description="Only this receptor.")]


@router.get("/v1/air", response_model=list[Concentration] | AirAnswer)
def get_air(
    service: Served, selection: q.Filters, receptor: ReceptorFilter = None, whole: q.Whole = False
) -> Response:
    """The highest worst-case concentration at each receptor.

    It is the regulatory worst case, not a measurement, and no replacement for certified software.
    """
    return q.rows_or_whole(service, selection.site, whole, lambda db: concentrations(db, selection, receptor))


@router.get("/v1/air/map", response_model=AirMap)
def get_air_map(
    service: Served,
    period: q.PeriodFilter,
    site: q.OneSite = None,
    pollutant: Annotated[str, Query(description="A substance or a summation group, by id or code.")] = "NO2",
    rates: Annotated[RatesFrom, Query(description="The period's worst window, or the plans' G.")] = "peak",
) -> Response:
    """Contours of the worst case over the site's plan."""
    return q.answer(service, site, lambda db: air_map(db, site, pollutant, period, rates, service.clock()))
