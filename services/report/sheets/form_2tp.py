"""The layout after Russia's form 2-ТП (воздух)."""

from collections.abc import Iterator

from phrases import joined, msg, msgc
from services.report import form_2tp as form
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading

# Each with its code, which is from memory.
ROWS = {
    101: ("0001", msgc("report", "Total")),
    102: ("0002", msgc("report", "Solids")),
    103: ("0004", msg("Gases and liquids")),
    104: ("0330", msgc("report", "sulphur dioxide")),
    105: ("0337", msgc("report", "carbon monoxide")),
    106: ("0012", msg("nitrogen oxides, as NO2")),
    107: ("0401", msg("hydrocarbons, without VOC")),
    108: ("0006", msg("volatile organic compounds (VOC)")),
    109: ("0005", msg("other gases and liquids")),
}
_SOURCES = {
    301: msg("All sources"),
    302: msg("with a limit (НДВ)"),
    303: msg("with a temporary allowance (ВРВ)"),
}
_PURPOSES = {
    501: ROWS[102],
    502: ROWS[104],
    503: ROWS[105],
    504: ROWS[106],
    505: (None, msg("hydrocarbons with VOC, less methane")),
}
_NO_CODE = "8888"


def sheets(facts: Facts) -> Iterator[Sheet]:
    name, title = msgc("sheet", "2-TP (air)"), msg("Emissions and their cleaning, after form 2-ТП (воздух)")
    notes = list(map(Note, _notes(facts)))
    if facts.is_short:
        first = heading.not_official(msg("section 1 of Russia's form 2-ТП (воздух)"))
        yield Sheet(name, title, [_cleaning(facts, rounded=False).without(1, 7), first, *notes])
        return
    must, duty = form.duty_to_file(facts)
    more: list[list[Cell]] = [
        [msg("Form's code (ОКУД)"), "0609012"],
        [msg("Duty to file"), Marked(duty, "doubt" if must else None)],
        [msg("Filed with"), msg("Rosprirodnadzor's regional office, by 22 January after the year")],
    ]
    first_section, specific = _cleaning(facts, rounded=True), _specific(facts)
    first_section.title, first_section.new_page = msg("Section 1. Emissions, their cleaning and reuse"), True
    yield Sheet(
        name,
        msg("Report on the protection of the air, after form 2-ТП (воздух)"),
        [
            heading.requisites(facts, "2tp", *more),
            heading.not_official(msg("Russia's form 2-ТП (воздух), Rosstat order 661 of 2018")),
            Note(
                msg(
                    "Tonnes are rounded to three decimals, and each sum is made of the rounded rows. The "
                    "codes of section 1's rows and the layouts of sections 4 and 5 are from memory. What was "
                    "reused, and section 4, are not in the ledger: fill them in by hand."
                )
            ),
            *(first_section, *notes, *specific, _sources(facts), _measures(), _purposes(facts)),
            heading.signature(facts),
        ],
    )


def _row_column() -> Column:
    return Column(msgc("report", "Row"), 9, "centre")


def _cleaning(facts: Facts, rounded: bool) -> Table:
    kind, unit = c.tonnes_kind(rounded), msgc("unit", "t")
    columns = [
        _row_column(),
        Column(msgc("report", "Code"), 7, "centre"),
        Column(msgc("report", "Pollutants"), 38),
        *c.cleaning_columns(unit, kind),
        Column(msg("Total emitted, {unit}", unit=unit), 15, kind),
        Column(msg("Permitted, t/yr"), 16, kind),
    ]
    rows = []
    for number, (own, permitted) in form.lines_of(facts, rounded).items():
        figures = [own.uncleaned, own.organised, own.sent, own.captured, None, own.emitted, permitted]
        if rounded:
            figures = [each and form.entered(each) for each in figures]
        row: list[Cell] = [number, *ROWS[number], *figures]
        rows.append(Total(row) if number <= 103 else row)
    return Table(columns, rows, numbered=True)


def _notes(facts: Facts) -> Iterator[str]:
    yield msg(
        "Stationary sources on site only. Nitrogen monoxide counts as NO2, at 46/30 of its mass, so "
        "row 101 may exceed the other sheets' sum. 101 = 102 + 103, and 103 is the sum of 104 to 109."
    )
    yield msg(
        "Permitted is given where every substance of the row has a yearly limit: the sum of the "
        "stationary sources' limits or, if lower or alone, the site's, which also covers its mobile "
        "sources."
    )
    if not facts.is_year:
        yield msg("The form is yearly; these figures are not.")


def _specific(facts: Facts) -> Iterator[Table | Note]:
    tonnes, rows = form.specific_substances(facts), list[list[Cell]]()
    for pollutant, each in tonnes.items():
        if form.entered(each):
            code, name = c.substance_cells(facts, pollutant)
            rows.append([201 + len(rows), code or _NO_CODE, name, form.entered(each)])
    columns = [_row_column(), *c.substance_columns(100), Column(msg("Emitted, t"), 25, "entered")]
    title = msg("Section 2. Specific substances")
    yield Table(columns, rows, title, msg("None reaches 0.001 t."), numbered=True)
    if rows:
        yield Note(msg("A substance that is not in the form's own list is entered under code 8888."))
    if slight := [facts.inventory.substance(name).label for name in tonnes if not form.entered(tonnes[name])]:
        yield Note(msg("Under 0.0005 t, and so left out: {substances}.", substances=joined(slight, "; ")))


def _sources(facts: Facts) -> Table:
    lines, count, tonnes = form.sources_lines(facts), msg("Sources of emission"), msg("Emission, t")
    columns = [
        _row_column(),
        Column(msgc("report", "Sources"), 45),
        Column(msgc("report", "in all"), 20, "count", count),
        Column(msg("of which organised"), 22, "count", count),
        Column(msgc("report", "permitted"), 22, "entered", tonnes),
        Column(msgc("report", "actual"), 23, "entered", tonnes),
    ]
    rows: list[list[Cell]] = []
    for number, name in _SOURCES.items():
        if line := lines.get(number):
            permitted = line.permitted and form.entered(line.permitted)
            rows.append([number, name, line.sources, line.organised, permitted, form.entered(line.emitted)])
        else:
            rows.append([number, name, None, None, None, None])
    return Table(columns, rows, msg("Section 3. Sources of emission"), numbered=True)


def _measures() -> Table:
    spent, cut = msg("Spent, thousand roubles"), msg("Cut in emission, t")
    columns = [
        Column(msg("Shop and equipment"), 30),
        Column(msgc("report", "Measure"), 30),
        Column(msg("Its group"), 13),
        Column(msg("Its state"), 14),
        Column(msgc("report", "this year"), 13, "money", spent),
        Column(msgc("report", "last year"), 13, "money", spent),
        Column(msgc("report", "expected"), 14, "entered", cut),
        Column(msgc("report", "actual"), 14, "entered", cut),
    ]
    return Table(
        columns, [[None] * 8] * 2, msg("Section 4. Measures to cut emissions"), numbered=True, new_page=True
    )


def _purposes(facts: Facts) -> Table:
    above = msg("Emitted, t")
    columns = [
        _row_column(),
        Column(msgc("report", "Pollutants"), 65),
        Column(msg("from burning fuel for heat and power"), 33, "entered", above),
        Column(msg("from processes and other sources"), 34, "entered", above),
    ]
    rows: list[list[Cell]] = [
        [number, _PURPOSES[number][1], *own] for number, own in form.by_purpose(facts).items()
    ]
    return Table(columns, rows, msg("Section 5. Emissions by kind of source"), numbered=True)
