"""The diesel generators of refrigerator cars: ТКП 17.08-12-2008, 5.1.3.7 to 5.1.3.9."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile, emitted
from calculators.core.trace import given, marked, setting
from calculators.shapes import (
    Amount,
    ByAmount,
    ByTime,
    Part,
    Spec,
    TimedJob,
    TimedPlan,
    Workshop,
    need,
    row_grams,
)
from calculators.traction.formulas import grams_per_second, sulphur_dioxide
from calculators.traction.group import FuelRate, sulphur_of
from calculators.traction.track import Power
from factors.documents import RAIL, cite_formula
from factors.traction import track_class
from phrases import msg, msgc


class Generator(Spec):
    power_kw: Power | None = None
    """Ne: one diesel's effective power."""
    fuel: Name | None = None
    """The key of `[fuels]` that gives the sulphur. The default is "diesel"."""


class GeneratorJob(Generator, TimedJob):
    """Diesels running. Where hours and fuel are recorded apart, send each with 0 for the other."""

    kg: Amount
    """The fuel that they burnt together. It gives SO2."""


class GeneratorPlan(Generator, TimedPlan):
    """A year of like diesels."""

    kg_per_year: Amount
    """The fuel that they burn together."""
    rated_fuel_g_per_s: FuelRate | None = None
    """bм from the passport, for the peak of SO2. The default is that of a track machine of this power."""


@dataclass(frozen=True)
class _Fuel(ByAmount):
    """Fuel in kg. The hours say how long it takes to burn."""

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return None


class RefrigeratorCars(Generator, Workshop):
    """The diesels of refrigerator cars, by their hours and power; SO2 by their fuel."""

    TYPE = "refrigerator_cars"
    METHOD = "rail"
    SECTIONS = ("rail 5.1.3",)
    STATIONARY = False
    BURNS = ("diesel",)
    SPEC = Generator
    EVENTS: ClassVar = {"job": GeneratorJob}
    EXAMPLE = """
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.001

[sources.reefers]
type = "refrigerator_cars"
power_kw = 85
plan = [{ hours_per_year = 1500, count = 2, kg_per_year = 48000, rated_fuel_g_per_s = 5.7 }]
"""
    EXAMPLE_EVENTS = (
        {
            "source": "reefers",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T13:00:00",
            "kg": 64,
        },
    )

    plan: list[GeneratorPlan] = Field(default_factory=list)
    """A year's running, for estimates."""

    def parts(self, depot: Depot, spec: Generator) -> Sequence[Part]:
        power = given("Ne", need(spec.power_kw, "power_kw"), "kW")
        hourly = {p: g * power for p, g in row_grams(depot, "rail B.7", "refrigerator_car").items()}
        sulphur = {"SO2": sulphur_dioxide(sulphur_of(depot, spec.fuel or "diesel"))}
        return [
            (
                Profile(
                    cite_formula(RAIL, "12"), msgc("activity", "refrigerator diesel running"), "h", hourly
                ),
                ByTime(),
            ),
            (Profile(cite_formula(RAIL, "1"), msgc("activity", "diesel"), "kg", sulphur), _Fuel()),
        ]

    def row_peak(self, depot: Depot, row: GeneratorPlan) -> Mapping[str, float]:
        """Formula 13, and formula 2 for SO2."""
        (running, hours), (fuel, _) = self.parts_of(depot, row)
        peak = emitted([(running, need(hours.peak(row, self.window_s), "hours_per_year"))])
        if row.rated_fuel_g_per_s is None:
            factor = depot.table("rail B.1").factor(track_class(self.spec_of(row).power_kw), "rated")
            rated = marked("b_m", factor, "borrowed", msg("Б.1 has no refrigerator cars"))
        else:
            rated = given("b_m", row.rated_fuel_g_per_s, "g/s")
        at_once = setting(
            "at_once", row.at_once or row.count, of=row, field="at_once" if row.at_once else "count"
        )
        peak["SO2"] = grams_per_second(fuel.grams["SO2"], rated) * at_once
        return peak

    def check(self, depot: Depot) -> None:
        if not self.plan:
            sulphur_of(depot, self.fuel or "diesel")
        super().check(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        if any(row.rated_fuel_g_per_s is None for row in self.plan):
            found.append(
                msg(
                    "table Б.1 has no refrigerator cars, so the peak of SO2 uses the fuel rate of a track "
                    "machine of the same power; give the plan the passport's rated_fuel_g_per_s"
                )
            )
        return found
