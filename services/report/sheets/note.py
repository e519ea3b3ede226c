"""The calculation note: for each source, its method, inputs, formulas with their numbers, and results."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from math import isclose
from typing import Any

from pydantic import BaseModel

from calculators.core.depot import Depot
from calculators.core.source import Source
from calculators.core.trace import Value, formula, given, inputs, origin_of
from calculators.titles import choice_title, setting
from factors.bilingual import in_both
from factors.table import unit_name
from phrases import Message, joined, msg, msgc
from services.figures.windows import WINDOW_MINUTES
from services.queries.masses import Mass, balances
from services.report import terms
from services.report.facts import Facts
from services.report.journal import Working
from services.report.layout import Cell, Column, Note, Sheet, Table, Total, moment
from services.report.sheets import common as c
from services.report.sheets import heading, methods

_Block = Table | Note
_MOST_WORKINGS, _MOST_ALIKE = 80, 12
_NO_INPUT = ("name", "number", "place", "devices", "plan", "stationary", "organised", "on_site")


def sheets(facts: Facts) -> Iterator[Sheet]:
    inventory = facts.inventory
    names = {mass.source for mass in facts.pollutants} | {row["source"] for row in facts.plans}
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
    yield Note(msg("Method: {method}. Kind: {kind}.", method=cited, kind=methods.kind_of(source)), "body")
    yield from (Note(terms.sentence(text)) for each, text in facts.warnings if each == name)
    yield _results(facts, name, source)
    if rows := [[title, value] for title, value in _settings(source)]:
        yield Table(
            [Column(msgc("report", "Setting"), 45), Column(msgc("report", "Value"), 55)],
            rows,
            msgc("report", "Inputs"),
        )
    yield from _from_events(facts, name)
    depots = (epoch.depot for epoch in reversed(facts.epochs) if name in epoch.depot.sources)
    if depot := next(depots, None):
        yield from _from_plan(facts, depot.sources[name], depot)


def _settings(model: BaseModel, skipped: Iterable[str] = _NO_INPUT) -> Iterator[tuple[str, str]]:
    """Those that the site file gives."""
    for key, field in type(model).model_fields.items():
        if (
            key in model.model_fields_set
            and key not in skipped
            and (value := getattr(model, key)) is not None
        ):
            title, unit, _ = setting(type(model), key, field.title)
            yield title + ", " + unit if unit else title, _value(value, key)


def _value(value: Any, key: str) -> str:
    match value:
        case bool():
            return msg("yes") if value else msg("no")
        case int() | float():
            return terms.number(value)
        case BaseModel():
            return joined((title + ": " + text for title, text in _settings(value, ())), "; ")
        case dict():
            return joined(
                (str(name) + " — " + joined([_value(each, key)]) for name, each in value.items()), "; "
            )
        case list():
            return joined(
                (_value(each, key) for each in value),
                "\n" if value and isinstance(value[0], BaseModel) else "; ",
            )
    return (
        choice_title(value, key)
        if isinstance(value, str) and re.fullmatch(r"[a-z0-9_]+", value)
        else str(value)
    )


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
        Column(msg("Highest rate, g/s"), 15, "number"),
    ]
    table = Table(columns, rows, msgc("report", "Results"), c.nothing_emitted())
    return table if any(each.captured for each in sums.values()) else table.without(2)


def _filled(number: float) -> Message:
    text = re.sub(r"([\d.]+)e([+-])0*(\d+)", _power, formula(number, filled=True))
    return in_both(text, text.replace(".", ","))


def _power(found: re.Match[str]) -> str:
    power = "10" + (found[2].strip("+") + found[3]).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if found[1] == "1" else f"({found[1]}·{power})"


def _figure(number: float) -> Message:
    return _filled(float(f"{number:.7g}"))


def _worked(symbol: str, number: float, unit: str) -> Message:
    """In symbols, with the numbers put in, and the result."""
    steps: list[str] = [symbol]
    if isinstance(number, Value):
        symbols = re.sub(r"([\d.]+)e([+-])0*(\d+)", _power, formula(number))
        steps.append(in_both(symbols, re.sub(r"(?<=\d)\.(?=\d)", ",", symbols)))
        steps += [_filled(number)] if number.operands else []
    return joined([*steps, _figure(number) + " " + unit], " = ")


def _from_events(facts: Facts, name: str) -> Iterator[_Block]:
    inventory, workings = facts.inventory, list(facts.journal.workings.get(name, {}).values())

    def grams(working: Working) -> dict[str, float]:
        emitted = working.profile.emitted.items()
        return {
            each: float(unit) * working.amount
            for each, unit in emitted
            if unit and inventory.is_pollutant(each)
        }

    workings = sorted(
        (each for each in workings if each.amount and grams(each)),
        key=lambda each: -sum(grams(each).values()),
    )
    shown, rest, alike = list[Working](), list[Working](), Counter[tuple[str, str]]()
    for working in workings:
        alike[key := (working.group, working.profile.activity)] += 1
        (shown if alike[key] <= _MOST_ALIKE and len(shown) < _MOST_WORKINGS else rest).append(working)
    if not shown:
        return
    yield Note(msg("Gross emissions, from the recorded events"), "heading")
    used: list[float] = []
    for working in sorted(shown, key=lambda each: (each.group, each.profile.activity)):
        profile, unit = working.profile, unit_name(working.profile.unit)
        what = terms.activity(profile.activity)
        if working.group:
            what = (
                terms.group_name(working.group, inventory.group_on(working.group, facts.last_day))
                + ": "
                + what
            )
        text = msg(
            "{what}. N = {amount} {unit} ({method}).",
            what=what,
            amount=_figure(working.amount),
            unit=unit,
            method=profile.method,
        )
        yield Note(terms.sentence(text), "body")
        for pollutant in sorted(grams(working), key=inventory.by_code):
            each = profile.emitted[pollutant]
            used.append(each)
            tonnes = each * given("N", float(f"{working.amount:.10g}")) * 1e-6
            yield Note(_worked(_symbol(facts, "M", pollutant), tonnes, msgc("unit", "t")), "formula")
    if rest:
        tonnes = sum(sum(grams(each).values()) for each in rest) / 1e6
        text = msg(
            "Smaller items, calculated in the same way: {count}; together {tonnes} t.",
            count=len(rest),
            tonnes=_figure(tonnes),
        )
        yield Note(text, "body")
    stored, again = (
        c.total(m for m in facts.pollutants if m.source == name),
        sum(sum(grams(each).values()) for each in workings) / 1e6,
    )
    if not isclose(stored, again, rel_tol=1e-6):
        text = msg(
            "These lines add up to {again} t, and the ledger holds {stored} t: this release calculates some "
            "events otherwise than the one that stored them. Recalculate.",
            again=_figure(again),
            stored=_figure(stored),
        )
        yield Note(text, "body")
    yield from _factors(used)
    yield from _peaks(facts, name)


def _symbol(facts: Facts, symbol: str, pollutant: str) -> Message:
    substance = facts.inventory.substance(pollutant)
    is_formula = re.fullmatch(r"[A-Z][A-Za-z0-9]{0,3}", pollutant)
    return msg(
        "{symbol}({name})", symbol=symbol, name=pollutant if is_formula else substance.code or substance.label
    )


def _peaks(facts: Facts, name: str) -> Iterator[_Block]:
    window = facts.inventory.sources[name].window
    seconds = WINDOW_MINUTES[window] * 60
    rows = [
        row
        for row in facts.peaks
        if (row["source"], row["window"]) == (name, window) and facts.inventory.is_pollutant(row["pollutant"])
    ]
    if rows:
        yield Note(
            msg(
                "Highest rates: the most grams in {window}, over its seconds",
                window=terms.window_name(window),
            ),
            "heading",
        )
    for row in sorted(rows, key=lambda row: facts.inventory.by_code(row["pollutant"])):
        rate = given("m", float(f"{row['grams_per_second'] * seconds:.10g}")) / seconds
        when = msg(", from {start:%Y-%m-%d %H:%M}", start=moment(row["start"]))
        yield Note(_worked(_symbol(facts, "G", row["pollutant"]), rate, msg("g/s")) + when, "formula")


def _from_plan(facts: Facts, source: Source, depot: Depot) -> Iterator[_Block]:
    estimates = {
        name: each
        for name, each in source.estimate(depot).items()
        if any(each) and facts.inventory.is_pollutant(name)
    }
    if not estimates:
        return
    yield Note(msg("The method's estimate, from the plan"), "heading")
    yield Note(joined([_value(getattr(source, "plan", []), "plan")]))
    for pollutant in sorted(estimates, key=facts.inventory.by_code):
        gross, peak = estimates[pollutant]
        yield Note(_worked(_symbol(facts, "M", pollutant), gross, msgc("report", "t/yr")), "formula")
        if peak is not None:
            yield Note(_worked(_symbol(facts, "G", pollutant), peak, msg("g/s")), "formula")
    yield from _factors(each for both in estimates.values() for each in both if each)


def _factors(numbers: Iterable[float]) -> Iterator[Table]:
    found = {
        (each.symbol, float(each), origin_of(each)): each for number in numbers for each in inputs(number)
    }
    rows: list[list[Cell]] = [
        [each.symbol, _figure(each), unit_name(each.unit) if each.unit else None, origin]
        for (_, _, origin), each in sorted(found.items(), key=lambda item: (item[0][0], item[0][2]))
    ]
    columns = [
        Column(msgc("report", "Symbol"), 17),
        Column(msgc("report", "Value"), 11, "number"),
        Column(msgc("report", "Unit"), 11, "centre"),
        Column(msg("Where it comes from"), 61),
    ]
    if rows:
        yield Table(columns, rows)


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
        *(Column(each, 16, "tonnes") for each in (msg("Stationary, t"), msg("Mobile, t"), msg("In all, t"))),
    ]
    return Table(columns, rows, empty=c.nothing_emitted())
