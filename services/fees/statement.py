"""The fee's queries: what commands, routes, the page and gauges ask of a ledger."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from calculators.core.trace import Basis, basis_marks
from factors.table import mark_name
from phrases import Message, joined, msg
from services.errors import CannotRun
from services.fees.advances import AdvanceRow, advances_of
from services.fees.notices import tariff_notices
from services.fees.outlook import ForecastRow, Outlook
from services.fees.tariff import FeeRow, total
from services.fees.year import FeeYear
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import Period, local_day
from services.queries.limits.years import SiteYear, site_years
from services.queries.rejects import RejectFilter, causes
from services.queries.selection import Selection

_DOUBTFUL = Basis.ESTIMATED | Basis.DEFAULT_GROUP | Basis.UNRESOLVED


@dataclass(frozen=True)
class Notice:
    code: str
    text: str


@dataclass(frozen=True)
class Statement:
    """All that there is to say of one site's fee in a period."""

    site: str
    period: str | None
    year: int
    country: str
    category: int | None
    currency: str
    amount: Decimal
    rows: list[FeeRow]
    forecast_amount: Decimal | None
    """For the whole year. None, with a notice, if a setting must be given first."""
    forecast: list[ForecastRow]
    later_years: list[FeeRow]
    """The year's forecast tonnes, at the rates of each `rate_year`."""
    advances: list[AdvanceRow]
    notices: list[Notice]


@dataclass(frozen=True)
class FeeStanding:
    """The current year's, for a gauge."""

    currency: str
    amount: Decimal
    forecast_amount: Decimal
    forecast_above_permit: Decimal
    """The part of the forecast that is charged 25 or 100 times."""


@dataclass(frozen=True)
class RateRow:
    """What a tonne of a substance, or in Belarus of a hazard class, costs. `rate` is None if unknown."""

    site: str
    year: int
    pollutant: str | None
    code: str | None
    name: str
    hazard_class: int | None
    rate: Decimal | None
    factor: Decimal
    currency: str
    act: str | None
    mark: str | None


def fee_years(db: Database, selection: Selection, now: float) -> list[FeeYear]:
    """With no period, the current year. Sites with no country are left out, unless all are so."""
    years = list(site_years(db, selection, now))
    return [FeeYear(year) for year in [each for each in years if each.site.country] or years]


def fees(db: Database, selection: Selection, now: float) -> list[FeeRow]:
    """A row for each substance and band; in Belarus, in each quarter."""
    return [row for year in fee_years(db, selection, now) for row in year.rows() if _taken(selection, row)]


def fee_forecast(db: Database, selection: Selection, now: float) -> list[ForecastRow]:
    """The whole year's, as of today."""
    years = fee_years(db, selection, now)
    return [row for year in years for row in Outlook(year).rows() if _taken(selection, row)]


def fees_in_later_years(db: Database, selection: Selection, now: float) -> list[FeeRow]:
    """The year's forecast tonnes, at the rates of each later `rate_year`."""
    years = fee_years(db, selection, now)
    return [row for year in years for row in Outlook(year).later_years() if _taken(selection, row)]


def advances(db: Database, selection: Selection, now: float) -> list[AdvanceRow]:
    return [row for year in fee_years(db, selection, now) for row in advances_of(year)]


def _taken(selection: Selection, row: FeeRow | ForecastRow | RateRow) -> bool:
    asked = selection.pollutant
    return asked is None or asked.lower() in ((row.pollutant or "").lower(), row.code)


def fee_rates(db: Database, selection: Selection, now: float) -> list[RateRow]:
    """The rates of what the stationary sources emit or are permitted. It answers for a year with none too."""
    return [row for year in fee_years(db, selection, now) for row in _rates(year) if _taken(selection, row)]


