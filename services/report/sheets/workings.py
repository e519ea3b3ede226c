"""One source's formulas in the calculation note, and the table of what they take."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose

from calculators.core.result import Estimate
from calculators.core.trace import Value, given, inputs, origin_of, tabled
from factors.table import unit_name
from phrases import Message, joined, msg, msgc, render
from services.figures.windows import WINDOW_MINUTES
from services.report import terms
from services.report.facts import Facts
from services.report.formulas import figure, in_symbols, symbol_name, with_numbers
from services.report.journal import Working
from services.report.layout import Cell, Column, Note, Table, moment
from services.report.sheets import common as c

_MOST_ALIKE = 12
"""An activity with more sets of factors, such as a boiler's hours, is worked once and then summed."""


class Workings:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._inventory = facts, facts.inventory
        self._used: list[float] = []
        self._shown: set[str] = set()
        """The formulas whose symbols have been printed."""

    def _line(self, symbol: str, pollutant: str, number: float, unit: str) -> Message:
        substance = self._inventory.substance(pollutant)
        is_formula = re.fullmatch(r"[A-Z][A-Za-z0-9]{0,3}", pollutant)
        steps = [
            symbol + "(" + joined([pollutant if is_formula else substance.code or substance.label]) + ")"
        ]
        if isinstance(number, Value):
            if (symbols := in_symbols(number)) not in self._shown:
                self._shown.add(symbols)
                steps.append(symbols)
            steps += [with_numbers(number)] if number.operands else []
        return joined([*steps, figure(number) + " " + unit], " = ")

    def _grams(self, working: Working) -> dict[str, float]:
        """In the order of the codes."""
        emitted = working.profile.emitted
        names = sorted(filter(self._inventory.is_pollutant, emitted), key=self._inventory.by_code)
        return {
            each: float(emitted[each]) * working.amount for each in names if emitted[each] and working.amount
        }

    def of_events(self, name: str) -> Iterator[Note]:
        alike: defaultdict[tuple[str, str, str], list[Working]] = defaultdict(list)
        for working in self._facts.journal.workings.get(name, {}).values():
            if self._grams(working):
                alike[working.group, working.profile.activity, working.profile.unit].append(working)
        if not alike:
            return
        yield Note(msg("Gross emissions, from the recorded events"), "heading")
        for key in sorted(alike):
            workings = sorted(alike[key], key=lambda each: -sum(self._grams(each).values()))
            if len(workings) > _MOST_ALIKE:
                yield from self._summed(workings)
            else:
                yield from (
                    line for each in workings for line in self._worked(each, self._about(each, each.amount))
                )
        stored = c.total(mass for mass in self._facts.pollutants if mass.source == name)
        again = sum(sum(self._grams(each).values()) for some in alike.values() for each in some) / 1e6
        if not isclose(stored, again, rel_tol=1e-6):
            text = msg(
                "These lines add up to {again} t, and the ledger holds {stored} t: this release calculates "
                "some events otherwise than the one that stored them. Recalculate.",
                again=figure(again),
                stored=figure(stored),
            )
            yield Note(text, "body")

    def _about(self, working: Working, amount: float) -> Message:
        profile, group = working.profile, self._inventory.group_on(working.group, self._facts.last_day)
        what = terms.sentence(terms.activity_of(working.group, group, profile.activity))
        unit = unit_name(profile.unit)
        return msg(
            "{what}. N = {amount} {unit} ({method}).",
            what=what,
            amount=figure(amount),
            unit=unit,
            method=profile.method,
        )

    def _worked(self, working: Working, about: str) -> Iterator[Note]:
        yield Note(about, "body")
        for pollutant in self._grams(working):
            self._used.append(each := working.profile.emitted[pollutant])
            tonnes = each * given("N", working.amount) * 1e-6
            yield Note(self._line("M", pollutant, tonnes, msgc("unit", "t")), "formula")

    def _summed(self, workings: list[Working]) -> Iterator[Note]:
        amount, first = sum(each.amount for each in workings), workings[0]
        text = msg(
            " The factors vary from event to event. Of {count:,} such calculations, the largest has N = "
            "{amount}:",
            count=len(workings),
            amount=figure(first.amount),
        )
        yield from self._worked(first, self._about(first, amount) + text)
        yield Note(msg("All of them together, with q as the weighted mean of the grams for a unit:"), "body")
        sums: defaultdict[str, float] = defaultdict(float)
        for pollutant, grams in (item for each in workings for item in self._grams(each).items()):
            sums[pollutant] += grams
        for pollutant, grams in sums.items() if amount else ():
            tonnes = given("q", grams / amount) * given("N", amount) * 1e-6
            yield Note(self._line("M", pollutant, tonnes, msgc("unit", "t")), "formula")

    def of_peaks(self, name: str) -> Iterator[Note]:
        window = self._inventory.sources[name].window
        seconds = WINDOW_MINUTES[window] * 60
        peaks = {
            row["pollutant"]: row
            for row in self._facts.peaks
            if (row["source"], row["window"]) == (name, window)
            and self._inventory.is_pollutant(row["pollutant"])
        }
        if peaks:
            title = msg(
                "Highest rates: the most grams in {window}, over its seconds",
                window=terms.window_name(window),
            )
            yield Note(title, "heading")
        for pollutant in sorted(peaks, key=self._inventory.by_code):
            rate = given("m", peaks[pollutant]["grams_per_second"] * seconds) / seconds
            when = msg(", from {start:%Y-%m-%d %H:%M}", start=moment(peaks[pollutant]["start"]))
            yield Note(self._line("G", pollutant, rate, msg("g/s")) + when, "formula")

    def of_plan(self, estimates: Mapping[str, Estimate], plan: Note) -> Iterator[Note]:
        names = [name for name, each in estimates.items() if any(each) and self._inventory.is_pollutant(name)]
        if names:
            yield from (Note(msg("The method's estimate, from the plan"), "heading"), plan)
        for pollutant in sorted(names, key=self._inventory.by_code):
            gross, peak = estimates[pollutant]
            self._used += [gross, peak or 0.0]
            yield Note(self._line("M", pollutant, gross, msgc("report", "t/yr")), "formula")
            if peak is not None:
                yield Note(self._line("G", pollutant, peak, msg("g/s")), "formula")

    def factors(self) -> Iterator[Table]:
        """Listed by their table, and by their mark if they are not sure."""
        values: defaultdict[tuple[str, str, str], set[float]] = defaultdict(set)
        for each in (each for number in self._used for each in inputs(number)):
            cited = each
            if (factor := each.factor) and factor.table:
                factor = replace(factor, status="read", note="") if factor.is_sure else factor
                cited = tabled("", replace(factor, row="", column=""))
            values[each.symbol, each.unit, origin_of(cited)].add(float(each))
        rows: list[list[Cell]] = [
            [
                symbol_name(symbol),
                joined(map(figure, sorted(own)), "; "),
                unit_name(unit) if unit not in ("", "1") else None,
                origin,
            ]
            for (symbol, unit, origin), own in sorted(
                values.items(), key=lambda item: render(symbol_name(item[0][0])).lower()
            )
        ]
        columns = [
            Column(msgc("report", "Symbol"), 17, "symbol"),
            Column(msgc("report", "Value"), 16),
            Column(msgc("report", "Unit"), 10, "centre"),
            Column(msg("Where it comes from"), 57),
        ]
        if rows:
            yield Table(columns, rows, msg("The quantities in the formulas"))
