"""The dispatcher's sheet of departures, and the journal of adverse weather."""

from itertools import groupby

from phrases import Language, Message, msg, msgc
from services.air.weather import Journal, JournalEntry
from services.planning.plan import Plan
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Tone, moment
from services.report.xlsx import workbook_of
from services.site.site import Site

WEATHER_STATUSES: dict[str, tuple[Message, Tone | None]] = {
    "within": (msgc("weather", "kept"), "good"),
    "exceeded": (msgc("weather", "not kept"), "bad"),
    "no_rate_data": (msgc("weather", "no rate data"), "doubt"),
    "planned": (msgc("weather", "not begun"), None),
}


def _source_name(site: Site, source: str | None) -> str:
    if source is None:
        return msg("whole site")
    found = (
        each.depot.sources[source].name for each in reversed(site.epochs) if source in each.depot.sources
    )
    return next(found, None) or source


def dispatcher_sheet(plan: Plan, site: Site, language: Language) -> bytes:
    """In the new order of leaving."""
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
        if row.shift_min:
            earlier, later = (
                msg("{count} min earlier", count=-row.shift_min),
                msg("{count} min later", count=row.shift_min),
            )
            change = earlier if row.shift_min < 0 else later
        leave = Marked(row.new_time[11:16], "doubt" if row.shift_min else None)
        rows.append(
            [number, row.vehicle or row.group, _source_name(site, row.source), row.time[11:16], leave, change]
        )
    day = moment(plan.rows[0].time)
    title = msg("Departures on {day:%Y-%m-%d}", day=day)
    sheet = Sheet(msgc("sheet", "Departures"), title, [*map(Note, plan.notices), Table(columns, rows)])
    return workbook_of([sheet], site.name, language)


def weather_journal(journal: Journal, site: Site, language: Language) -> bytes:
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
        rows += [heading + ". " + note if note else heading, *(_journal_row(site, each) for each in entries)]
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
        [Sheet(msgc("sheet", "Adverse weather"), title, [table, *map(Note, notes)])], site.name, language
    )


def _journal_row(site: Site, entry: JournalEntry) -> list[Cell]:
    substances = {name: each for epoch in site.epochs for name, each in epoch.depot.substances.items()}
    return [
        _source_name(site, entry.source),
        (f"{entry.code} " if entry.code else "") + substances[entry.pollutant].label,
        msg("20 min") if entry.window == "20m" else msg("1 h"),
        entry.limit_grams_per_second,
        entry.cut_pct / 100,
        entry.reduced_grams_per_second,
        entry.peak_grams_per_second,
        moment(entry.peak_end),
        None if entry.achieved_cut_pct is None else entry.achieved_cut_pct / 100,
        entry.minutes_above,
        Marked(*WEATHER_STATUSES[entry.status]),
    ]
