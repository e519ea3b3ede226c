"""The dispatcher's sheet of departures, and the journal of adverse weather."""

from datetime import date
from itertools import groupby

from phrases import Language, Message, msg, msgc
from services.air.weather import Journal, JournalEntry
from services.ledger.database import Database
from services.ledger.sites import one_site, site_version
from services.periods import EARLIEST
from services.planning.plan import Plan
from services.queries.inventory import Inventory
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Tone, moment
from services.report.terms import source_name, window_name
from services.report.xlsx import workbook_of

WEATHER_STATUSES: dict[str, tuple[Message, Tone | None]] = {
    "within": (msgc("weather", "kept"), "good"),
    "exceeded": (msgc("weather", "not kept"), "bad"),
    "no_rate_data": (msgc("weather", "no rate data"), "doubt"),
    "planned": (msgc("weather", "not begun"), None),
}


def _named(db: Database, site: str | None, day: date) -> tuple[str, Inventory]:
    """The site's name, and its sources as reports call them."""
    stored = one_site(db, site)
    file = site_version(db, stored.id, stored.version)
    return file.name, Inventory(db, stored, file, day)


def dispatcher_sheet(db: Database, plan: Plan, language: Language) -> bytes:
    """In the new order of leaving."""
    day = date.fromisoformat(plan.period)
    name, inventory = _named(db, plan.site, day)
    columns = [
        Column(msgc("dispatcher", "No."), 6, "count"),
        Column(msgc("dispatcher", "Vehicle"), 24),
        Column(msgc("dispatcher", "Leaves from"), 30),
        Column(msgc("dispatcher", "Timetable"), 12, "centre"),
        Column(msgc("dispatcher", "Leave at"), 12, "centre"),
        Column(msgc("dispatcher", "Change"), 20),
    ]
    rows: list[list[Cell]] = []
    for number, row in enumerate(sorted(plan.rows, key=lambda row: row.new_time), 1):
        change = msg("may not move") if row.fixed else None
        if row.shift_min < 0:
            change = msg("{count} min earlier", count=-row.shift_min)
        elif row.shift_min > 0:
            change = msg("{count} min later", count=row.shift_min)
        leave = Marked(row.new_time[11:16], "doubt" if row.shift_min else None)
        rows.append(
            [
                number,
                row.vehicle or row.group,
                source_name(inventory, row.source),
                row.time[11:16],
                leave,
                change,
            ]
        )
    title = msg("Departures on {day:%Y-%m-%d}", day=day)
    sheet = Sheet(msgc("sheet", "Departures"), title, [*map(Note, plan.notices), Table(columns, rows)])
    return workbook_of([sheet], name, language)


def weather_journal(db: Database, site: str | None, journal: Journal, language: Language) -> bytes:
    name, inventory = _named(
        db, site, date.fromisoformat(journal.rows[-1].end[:10]) if journal.rows else EARLIEST
    )
    required, achieved = msgc("weather", "Required"), msgc("weather", "Achieved")
    columns = [
        Column(msgc("weather", "Source"), 26),
        Column(msgc("weather", "Substance"), 28),
        Column(msgc("weather", "Window"), 8, "centre"),
        Column(msgc("weather", "Limit, g/s"), 11, "number"),
        Column(msgc("weather", "cut"), 10, "share", required),
        Column(msgc("weather", "at most, g/s"), 11, "number", required),
        Column(msgc("weather", "peak, g/s"), 11, "number", achieved),
        Column(msgc("weather", "peak ended"), 16, "time", achieved),
        Column(msgc("weather", "cut"), 10, "share", achieved),
        Column(msgc("weather", "minutes above"), 12, "count", achieved),
        Column(msgc("weather", "Result"), 16),
    ]
    rows: list[list[Cell] | str] = []
    for (start, end, degree, note), entries in groupby(
        journal.rows, lambda r: (r.start, r.end, r.degree, r.note)
    ):
        heading = msg(
            "{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}, degree {degree}",
            start=moment(start),
            end=moment(end),
            degree=degree,
        )
        rows += [
            heading + ". " + note if note else heading,
            *(_journal_row(inventory, each) for each in entries),
        ]
    table = Table(columns, rows, empty=msg("No adverse weather was declared in this period."))
    notes = [
        msg(
            "Rates are calculated from the recorded events, not measured. A cut is counted from the usual "
            "limit."
        ),
        *journal.notices,
    ]
    title = msg("Journal of emission cuts in adverse weather")
    return workbook_of(
        [Sheet(msgc("sheet", "Adverse weather"), title, [table, *map(Note, notes)])], name, language
    )


def _journal_row(inventory: Inventory, entry: JournalEntry) -> list[Cell]:
    return [
        source_name(inventory, entry.source) if entry.source else msg("whole site"),
        (f"{entry.code} " if entry.code else "") + inventory.substance(entry.pollutant).label,
        window_name(entry.window),
        entry.limit_grams_per_second,
        entry.cut_pct / 100,
        entry.reduced_grams_per_second,
        entry.peak_grams_per_second,
        moment(entry.peak_end),
        None if entry.achieved_cut_pct is None else entry.achieved_cut_pct / 100,
        entry.minutes_above,
        Marked(*WEATHER_STATUSES[entry.status]),
    ]
