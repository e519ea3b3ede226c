"""From a plan's rows to the method's M and G."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, TypeVar

from pydantic import Field

from calculators.core.result import Estimate, Profile
from calculators.core.trace import given
from phrases import message_of, msg

Tonnes = Annotated[float, Field(ge=0, le=1e6)]


_Row = TypeVar("_Row")
Estimates = dict[str, Estimate]


def each_row(plan: Iterable[_Row], estimate: Callable[[_Row], Estimates]) -> list[Estimates]:
    """Every row's estimate. An error names its row."""
    rows = []
    for number, row in enumerate(plan, 1):
        try:
            rows.append(estimate(row))
        except ValueError as error:
            raise ValueError(
                msg("plan row {number}: {fault}", number=number, fault=message_of(error))
            ) from error
    return rows


def yearly(profile: Profile, fuel_t: float, peak: Mapping[str, float], engines: float) -> Estimates:
    """Formula 3 for a year's fuel, beside one engine's g/s times the engines at once."""
    fuel = given("B", fuel_t, "t")
    return {
        pollutant: Estimate(factor * fuel / 1000, peak[pollutant] * engines if pollutant in peak else None)
        for pollutant, factor in profile.grams.items()
    }


def add_estimates(rows: Iterable[Mapping[str, Estimate]], at_once: bool = True) -> dict[str, Estimate]:
    """The rows together. Their peaks add up if they can run at once; otherwise the highest stands."""
    total: dict[str, Estimate] = {}
    for row in rows:
        for pollutant, (tonnes, rate) in row.items():
            if pollutant in total:
                so_far, other = total[pollutant]
                tonnes = so_far + tonnes
                if rate is None or other is None:
                    rate = other if rate is None else rate
                else:
                    rate = other + rate if at_once else max(other, rate)
            total[pollutant] = Estimate(tonnes, rate)
    return total
