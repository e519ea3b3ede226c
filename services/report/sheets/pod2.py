"""The layout after Belarus's ПОД-2 journal: a sheet for each quarter."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

from factors.table import unit_name
from phrases import msg, msgc, render
from services.periods import Period, first_of, month_number
from services.queries.masses import Mass
from services.report import terms
from services.report.facts import Facts
from services.report.journal import Item, Use
from services.report.layout import Cell, Column, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading

_RUSSIAN_HYDROCARBONS = ("2704", "2732")


def sheets(facts: Facts) -> Iterator[Sheet]:
    """A quarter in which nothing was emitted is left out, unless all are so."""
    quarters = list(dict.fromkeys(Period.around(month, "quarter") for month in facts.months))
    active = {Period.around(mass.month, "quarter") for mass in facts.pollutants if not mass.off_site}
    for quarter in [each for each in quarters if each in active] or quarters[:1]:
        yield _Quarter(facts, quarter).sheet()


class _Quarter:
    def __init__(self, facts: Facts, quarter: Period) -> None:
        self._facts, self._quarter = facts, quarter
        self._months = [first_of(month_number(quarter.start) + offset) for offset in range(3)]
        self._masses = [mass for mass in facts.pollutants if mass.month in self._months and not mass.off_site]
        self._heard = facts.heard_months

    def sheet(self) -> Sheet:
        facts, rows = self._facts, list[Sequence[Cell] | str]()
        for stationary, place in {
            True: msg("Stationary sources"),
            False: msg("Mobile sources on site"),
        }.items():
            if masses := [mass for mass in self._masses if mass.stationary == stationary]:
                rows += [render(place).upper(), *self._items(stationary), *self._footer(place, masses)]
        table = Table(self._columns(), rows, empty=c.nothing_emitted(), numbered=True)
        blocks: list[Table | Note] = [table, *map(Note, self._notes())]
        return Sheet(
            msgc("sheet", "POD-2 {quarter}", quarter=terms.quarter_name(self._quarter.start)),
            msg("Journal of emissions, after form ПОД-2: {period}", period=terms.period_name(self._quarter)),
            blocks if facts.is_short else [*heading.organisation(facts), *blocks, heading.signature(facts)],
        )

    def _columns(self) -> list[Column]:
        factor = msg("Specific factor")
        columns = [
            c.number_column(),
            Column(msg("Fuel, material or activity"), 36),
            *reversed(c.substance_columns(28)),
            Column(msgc("report", "value"), 11, "number", factor),
            Column(msgc("report", "unit"), 12, "centre", factor),
        ]
        for month in self._months:
            columns.append(Column(msgc("report", "quantity"), 10, "number", terms.month_name(month)))
            columns.append(Column(msgc("report", "emitted, t"), 12, "tonnes", terms.month_name(month)))
        whole = (
            self._facts.period.start <= self._quarter.start and self._facts.period.stop >= self._quarter.stop
        )
        title = msg("In the quarter, t") if whole else msg("In the period, t")
        return [*columns, Column(title, 13, "tonnes")]

    def _items(self, stationary: bool) -> Iterator[list[Cell] | str]:
        inventory, uses = self._facts.inventory, self._facts.journal.uses

        def order(item: Item) -> tuple[object, ...]:
            return inventory.by_number(item.source), item[1:4], inventory.by_code(item.pollutant)

        items = (each for each in uses if each.stationary == stationary and uses[each].keys() & self._months)
        for name, own in groupby(sorted(items, key=order), lambda item: item.source):
            yield c.source_with_type(self._facts, name)
            for item in own:
                yield self._item(
                    item, {month: uses[item][month] for month in self._months if month in uses[item]}
                )

    def _item(self, item: Item, uses: dict[date, Use]) -> list[Cell]:
        facts = self._facts
        what = terms.activity_of(
            item.group, facts.inventory.group_on(item.group, facts.last_day), item.activity
        )
        quantity, grams = sum(use.quantity for use in uses.values()), sum(use.grams for use in uses.values())
        lowest, highest = min(use.lowest for use in uses.values()), max(use.highest for use in uses.values())
        unit = msgc("unit", "g") + "/" + unit_name(item.unit)
        unit += "" if math.isclose(lowest, highest, rel_tol=1e-9) else " *"
        row: list[Cell] = [
            facts.inventory.number(item.source) or item.source,
            what,
            *reversed(c.substance_cells(facts, item.pollutant)),
            *((grams / quantity, unit) if quantity else (None, None)),
        ]
        for month in self._months:
            use = uses.get(month, Use())
            row += (
                [use.quantity if quantity else None, c.tonnes(use.grams)]
                if month in self._heard
                else [None] * 2
            )
        return [*row, c.tonnes(grams)]

    def _footer(self, place: str, masses: list[Mass]) -> Iterator[list[Cell] | str]:
        facts = self._facts
        yield msg("{place}: totals", place=place)
        masses = [replace(mass, pollutant=facts.inventory.coded(mass.pollutant)) for mass in masses]
        for pollutant in c.substances_in(facts, masses):
            names = reversed(c.substance_cells(facts, pollutant))
            own = [mass for mass in masses if mass.pollutant == pollutant]
            yield [None, msg("By substance"), *names, *self._sums(own)]
        classes = {mass: facts.inventory.substance(mass.pollutant).hazard_class for mass in masses}
        for hazard in (1, 2, 3, 4, None):
            own = [mass for mass in masses if classes[mass] == hazard]
            yield [None, msg("By hazard class"), c.class_name(hazard), None, *self._sums(own)]
        yield Total([None, msgc("report", "Total"), None, None, *self._sums(masses)])

    def _sums(self, masses: list[Mass]) -> list[Cell]:
        cells: list[Cell] = [None, None]
        for month in self._months:
            cells += [
                None,
                c.total(each for each in masses if each.month == month) if month in self._heard else None,
            ]
        return [*cells, c.total(masses)]

    def _notes(self) -> Iterator[str]:
        yield msg(
            "Laid out after Belarus's ПОД-2 journal. Check it against the form in force. A month is empty "
            "if it has no events or lies outside the period."
        )
        yield msg(
            "The factor is after gas cleaning, per unit of the quantity. * It varied, as with the season "
            "or the temperature; this is its weighted mean."
        )
        yield msg("Journals ПОД-1 and ПОД-3 and form 1-воздух are not produced.")
        sources = (self._facts.inventory.sources.get(each.source) for each in self._masses)
        if any(source and source.HEATS and source.METHOD not in ("rail", "own") for source in sources):
            yield msg("Boilers and generators are calculated by Russia's methods, not by Belarus's.")
        if any(
            self._facts.inventory.substance(each.pollutant).code in _RUSSIAN_HYDROCARBONS
            for each in self._masses
        ):
            yield msg(
                "Codes 2704 and 2732 are Russian. Belarus reports these hydrocarbons as 0401 (C1-C10) and "
                "2754 (C11-C19); for road engines, the site file's hydrocarbons setting chooses them."
            )
