"""Imports and their undoing, gaps and their stand-ins, and figures that are typed in."""

from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Body, Query, Response
from pydantic import BaseModel

from services.api import query as q
from services.api.access import Admin
from services.api.service import Served
from services.api.upload import DryRun, UploadReceipt
from services.imports import gaps, records, typed
from services.imports.completeness import completeness
from services.imports.stand_ins import fill_gaps
from services.imports.summary import Summary
from services.periods import Period

router = APIRouter(tags=["imports"])

Day = Annotated[date, Query(ge=date(2000, 1, 1), le=date(2999, 1, 1))]


class Cell(BaseModel, extra="forbid"):
    key: str
    month: str
    value: float | None


@router.get("/v1/imports", response_model=list[records.ImportRow])
def get_imports(service: Served, site: q.SiteFilter = None) -> Response:
    """Every import, oldest first."""
    return q.answer(service, site, lambda db: records.imports(db, site))


@router.post("/v1/imports/{number}/undo", response_model=records.Undoing)
def post_undo(
    service: Served, _: Admin, number: int, site: q.SiteFilter = None, dry_run: DryRun = False
) -> Response:
    """Leave totals, peaks and rejects as if that import had never been made."""
    return q.json_response(records.undo(service.ledger, number, site, dry_run, service.clock))


@router.get("/v1/gaps", response_model=list[gaps.Gap])
def get_gaps(
    service: Served, period: q.PeriodFilter, site: q.SiteFilter = None, source: q.SourceFilter = None
) -> Response:
    """The days on which a source should have had events, and had none."""
    return q.answer(service, site, lambda db: gaps.gaps(db, site, period, source, service.clock()))


@router.post("/v1/gaps/fill", response_model=UploadReceipt)
def post_stand_ins(
    service: Served,
    _: Admin,
    source: str,
    first: Day,
    last: Day,
    site: q.OneSite = None,
    basis: Annotated[gaps.Basis | None, Query(description="What to make the stand-ins from.")] = None,
    dry_run: DryRun = False,
) -> Response:
    """Store stand-ins for the source's gaps from the first day to the last, as imports marked `estimated`."""
    days = Period(first, last + timedelta(1))
    filled = fill_gaps(service.ledger, site, days, source, basis, dry_run=dry_run, clock=service.clock)
    return q.json_response(Summary.of(summary for _, summary in filled).as_json())


@router.get("/v1/completeness")
def get_completeness(service: Served, period: q.PeriodFilter, site: q.OneSite = None) -> Response:
    """How much of a period its rejects and gaps leave out, with a `warning` if that is much."""
    return q.answer(service, site, lambda db: completeness(db, site, period, service.clock()))


@router.get("/v1/figures", response_model=list[typed.Figure])
def get_figures(
    service: Served, year: Annotated[int, Query(ge=2000, le=2998)], site: q.OneSite = None
) -> Response:
    """The monthly figures that the site's sources can take, with those that have been typed."""
    return q.answer(service, site, lambda db: typed.figures(db, site, year))


@router.put("/v1/figures", response_model=UploadReceipt)
def put_figures(
    service: Served,
    _: Admin,
    cells: Annotated[list[Cell], Body(max_length=5_000)],
    site: q.OneSite = None,
    dry_run: DryRun = False,
) -> Response:
    """Set or correct monthly figures, as one import. A null value takes a figure away."""
    entries = [typed.Entry(cell.key, cell.month, cell.value) for cell in cells]
    return q.json_response(
        typed.save_figures(service.ledger, site, entries, dry_run=dry_run, clock=service.clock).as_json()
    )
