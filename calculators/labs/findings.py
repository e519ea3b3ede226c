"""Comparing a reading with its limit, and saying where the limit comes from."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from calculators.core.events import Event
from calculators.core.model import Invalid
from calculators.core.result import Finding, Result, Verdict
from calculators.titles import key_name
from factors.bilingual import in_both
from factors.table import Factor, mark_name
from phrases import joined, msg, msgc

_Reading = TypeVar("_Reading")


class Limit(NamedTuple):
    value: float
    rule: str


def cite(factor: Factor) -> str:
    """Where a number stands, and whether it differs from what is printed there."""
    place = factor.table if factor.table.startswith("text") else msg("table {number}", number=factor.table)
    # A row's key means nothing to a Russian reader, who has the finding's name beside it.
    cited = joined([factor.document, place]) + in_both(f", {factor.row}", "")
    return cited if factor.is_sure else cited + " (" + mark_name(factor.status) + ": " + factor.note + ")"


def limit_of(factor: Factor, standard: str) -> Limit:
    return Limit(factor.value, joined([standard, cite(factor)], "; "))


def not_above(value: float, limit: float) -> bool:
    """A value on its limit keeps it, even if floats put it a hair over: 0.1 + 0.2 keeps 0.3."""
    return value <= limit or math.isclose(value, limit, rel_tol=1e-9, abs_tol=1e-12)


def _tidy(value: float) -> float:
    return float(f"{value:.10g}")


def at_most(quantity: str, value: float, unit: str, limit: Limit) -> Finding:
    passed = not_above(value, limit.value)
    return Finding(
        quantity,
        _tidy(value),
        unit,
        msg("≤ {limit:.10g}", limit=limit.value),
        passed,
        limit.rule,
        maximum=_tidy(limit.value),
    )


def at_least(quantity: str, value: float, unit: str, limit: Limit) -> Finding:
    passed = not_above(limit.value, value)
    return Finding(
        quantity,
        _tidy(value),
        unit,
        msg("≥ {limit:.10g}", limit=limit.value),
        passed,
        limit.rule,
        minimum=_tidy(limit.value),
    )


def between(quantity: str, value: float, unit: str, low: Limit, high: Limit) -> Finding:
    passed = not_above(low.value, value) and not_above(value, high.value)
    rule = low.rule if value < (low.value + high.value) / 2 else high.rule
    span = msg("{low:.10g} to {high:.10g}", low=low.value, high=high.value)
    return Finding(quantity, _tidy(value), unit, span, passed, rule, _tidy(low.value), _tidy(high.value))


def noted(quantity: str, value: float, unit: str, rule: str) -> Finding:
    """A figure that the method reports and does not limit."""
    return Finding(quantity, _tidy(value), unit, "", True, rule)


def all_passed(findings: Iterable[Finding]) -> bool:
    return all(finding.passed for finding in findings)


def status_of(findings: Iterable[Finding]) -> str:
    return "pass" if all_passed(findings) else "fail"


def judged(event: Event, verdict: Verdict) -> Result:
    """A check's result. A stand-in was never measured, so it neither passes nor fails."""
    if event.estimated is not None:
        stand_in = Finding(
            "estimated",
            None,
            "",
            msgc("must be", "measured"),
            False,
            msg("only a measurement gives a verdict"),
        )
        verdict = replace(verdict, status="invalid", findings=[*verdict.findings, stand_in], due=None)
    return Result(verdict=verdict)


def required(reading: _Reading | None, field: str, why: str) -> _Reading:
    """A field that this event cannot be judged without."""
    if reading is None:
        raise Invalid("missing_field", msg("give {field}: {why}", field=key_name(field), why=why))
    return reading
