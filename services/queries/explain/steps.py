"""A calculation's own trace, as rows. There is no second copy of any formula here."""

import re
from decimal import Decimal

from calculators.core.result import Result
from calculators.core.trace import Value, formula, given, inputs, origin_of
from factors.table import mark_name, unit_name
from phrases import Message, joined, msg
from services.queries.selection import Row


def steps(result: Result, share: float = 1.0) -> list[Row]:
    """One for each pollutant of each activity. A pollutant's steps add up to the event's grams.

    `share` is the part of the event for which the result holds, such as one month of a long span.
    """
    rows = []
    for profile, amount in result.terms:
        named = amount if isinstance(amount, Value) else given("amount", amount, profile.unit)
        if share != 1:
            named = named * given("share_of_time", share)
        for pollutant, each in profile.emitted.items():
            grams = (each if isinstance(each, Value) else given("g_per_unit", each)) * named
            rows.append(
                {
                    "pollutant": pollutant,
                    "method": profile.method,
                    "activity": profile.activity,
                    "amount": float(named),
                    "unit": profile.unit,
                    "unit_name": unit_name(profile.unit),
                    "formula": formula(grams),
                    "filled": _with_numbers(formula(grams, filled=True)),
                    "grams": float(grams),
                    "inputs": list({tuple(row.values()): row for row in map(_input, inputs(grams))}.values()),
                }
            )
    return sorted(rows, key=lambda row: row["pollutant"])


def _with_numbers(text: str) -> Message:
    """So that each language writes the decimal point in its own way."""
    pieces = re.split(r"(\d+\.\d+)(?![\de])", text)
    return joined(
        (msg("{n:f}", n=Decimal(each)) if place % 2 else each for place, each in enumerate(pieces)), ""
    )


def _input(value: Value) -> Row:
    """One with no document is a setting or a field of the event."""
    cited = ("document", "table", "row", "column", "status", "note")
    return {
        "symbol": value.symbol,
        "value": float(value),
        "unit": value.unit or None,
        **{name: getattr(value.factor, name, None) or None for name in cited},
        "unit_name": unit_name(value.unit) or None,
        "status_name": mark_name(value.factor.status) if value.factor else None,
        "origin": origin_of(value),
    }
