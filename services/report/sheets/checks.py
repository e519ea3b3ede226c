"""The compliance checks of vehicles, gas cleaners, noise and waste water."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import get_args

from factors.table import unit_name
from phrases import joined, msg, msgc
from services.queries.check_names import finding_name, problem_name, verdict_name
from services.queries.checks import Status
from services.queries.selection import Row
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Sheet, Table, Tone, moment
from services.report.sheets import common as c

_TONES: dict[str, Tone] = {"fail": "bad"}


def sheets(facts: Facts) -> Iterator[Sheet]:
    title = msg("Compliance checks")
    yield Sheet(msgc("sheet", "Checks"), title, [_counts(facts), _attention(facts)])
    if failed := [row for row in facts.checks if row["status"] != "pass"]:
        title = msg("Checks that did not pass, and why")
        yield Sheet(msgc("sheet", "Checks not passed"), title, [_log(facts, failed)])


def _counts(facts: Facts) -> Table:
    counts, statuses = Counter((row["source"], row["status"]) for row in facts.checks), get_args(Status)
    columns = [
        c.source_column(28),
        Column(msgc("report", "Check"), 28),
        Column(msgc("report", "Made"), 12, "count"),
        *(Column(verdict_name(each), 18, "count", msgc("report", "Result")) for each in statuses),
    ]
    rows: list[list[Cell]] = []
    for source in sorted({source for source, _ in counts}):
        own = [counts[source, status] for status in statuses]
        rows.append([c.source_name(facts, source), c.source_type(facts, source), sum(own), *own])
    return Table(columns, rows, msg("In the period"), msg("None was recorded."))


def _attention(facts: Facts) -> Table:
    columns = [
        c.source_column(28),
        Column(msgc("report", "Subject"), 28),
        Column(msg("What is wrong"), 48),
        Column(msg("Last check"), 18, "time"),
        Column(msg("Next check due"), 18, "time"),
    ]
    rows = [
        [
            *(c.source_name(facts, row["source"]), row["subject"]),
            Marked(joined(map(problem_name, row["problems"]), "; "), "bad"),
            *(moment(row["time"]), row["due"] and date.fromisoformat(row["due"])),
        ]
        for row in facts.attention
    ]
    title = msg("Needing attention at the period's end")
    return Table(columns, rows, title, msgc("report", "Nothing."))


def _log(facts: Facts, checks: list[Row]) -> Table:
    allowed = msgc("report", "Allowed")
    columns = [
        Column(msgc("report", "Time"), 17, "time"),
        c.source_column(26),
        Column(msgc("report", "Subject"), 16),
        Column(msg("Result of the check"), 25, "centre"),
        Column(msgc("report", "Quantity"), 30),
        Column(msgc("report", "Measured"), 11, "number"),
        Column(msgc("range", "from"), 9, "number", allowed),
        Column(msgc("range", "to"), 9, "number", allowed),
        Column(msgc("report", "Unit"), 9, "centre"),
        Column(msgc("report", "Standard"), 17),
    ]
    rows: list[list[Cell]] = []
    for row in checks:
        verdict = Marked(verdict_name(row["status"]), _TONES.get(row["status"], "doubt"))
        head: list[Cell] = [
            moment(row["time"]),
            c.source_name(facts, row["source"]),
            row["subject"],
            verdict,
        ]
        broken = [each for each in row["findings"] if not each["passed"]]
        rows += [[*head, *_finding(each)] for each in broken] or [[*head, *[None] * 6]]
    return Table(columns, rows)


def _finding(finding: Row) -> list[Cell]:
    return [
        finding_name(finding["quantity"]),
        *(finding[field] for field in ("value", "minimum", "maximum")),
        unit_name(finding["unit"]) or None,
        terms.standard(finding["rule"]),
    ]
