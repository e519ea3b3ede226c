"""The verdicts of compliance checks."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from services.api import query as q
from services.api.service import Served
from services.periods import Grain
from services.queries.checks import CheckFilter, Status, checks
from services.queries.rows import Check, CheckCount, CheckStanding
from services.queries.standings import Kind, Problem

router = APIRouter(tags=["results"])


@router.get("/v1/checks", response_model=list[Check] | list[CheckStanding] | list[CheckCount])
def get_checks(
    service: Served,
    period: q.PeriodFilter,
    site: q.SiteFilter = None,
    source: q.SourceFilter = None,
    kind: Annotated[Kind | None, Query(description="Only checks of these things.")] = None,
    subject: Annotated[str | None, Query(description="Only this vehicle, cleaner or place.")] = None,
    status: Annotated[Status | None, Query(description="Only this verdict.")] = None,
    by: Annotated[Grain | None, Query(description="Count the verdicts of each such period.")] = None,
    latest: Annotated[bool, Query(description="Where each stands, now or at the period's end.")] = False,
    attention: Annotated[bool, Query(description="Only the standings that have a problem.")] = False,
    problem: Annotated[Problem | None, Query(description="Only those that have this problem.")] = None,
    limit: Annotated[int | None, Query(ge=0, le=2**53, description="At most this many.")] = None,
    offset: Annotated[int, Query(ge=0, le=2**53, description="Leave out this many first.")] = 0,
) -> Response:
    """Verdicts of exhaust, smoke, noise, gas cleaner and waste-water checks, oldest first."""
    which = CheckFilter(site, source, kind, subject, status, period, by, latest, attention, problem)
    return q.answer(service, site, lambda db: checks(db, which, service.clock(), limit, offset))