def _rates(year: FeeYear) -> Iterator[RateRow]:
    tariff, rates = year.tariff, year.tariff.rates
    ever = {
        each[:2]: 1.0
        for each in year.of_site.stored.catalogue.series
        if each.is_emitted and (source := year.inventory.sources.get(each.source)) and source.is_stationary
    }
    known = tariff.permit.substances | {key: each.substance for key, each in tariff.emissions(ever).items()}
    subjects = [(each.id, each.code, each.label, each.hazard_class) for _, each in sorted(known.items())]
    classes = [(None, None, msg("hazard class {number}", number=each), each) for each in (2, 3, 4)]
    for pollutant, code, name, hazard_class in [*(classes if tariff.country == "BY" else ()), *subjects]:
        try:
            rate = (
                rates.of(year.inventory.substance(pollutant)) if pollutant else rates.of_class(hazard_class)
            )
        except CannotRun:
            rate = None
        about = (tariff.site.id, tariff.year, pollutant, code, name, hazard_class)
        if rate is None:
            yield RateRow(*about, None, rates.factor, tariff.currency, None, None)
        else:
            yield RateRow(*about, rate.roubles, rate.factor, tariff.currency, rate.citation, rate.mark)


def notices_of(year: FeeYear, rows: list[FeeRow]) -> list[Message]:
    """What the rows leave out, or rest on."""
    masses = [mass for mass in year.masses(year.period.stop) if year.inventory.is_pollutant(mass.pollutant)]
    found = list(tariff_notices(year.tariff, year.grams(year.period.stop)))
    if not masses:
        found.append(
            msg("No stationary source has emissions in this period. Mobile sources pay nothing.").coded(
                "no_tonnes"
            )
        )
    since_january = RejectFilter(year.site.id, period=Period(year.whole.start, year.period.stop))
    if count := sum(row["count"] for row in causes(year.of_site.db, since_january)):
        found.append(
            msg("Rejected records, whose tonnes are in no amount: {count:,}.", count=count).coded("rejects")
        )
    whole = sum(mass.grams for mass in masses)
    if doubtful := [mass for mass in masses if mass.flags & _DOUBTFUL]:
        flags = {flag for mass in doubtful for flag in Basis if mass.flags & flag & _DOUBTFUL}
        marks, share = joined(basis_marks(sum(flags))), sum(mass.grams for mass in doubtful) / whole
        text = msg("{percent:.3g}% of the tonnes are marked: {marks}.", percent=share * 100, marks=marks)
        found.append(text.coded("doubtful_tonnes"))
    for mark in ("from_memory", "restored"):
        if names := list(dict.fromkeys(row.name for row in rows if row.mark == mark)):
            text = msg(
                "Check these rates, which are marked {mark!r}: {substances}.",
                mark=mark_name(mark),
                substances=joined(names, "; "),
            )
            found.append(text.coded("doubtful_rate"))
    return found


def statement_of(year: FeeYear) -> Statement:
    rows, outlook, tariff = year.rows(), Outlook(year), year.tariff
    notices = notices_of(year, rows)
    try:
        forecast, later, paid = outlook.rows(), outlook.later_years(), advances_of(year)
        expected = sum((row.forecast_amount for row in forecast), total([]))
        notices += forecast_notices(outlook)
    except CannotRun as error:
        forecast, later, paid, expected = [], [], [], None
        notices.append(msg("There is no forecast: {reason}.", reason=error.message).coded("no_forecast"))
    about = (year.site.id, year.period.name, year.number, tariff.country, tariff.category, tariff.currency)
    said = [Notice(str(each.code), each) for each in notices]
    return Statement(*about, total(rows), rows, expected, forecast, later, paid, said)


def forecast_notices(outlook: Outlook) -> list[Message]:
    if not (grams := outlook.unmonitored_grams):
        return []
    text = msg("Of the forecast, {tonnes:.3g} t stand for past days with no monitoring.", tonnes=grams / 1e6)
    return [text.coded("unmonitored")]


def fee_statement(db: Database, site: str | None, period: Period, now: float) -> Statement:
    """For a period within one calendar year."""
    years = fee_years(db, Selection(one_site(db, site).id, period=period), now)
    if len(years) != 1:
        raise CannotRun(msg("the fee is reckoned by calendar years, so ask for one year or a part of it"))
    return statement_of(years[0])


def fee_standing(db: Database, stored: StoredSite, now: float) -> FeeStanding | None:
    """None at once for a site with no country, and where a setting must be given first."""
    site = site_version(db, stored.id, stored.version)
    if site.country is None:
        return None
    year = FeeYear(SiteYear(db, stored, site, Period.around(local_day(now, stored.timezone), "year"), now))
    try:
        so_far, expected = year.rows(), Outlook(year).priced()
    except CannotRun:
        return None
    dear = total(row for row in expected if row.band != "permitted")
    return FeeStanding(year.tariff.currency, total(so_far), total(expected), dear)
