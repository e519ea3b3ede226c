"""Adverse weather. A period is declared by editing the site's `adverse_weather.periods`."""

from fastapi import APIRouter, Response

from phrases import current_language
from services.air.weather import Journal, JournalEntry, journal
from services.api import query as q
from services.api.service import Served
from services.ledger.sites import one_site
from services.planning.sheets import weather_journal

router = APIRouter(tags=["what to do"])


@router.get("/v1/weather", response_model=list[JournalEntry] | Journal)
def get_weather(service: Served, selection: q.Filters, whole: q.Whole = False) -> Response:
    """What each declared period required of each limit in g/s, and what was achieved."""
    return q.rows_or_whole(service, selection.site, whole, lambda db: journal(db, selection, service.clock()))


@router.get("/v1/weather/journal", response_class=Response)
def get_weather_journal(service: Served, selection: q.Filters) -> Response:
    """The same as a workbook, for one site."""
    with service.ledger.reading() as db:
        site = one_site(db, selection.site).id
        content = weather_journal(db, site, journal(db, selection, service.clock()), current_language())
    return q.download(content, f"adverse-weather_{site}.xlsx")
