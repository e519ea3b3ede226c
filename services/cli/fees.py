"""`depotair fees`."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import fields
from decimal import Decimal
from typing import Annotated, Any

from typer import Option

from factors.table import mark_name
from phrases import Message, joined, msg, msgc
from services.cli import options as o
from services.cli.output import Column, note, print_rows
from services.errors import CannotRun
from services.fees import statement as s
from services.fees.advances import AdvanceRow
from services.fees.outlook import ForecastRow, Outlook
from services.fees.tariff import FeeRow, currency_name, total
from services.imports.completeness import completeness
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.periods import Period
from services.queries.notices import mixed_notices
from services.queries.selection import Selection
from services.units import figure


def _money(heading: str) -> Column:
    return Column(heading, lambda roubles: msg("{roubles:,.2f}", roubles=roubles), right=True, blank="-")


def _exact(heading: str) -> Column:
    return Column(heading, lambda number: msg("{number:,f}", number=Decimal(number)), right=True)


def _day(heading: str) -> Column:
    return Column(heading, lambda day: msg("{day}", day=day))


_COLUMNS: dict[str, Column | None] = {
    "amount": _money(msgc("column", "to pay")),
    "forecast_amount": _money(msgc("column", "forecast to pay")),
    "first_quarter": _money(msg("by 20 April")),
    "second_quarter": _money(msg("by 20 July")),
    "third_quarter": _money(msg("by 20 October")),
    "balance": _money(msg("by 1 March")),
    "tonnes": Column(msgc("column", "tonnes"), lambda tonnes: figure(float(tonnes)), right=True),
    "forecast_tonnes": Column(
        msgc("column", "forecast tonnes"), lambda tonnes: figure(float(tonnes)), right=True
    ),
    "coefficient": Column(msgc("column", "coefficient"), right=True),
    "chosen": Column(msgc("column", "chosen"), lambda chosen: msg("yes") if chosen else ""),
    "rate": _exact(msgc("column", "rate a tonne")),
    "factor": _exact(msgc("column", "year's factor")),
    "permitted_tonnes": _exact(msgc("column", "permitted, t")),
    "rate_year": Column(msgc("column", "rates of")),
    "year": Column(msgc("column", "year")),
    "currency": Column(msgc("column", "currency"), currency_name),
    "mark": Column(msgc("column", "rate's mark"), mark_name),
    "times_25_from": _day(msg("25 times from")),
    "times_100_from": _day(msg("100 times from")),
    "excess_from": _day(msg("above the permit from")),
    "hazard_class": Column(msgc("column", "hazard class"), right=True),
    "act": Column(msgc("column", "act")),
    "formula": Column(msgc("column", "formula")),
    "note": Column(msgc("column", "note")),
    "name": None,
}
_NOT_IN_A_TABLE = (
    "band",
    "hazard_class",
    "territory_coefficient",
    "permitted_tonnes",
    "sources",
    "act",
    "rate_note",
)


def fees(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    forecast: Annotated[
        bool, Option("--forecast", help="The whole year's, and when a substance passes into a dearer band.")
    ] = False,
    later_years: Annotated[
        bool, Option("--later-years", help="The year's tonnes at the rates of each later year.")
    ] = False,
    advances: Annotated[
        bool, Option("--advances", help="Russia's advances, in each of the three ways.")
    ] = False,
    rates: Annotated[bool, Option("--rates", help="The year's rates, with their acts.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Russia's fee for emissions, or Belarus's ecological tax. Only stationary sources pay.

    With no period, it is for the current year.
    """
    if forecast + later_years + advances + rates > 1:
        raise CannotRun(msg("give at most one of --forecast, --later-years, --advances and --rates"))
    selection, now = Selection(site, None, pollutant, Period.select(period)), time.time()
    rows: Sequence[Any]
    with Ledger(db) as ledger, ledger.reading() as database:
        years = s.fee_years(database, selection, now)
        kind: Any = FeeRow
        columns, notes = _COLUMNS, list[str]()
        if rates:
            kind, rows = s.RateRow, s.fee_rates(database, selection, now)
            columns = columns | {"name": Column(msgc("column", "name"))}
        elif advances:
            kind, rows = AdvanceRow, s.advances(database, selection, now)
            columns = columns | {"way": None, "name": Column(msgc("column", "way of paying"))}
            notes += [] if rows else [msg("Only Russia's sites of categories I to III pay advances.")]
        elif forecast:
            kind, rows = ForecastRow, s.fee_forecast(database, selection, now)
            notes += _forecast_sums(rows)
        else:
            rows = (s.fees_in_later_years if later_years else s.fees)(database, selection, now)
            columns = columns | dict.fromkeys((*_NOT_IN_A_TABLE, "factor"))
            notes += _sums(rows)
            notes += [msg("No later year has rates.")] if later_years and not rows else []
        for year in () if rates else years:
            found = s.notices_of(
                year, [row for row in rows if isinstance(row, FeeRow) and row.site == year.site.id]
            )
            found += s.forecast_notices(Outlook(year)) if forecast or later_years else []
            since_january = Period(year.whole.start, year.period.stop)
            found += filter(None, [completeness(database, year.site.id, since_january, now).warning])
            notes += [year.site.id + ": " + each if len(years) > 1 else each for each in found]
        if left := {each.id for each in stored_sites(database, site)} - {year.site.id for year in years}:
            notes.append(msg("Left out, since they have no country: {sites}.", sites=", ".join(sorted(left))))
        notes += mixed_notices(database, site)
    print_rows(rows, [field.name for field in fields(kind)], output, columns)
    note(*notes)


def _sums(rows: Sequence[FeeRow]) -> Iterator[Message]:
    for site, year, currency in dict.fromkeys((row.site, row.rate_year, row.currency) for row in rows):
        own = [row for row in rows if (row.site, row.rate_year) == (site, year)]
        yield msg(
            "{site}: {amount:,.2f} {currency} in all, at the rates of {year} ({act}).",
            site=site,
            amount=total(own),
            currency=currency_name(currency),
            year=year,
            act=joined(dict.fromkeys(row.act for row in own), "; "),
        )


def _forecast_sums(rows: Sequence[ForecastRow]) -> Iterator[Message]:
    for site, year, currency in dict.fromkeys((row.site, row.period, row.currency) for row in rows):
        own = [row for row in rows if (row.site, row.period) == (site, year)]
        yield msg(
            "{site}, {year}: {amount:,.2f} {currency} so far, and {forecast:,.2f} forecast for the year.",
            site=site,
            year=year,
            amount=sum(row.amount for row in own),
            forecast=sum(row.forecast_amount for row in own),
            currency=currency_name(currency),
        )
