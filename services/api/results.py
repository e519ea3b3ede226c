"""Totals, peaks and rates."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Response

from calculators.core.source import Window
from phrases import msg
from services.api import query as q
from services.api.service import Served
from services.errors import CannotRun
from services.ledger.database import Database
from services.ledger.sites import one_site
from services.periods import EARLIEST, LATEST
from services.queries import peaks, rates, totals
from services.queries.notices import mixed_sites, notices
from services.queries.rows import Peak, Point, Total
from services.queries.selection import Row, Selection

router = APIRouter(tags=["results"])


@dataclass(frozen=True)
class Notice:
    code: str | None
    text: str


@router.get("/v1/totals", response_model=list[Total])
def get_totals(
    service: Served,
    selection: q.FiltersBy,
    cleaning: Annotated[bool, Query(description="Add `generated_grams` and `captured_grams`.")] = False,
) -> Response:
    """Gross emissions by source and substance. `Depotair-Notices` has the codes of `/v1/notices`."""
    with service.ledger.reading() as db:
        rows, mixed = totals.totals(db, selection, cleaning), mixed_sites(db, selection.site)
        codes = sorted({str(each.code) for each in notices(db, selection, mixed)})
    headers = q.mixed_header(mixed) | ({"Depotair-Notices": ", ".join(codes)} if codes else {})
    return q.json_response(rows, headers=headers)


@router.get("/v1/notices", response_model=list[Notice])
def get_notices(service: Served, selection: q.FiltersBy) -> Response:
    """What the selected figures leave out or may have wrong, with the mass at stake."""
    return q.answer(service, selection.site, lambda db: [Notice(n.code, n) for n in notices(db, selection)])


@router.get("/v1/peaks", response_model=list[Peak])
def get_peaks(service: Served, selection: q.FiltersBy) -> Response:
    """The highest 20-minute and hourly rates. The whole site's have no source."""
    return q.answer(service, selection.site, lambda db: peaks.peaks(db, selection))


@router.get("/v1/series", response_model=list[Point])
def get_series(
    service: Served,
    period: q.PeriodFilter,
    site: q.OneSite = None,
    source: Annotated[str | None, Query(description="Leave it out for the whole site.")] = None,
    pollutant: q.PollutantFilter = None,
    window: Annotated[Window | None, Query(description="Only this window.")] = None,
    step: Annotated[int | None, Query(ge=1, le=44_640, description="Minutes in a row.")] = None,
) -> Response:
    """The sliding rates over a period, or the last 24 hours. Each row is the highest within its step."""

    def rows(db: Database) -> list[Row]:
        stored = one_site(db, site)
        low, high = period.instants(stored.timezone)
        if period.stop == LATEST:
            high = (service.clock() // 60 + 1) * 60
        if period.start == EARLIEST:
            if period.stop != LATEST:
                raise CannotRun(msg("a series with `to` needs `from` too"))
            low = high - 86_400
        return rates.series(db, stored, Selection(site, source, pollutant), low, high, window, step)

    return q.answer(service, site, rows)
