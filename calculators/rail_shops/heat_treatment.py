"""Heat treatment of metal: ТКП 17.08-12-2008, sections 5.2.5.1-5.2.5.3."""

from collections.abc import Sequence
from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.rail_shops.shop import RailShop
from calculators.shapes import (
    ByAmount,
    ByTime,
    KgJob,
    KgPlan,
    Part,
    Spec,
    TimedJob,
    TimedPlan,
    YearHours,
    need,
    per_hour,
    row_grams,
)
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from phrases import msg

OPERATIONS, UNWEIGHED = "rail B.25", "rail 5.2.5.3"


class Treatment(Spec):
    operation: Name | None = None
    """A row of table Б.25, such as `oil_quenching` or `carburising`."""
    weighed: bool | None = None
    """If false, oil quenching is counted by the bath's hours, since no record is kept of the parts."""


class TreatmentJob(Treatment, KgJob, TimedJob):
    """Parts treated. `kg` is their mass."""


class TreatmentPlan(Treatment, KgPlan, TimedPlan):
    """A year of one operation."""

    hours_per_year: YearHours | None = None
    """Net working hours. Quenching that is not weighed needs them."""


class HeatTreatment(Treatment, RailShop):
    """Salt baths, cyaniding, carburising and oil quenching. The fuel that heats the parts is a `forge`."""

    TYPE = "heat_treatment"
    SECTIONS = ("rail 5.2.5",)
    SPEC = Treatment
    SHAPES = (ByAmount("kg"), ByTime())
    CLEANER_TAKES = ("solid", "VOC")
    EVENTS: ClassVar = {"job": TreatmentJob}
    MATERIALS: ClassVar = {"operation": OPERATIONS}
    EXAMPLE = """
[sources.quenching]
type = "heat_treatment"
method = "rail"
operation = "oil_quenching"

[[sources.quenching.plan]]
kg_per_year = 1100
kg_in_peak = 13

[[sources.quenching.plan]]
weighed = false
hours_per_year = 120
"""
    EXAMPLE_EVENTS = (
        {
            "source": "quenching",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T09:20:00",
            "kg": 11,
        },
    )

    plan: list[TreatmentPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Treatment) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        return [(profile, ByTime() if profile.unit == "h" else ByAmount("kg"))]

    def profile(self, depot: Depot, spec: Treatment) -> Profile:
        operation = row_name(depot.table(OPERATIONS).row(need(spec.operation, "operation")))
        if spec.weighed is False and depot.table(UNWEIGHED).find(operation):
            grams = per_hour(row_grams(depot, UNWEIGHED, operation, "G"))
            return Profile(
                cite_formula(RAIL, "36"), msg("{operation}, not weighed", operation=operation), "h", grams
            )
        return Profile(
            cite_formula(RAIL, "34"), operation, "kg", row_grams(depot, OPERATIONS, operation, "q")
        )

    def unused(self, depot: Depot, spec: Treatment) -> dict[str, str]:
        if spec.weighed is False and self.profile(depot, spec).unit == "kg":
            return {"weighed": msg("only oil quenching can be counted by its hours")}
        return {}
