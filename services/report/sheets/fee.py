"""The calculation of Russia's fee for emissions."""

from collections.abc import Iterator, Sequence

from factors.table import mark_name
from phrases import joined, msg, msgc
from services.fees.statement import Statement
from services.fees.tariff import BANDS, FeeRow
from services.queries.masses import tonnes_by
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading


def sheets(facts: Facts) -> Iterator[Sheet]:
    sheet = Sheet(
        msgc("sheet", "Fee"), msg("Calculation of the fee for emissions"), [heading.requisites(facts, "fee")]
    )
    if (fee := facts.fee) is None:
        sheet.blocks.append(not_calculated(facts))
        yield sheet
        return
    note = msg(
        "Amount = tonnes × rate × the year's factor × the band's coefficient × the territory's coefficient. "
        "Each line is rounded to the kopeck, and the total is the sum of the lines. The bands fill from 1 "
        "January. Mobile sources pay nothing. This is the calculation for the declaration, not the "
        "declaration itself."
    )
    sheet.blocks += [
        _amounts(facts, fee),
        Note(note),
        *rates_notes(fee.rows),
        *(Note(each.text) for each in fee.notices),
    ]
    sheet.blocks += [*([_advances(fee)] if fee.advances else ()), heading.signature(facts)]
    yield sheet
    if fee.rows:
        yield tonnes_by_source(facts, msgc("sheet", "Fee by source"))


def not_calculated(facts: Facts) -> Table:
    text = msg("The fee is not calculated: {reason}.", reason=facts.fee_fault or "")
    return Table([Column("", 100)], [[Marked(text, "bad")]])


def rates_notes(rows: Sequence[FeeRow]) -> Iterator[Note]:
    for year, act in dict.fromkeys((row.rate_year, row.act) for row in rows):
        yield Note(msg("Rates of {year}: {act}.", year=year, act=act))
    if any(row.mark != "overridden" for row in rows):
        yield Note(
            msg("The built-in rates are second-hand, and each bears its mark. Check them against the acts.")
        )


def _amounts(facts: Facts, fee: Statement) -> Table:
    by = msgc("report", "Coefficients")
    columns = [
        *c.substance_columns(30),
        Column(msg("Permitted, t/yr"), 14, "tonnes"),
        Column(msgc("report", "Band"), 16),
        Column(msg("Emitted, t"), 14, "tonnes"),
        Column(msg("Rate, roubles a tonne"), 12, "money"),
        Column(msg("the year's"), 7, "exact", by),
        Column(msg("the band's"), 8, "exact", by),
        Column(msg("the territory's"), 11, "exact", by),
        Column(msg("Amount, roubles"), 13, "money"),
        Column(msg("The rate's mark"), 24),
    ]
    rows: list[list[Cell]] = [
        [
            *(
                row.code,
                facts.inventory.substance(facts.inventory.coded(row.pollutant)).label,
                row.permitted_tonnes,
                Marked(BANDS[row.band], None if row.band == "permitted" else "bad"),
            ),
            *(row.tonnes, row.rate, row.factor, row.coefficient, row.territory_coefficient, row.amount),
            joined([mark_name(row.mark), *filter(None, [row.rate_note])], "; "),
        ]
        for row in fee.rows
    ]
    if rows:
        tonnes = sum(float(row.tonnes) for row in fee.rows)
        rows.append(Total([None, msgc("report", "Total"), None, None, tonnes, *[None] * 4, fee.amount, None]))
    return Table(columns, rows, msg("The fee by substance"), msg("There is nothing to pay."), numbered=True)


def _advances(fee: Statement) -> Table:
    advance = msg("Advances, roubles")
    columns = [
        Column(msg("Way of paying"), 40),
        *(
            Column(each, 15, "money", advance)
            for each in (msg("by 20 April"), msg("by 20 July"), msg("by 20 October"))
        ),
        Column(msg("Balance by 1 March, roubles"), 17, "money"),
        Column(msgc("report", "Note"), 50),
    ]
    rows: list[list[Cell]] = []
    for row in fee.advances:
        name = msg("{way} (chosen)", way=row.name) if row.chosen else row.name
        cells: list[Cell] = [
            name,
            row.first_quarter,
            row.second_quarter,
            row.third_quarter,
            row.balance,
            row.note,
        ]
        rows.append(Total(cells) if row.chosen else cells)
    return Table(columns, rows, msg("Advances for {year}; a balance below zero is overpaid", year=fee.year))


def tonnes_by_source(facts: Facts, name: str) -> Sheet:
    emitted = [mass for mass in facts.stationary if mass.is_emitted]
    sums, rows = tonnes_by(emitted, lambda mass: (mass.pollutant, mass.source)), list[list[Cell]]()
    for pollutant in c.substances_in(facts, emitted):
        own = [mass for mass in emitted if mass.pollutant == pollutant]
        names = c.substance_cells(facts, pollutant)
        for source in c.sources_in(facts, own):
            rows.append(
                [
                    *names,
                    facts.inventory.number(source),
                    c.source_name(facts, source),
                    sums[pollutant, source],
                ]
            )
    rows.append(Total([None, msgc("report", "Total"), None, None, c.total(emitted)]))
    columns = [
        *c.substance_columns(42),
        c.number_column(),
        c.source_column(32),
        Column(msg("Emitted, t"), 16, "tonnes"),
    ]
    note = Note(msg("A substance with no rate is here, and not in the calculation."))
    return Sheet(
        name, msg("The stationary sources' tonnes behind the calculation"), [Table(columns, rows), note]
    )
