"""A plan of departures."""

from base64 import b64encode
from io import BytesIO
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from phrases import current_language
from services.api import query as q
from services.api.bodies import read_body
from services.api.service import Served, Service
from services.api.work import computed
from services.planning.plan import Plan, PlannedDeparture, PlanRequest
from services.planning.schedule import MOST_MINUTES, schedule, with_timetable
from services.planning.sheets import dispatcher_sheet
from services.readers.inputs import Input

router = APIRouter(tags=["what to do"])

_MOST_TIMETABLE_BYTES = 4 * 1024 * 1024
_FILE = {"requestBody": {"required": True, "content": {"application/octet-stream": {}}}}

Minutes = Annotated[
    int, Query(ge=0, le=MOST_MINUTES, description="The most minutes that a departure may move.")
]
WithSheet = Annotated[
    bool, Query(description="Give the dispatcher's workbook; with `whole`, as `sheet` in base64.")
]


async def _request(
    site: q.OneSite = None,
    period: Annotated[
        str | None, Query(description="The day. With a timetable, tomorrow by default.")
    ] = None,
    pollutant: Annotated[str | None, Query(description="By id or code. Default: NO2.")] = None,
    earlier: Minutes = 15,
    later: Minutes = 0,
    keep_limit: Annotated[bool, Query(description="Only keep the limits, with the least change.")] = False,
    limit: Annotated[float | None, Query(description="The site's g/s, in place of the permit's.")] = None,
    fixed: Annotated[list[str] | None, Query(description="A vehicle that may not move. Repeats.")] = None,
    gate_capacity: Annotated[int | None, Query(description="The most departures in a minute.")] = None,
    source: Annotated[str | None, Query(description="Where the departures leave from.")] = None,
    air_temp_c: Annotated[float | None, Query(description="The forecast, for a timetable.")] = None,
    like: Annotated[str | None, Query(description="The day that lends a timetable its background.")] = None,
) -> PlanRequest:
    return PlanRequest(
        site=site,
        period=period,
        pollutant=pollutant,
        earlier=earlier,
        later=later,
        keep_limit=keep_limit,
        limit_grams_per_second=limit,
        fixed=fixed or (),
        gate_per_minute=gate_capacity,
        source=source,
        air_temp_c=air_temp_c,
        like=like,
    )


Asked = Annotated[PlanRequest, Depends(_request)]


@router.get("/v1/schedule", response_model=list[PlannedDeparture] | Plan)
async def get_schedule(
    request: Request, service: Served, asked: Asked, whole: q.Whole = False, sheet: WithSheet = False
) -> Response:
    """A day's recorded departures, moved to give the site's lowest 20-minute peak."""
    return await computed(request, lambda: _answer(service, asked, None, whole, sheet))


@router.post("/v1/schedule", response_model=list[PlannedDeparture] | Plan, openapi_extra=_FILE)
async def post_timetable(
    request: Request,
    service: Served,
    asked: Asked,
    name: Annotated[str, Query(max_length=256, description="The file's name, for faults.")] = "timetable",
    whole: q.Whole = False,
    sheet: WithSheet = False,
) -> Response:
    """The same for a timetable, sent as a file. Nothing is stored."""
    timetable = Input(name, BytesIO(await read_body(request, _MOST_TIMETABLE_BYTES)))
    return await computed(request, lambda: _answer(service, asked, timetable, whole, sheet))


def _answer(
    service: Service, asked: PlanRequest, timetable: Input | None, whole: bool, sheet: bool
) -> Response:
    with service.ledger.reading() as db:
        now = service.clock()
        plan = schedule(db, with_timetable(db, asked, timetable, now) if timetable else asked, now)
        if not sheet:
            return q.json_response(plan if whole else plan.rows)
        content = dispatcher_sheet(db, plan, current_language())
    if whole:
        return q.json_response({**vars(plan), "sheet": b64encode(content).decode()})
    return q.download(content, f"departures_{plan.site}_{plan.period}.xlsx")
