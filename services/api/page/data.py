"""The queries that the page needs beyond the results."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from calculators.core.source import Window
from factors.substances import Kind
from services.api import query as q
from services.api.page.upload import MAX_UPLOAD_BYTES
from services.api.service import Served
from services.queries.heatmap import heatmap
from services.queries.selection import Selection
from services.queries.sites import site_outline, sites
from services.site.schema import Limit

router = APIRouter(tags=["results"])


class SiteName(BaseModel):
    site: str
    name: str
    timezone: str


class SourceOutline(BaseModel):
    """One that has left the site file keeps its figures, and has no `type`."""

    source: str
    name: str
    type: str | None
    window: Window | None
    on_site: bool
    pollutants: list[str]


class SubstanceName(BaseModel):
    pollutant: str
    code: str | None
    name: str
    name_ru: str
    kind: Kind | None


class SiteOutline(SiteName):
    now: str
    first_day: str | None
    last_day: str | None
    outdated_events: int
    sources: list[SourceOutline]
    substances: list[SubstanceName]
    limits: list[Limit]
    mappings: list[str]
    needs_token: bool
    max_upload_bytes: int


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


@router.get("/v1/sites", response_model=list[SiteName])
def get_sites(service: Served) -> Response:
    """The ledger's sites."""
    return q.answer(service, None, sites)


@router.get("/v1/sites/{site}", response_model=SiteOutline)
def get_site(service: Served, site: str) -> Response:
    """A site's sources, substances, limits in force, import mappings, and the days that have events."""
    uploads = {"needs_token": bool(service.tokens), "max_upload_bytes": MAX_UPLOAD_BYTES}
    return q.answer(service, site, lambda db: site_outline(db, site, service.clock()) | uploads)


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
