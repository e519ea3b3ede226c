"""Emissions against limits and against the plan."""

from collections.abc import Iterator
from datetime import date

from phrases import joined, msg, msgc
from services.queries.check_names import limit_status_name
from services.queries.limits.usage import YEAR
from services.queries.selection import Row
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Tone, moment
from services.report.sheets import common as c

_TONES: dict[str, Tone] = {"exceeded": "bad", "within": "good"}


def sheets(facts: Facts) -> Iterator[Sheet]:
    def in_order(rows: list[Row]) -> list[Row]:
        by = facts.inventory
        return sorted(rows, key=lambda row: (by.by_number(row["source"]), by.by_code(row["pollutant"])))

    limits = in_order(facts.limits)
    sheet = Sheet(msgc("sheet", "Limits"), msg("Emissions against limits"))
    sheet.blocks += [
        _yearly(facts, [row for row in limits if row["window"] == YEAR]),
        _rates(facts, [row for row in limits if row["window"] != YEAR]),
    ]
    notes = (
        joined([c.source_label(facts, row["source"]), facts.inventory.substance(row["pollutant"]).label])
        + ". "
        + joined(row["notes"], " ")
        for row in limits
        if row["notes"]
    )
    sheet.blocks += map(Note, dict.fromkeys(notes))
    yield sheet
    if episodes := [episode for row in limits for episode in row["episodes"]]:
        title = msg("Episodes above a limit in g/s")
        yield Sheet(msgc("sheet", "Episodes"), title, [_episodes(facts, episodes)])
    if plans := [row for row in in_order(facts.plans) if facts.inventory.is_pollutant(row["pollutant"])]:
        yield _plan(facts, plans)


def _about(facts: Facts, row: Row) -> list[Cell]:
    return [c.source_label(facts, row["source"]), *c.substance_cells(facts, row["pollutant"])]


def _about_columns() -> list[Column]:
    return [c.source_column(22), *c.substance_columns(26)]


def _status(row: Row) -> Marked:
    return Marked(limit_status_name(row["status"]), _TONES.get(row["status"], "doubt"))


def _day(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


def _yearly(facts: Facts, limits: list[Row]) -> Table:
    columns = [
        *_about_columns(),
        Column(msg("Limit, t/yr"), 13, "tonnes"),
        Column(msg("In the period, t"), 13, "tonnes"),
        Column(msg("Since 1 January, t"), 13, "tonnes"),
        Column(msg("Share of the limit"), 12, "share"),
        Column(msg("Forecast for the year, t"), 13, "tonnes"),
        Column(msg("Forecast / limit"), 12, "share"),
        Column(msgc("report", "Status"), 19, "centre"),
    ]
    rows = [
        [
            *_about(facts, row),
            *(c.tonnes(row[field]) for field in ("limit_grams", "period_grams", "used_grams")),
            *(row["share"], c.tonnes(row["forecast_grams"]), row["forecast_share"], _status(row)),
        ]
        for row in limits
    ]
    return Table(columns, rows, msg("Yearly limits"), msg("None is set."))


def _rates(facts: Facts, limits: list[Row]) -> Table:
    columns = [
        *_about_columns(),
        Column(msg("In force"), 13, "centre"),
        Column(msgc("report", "Over"), 8, "centre"),
        Column(msg("Limit, g/s"), 12, "number"),
        Column(msg("Highest, g/s"), 12, "number"),
        Column(msg("Share of the limit"), 12, "share"),
        Column(msgc("report", "Episodes"), 10, "count"),
        Column(msg("Minutes above"), 9, "count"),
        Column(msgc("report", "Status"), 19, "centre"),
    ]
    rows = [
        [
            *_about(facts, row),
            joined(
                (terms.day_name(date.fromisoformat(row[field])) for field in ("first_day", "last_day")),
                " –\n",
            ),
            terms.window_name(row["window"]),
            *(row["limit_grams_per_second"], row["peak_grams_per_second"], row["share"]),
            None if row["minutes_above"] is None else len(row["episodes"]),
            *(row["minutes_above"], _status(row)),
        ]
        for row in limits
    ]
    title = msg("Limits on the rate")
    return Table(columns, rows, title, msg("None is set."))


def _episodes(facts: Facts, episodes: list[Row]) -> Table:
    columns = [
        *_about_columns(),
        Column(msgc("report", "Over"), 8, "centre"),
        Column(msgc("report", "Start"), 18, "time"),
        Column(msgc("report", "End"), 18, "time"),
        Column(msgc("report", "Minutes"), 9, "count"),
        Column(msg("Highest, g/s"), 12, "number"),
        Column(msg("Limit, g/s"), 12, "number"),
        Column(msg("Share of the limit"), 12, "share"),
    ]
    rows = [
        [
            *_about(facts, row),
            *(terms.window_name(row["window"]), moment(row["start"]), moment(row["end"]), row["minutes"]),
            *(row["peak_grams_per_second"], row["limit_grams_per_second"], row["share"]),
        ]
        for row in episodes
    ]
    return Table(columns, rows)


def _plan(facts: Facts, plans: list[Row]) -> Sheet:
    monitored = msg("Monitored days")
    columns = [
        c.source_column(26),
        *c.substance_columns(34),
        Column(msg("The method's M, t/yr"), 14, "tonnes"),
        Column(msgc("days", "from"), 12, "time", monitored),
        Column(msgc("days", "to"), 12, "time", monitored),
        Column(msg("Expected in those days, t"), 14, "tonnes"),
        Column(msg("Emitted, t"), 14, "tonnes"),
        Column(msg("Emitted / expected"), 12, "share"),
    ]
    rows = [
        [
            *_about(facts, row),
            *(c.tonnes(row["plan_grams"]), _day(row["first_day"]), _day(row["last_day"])),
            *(c.tonnes(row["expected_grams"]), c.tonnes(row["grams"]), row["share"]),
        ]
        for row in plans
    ]
    title = msg("The method's estimate beside what happened")
    return Sheet(msgc("sheet", "Plan"), title, [Table(columns, rows)])
