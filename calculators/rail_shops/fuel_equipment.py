"""Tests of fuel equipment: ТКП 17.08-12-2008, section 5.2.3."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.rail_shops.counting import (
    AtOncePlan,
    AtTableRate,
)
from calculators.rail_shops.lookup import seconds_each, tabled_peaks
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import Amount, KgJob, Part, Spec, need, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

RIGS = "rail B.23"


class Rig(Spec):
    rig: Name | None = None
    """What is tested, `pumps` or `injectors`: a row of table Б.23."""


class RigJob(Rig, KgJob):
    """A test. `kg` is the diesel fuel that it used up."""


class RigPlan(Rig, AtOncePlan):
    """A year of one kind of test. `at_once` counts rigs."""

    kg_per_year: Amount | None = None
    """The diesel fuel used up in a year."""


class FuelEquipmentTest(Rig, RailShop):
    """Rigs for diesel injectors and high-pressure pumps, by the fuel that they use up."""

    TYPE = "fuel_equipment_test"
    SECTIONS = ("rail 5.2.3",)
    SPEC = Rig
    CLEANER_TAKES = VAPOURS
    EVENTS: ClassVar = {"job": RigJob}
    MATERIALS: ClassVar = {"rig": RIGS}
    EXAMPLE = """
[sources.fuel-rigs]
type = "fuel_equipment_test"
method = "rail"
rig = "injectors"

[[sources.fuel-rigs.plan]]
kg_per_year = 400
"""
    EXAMPLE_EVENTS = (
        {
            "source": "fuel-rigs",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:00:00",
            "kg": 1.2,
        },
    )

    plan: list[RigPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Rig) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        return [(profile, AtTableRate("kg", most=1e6, seconds_each=seconds_each(depot, RIGS, profile)))]

    def profile(self, depot: Depot, spec: Rig) -> Profile:
        rig = row_name(depot.table(RIGS).row(need(spec.rig, "rig")))
        return Profile(cite_formula(RAIL, "28"), rig, "kg", row_grams(depot, RIGS, rig))

    def peak_factors(self, depot: Depot, spec: Rig) -> Mapping[str, float]:
        return tabled_peaks(depot, RIGS, self.profile(depot, spec))
