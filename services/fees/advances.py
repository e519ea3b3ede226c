"""Russia's three advances, reckoned in each of the three ways, and what is left for the year's end."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from phrases import Message, msg
from services.errors import CannotRun
from services.fees.permit import Band
from services.fees.rates import decimal_of
from services.fees.tariff import Emission, to_kopecks, total
from services.fees.year import FeeYear
from services.periods import Period
from services.site.filing import Advances

WAYS: dict[Advances, Message] = {
    "last_year": msg("a quarter of last year's fee"),
    "permitted": msg("a quarter of the fee on the permitted tonnes"),
    "actual": msg("the fee on the past quarter's tonnes"),
    "none": msg("no advances"),
}


@dataclass(frozen=True)
class AdvanceRow:
    """One way of paying the year's fee. An advance is None where its base is not known."""

    site: str
    period: str
    way: Advances
    name: str
    chosen: bool
    first_quarter: Decimal | None
    """Due by 20 April."""
    second_quarter: Decimal | None
    third_quarter: Decimal | None
    balance: Decimal | None
    """The fee so far less the advances, due by 1 March. Below zero, it is overpaid."""
    currency: str
    note: str | None


def advances_of(year: FeeYear) -> list[AdvanceRow]:
    tariff = year.tariff
    if tariff.country != "RU" or tariff.category == 4:
        return []
    fee, rows = total(year.rows_of(year.whole)), []
    quarters = [total(year.rows_of(each)) for each in year.quarters[:3]]
    unfinished = year.of_site.today < year.quarters[2].stop
    ways: dict[Advances, tuple[list[Decimal] | None, str | None]] = {
        "last_year": _of_last_year(year),
        "permitted": _of_permit(year),
        "actual": (quarters, msg("Quarters that have not ended will grow.") if unfinished else None),
    }
    if tariff.settings.advances == "none":
        ways["none"] = [Decimal("0.00")] * 3, None
    for way, (amounts, note) in ways.items():
        first, second, third = amounts or (None, None, None)
        balance = None if amounts is None else fee - sum(amounts)
        about = (year.site.id, str(year.number), way, WAYS[way], way == tariff.settings.advances)
        rows.append(AdvanceRow(*about, first, second, third, balance, tariff.currency, note))
    return rows


def _quarters(fee: Decimal) -> list[Decimal]:
    return [to_kopecks(fee / 4)] * 3


def _of_last_year(year: FeeYear) -> tuple[list[Decimal] | None, str]:
    number = year.number - 1
    if (paid := year.tariff.settings.paid.get(str(number))) is not None:
        return _quarters(decimal_of(paid)), msg("{year}'s fee as entered: {fee:,.2f}.", year=number, fee=paid)
    ask = msg("Enter {year}'s fee under [fees], as paid = {{ {year} = … }}.", year=number)
    earlier = FeeYear(replace(year.of_site, period=Period.around(date(number, 1, 1), "year")))
    # Part of a year would make the advances too small.
    if len({mass.month for mass in earlier.masses(earlier.whole.stop)}) < 12:
        return None, msg("The ledger does not hold all of {year}. ", year=number) + ask
    try:
        fee = total(earlier.rows())
    except CannotRun:
        return None, ask
    return _quarters(fee), msg(
        "{year}'s fee as calculated from the ledger: {fee:,.2f}.", year=number, fee=fee
    )


def _of_permit(year: FeeYear) -> tuple[list[Decimal] | None, str]:
    tariff, rows = year.tariff, []
    emitted = tariff.emissions(year.grams(year.whole.stop))
    for key, substance in tariff.permit.substances.items():
        emission = emitted.get(key, Emission(substance, {}))
        if (rate := tariff.rates.of(substance)) and (
            most := tariff.permit.allowance(key, emission.by_source)
        ):
            bands: dict[Band, Decimal] = {
                "permitted": most.permitted,
                "temporary": most.temporary - most.permitted,
            }
            rows += [tariff.row("", emission, band, tonnes, rate) for band, tonnes in bands.items()]
    if not rows:
        return None, msg("No yearly limit is entered.")
    return _quarters(total(rows)), msg("The fee on the permitted tonnes: {fee:,.2f}.", fee=total(rows))
