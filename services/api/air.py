"""The air next door."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from services.air.concentrations import AirAnswer, concentrations
from services.air.map import AirMap, RatesFrom, air_map
from services.air.search import Concentration
from services.api import query as q
from services.api.service import Served
from services.api.work import computed

router = APIRouter(tags=["what to do"])

ReceptorFilter = Annotated[str | None, Query(description="Only this receptor.")]


@router.get("/v1/air", response_model=list[Concentration] | AirAnswer)
async def get_air(
    request: Request,
    service: Served,
    selection: q.FiltersBy,
    receptor: ReceptorFilter = None,
    whole: q.Whole = False,
) -> Response:
    """The highest worst-case concentration at each receptor.

    It is the regulatory worst case, not a measurement, and no replacement for certified software.
    """
    rows = partial(concentrations, selection=selection, receptor=receptor)
    return await computed(request, lambda: q.rows_or_whole(service, selection.site, whole, rows))


@router.get("/v1/air/map", response_model=AirMap)
async def get_air_map(
    request: Request,
    service: Served,
    period: q.PeriodFilter,
    site: q.OneSite = None,
    pollutant: Annotated[str, Query(description="A substance or a summation group, by id or code.")] = "NO2",
    rates: Annotated[RatesFrom, Query(description="The period's worst window, or the plans' G.")] = "peak",
) -> Response:
    """Contours of the worst case over the site's plan."""
    drawn = partial(
        air_map, site=site, pollutant=pollutant, period=period, rates_from=rates, now=service.clock()
    )
    return await computed(request, lambda: q.answer(service, site, drawn))
