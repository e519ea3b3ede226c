"""The figures that the ledger records of a report, and how two sets of them differ."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from calculators.core.trace import Basis
from phrases import msgc
from services.figures.series import CAPTURED, CLEANED
from services.figures.windows import TIE
from services.report.facts import Facts

# These names are stored. A report is compared only on the kinds that its release recorded.
UNITS = {
    "emitted": "g",
    "emitted_in_month": "g",
    "stationary": "g",
    "organised": "g",
    "off_site": "g",
    "captured": "g",
    "estimated": "g",
    "peak": "g/s",
    "yearly_limit": "g",
    "used_of_yearly_limit": "g",
    "rate_limit": "g/s",
    "above_rate_limit": "min",
    "plan": "g",
    "plan_peak": "g/s",
    "checks": "checks",
    "events": "events",
    "rejects": "rejects",
    "fee": "roubles",
}
NAMES = {
    "emitted": msgc("figure", "emitted"),
    "emitted_in_month": msgc("figure", "emitted in month"),
    "stationary": msgc("figure", "stationary"),
    "organised": msgc("figure", "organised"),
    "off_site": msgc("figure", "off site"),
    "captured": msgc("figure", "captured"),
    "estimated": msgc("figure", "estimated"),
    "peak": msgc("figure", "peak"),
    "yearly_limit": msgc("figure", "yearly limit"),
    "used_of_yearly_limit": msgc("figure", "used of yearly limit"),
    "rate_limit": msgc("figure", "rate limit"),
    "above_rate_limit": msgc("figure", "above rate limit"),
    "plan": msgc("figure", "plan"),
    "plan_peak": msgc("figure", "plan peak"),
    "checks": msgc("figure", "checks"),
    "events": msgc("figure", "events"),
    "rejects": msgc("figure", "rejects"),
    "fee": msgc("figure", "fee"),
}
# A missing one of these is 0. Any other does not exist, as a peak with no rate data.
_SUMS = frozenset(UNITS) - {
    "peak",
    "yearly_limit",
    "used_of_yearly_limit",
    "rate_limit",
    "plan",
    "plan_peak",
    "fee",
}


class Key(NamedTuple):
    figure: str
    source: str | None = None
    """None for the whole site."""
    pollutant: str | None = None
    detail: str | None = None
    """A month, a window, a check's status or a reject's code."""


Figures = dict[Key, float]


def figures_in(facts: Facts) -> Figures:
    sums: defaultdict[Key, float] = defaultdict(float)
    for key, value in (*_masses(facts), *_rates(facts), *_counts(facts), *_fee(facts)):
        if value is not None:
            sums[key] += value
    return dict(sums)


def _masses(facts: Facts) -> Iterator[tuple[Key, float]]:
    by_month = len(facts.months) > 1
    for mass in facts.masses:
        if mass.flags & CAPTURED:
            yield Key("captured", mass.source, mass.pollutant), mass.grams
            continue
        yield Key("emitted", mass.source, mass.pollutant), mass.grams
        if by_month:
            yield Key("emitted_in_month", None, mass.pollutant, f"{mass.month:%Y-%m}"), mass.grams
        of_the_site = {
            "emitted": True,
            "stationary": mass.stationary,
            "organised": mass.stationary and mass.organised and not mass.flags & CLEANED,
            "off_site": mass.off_site,
            "estimated": mass.flags & Basis.ESTIMATED,
        }
        yield from ((Key(name, None, mass.pollutant), mass.grams) for name, is_ in of_the_site.items() if is_)


def _rates(facts: Facts) -> Iterator[tuple[Key, float | None]]:
    for row in facts.peaks:
        yield Key("peak", row["source"], row["pollutant"], row["window"]), row["grams_per_second"]
    for row in facts.limits:
        about, since = (row["source"], row["pollutant"]), f"{row['window']} from {row['first_day']}"
        yield Key("yearly_limit", *about), row["limit_grams"]
        yield Key("used_of_yearly_limit", *about), row["used_grams"]
        yield Key("rate_limit", *about, since), row["limit_grams_per_second"]
        yield Key("above_rate_limit", *about, since), row["minutes_above"]
    for row in facts.plans:
        yield Key("plan", row["source"], row["pollutant"]), row["plan_grams"]
        yield Key("plan_peak", row["source"], row["pollutant"]), row["plan_grams_per_second"]


def _counts(facts: Facts) -> Iterator[tuple[Key, float]]:
    for (source, status), count in Counter((row["source"], row["status"]) for row in facts.checks).items():
        yield Key("checks", source, None, status), count
    yield from ((Key("events", each.source), each.events) for each in facts.fleet)
    yield from ((Key("rejects", None, None, row["code"]), row["count"]) for row in facts.rejects)


def _fee(facts: Facts) -> Iterator[tuple[Key, float]]:
    if facts.fee:
        yield Key("fee"), float(facts.fee.amount)
        yield from ((Key("fee", None, row.pollutant), float(row.amount or 0)) for row in facts.fee.rows)


def encoded(figures: Figures) -> str:
    kinds = [kind for kind in UNITS if kind != "fee" or Key("fee") in figures]
    return json.dumps(
        {"kinds": kinds, "edition": 2, "figures": [[*key, value] for key, value in figures.items()]}
    )


def differences(recorded: str, current: Figures) -> Iterator[tuple[Key, float | None, float | None]]:
    """Each figure that differs by more than rounding, with its value then and now."""
    stored = json.loads(recorded)
    then = {Key(*row[:-1]): row[-1] for row in stored["figures"]}
    kinds = [kind for kind in UNITS if kind in stored["kinds"]]

    def order(key: Key) -> tuple[int, bool, tuple[str, ...]]:
        return kinds.index(key.figure), key.source is None, tuple(part or "" for part in key)

    def both(key: Key) -> tuple[float | None, float | None]:
        missing = 0.0 if key.figure in _SUMS else None
        return then.get(key, missing), current.get(key, missing)

    def differs(key: Key) -> bool:
        old, new = both(key)
        return old is None or new is None or not math.isclose(old, new, rel_tol=TIE)

    for key in sorted((key for key in then.keys() | current.keys() if key.figure in kinds), key=order):
        # The first edition took fewer types for organised, which alone is no change in the depot.
        is_reclassed = key.figure == "organised" and "edition" not in stored
        if differs(key) and (not is_reclassed or differs(key._replace(figure="stationary"))):
            yield key, *both(key)
