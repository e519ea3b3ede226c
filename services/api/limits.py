"""Limits, the episodes above them, and plans beside what happened."""

from fastapi import APIRouter, Response

from services.api import query as q
from services.api.service import Served
from services.queries.limits import plan, usage
from services.queries.rows import AgainstPlan, Episode, LimitUse

router = APIRouter(tags=["limits"])


@router.get("/v1/limits", response_model=list[LimitUse])
def get_limits(service: Served, selection: q.Filters) -> Response:
    """Each limit with its share used, year-end forecast and episodes. By default, for the current year."""
    return q.answer(service, selection.site, lambda db: usage.limits(db, selection, service.clock()))


@router.get("/v1/limits/episodes", response_model=list[Episode])
def get_episodes(service: Served, selection: q.Filters) -> Response:
    """Every unbroken run of minutes in which a rate stood above its limit."""
    return q.answer(service, selection.site, lambda db: usage.episodes(db, selection, service.clock()))


@router.get("/v1/limits/plan", response_model=list[AgainstPlan])
def get_against_plan(service: Served, selection: q.Filters) -> Response:
    """The method's estimate from each plan, beside what happened."""
    now = service.clock()
    return q.answer(service, selection.site, lambda db: plan.against_plan(db, selection, now))
