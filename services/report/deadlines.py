"""What must be filed or paid next. A date is as the rules state it, and is not moved off a day of rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from factors.table import Status
from phrases import Message, msg
from services.ledger.database import Database
from services.ledger.reports import records
from services.ledger.sites import site_version, stored_sites
from services.periods import Period, local_day
from services.report.records import forms_of
from services.report.terms import period_name
from services.site.filing import FEES, Fees
from services.site.site import Site

_AHEAD = timedelta(365)


@dataclass(frozen=True)
class Deadline:
    site: str
    due: date
    days_left: int
    what: str
    period: str
    """That which is reported or paid for."""
    form: str
    mark: str
    """How sure the date is."""
    report: int | None
    """The last report of that period which holds the form, and was recorded after its end."""


class _Duty(NamedTuple):
    due: date
    what: Message
    period: Period
    form: str
    mark: Status


def deadlines(db: Database, site: str | None, now: float) -> list[Deadline]:
    """Those of the next twelve months, the nearest first. A site with no country has none."""
    rows = []
    for stored in stored_sites(db, site):
        file, today = site_version(db, stored.id, stored.version), local_day(now, stored.timezone)
        made = {
            (each.period, form): each.number
            for each in records(db, stored.id)
            if local_day(each.recorded, stored.timezone) >= Period.parse(each.period).stop
            for form in forms_of(each)
        }
        for year in range(today.year - 1, today.year + 2):
            for due, what, period, form, mark in _duties(file, year):
                if today <= due < today + _AHEAD:
                    name = str(period.name)
                    text = msg("{what}, for {period}", what=what, period=period_name(period))
                    rows.append(
                        Deadline(
                            file.id, due, (due - today).days, text, name, form, mark, made.get((name, form))
                        )
                    )
    return sorted(rows, key=lambda row: (row.due, row.site))


def _duties(site: Site, year: int) -> Iterator[_Duty]:
    whole, epoch = Period.around(date(year, 1, 1), "year"), site.on(date(year, 12, 31))
    quarters = [Period.around(date(year, month, 1), "quarter") for month in (1, 4, 7, 10)]
    if site.country == "BY":
        for each in quarters:
            yield _Duty(
                each.stop.replace(day=20), msg("File the ecological tax's return"), each, "tax", "from_memory"
            )
            yield _Duty(each.stop.replace(day=22), msg("Pay the ecological tax"), each, "tax", "from_memory")
    elif site.country == "RU":
        yield _Duty(
            date(year + 1, 1, 22), msg("File 2-ТП (воздух), if the site must"), whole, "2tp", "confirmed"
        )
        if epoch.category != 4:
            for each in quarters[:3] if (epoch[FEES] or Fees()).advances != "none" else ():
                yield _Duty(each.stop.replace(day=20), msg("Pay the fee's advance"), each, "fee", "confirmed")
            yield _Duty(date(year + 1, 3, 1), msg("Pay the fee for emissions"), whole, "fee", "one_source")
            yield _Duty(date(year + 1, 3, 10), msg("File the fee's declaration"), whole, "fee", "one_source")
            yield _Duty(date(year + 1, 3, 25), msg("File the ПЭК report"), whole, "pek", "one_source")
