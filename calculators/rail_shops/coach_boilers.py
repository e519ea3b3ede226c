"""Boilers of passenger coaches: ТКП 17.08-12-2008, section 5.1.4."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.rail_shops.counting import AtOncePlan, AtTableRate, Tonnes, TonnesJob
from calculators.rail_shops.lookup import times
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Part, Spec, need, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

FUELS, RATES = "rail B.8", "rail B.9"


class BoilerFuel(Spec):
    fuel: Name | None = None
    """A row of table Б.8: `coal`, `peat_briquettes` or `firewood`."""


class BoilerJob(BoilerFuel, TonnesJob):
    """Fuel burnt in the coaches."""


class BoilerPlan(BoilerFuel, AtOncePlan):
    """A year of one fuel. `at_once` counts boilers."""

    tonnes_per_year: Tonnes | None = None
    """The fuel burnt in a year, in all the coaches."""


class CoachBoilers(BoilerFuel, RailShop):
    """Solid fuel burnt to heat passenger coaches and their drinking water."""

    TYPE = "coach_boilers"
    SECTIONS = ("rail 5.1.4",)
    HEATS = True
    STATIONARY = False
    SPEC = BoilerFuel
    EVENTS: ClassVar = {"job": BoilerJob}
    MATERIALS: ClassVar = {"fuel": FUELS}
    EXAMPLE = """
[sources.coaches]
type = "coach_boilers"
fuel = "coal"

[[sources.coaches.plan]]
tonnes_per_year = 300
at_once = 12
"""
    EXAMPLE_EVENTS = (
        {
            "source": "coaches",
            "type": "job",
            "time": "2026-01-15T06:00:00",
            "end": "2026-01-15T18:00:00",
            "tonnes": 1.1,
        },
    )

    plan: list[BoilerPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: BoilerFuel) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        rates = depot.table(RATES)
        # A fuel that a site adds to table Б.8 needs no rate until a plan asks for G.
        rate = rates.factor(profile.activity, "max_fuel").value if rates.find(profile.activity) else 0
        return [(profile, AtTableRate("tonnes", seconds_each=1e6 / rate if rate else 0))]

    def profile(self, depot: Depot, spec: BoilerFuel) -> Profile:
        fuel = row_name(depot.table(FUELS).row(need(spec.fuel, "fuel")))
        return Profile(cite_formula(RAIL, "14"), fuel, "t", times(row_grams(depot, FUELS, fuel, "q"), 1000))

    def peak_factors(self, depot: Depot, spec: BoilerFuel) -> Mapping[str, float]:
        """Formula 15."""
        fuel = row_name(depot.table(FUELS).row(need(spec.fuel, "fuel")))
        rate = tabled("b", depot.table(RATES).factor(fuel, "max_fuel"))
        return times(row_grams(depot, FUELS, fuel, "q"), rate * 1e-3)
