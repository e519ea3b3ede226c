"""What-ifs, and the ranking of measures."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from services.api import query as q
from services.api.bodies import read_body
from services.api.service import Served
from services.api.work import computed
from services.ledger.database import Database
from services.planning.ranking import RankedMeasure, Ranking, one_measure, ranking
from services.planning.whatif import MOST_OVERLAY_BYTES, Difference, WhatIf, read_overlay, what_if

router = APIRouter(tags=["what to do"])

_TOML = {"requestBody": {"required": True, "content": {"application/toml": {"schema": {"type": "string"}}}}}


@router.get("/v1/whatif", response_model=list[RankedMeasure] | Ranking | list[Difference] | WhatIf)
async def get_measures(
    request: Request,
    service: Served,
    selection: q.Filters,
    measure: Annotated[str | None, Query(description="This measure in full, as an overlay's answer.")] = None,
    whole: q.Whole = False,
) -> Response:
    """The measures that fit the site, each replayed over the period's events, the most effective first."""

    def rows(db: Database) -> Ranking | WhatIf:
        now = service.clock()
        return ranking(db, selection, now) if measure is None else one_measure(db, selection, measure, now)

    return await computed(request, lambda: q.rows_or_whole(service, selection.site, whole, rows))


@router.post("/v1/whatif", response_model=list[Difference] | WhatIf, openapi_extra=_TOML)
async def post_overlay(
    request: Request, service: Served, selection: q.Filters, whole: q.Whole = False
) -> Response:
    """The period's events replayed under an overlay, sent as TOML or JSON. Nothing is stored."""
    body = await read_body(request, MOST_OVERLAY_BYTES)

    def rows(db: Database) -> WhatIf:
        return what_if(db, selection, read_overlay(body), service.clock())

    return await computed(request, lambda: q.rows_or_whole(service, selection.site, whole, rows))
