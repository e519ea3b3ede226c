"""What people call the codes in the rows of checks and limits."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from factors.bilingual import in_both, russian_name
from factors.table import load_table, unit_name
from phrases import Message, msg, msgc

_WATER_TABLES = ("labs E.1", "labs E.2", "labs 7.1", "labs 7.reuse")
_VERDICTS = {
    "pass": msgc("verdict", "pass"),
    "fail": msgc("verdict", "fail"),
    "unstable": msgc("verdict", "unstable"),
    "invalid": msgc("verdict", "invalid"),
}
_PROBLEMS = {
    "failed": msgc("problem", "failed its last check"),
    "retest": msgc("problem", "must be checked again"),
    "overdue": msgc("problem", "inspection overdue"),
    "below_claim": msgc("problem", "captures less than the calculation assumes"),
}
_LIMIT_STATUSES = {
    "exceeded": msgc("limit status", "exceeded"),
    "at_risk": msgc("limit status", "at risk"),
    "within": msgc("limit status", "within the limit"),
    "no_rate_data": msgc("limit status", "no rate data"),
    "no_data": msgc("limit status", "no data"),
}
_FINDINGS = {
    "smoke": msgc("finding", "smoke"),
    "spread": msgc("finding", "spread of readings"),
    "falling_readings": msgc("finding", "falling readings"),
    "oil_temperature": msgc("finding", "oil temperature"),
    "engine_warm": msgc("finding", "engine warm"),
    "lambda": msgc("finding", "λ"),
    "co_idle": msgc("finding", "CO at idle"),
    "co_raised": msgc("finding", "CO at raised speed"),
    "ch_idle": msgc("finding", "CH at idle"),
    "ch_raised": msgc("finding", "CH at raised speed"),
    "fault_lamp": msgc("finding", "fault lamp"),
    "efficiency": msgc("finding", "efficiency"),
    "claimed_efficiency": msgc("finding", "efficiency assumed"),
    "outlet_concentration": msgc("finding", "outlet concentration"),
    "leak": msgc("finding", "leak"),
    "leq_day": msgc("finding", "equivalent level, day"),
    "leq_night": msgc("finding", "equivalent level, night"),
    "lmax_day": msgc("finding", "highest level, day"),
    "lmax_night": msgc("finding", "highest level, night"),
    "past_end_of_day": msgc("finding", "past end of day"),
    "past_end_of_night": msgc("finding", "past end of night"),
    "vehicles": msgc("finding", "vehicles"),
    "wind": msgc("finding", "wind"),
    "precipitation": msgc("finding", "precipitation"),
    "junction_distance": msgc("finding", "junction distance"),
    "microphone_height": msgc("finding", "microphone height"),
    "microphone_distance": msgc("finding", "microphone distance"),
    "wall_distance": msgc("finding", "wall distance"),
    "estimated": msgc("finding", "a stand-in, not a measurement"),
    "pressure_factor": msgc("finding", "correction for air pressure"),
    "slip": msgc("finding", "slip"),
    "inlet_load": msgc("finding", "load at the inlet"),
    "outlet_load": msgc("finding", "load at the outlet"),
    "inspection_interval": msgc("finding", "interval between inspections"),
    "share_of_catch": msgc("finding", "share of the catch"),
    "caught": msgc("finding", "caught"),
    "flow": msgc("finding", "traffic flow"),
    "ph": msgc("finding", "pH"),
    "oil": msgc("finding", "oil products"),
    "solids": msgc("finding", "suspended solids"),
    "iron": msgc("finding", "iron"),
    "zinc": msgc("finding", "zinc"),
    "bod5": msgc("finding", "BOD5"),
    "cod": msgc("finding", "COD"),
}
_ENDINGS: dict[str, Callable[..., Message]] = {
    r"pipe_(\d+)": lambda number: msg("pipe {number:g}", number=number),
    r"stage_(\d+)": lambda number: msg("stage {number:g}", number=number),
    r"up_to_(\d[^_]*)_um": lambda high: msg("up to {high:g} µm", high=high),
    r"over_(\d[^_]*)_um": lambda low: msg("over {low:g} µm", low=low),
    r"(\d[^_]*)_to_(\d[^_]*)_um": lambda low, high: msg("{low:g} to {high:g} µm", low=low, high=high),
    "discharge": lambda: msgc("finding", "discharge"),
    "permitted_yearly": lambda: msgc("finding", "permitted in a year"),
    "efficiency": lambda: _FINDINGS["efficiency"],
}


def _named(names: dict[str, Message], code: str) -> str:
    return names.get(code) or code.replace("_", " ")


def verdict_name(status: str) -> str:
    return _named(_VERDICTS, status)


def problem_name(problem: str) -> str:
    return _named(_PROBLEMS, problem)


def limit_status_name(status: str) -> str:
    return _named(_LIMIT_STATUSES, status)


def finding_name(quantity: str) -> str:
    """Such as "CO at raised speed, pipe 2" for `co_raised_pipe_2`."""
    for ending, words in () if quantity in _FINDINGS else _ENDINGS.items():
        if found := re.fullmatch(f"(.+?)_{ending}", quantity):
            return finding_name(found[1]) + ", " + words(*map(float, found.groups()[1:]))
    key = "fault_lamp" if quantity.startswith("fault_lamp") else quantity
    for table in () if key in _FINDINGS else _WATER_TABLES:
        if row := load_table(table).rows.get(key):
            return in_both(key.replace("_", " "), russian_name(row))
    return _named(_FINDINGS, key)


def labelled(finding: Mapping[str, Any]) -> dict[str, Any]:
    """A finding's fields, with its quantity and unit in words."""
    return {**finding, "unit": unit_name(finding["unit"]), "label": finding_name(finding["quantity"])}
