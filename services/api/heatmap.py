"""The heat map."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from services.api import query as q
from services.api.service import Served
from services.queries.heatmap import heatmap
from services.queries.selection import Selection

router = APIRouter(tags=["results"])


class RepeatedHour(BaseModel):
    """`time` is its last minute."""

    hour: int
    time: str
    grams: float


class DayByHour(BaseModel):
    site: str
    source: str | None
    pollutant: str
    code: str | None
    day: str
    hourly_grams: list[float | None]
    repeated: list[RepeatedHour]


@router.get("/v1/heatmap", response_model=list[DayByHour])
def get_heatmap(
    service: Served,
    period: q.PeriodFilter,
    site: q.OneSite = None,
    source: Annotated[str | None, Query(description="Leave it out for the whole site.")] = None,
    pollutant: q.PollutantFilter = None,
) -> Response:
    """The grams in each local hour of each day that has any. As in rates, bookkeeping is left out."""
    return q.answer(service, site, lambda db: heatmap(db, Selection(site, source, pollutant, period)))
