"""Tracing a number."""

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from calculators.core.source import Window
from services.api import query as q
from services.api.service import Served
from services.ledger.database import Database
from services.queries.explain.figures import TOP
from services.queries.explain.request import Question, as_json
from services.queries.selection import Selection

router = APIRouter(tags=["results"])

_PIECE = 1024 * 1024


@router.get("/v1/explain")
def get_explain(
    service: Served,
    period: q.PeriodFilter,
    site: q.OneSite = None,
    source: Annotated[str | None, Query(description="Leave it out for the whole site.")] = None,
    pollutant: Annotated[str | None, Query(description="The substance, by id or code.")] = None,
    event_id: Annotated[str | None, Query(alias="id", description="Explain this event.")] = None,
    device: Annotated[str | None, Query(description="The event's device, where several use its id.")] = None,
    revision: Annotated[int | None, Query(ge=0, description="A superseded revision of the event.")] = None,
    peak: Annotated[bool, Query(description="Explain the period's peak.")] = False,
    window: Annotated[Window | None, Query(description="By default the source's own, or 20m.")] = None,
    end: Annotated[str | None, Query(description="Explain the window that ends at this time.")] = None,
    start: Annotated[str | None, Query(description="With `end`: explain any whole minutes.")] = None,
    group: Annotated[str | None, Query(description="Only this group's part.")] = None,
    vehicle: Annotated[str | None, Query(description="Only this vehicle's part; empty for none.")] = None,
    offset: Annotated[
        int, Query(ge=0, le=100_000, description="Events to pass over, for the next page.")
    ] = 0,
    time: Annotated[str | None, Query(description="Explain the row of /v1/series with this `time`.")] = None,
    step: Annotated[int | None, Query(ge=1, le=44_640, description="The minutes in that row.")] = None,
    on_site: Annotated[bool, Query(description="Leave off-site sources out of a total.")] = False,
    top: Annotated[int, Query(ge=0, le=10_000, description="Entries in a list before its remainder.")] = TOP,
    everything: Annotated[bool, Query(alias="all", description="Cut no list.")] = False,
) -> Response:
    """An event's formulas and factors; or the sources, groups, vehicles and events in a total or a peak."""
    question = Question(
        Selection(site, source, pollutant, period),
        id=event_id,
        device=device,
        revision=revision,
        peak=peak,
        window=window,
        start=start,
        end=end,
        time=time,
        step=step,
        on_site=on_site,
        most=None if everything else top,
        group=group,
        vehicle=vehicle,
        offset=offset,
    )
    if not everything:
        return q.answer(service, site, question.answer)

    # Through a file, so that neither memory nor the transaction waits for a slow reader.
    spool = SpooledTemporaryFile(_PIECE)  # noqa: SIM115

    def write(db: Database) -> None:
        for piece in as_json(question.answer(db)):
            spool.write(piece.encode())

    try:
        headers = q.answer(service, site, write).headers
    except BaseException:
        spool.close()
        raise
    del headers["content-length"]
    return StreamingResponse(_pieces(spool), headers=headers)


def _pieces(spool: IO[bytes]) -> Iterator[bytes]:
    with spool:
        spool.seek(0)
        while piece := spool.read(_PIECE):
            yield piece
