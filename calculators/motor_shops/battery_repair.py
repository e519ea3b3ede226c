"""Pots of lead and mastic: NIIAT 1998, section 3.7."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.shapes import Area, ByTime, Spec, TimedJob, TimedPlan, Workshop, need, per_hour, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula

MELTS = "niiat 3.7.1"


class Pot(Spec):
    melt: Name | None = None
    """`lead` or `mastic`: a row of table 3.7.1."""
    area_m2: Area | None = None
    """The pot's open surface."""


class PotJob(Pot, TimedJob):
    """The time for which a pot's contents were molten."""


class PotPlan(Pot, TimedPlan):
    """A year of one pot. `hours_per_year` is the number of heats times the length of one."""


class BatteryRepair(Pot, Workshop):
    """Pots in which lead is melted for terminals, and bitumen mastic for cases."""

    TYPE = "battery_repair"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.7",)
    SPEC = Pot
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": PotJob}
    MATERIALS: ClassVar = {"melt": MELTS}
    EXAMPLE = """
[sources.lead-pot]
type = "battery_repair"
method = "niiat"
melt = "lead"
area_m2 = 0.03

[[sources.lead-pot.plan]]
hours_per_year = 60
"""
    EXAMPLE_EVENTS = (
        {"source": "lead-pot", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T09:30:00"},
    )

    plan: list[PotPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Pot) -> Profile:
        melt = row_name(depot.table(MELTS).row(need(spec.melt, "melt")))
        area = given("S", need(spec.area_m2, "area_m2"), "m²")
        return Profile(cite_formula(NIIAT, "3.7.4"), melt, "h", per_hour(row_grams(depot, MELTS, melt), area))
