"""Tests of diesel fuel equipment: NIIAT 1998, section 3.14."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.shapes import ByAmount, KgJob, KgPlan, Spec, Workshop, need, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula

RIGS = "niiat 3.14.2"


class Rig(Spec):
    rig: Name | None = None
    """What is tested, `pumps` or `injectors`: a row of table 3.14.2."""


class RigJob(Rig, KgJob):
    """A test. `kg` is the diesel fuel that was added to make up for the loss."""


class RigPlan(Rig, KgPlan):
    """A year of one kind of test, by the diesel fuel lost."""


class FuelEquipmentTest(Rig, Workshop):
    """Rigs for diesel pumps and injectors, by the fuel that they lose. Their baths are `parts_washing`."""

    TYPE = "fuel_equipment_test"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.14",)
    SPEC = Rig
    SHAPE = ByAmount("kg", most=1e6)
    CLEANER_TAKES = ("hydrocarbon", "VOC")
    EVENTS: ClassVar = {"job": RigJob}
    MATERIALS: ClassVar = {"rig": RIGS}
    EXAMPLE = """
[sources.fuel-shop]
type = "fuel_equipment_test"
method = "niiat"
rig = "pumps"

[[sources.fuel-shop.plan]]
kg_per_year = 120
kg_in_peak = 0.6
peak_hours = 3
"""
    EXAMPLE_EVENTS = (
        {
            "source": "fuel-shop",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "kg": 0.4,
        },
    )

    plan: list[RigPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Rig) -> Profile:
        rig = row_name(depot.table(RIGS).row(need(spec.rig, "rig")))
        return Profile(cite_formula(NIIAT, "3.14.1"), rig, "kg", row_grams(depot, RIGS, rig))
