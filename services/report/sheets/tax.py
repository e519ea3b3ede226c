"""The calculation of Belarus's ecological tax: a sheet for each quarter."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from factors.table import mark_name
from phrases import joined, msg, msgc
from services.fees.tariff import FeeRow, total
from services.periods import Period
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading
from services.report.sheets.fee import not_calculated, rates_notes, tonnes_by_source


def sheets(facts: Facts) -> Iterator[Sheet]:
    title, fee = msg("Calculation of the ecological tax"), facts.fee
    if fee is None or not fee.rows:
        said: list[Table | Note] = (
            [not_calculated(facts)] if fee is None else [Note(each.text, "body") for each in fee.notices]
        )
        yield Sheet(msgc("sheet", "Tax"), title, [heading.requisites(facts, "tax"), *said])
        return
    so_far = list(facts.fee_before)
    for name in dict.fromkeys(row.period for row in fee.rows):
        period, rows = Period.parse(name), [row for row in fee.rows if row.period == name]
        so_far += rows
        marks = joined(dict.fromkeys(mark_name(row.mark) for row in rows))
        notes = [
            heading.not_official(msg("a payer's sheet of the tax, in Belarus")),
            Note(
                msg(
                    "Tax = tonnes × the rate of the hazard class, rounded to the kopeck on each line. Tonnes "
                    "above the limit are not priced."
                )
            ),
            *rates_notes(rows),
            Note(msg("The rates' mark: {marks}.", marks=marks)),
            *(Note(each.text) for each in fee.notices),
        ]
        yield Sheet(
            msgc("sheet", "Tax {quarter}", quarter=terms.quarter_name(period.start)),
            title + ": " + terms.period_name(period),
            [*heading.organisation(facts), _table(rows, so_far), *notes, heading.signature(facts)],
        )
    yield tonnes_by_source(facts, msgc("sheet", "Tax by source"))


def _tonnes(rows: Sequence[FeeRow]) -> list[Cell]:
    """In all, within the limit and above it."""
    within, over = (
        sum((row.tonnes for row in rows if (row.band == "excess") == each), Decimal(0))
        for each in (False, True)
    )
    return [within + over, within, Marked(over, "bad" if over else None)]


def _table(rows: list[FeeRow], so_far: list[FeeRow]) -> Table:
    def figures(
        now: list[FeeRow], then: list[FeeRow], rate: Decimal | None, factor: Decimal | None
    ) -> list[Cell]:
        return [*_tonnes(then), *_tonnes(now)[1:], rate, factor, total(now), None, None, total(now)]

    lines: list[list[Cell]] = []
    for key in sorted({row.code or row.pollutant for row in so_far}):
        now, then = ([row for row in each if (row.code or row.pollutant) == key] for each in (rows, so_far))
        last = then[-1]
        about: list[Cell] = [len(lines) + 1, last.code, last.hazard_class, last.name, last.permitted_tonnes]
        lines.append([*about, *figures(now, then, last.rate, last.factor)])
    for hazard in sorted({row.hazard_class for row in so_far}, key=lambda each: each or 5):
        now, then = ([row for row in each if row.hazard_class == hazard] for each in (rows, so_far))
        lines.append(Total([None, None, hazard, c.class_name(hazard), None, *figures(now, then, None, None)]))
    lines.append(Total([None, None, None, msgc("report", "Total"), None, *figures(rows, so_far, None, None)]))
    since, period, tax = msg("Since 1 January, t"), msg("In the period, t"), msg("Tax, roubles")
    within, over = msg("within the limit"), msg("above the limit")
    columns = [
        Column(msgc("report", "No."), 4, "centre"),
        Column(msgc("report", "Code"), 6, "centre"),
        Column(msgc("report", "Class"), 7, "centre"),
        Column(msgc("report", "Substance"), 28),
        Column(msg("Limit, t/yr"), 12, "tonnes"),
        *(Column(each, 11, "tonnes", since) for each in (msgc("report", "in all"), within, over)),
        *(Column(each, 11, "tonnes", period) for each in (within, over)),
        Column(msg("Rate, roubles a tonne"), 10, "money"),
        Column(msgc("report", "Coefficient"), 7, "exact"),
        Column(within, 11, "money", tax),
        Column(msgc("report", "relief"), 8, "money", tax),
        Column(over, 11, "money", tax),
        Column(msgc("report", "in all"), 10, "money", tax),
    ]
    return Table(columns, lines, numbered=True)
