"""The inventory's list of substances, and table 3.7: their sums and cleaning."""

from functools import reduce

from phrases import msg, msgc
from services.queries.masses import Balance, balances
from services.report.facts import Facts
from services.report.layout import Cell, Column, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading
from services.report.sheets.form_2tp import ROWS
from services.report.sheets.inventory.frame import Rates, nothing_stationary, table_sheet


def substances_sheet(facts: Facts, rates: Rates) -> Sheet:
    sums, pollutants = balances(facts.stationary), c.substances_in(facts, facts.stationary)
    rows, peaks = list[list[Cell]](), dict[str, float | None]()
    for name in pollutants:
        substance = facts.inventory.substance(name)
        sources = {mass.source for mass in facts.stationary if mass.pollutant == name}
        peaks[name] = (
            sum(rates[each, name].grams_per_second for each in sources if (each, name) in rates) or None
        )
        once, daily = substance.limit_once_ug_m3, substance.limit_daily_ug_m3
        kind = (
            (msg("ПДК м.р.") if substance.hazard_class else msg("ОБУВ"))
            if once
            else daily and msg("ПДК с.с.")
        )
        limit = once or daily
        about = [
            *c.substance_cells(facts, name),
            kind or None,
            limit and limit / 1000,
            substance.hazard_class,
        ]
        rows.append([*about, peaks[name], sums[name].emitted])
    for name, some in _groups(facts, pollutants).items():
        rate = sum(peaks[each] or 0 for each in some) or None
        label = msg("{name}, substances: {count}", name=name, count=len(some))
        rows.append(Total([None, label, None, None, None, rate, sum(sums[each].emitted for each in some)]))
    columns = [
        *c.substance_columns(40),
        Column(msg("Kind of limit"), 11, "centre"),
        Column(msg("Limit, mg/m³"), 11, "exact"),
        c.hazard_column(),
        Column(msg("g/s"), 14, "number", msgc("report", "Emission")),
        Column(c.per_period(facts), 15, "tonnes", msgc("report", "Emission")),
    ]
    notes = [
        msg(
            "Stationary sources only. The g/s are the sum of the sources' highest rates, which may not "
            "coincide."
        ),
        msg(
            "An empty limit or class is one that we do not hold for certain. Check them all against СанПиН "
            "1.2.3685-21."
        ),
    ]
    blocks: list[Table | Note] = [
        heading.requisites(facts, "inventory"),
        Table(columns, rows, msg("Substances emitted"), nothing_stationary(), numbered=True),
        heading.not_official(msg("the inventory under Russia's order 871 of 2021")),
        *map(Note, notes),
        heading.signature(facts),
    ]
    return Sheet(msgc("sheet", "Inventory"), msg("Inventory of sources and emissions"), blocks)


def totals_sheet(facts: Facts) -> Sheet:
    def cells(own: Balance) -> list[Cell]:
        generated = own.uncleaned + own.sent
        return [
            generated,
            own.uncleaned,
            own.organised,
            own.sent,
            own.captured,
            None,
            own.cleaned,
            own.emitted,
        ]

    sums, unit = balances(facts.stationary), c.per_period(facts)
    pollutants = c.substances_in(facts, facts.stationary)
    rows = [[*c.substance_cells(facts, each), *cells(sums[each])] for each in pollutants]
    for name, some in _groups(facts, pollutants).items():
        rows.append(
            Total([None, name, *cells(reduce(Balance.plus, (sums[each] for each in some), Balance()))])
        )
    columns = [
        *c.substance_columns(40),
        Column(msg("Generated, {unit}", unit=unit), 14, "tonnes"),
        *c.cleaning_columns(unit, "tonnes"),
        Column(msg("Emitted after cleaning, {unit}", unit=unit), 14, "tonnes"),
        Column(msg("Total emitted, {unit}", unit=unit), 14, "tonnes"),
    ]
    table = Table(columns, rows).without(7) if facts.is_short else Table(columns, rows)
    return table_sheet(facts, "3.7", msg("Stationary sources: emissions and their cleaning"), table)


def _groups(facts: Facts, pollutants: list[str]) -> dict[str, list[str]]:
    solids = [each for each in pollutants if facts.inventory.substance(each).kind == "solid"]
    gases = [each for each in pollutants if each not in solids]
    return {ROWS[101][1]: pollutants, ROWS[102][1]: solids, ROWS[103][1]: gases} if pollutants else {}
