"""The fee for emissions."""

from typing import Annotated

from fastapi import APIRouter, Depends, Response

from services.api import query as q
from services.api.service import Served
from services.fees import statement as s
from services.fees.advances import AdvanceRow
from services.fees.outlook import ForecastRow
from services.fees.tariff import FeeRow
from services.queries.selection import Selection

router = APIRouter(tags=["fees"])


async def _selection(
    period: q.PeriodFilter, site: q.SiteFilter = None, pollutant: q.PollutantFilter = None
) -> Selection:
    return Selection(site, None, pollutant, period)


Filters = Annotated[Selection, Depends(_selection)]


@router.get("/v1/fees", response_model=list[FeeRow])
def get_fees(service: Served, selection: Filters) -> Response:
    """Russia's fee or Belarus's tax: a row for each substance and band. By default, for the current year."""
    return q.answer(service, selection.site, lambda db: s.fees(db, selection, service.clock()))


@router.get("/v1/fees/forecast", response_model=list[ForecastRow])
def get_fee_forecast(service: Served, selection: Filters) -> Response:
    """Each substance's fee for the whole year, and the day on which it passes into a dearer band."""
    return q.answer(service, selection.site, lambda db: s.fee_forecast(db, selection, service.clock()))


@router.get("/v1/fees/later-years", response_model=list[FeeRow])
def get_fees_in_later_years(service: Served, selection: Filters) -> Response:
    """The year's tonnes at the rates of each later `rate_year`."""
    return q.answer(service, selection.site, lambda db: s.fees_in_later_years(db, selection, service.clock()))


@router.get("/v1/fees/advances", response_model=list[AdvanceRow])
def get_advances(service: Served, period: q.PeriodFilter, site: q.SiteFilter = None) -> Response:
    """Russia's advances, in each of the three ways."""
    return q.answer(service, site, lambda db: s.advances(db, Selection(site, period=period), service.clock()))


@router.get("/v1/fees/rates", response_model=list[s.RateRow])
def get_fee_rates(service: Served, period: q.PeriodFilter, site: q.SiteFilter = None) -> Response:
    """The year's rates of what the site emits, with their acts. An unknown one is null."""
    return q.answer(
        service, site, lambda db: s.fee_rates(db, Selection(site, period=period), service.clock())
    )


@router.get("/v1/fees/statement", response_model=s.Statement)
def get_fee_statement(service: Served, period: q.PeriodFilter, site: q.OneSite = None) -> Response:
    """One site's rows with their sum, forecast, later years, advances and notices."""
    return q.answer(service, site, lambda db: s.fee_statement(db, site, period, service.clock()))
