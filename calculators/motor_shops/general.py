"""A source whose factors the site gives: whatever the methods omit."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from calculators.core.depot import Depot
from calculators.core.model import Model, Name, Text
from calculators.core.result import Profile
from calculators.core.source import Window
from calculators.core.trace import tabled
from calculators.shapes import (
    Amount,
    AmountPlan,
    ByAmount,
    ByTime,
    Part,
    Spec,
    TimedJob,
    TimedPlan,
    Used,
    Workshop,
    YearHours,
    need,
    per_hour,
)
from factors.documents import SITE_FILE
from factors.names import suggest
from factors.table import Factor, MissingFactor
from phrases import msg

_BY_AMOUNT, _BY_TIME = ByAmount("amount"), ByTime()

Factors = Annotated[dict[Name, Annotated[float, Field(ge=0, le=1e9)]], Field(min_length=1)]


class Activity(Model):
    """Something that the source does, and what it generates before any cleaning."""

    unit: Name | None = None
    """What a job's `amount` counts, such as "m³" or "t"."""
    grams_per_unit: Factors | None = None
    """By substance, for work that goes by an amount. `NOx` is split into NO2 and NO."""
    grams_per_second: Factors | None = None
    """By substance, for work that goes by time."""
    origin: Text
    """Where the factors come from: a method, a data sheet or a test report. Traces and reports show it."""

    @model_validator(mode="after")
    def _has_one_kind_of_factor(self) -> Self:
        if (self.grams_per_unit is None) == (self.grams_per_second is None):
            raise ValueError(msg("give either grams_per_unit or grams_per_second"))
        if (self.unit is None) != (self.grams_per_unit is None):
            raise ValueError(msg("unit and grams_per_unit go together"))
        return self

    @property
    def factors(self) -> dict[str, float]:
        return self.grams_per_unit or self.grams_per_second or {}


class Choice(Spec):
    activity: Name | None = None
    """One of the source's `activities`. It may be left out where there is only one."""


class GeneralJob(Choice, TimedJob):
    """Work done: an `amount`, or a time, as its activity requires."""

    amount: Used | None = None
    """How much, in the activity's unit."""


class GeneralPlan(Choice, AmountPlan, TimedPlan):
    """A year of one activity. A boiler's peak is the coldest month's fuel over that month's hours."""

    amount_per_year: Amount | None = None
    """How much in a year, in the activity's unit."""
    amount_in_peak: Amount | None = None
    """The most in `peak_hours`. It gives G."""
    hours_per_year: YearHours | None = None
    """Net working hours: of each unit, for work that goes by time. For work that goes by an amount and has
    no `amount_in_peak`, G is the year's amount spread evenly over them."""


class General(Choice, Workshop):
    """Anything that the methods leave out, such as plating, with the site's own factors."""

    TYPE = "general"
    METHOD = "own"
    SECTIONS = ("niiat 3.2",)
    SPEC = Choice
    SHAPES = (_BY_AMOUNT, _BY_TIME)
    EVENTS: ClassVar = {"job": GeneralJob}
    EXAMPLE = """
[sources.boiler]
type = "general"

[sources.boiler.activities.gas]
unit = "m³"
grams_per_unit = { CO = 1.2, NOx = 1.6 }
origin = "Made-up figures: replace them with those of your boiler's test report"

[[sources.boiler.plan]]
amount_per_year = 90000
amount_in_peak = 18000       # the coldest month
peak_hours = 744
"""
    EXAMPLE_EVENTS = (
        {
            "source": "boiler",
            "type": "job",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T09:00:00",
            "amount": 24,
        },
    )

    activities: Annotated[dict[Name, Activity], Field(min_length=1)]
    """What the source does, by a name of your choice, each with its factors and their origin."""
    averaging: Window = "1h"
    """The averaging time of its peak."""
    plan: list[GeneralPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    @property
    def window(self) -> Window:
        return self.averaging

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        only = next(iter(self.activities)) if len(self.activities) == 1 else None
        name = need(spec.activity or only, "activity", ", ".join(self.activities))
        if name not in self.activities:
            raise MissingFactor(
                msg(
                    "the source has no activity {name!r}; {hint}",
                    name=name,
                    hint=suggest(name, self.activities),
                )
            )
        activity = self.activities[name]
        unit = f"g/{activity.unit or 's'}"
        grams = depot.split_nox(
            {
                each: tabled(
                    "g", Factor(value, unit, SITE_FILE, "", name, each, "overridden", activity.origin)
                )
                for each, value in activity.factors.items()
            }
        )
        method = SITE_FILE + ": " + activity.origin
        if activity.unit is None:
            return [(Profile(method, name, "h", per_hour(grams)), _BY_TIME)]
        return [(Profile(method, name, activity.unit, grams), _BY_AMOUNT)]

    def check(self, depot: Depot) -> None:
        for name, activity in self.activities.items():
            if "NOx" in activity.factors and {"NO2", "NO"} & set(activity.factors):
                raise ValueError(msg("activities.{name}: give NOx, or NO2 and NO, but not both", name=name))
            for each in activity.factors:
                if each != "NOx" and each not in depot.substances:
                    raise ValueError(
                        msg(
                            "activities.{name} names the unknown substance {substance!r}; {hint}; or add it "
                            "under [substances]",
                            name=name,
                            substance=each,
                            hint=suggest(each, depot.substances),
                        )
                    )
        super().check(depot)

    def _example_plan(self, depot: Depot) -> list[Any]:
        """The scale of a site's own activity is unknown, so it runs two hours a day, at a unit an hour."""
        return [
            GeneralPlan(activity=name, hours_per_year=730, amount_per_year=730 if activity.unit else None)
            for name, activity in self.activities.items()
        ]
