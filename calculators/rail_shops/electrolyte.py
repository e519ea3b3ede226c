"""Preparing electrolyte: ТКП 17.08-12-2008, sections 5.2.6.3 and 5.2.6.4."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Area, ByTime, Spec, TimedJob, TimedPlan, need, per_hour, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from phrases import msg

ELECTROLYTES = "rail 5.2.6.3"


class Vat(Spec):
    electrolyte: Name | None = None
    """`acid` or `alkaline`."""
    area_m2: Area | None = None
    """The vat's surface."""


class VatJob(Vat, TimedJob):
    """Electrolyte being prepared."""


class VatPlan(Vat, TimedPlan):
    """A year of one kind of vat."""


class ElectrolytePreparation(Vat, RailShop):
    """Vats in which acid or alkaline electrolyte is mixed."""

    TYPE = "electrolyte_preparation"
    SECTIONS = ("rail 5.2.6",)
    SPEC = Vat
    SHAPE = ByTime()
    CLEANER_TAKES = ("solid", "gas")
    EVENTS: ClassVar = {"job": VatJob}
    MATERIALS: ClassVar = {"electrolyte": ELECTROLYTES}
    DOUBTS: ClassVar = {
        "5.2.6.3": msg(
            "formulas 40 and 41 use 0.7 and 1.57 g/(s·m²) as printed, which is kilograms an "
            "hour from each m²; the unit is probably mg, so the figures may be 1000 times "
            "too high"
        )
    }
    EXAMPLE = """
[sources.electrolyte]
type = "electrolyte_preparation"
electrolyte = "alkaline"
area_m2 = 0.4

[[sources.electrolyte.plan]]
hours_per_year = 60
"""
    EXAMPLE_EVENTS = (
        {"source": "electrolyte", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T09:30:00"},
    )

    plan: list[VatPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Vat) -> Profile:
        row = row_name(depot.table(ELECTROLYTES).row(need(spec.electrolyte, "electrolyte")))
        area = given("F", need(spec.area_m2, "area_m2"), "m²")
        return Profile(
            cite_formula(RAIL, "40"), row, "h", per_hour(row_grams(depot, ELECTROLYTES, row, "go"), area)
        )
