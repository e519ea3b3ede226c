"""The ledger's recorded reports: each one's figures, and its workbook byte for byte."""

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
from services.queries.selection import Row
from services.report.facts import gather
from services.report.figures import UNITS, differences, figures_in

FIELDS = ("site", "number", "period", "language", "recorded", "release", "version")
CHANGE_FIELDS = (
    *("site", "period", "number", "figure", "source", "pollutant", "code", "detail"),
    *("unit", "reported", "current", "change", "share"),
)


def _records(db: Database, site: str, period: Period | None) -> list[Record]:
    return [each for each in reports.records(db, site) if period is None or each.period == period.name]


def listed(db: Database, site: str | None, period: Period | None) -> list[Row]:
    """Oldest first."""
    return [record.row(each) for each in stored_sites(db, site) for record in _records(db, each.id, period)]


def find(
    db: Database, site: StoredSite, number: int, period: Period | None = None, language: str | None = None
) -> Record:
    records = _records(db, site.id, None)
    record = next((each for each in records if each.number == number), None)
    if record is None:
        has = f"its last is {records[-1].number}" if records else "none has been recorded"
        raise CannotRun(f"site {site.id} has no report {number}; {has}")
    if period is not None and period.name != record.period:
        raise CannotRun(f"report {number} of site {site.id} is for {record.period}, not {period.name}")
    if language not in (None, record.language):
        raise CannotRun(
            f"report {number} of site {site.id} was recorded in {record.language}, not {language}"
        )
    return record


def baselines(db: Database, site: str | None, period: Period | None, number: int | None) -> list[Record]:
    """The report of that number, or else the last of each site and period asked for."""
    if number is not None:
        return [find(db, one_site(db, site), number, period)]
    records = (record for each in stored_sites(db, site) for record in _records(db, each.id, period))
    last = {(record.site, record.period): record for record in records}
    if not last:
        what = "".join([f" for {period.name}" if period else "", f" of site {site}" if site else ""])
        raise CannotRun(f"no report{what} has been recorded, so there is nothing to compare with")
    return [last[key] for key in sorted(last)]


def changes(db: Database, record: Record, now: float) -> list[Row]:
    """A row for each figure that the report would now give otherwise."""
    recorded = reports.figures_of(db, record)
    facts = gather(db, record.site, Period.parse(record.period), now, for_workbook=False)
    rows = []
    for key, old, new in differences(recorded, figures_in(facts)):
        change = None if old is None or new is None else new - old
        code = key.pollutant and facts.stored.code(key.pollutant)
        about = (record.site, record.period, record.number, key.figure, key.source, key.pollutant, code)
        values = (key.detail, UNITS[key.figure], old, new, change, change / old if change and old else None)
        rows.append(dict(zip(CHANGE_FIELDS, (*about, *values), strict=True)))
    return rows
