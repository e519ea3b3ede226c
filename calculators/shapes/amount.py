"""An amount times a table's row: kilograms of electrodes, tonnes of fuel, rail joints."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

from pydantic import Field

from calculators.core.model import Invalid
from calculators.core.trace import given
from calculators.shapes.job import HOUR_S, Job, Plan, Shape, YearHours, need
from calculators.titles import key_name
from phrases import msg

Amount = Annotated[float, Field(ge=0, le=1e8)]
Used = Annotated[float, Field(ge=-1e5, le=1e8)]
"""A job's amount. A negative one was returned to the stores."""

_LONGEST_YEAR_H = 8784
# Plans hold round figures, so a steady rate may come out a little below its own mean.
_ROUNDING = 1.05


class AmountPlan(Plan):
    """Add `<amount>_per_year` and `<amount>_in_peak`, as `KgPlan` does."""

    peak_hours: Annotated[float, Field(ge=0.001, le=744)] | None = None
    """The net working time in which the peak amount is used: that of the busiest day, say. The default is
    the method's averaging time, an hour for NIIAT and 20 minutes for the railway code."""
    hours_per_year: YearHours | None = None
    """Net working hours. With no peak amount, G is the year's amount spread evenly over them."""


class KgJob(Job):
    kg: Used | None = None
    """The mass used or treated."""


class KgPlan(AmountPlan):
    kg_per_year: Amount | None = None
    """The mass used or treated in a year."""
    kg_in_peak: Amount | None = None
    """The most that is used in `peak_hours`. It gives G."""


def _seconds(name: str, hours: float) -> float:
    named: float = given(name, hours, "h")
    return HOUR_S * named


@dataclass(frozen=True)
class ByAmount(Shape):
    """M = g·amount·1e-6, and G = g·(the peak amount)/(its seconds). The profile is per unit of the amount.

    The job has the field `<field>`, and the plan row `<field>_per_year` and `<field>_in_peak`.
    """

    field: str = "kg"
    whole: bool = False
    """Whether the amount is a count, so that simulated jobs hold integers."""
    instant_up_to: float = 0
    """The most that can happen within a minute. More, with no `end`, is bookkeeping."""
    most: float = inf
    """More than this, in a job or in a year, can only be a mistake."""

    @property
    def fields(self) -> frozenset[str]:
        own = (self.field, f"{self.field}_per_year", f"{self.field}_in_peak")
        return frozenset({*own, "peak_hours", "hours_per_year"})

    def _amount(self, item: Any, name: str) -> float:
        amount: float = need(getattr(item, name), name)
        if amount > self.most:
            raise Invalid(
                "invalid_field",
                msg(
                    "{name} is {amount:g}, but at most {most:g} is believable",
                    name=key_name(name),
                    amount=amount,
                    most=self.most,
                ),
            )
        return amount

    def done(self, job: Any) -> float:
        return self._amount(job, self.field)

    def is_instant(self, job: Any) -> bool:
        return self.done(job) <= self.instant_up_to

    def yearly(self, row: Any) -> float:
        name = f"{self.field}_per_year"
        return given(name, self._amount(row, name))

    def peak(self, row: Any, window_s: float) -> float | None:
        name = f"{self.field}_in_peak"
        most = getattr(row, name)
        if most is None:
            if row.peak_hours is not None:
                raise Invalid(
                    "missing_field",
                    msg("peak_hours needs {name}, the amount used in that time", name=key_name(name)),
                )
            if row.hours_per_year is None:
                return None
            return self.yearly(row) / _seconds("hours_per_year", row.hours_per_year)
        if most > self.yearly(row):
            raise Invalid(
                "invalid_field",
                msg("{name} is more than {field}_per_year", name=key_name(name), field=self.field),
            )
        amount: float = given(name, most)
        return amount / (window_s if row.peak_hours is None else _seconds("peak_hours", row.peak_hours))

    def doubt(self, row: Any, window_s: float) -> str | None:
        name = f"{self.field}_in_peak"
        if not getattr(row, name, None) or (busy := self.busy_seconds(row, window_s)) is None:
            return None
        hours = row.hours_per_year or _LONGEST_YEAR_H
        if busy <= hours * HOUR_S * _ROUNDING:
            return None
        return msg(
            "G is below the year's mean rate: at the rate of {name}, {field}_per_year would "
            "take {busy:.0f} h, and there are only {hours:g}",
            name=key_name(name),
            field=self.field,
            busy=busy / HOUR_S,
            hours=hours,
        )

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        rate = self.peak(row, window_s)
        return self.yearly(row) / rate if rate else None

    def portion(self, row: Any, start: float, stop: float) -> tuple[float, dict[str, Any]]:
        total = float(self.yearly(row))
        digits = None if self.whole else 3 if total >= 10 else 9
        amount = round(round(total * stop, digits) - round(total * start, digits), digits)
        return (amount / total if total else 0.0), {self.field: amount}
