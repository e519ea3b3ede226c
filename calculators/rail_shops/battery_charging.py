"""Charging batteries: ТКП 17.08-12-2008, sections 5.2.6.1 and 5.2.6.2."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.rail_shops.counting import AtOncePlan, CyclesAtTableRate, Pieces
from calculators.rail_shops.lookup import tabled_peaks, times
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Job, Spec, need, row_grams
from calculators.shapes.job import HOUR_S
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

BATTERIES = "rail 5.2.6.1"
CHARGE_H = 10


class Battery(Spec):
    battery: Name | None = None
    """`acid` or `alkaline`."""
    capacity_ah: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """One battery's rated capacity."""


class ChargingJob(Battery, Job):
    """Batteries of one kind on charge."""

    count: Pieces = 1
    """How many were charged."""


class ChargingPlan(Battery, AtOncePlan):
    """A year of one kind of battery. `at_once` counts batteries; the code counts only the largest kinds."""

    charges_per_year: Pieces
    """How many charges there are in a year."""


class BatteryCharging(Battery, RailShop):
    """Electrolyte mist from charging acid and alkaline batteries."""

    TYPE = "battery_charging"
    SECTIONS = ("rail 5.2.6",)
    SPEC = Battery
    SHAPE = CyclesAtTableRate("charges", seconds=CHARGE_H * HOUR_S)
    CLEANER_TAKES = ("solid", "gas")
    EVENTS: ClassVar = {"job": ChargingJob}
    MATERIALS: ClassVar = {"battery": BATTERIES}
    EXAMPLE = """
[sources.charging-room]
type = "battery_charging"
method = "rail"
battery = "acid"
capacity_ah = 190

[[sources.charging-room.plan]]
charges_per_year = 1200
at_once = 8
"""
    EXAMPLE_EVENTS = (
        {
            "source": "charging-room",
            "type": "job",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T18:00:00",
            "count": 8,
        },
    )

    plan: list[ChargingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Battery) -> Profile:
        battery = row_name(depot.table(BATTERIES).row(need(spec.battery, "battery")))
        capacity = given("Q", need(spec.capacity_ah, "capacity_ah"), "A·h")
        return Profile(
            cite_formula(RAIL, "38"),
            battery,
            "charge",
            times(row_grams(depot, BATTERIES, battery), capacity * 1e-3),
        )

    def peak_factors(self, depot: Depot, spec: Battery) -> Mapping[str, float]:
        """Formula 39, with a current of 0.1·Q."""
        current = given("Q", need(spec.capacity_ah, "capacity_ah"), "A·h") / CHARGE_H
        return times(tabled_peaks(depot, BATTERIES, self.profile(depot, spec)), current * 1e-6)
