"""The ledger's sites, and which of them need attention."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from calculators.core.source import Window
from factors.substances import Country, Kind
from services.api import query as q
from services.api.access import Admin
from services.api.service import Served
from services.api.upload import MAX_UPLOAD_BYTES
from services.editing.climates import Climate, climates
from services.ledger.database import Database
from services.ledger.sites import site_version
from services.overview import MOST_SITES, SiteState, overview
from services.queries.selection import Row
from services.queries.sites import site_outline, sites
from services.site.estimate import warnings
from services.site.schema import Limit

router = APIRouter(tags=["sites"])


class SiteName(BaseModel):
    site: str
    name: str
    timezone: str
    retired: bool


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
    """`file` is the file that it is served from, and `file_fault` says why that does not apply."""

    country: Country | None
    version: int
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
    file: str | None
    file_fault: str | None
    notices: list[str]
    warnings: list[str]


@router.get("/v1/sites", response_model=list[SiteName])
def list_sites(service: Served) -> Response:
    """The ledger's sites, retired ones last."""
    return q.answer(service, None, sites)


@router.get("/v1/sites/{site}", response_model=SiteOutline)
def get_outline(service: Served, site: str) -> Response:
    """A site's sources, substances, limits in force, import mappings, and the days that have events."""

    def outline(db: Database) -> Row:
        found, path = site_outline(db, site, service.clock()), service.files.path_of(site)
        return found | {
            "needs_token": bool(service.tokens),
            "max_upload_bytes": MAX_UPLOAD_BYTES,
            "file": path and path.name,
            "file_fault": service.files.fault_of(site),
            "notices": [*service.notices(), *service.files.stray_faults()[:5]],
            "warnings": warnings(site_version(db, site, found["version"])),
        }

    return q.answer(service, site, outline)


@router.post("/v1/sites/{site}/retire", response_model=SiteOutline)
def retire_site(service: Served, admin: Admin, site: str) -> Response:
    """Take a site out of service. Its figures stay, and new events that name it are rejects."""
    service.editor.retire(site)
    return get_outline(service, site)


@router.delete("/v1/sites/{site}/retire", response_model=SiteOutline)
def bring_site_back(service: Served, admin: Admin, site: str) -> Response:
    """Put a retired site back in service."""
    service.editor.retire(site, retired=False)
    return get_outline(service, site)


@router.get("/v1/overview", response_model=list[SiteState])
def get_overview(
    service: Served,
    limit: Annotated[int, Query(ge=0, description=f"At most this many, up to {MOST_SITES}.")] = MOST_SITES,
    offset: Annotated[int, Query(ge=0, le=2**53, description="Leave out this many first.")] = 0,
) -> Response:
    """The sites in service, those that need attention first."""
    return q.answer(
        service, None, lambda db: overview(db, service.clock(), limit, offset, service.files.fault_of)
    )


@router.get("/v1/climates", response_model=list[Climate])
def get_climates() -> Response:
    """Monthly temperatures of the larger cities. They are from memory, for the user to confirm."""
    return q.json_response(climates())
