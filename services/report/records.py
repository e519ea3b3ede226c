"""The ledger's recorded reports: each one's figures, and its workbook byte for byte."""

from datetime import date

from phrases import joined, msg
from services.errors import CannotRun
from services.ledger import reports
from services.ledger.database import Database
from services.ledger.reports import Record as Record
from services.ledger.reports import add as add
from services.ledger.reports import next_number as next_number
from services.ledger.reports import remove as remove
from services.ledger.reports import workbook_of as workbook_of
from services.ledger.sites import StoredSite, one_site, stored_sites
from services.periods import Period
from services.queries import reject_words
from services.queries.check_names import verdict_name
from services.queries.selection import Row
from services.report import terms
from services.report.facts import add_fee, gather
from services.report.figures import NAMES, UNITS, Key, differences, figures_in
from services.report.forms import OF_NO_COUNTRY, PRICED

FIELDS = ("site", "number", "period", "language", "recorded", "release", "version", "forms")
CHANGE_FIELDS = (
    *("site", "period", "number", "figure", "source", "pollutant", "code", "detail"),
    *("unit", "reported", "current", "change", "share"),
)


def forms_of(record: Record) -> tuple[str, ...]:
    return tuple(record.forms.split(",")) if record.forms else OF_NO_COUNTRY


def row_of(record: Record, site: StoredSite) -> Row:
    return record.row(site) | {"forms": list(forms_of(record))}


def _records(db: Database, site: str, period: Period | None) -> list[Record]:
    return [each for each in reports.records(db, site) if period is None or each.period == period.name]


def listed(db: Database, site: str | None, period: Period | None) -> list[Row]:
    """Oldest first."""
    return [
        row_of(record, each) for each in stored_sites(db, site) for record in _records(db, each.id, period)
    ]


def find(
    db: Database, site: StoredSite, number: int, period: Period | None = None, language: str | None = None
) -> Record:
    records = _records(db, site.id, None)
    record = next((each for each in records if each.number == number), None)
    if record is None:
        has = (
            msg("its last is {number}", number=records[-1].number)
            if records
            else msg("none has been recorded")
        )
        raise CannotRun(
            msg("site {site} has no report {number}; {has}", site=site.id, number=number, has=has)
        )
    report = msg("report {number} of site {site}", number=number, site=site.id)
    if period is not None and period.name != record.period:
        raise CannotRun(
            msg(
                "{report} is for {period}, not {asked}",
                report=report,
                period=record.period,
                asked=period.name,
            )
        )
    if language not in (None, record.language):
        fault = msg(
            "{report} was recorded in {language}, not {asked}",
            report=report,
            language=record.language,
            asked=language,
        )
        raise CannotRun(fault)
    return record


def baselines(db: Database, site: str | None, period: Period | None, number: int | None) -> list[Record]:
    """The report of that number, or else the last of each site and period asked for."""
    if number is not None:
        return [find(db, one_site(db, site), number, period)]
    records = (record for each in stored_sites(db, site) for record in _records(db, each.id, period))
    last = {(record.site, record.period): record for record in records}
    if not last:
        which = [msg(" for {period}", period=period.name)] if period else []
        which += [msg(" of site {site}", site=site)] if site else []
        raise CannotRun(
            msg(
                "no report{which} has been recorded, so there is nothing to compare with",
                which=joined(which, ""),
            )
        )
    return [last[key] for key in sorted(last)]


def changes(db: Database, record: Record, now: float) -> list[Row]:
    """A row for each figure that the report would now give otherwise."""
    recorded = reports.figures_of(db, record)
    facts = gather(db, record.site, Period.parse(record.period), now, for_workbook=False)
    if PRICED.intersection(forms_of(record)):
        add_fee(db, facts)
    rows = []
    for key, old, new in differences(recorded, figures_in(facts)):
        change = None if old is None or new is None else new - old
        code = key.pollutant and facts.stored.code(key.pollutant)
        about = (record.site, record.period, record.number, key.figure, key.source, key.pollutant, code)
        values = (key.detail, UNITS[key.figure], old, new, change, change / old if change and old else None)
        rows.append(dict(zip(CHANGE_FIELDS, (*about, *values), strict=True)))
    return rows


def name_of(change: Row) -> str:
    """Which figure it is, in words."""
    key = Key(change["figure"], detail=change["detail"])
    if key.detail is None:
        return NAMES[key.figure]
    window, _, day = key.detail.partition(" from ")
    if key.figure == "checks":
        detail = verdict_name(key.detail)
    elif key.figure == "rejects":
        detail = reject_words.title(key.detail)
    elif key.figure == "emitted_in_month":
        detail = terms.period_name(Period.parse(key.detail))
    else:
        detail = terms.window_name(window) + (
            msg(" (from {day})", day=date.fromisoformat(day)) if day else ""
        )
    return joined([NAMES[key.figure], detail], ": ")
