"""Quenching and tempering: NIIAT 1998, section 3.5."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.shapes import ByAmount, KgJob, KgPlan, Spec, Workshop, need, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula

OPERATIONS = "niiat 3.5.5"


class Treatment(Spec):
    operation: Name | None = None
    """`quenching` or `tempering`: a row of table 3.5.5."""


class TreatmentJob(Treatment, KgJob):
    """Parts treated. `kg` is their mass."""


class TreatmentPlan(Treatment, KgPlan):
    """A year of one treatment. The method's peak is the busiest day's parts over the bath's net hours."""


class HeatTreatment(Treatment, Workshop):
    """Oil baths for quenching and tempering, by the mass of the parts."""

    TYPE = "heat_treatment"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.5",)
    SPEC = Treatment
    SHAPE = ByAmount("kg", most=1e7)
    CLEANER_TAKES = ("solid", "VOC")
    EVENTS: ClassVar = {"job": TreatmentJob}
    MATERIALS: ClassVar = {"operation": OPERATIONS}
    EXAMPLE = """
[sources.oil-bath]
type = "heat_treatment"
method = "niiat"
operation = "quenching"

[[sources.oil-bath.plan]]
kg_per_year = 9000
kg_in_peak = 60
peak_hours = 1.5
"""
    EXAMPLE_EVENTS = (
        {
            "source": "oil-bath",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:00:00",
            "kg": 35,
        },
    )

    plan: list[TreatmentPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Treatment) -> Profile:
        operation = row_name(depot.table(OPERATIONS).row(need(spec.operation, "operation")))
        return Profile(
            cite_formula(NIIAT, "3.5.13"), operation, "kg", row_grams(depot, OPERATIONS, operation)
        )
