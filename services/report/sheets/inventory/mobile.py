"""Table 3.8: the mobile sources on site."""

from calculators.titles import choice_title
from phrases import joined, msg, msgc
from services.report import terms
from services.report.activity import Kind, Mobile
from services.report.facts import Facts
from services.report.layout import Cell, Column, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets.form_2tp import ROWS
from services.report.sheets.inventory.frame import table_sheet


def mobile_sheet(facts: Facts) -> Sheet:
    inventory, mobile, rows = facts.inventory, facts.activity.mobile, list[list[Cell]]()
    for kind in sorted(mobile, key=lambda each: (inventory.by_number(each.source), each)):
        own, method = mobile[kind], terms.method(inventory.sources.get(kind.source))
        name, fuels = _described(facts, kind, own)
        hours = round(own.seconds / 3600, 1) or None
        head: list[Cell] = [
            inventory.number(kind.source),
            name,
            len(own.vehicles) or None,
            None,
            fuels,
            None,
            hours,
        ]
        for pollutant in sorted(own.grams, key=inventory.by_code):
            figures = [own.peaks.get(pollutant), c.tonnes(own.grams[pollutant])]
            if facts.is_short:
                rows.append([*head[:3], fuels, *c.substance_cells(facts, pollutant), *figures, method])
            else:
                rows.append([*head, c.substance_with_code(facts, pollutant), *figures, head[0] and method])
                head = [None] * len(head)
    hours_name = msg("Hours of work")
    vehicles = [Column(msg("Speed on site, km/h"), 10, "exact"), Column(msg("Kind of fuel"), 14)]
    vehicles += [
        Column(msgc("report", "a season"), 8, "exact", hours_name),
        Column(msgc("report", "in all"), 9, "exact", hours_name),
    ]
    columns = [
        c.number_column(),
        Column(msg("Kind of source"), 30),
        Column(msg("Number of vehicles"), 10, "centre"),
        *(
            [vehicles[1], *c.substance_columns(28)]
            if facts.is_short
            else [*vehicles, Column(msg("Substance and code"), 36)]
        ),
        Column(msg("Highest rate, g/s"), 16, "number"),
        Column(msg("Emitted, {unit}", unit=c.per_period(facts)), 13, "tonnes"),
        Column(msgc("report", "Method"), 24),
    ]
    if rows:
        whole = c.total(mass for mass in facts.pollutants if mass.mobile)
        rows.append(Total([None, ROWS[101][1], *[None] * (len(columns) - 4), whole, None]))
    notes = [
        msg(
            "The number is of the different vehicles that events name. The rate is the highest observed over "
            "the method's averaging time; it is empty where there is no rate data."
        )
    ]
    if not facts.is_short:
        notes.append(
            msg(
                "Hours are those of timed events. The methods use no speed and no season's hours: fill them "
                "in by hand."
            )
        )
    table = Table(columns, rows, empty=msg("No mobile source on site has emissions."))
    return table_sheet(facts, "3.8", msg("Emissions of mobile sources on site"), table, *notes)


def _described(facts: Facts, kind: Kind, own: Mobile) -> tuple[str, str | None]:
    """What the vehicles are, and what they burn."""
    inventory, source = facts.inventory, facts.inventory.sources.get(kind.source)
    groups = [group for name in sorted(own.groups) if (group := inventory.group_on(name, facts.last_day))]
    burnt = [kind.fuel] if kind.fuel else [inventory.fuel_of(group, facts.last_day) for group in groups]
    fuels = sorted(
        {choice_title(str.__str__(each)) for each in (*burnt, *(source.BURNS if source else ())) if each}
    )
    name = c.source_with_type(facts, kind.source)
    if kind.vehicles:
        name = terms.sentence(kind.vehicles) + " (" + c.source_name(facts, kind.source) + ")"
    elif groups:
        name += " (" + joined(sorted({group.vehicle_kind for group in groups})) + ")"
    return name, joined(fuels) if fuels else None
