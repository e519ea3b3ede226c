"""The calculation note: for each source, its method, inputs, formulas with their numbers, and results."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel

from calculators.core.source import Source
from calculators.titles import choice_title, setting
from factors.bilingual import row_name
from phrases import joined, msg, msgc
from services.queries.masses import Mass, balances
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Note, Sheet, Table, Total
from services.report.sheets import common as c
from services.report.sheets import heading, methods
from services.report.sheets.workings import Workings

_Block = Table | Note
_NO_INPUT = ("name", "number", "place", "devices", "plan", "stationary", "organised", "on_site")


def sheets(facts: Facts) -> Iterator[Sheet]:
    inventory = facts.inventory
    names = {mass.source for mass in facts.pollutants} | {
        row["source"] for row in facts.plans if inventory.is_pollutant(row["pollutant"])
    }
    sources = sorted(names & inventory.sources.keys(), key=inventory.by_number)
    about = msg(
        "Each source's gross emission is the sum over its recorded events. Like events are taken together: a "
        "formula gives the grams of one unit, and is multiplied by the units in the period. The formulas are "
        "printed from the calculation itself. Where a source has a plan, the method's own M and G follow."
    )
    assumptions = methods.assumptions(facts)
    blocks: list[_Block] = [
        *heading.organisation(facts),
        Note(about, "body"),
        _contents(facts, sources),
        assumptions,
    ]
    yield Sheet("", msg("Calculation of emissions to the air"), blocks)
    for name in sources:
        number = inventory.number(name)
        title = c.source_with_type(facts, name)
        title = msg("Source {number}. {name}", number=number, name=title) if number else title
        yield Sheet("", title, list(_source(facts, name, inventory.sources[name])))
    yield Sheet("", msg("Totals of the site"), [_totals(facts), heading.signature(facts)])


def _contents(facts: Facts, sources: list[str]) -> Table:
    rows: list[list[Cell]] = [
        [
            facts.inventory.number(name),
            c.source_with_type(facts, name),
            c.total(m for m in facts.pollutants if m.source == name),
        ]
        for name in sources
    ]
    columns = [c.number_column(), c.source_column(50), Column(msg("Emitted, t"), 14, "tonnes")]
    return Table(columns, rows, msgc("report", "Sources"), c.nothing_emitted())


def _source(facts: Facts, name: str, source: Source) -> Iterator[_Block]:
    cited = joined(source.citations(), "; ") or msg("the site's own factors")
    yield Note(
        msg("Calculated by: {method}. Kind: {kind}.", method=cited, kind=methods.kind_of(source)), "body"
    )
    yield from (Note(terms.sentence(text)) for each, text in facts.warnings if each == name)
    yield _results(facts, name, source)
    if rows := [[title, value] for title, value in _settings(facts, source, source)]:
        yield Table(
            [Column(msgc("report", "Setting"), 45), Column(msgc("report", "Value"), 55)],
            rows,
            msgc("report", "Inputs"),
        )
    lines = Workings(facts)
    yield from lines.of_events(name)
    yield from lines.of_peaks(name)
    depots = (epoch.depot for epoch in reversed(facts.epochs) if name in epoch.depot.sources)
    if depot := next(depots, None):
        estimates = depot.sources[name].estimate(depot)
        plan = Note(_value(facts, source, getattr(depot.sources[name], "plan", []), "plan"))
        yield from lines.of_plan(estimates, plan)
    yield from lines.factors()


def _settings(
    facts: Facts, source: Source, model: BaseModel, skipped: Iterable[str] = _NO_INPUT
) -> Iterator[tuple[str, str]]:
    """Those that the site file gives."""
    for key, field in type(model).model_fields.items():
        if (
            key in model.model_fields_set
            and key not in skipped
            and (value := getattr(model, key)) is not None
        ):
            title, unit, _ = setting(type(model), key, field.title)
            yield title + ", " + unit if unit else title, _value(facts, source, value, key)


def _value(facts: Facts, source: Source, value: Any, key: str) -> str:
    if isinstance(value, str) and (name := _named(facts, source, value, key)):
        return name
    match value:
        case bool():
            return msg("yes") if value else msg("no")
        case int() | float():
            return terms.number(value)
        case BaseModel():
            return joined((title + ": " + text for title, text in _settings(facts, source, value, ())), "; ")
        case dict():
            return joined(
                (
                    str(name) + " — " + joined([_value(facts, source, each, key)])
                    for name, each in value.items()
                ),
                "; ",
            )
        case list():
            return joined(
                (_value(facts, source, each, key) for each in value),
                "\n" if value and isinstance(value[0], BaseModel) else "; ",
            )
    return (
        choice_title(value, key)
        if isinstance(value, str) and re.fullmatch(r"[a-z0-9_]+", value)
        else str(value)
    )


def _named(facts: Facts, source: Source, value: str, key: str) -> str | None:
    """Where a setting names a group, a source or a table's row."""
    if key.endswith("group"):
        return terms.group_name(value, facts.inventory.group_on(value, facts.last_day))
    if key == "serves":
        return c.source_name(facts, value)
    row = facts.epoch.depot.table(source.MATERIALS[key]).find(value) if key in source.MATERIALS else None
    return row_name(row) if row else None


def _results(facts: Facts, name: str, source: Source) -> Table:
    sums = balances(m for m in facts.masses if m.source == name and facts.inventory.is_pollutant(m.pollutant))
    peaks = {
        row["pollutant"]: row["grams_per_second"]
        for row in facts.peaks
        if (row["source"], row["window"]) == (name, source.window)
    }
    rows: list[list[Cell]] = [
        [*c.substance_cells(facts, each), sums[each].captured, sums[each].emitted, peaks.get(each)]
        for each in sorted(sums, key=facts.inventory.by_code)
    ]
    columns = [
        *c.substance_columns(40),
        Column(msg("Captured, t"), 15, "tonnes"),
        Column(msg("Emitted, t"), 15, "tonnes"),
        Column(msg("Highest rate, g/s"), 19, "number"),
    ]
    table = Table(columns, rows, msgc("report", "Results"), c.nothing_emitted())
    return table if any(each.captured for each in sums.values()) else table.without(2)


def _totals(facts: Facts) -> Table:
    masses = [mass for mass in facts.pollutants if not mass.off_site]

    def cells(some: list[Mass]) -> list[Cell]:
        return [c.total(m for m in some if m.stationary), c.total(m for m in some if m.mobile), c.total(some)]

    rows: list[list[Cell]] = [
        [*c.substance_cells(facts, each), *cells([mass for mass in masses if mass.pollutant == each])]
        for each in c.substances_in(facts, masses)
    ]
    rows += [Total([None, msgc("report", "Total"), *cells(masses)])] if rows else []
    columns = [
        *c.substance_columns(40),
        *(Column(each, 21, "tonnes") for each in (msg("Stationary, t"), msg("Mobile, t"), msg("In all, t"))),
    ]
    return Table(columns, rows, empty=c.nothing_emitted())
