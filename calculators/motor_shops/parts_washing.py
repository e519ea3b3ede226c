"""Washing of parts: NIIAT 1998, sections 3.13 and 3.14."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.shapes import Area, ByTime, Spec, TimedJob, TimedPlan, Workshop, need, per_hour, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula

AGENTS = "niiat 3.13.1"


class Bath(Spec):
    agent: Name | None = None
    """What the bath holds: a row of table 3.13.1."""
    area_m2: Area | None = None
    """The bath's open surface."""


class WashingJob(Bath, TimedJob):
    """A bath at work."""


class WashingPlan(Bath, TimedPlan):
    """A year of one kind of bath."""


class PartsWashing(Bath, Workshop):
    """Baths in which parts, units or fuel equipment are washed in kerosene or a soda detergent."""

    TYPE = "parts_washing"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.13", "niiat 3.14")
    SPEC = Bath
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": WashingJob}
    MATERIALS: ClassVar = {"agent": AGENTS}
    EXAMPLE = """
[sources.washing]
type = "parts_washing"
method = "niiat"
agent = "kerosene"
area_m2 = 0.3

[[sources.washing.plan]]
hours_per_year = 250
"""
    EXAMPLE_EVENTS = (
        {"source": "washing", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T09:40:00"},
    )

    plan: list[WashingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Bath) -> Profile:
        agent = row_name(depot.table(AGENTS).row(need(spec.agent, "agent")))
        area = given("F", need(spec.area_m2, "area_m2"), "m²")
        return Profile(
            cite_formula(NIIAT, "3.13.1"), agent, "h", per_hour(row_grams(depot, AGENTS, agent), area)
        )
