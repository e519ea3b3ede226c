"""Repair of batteries: ТКП 17.08-12-2008, sections 5.2.6.5 and 5.2.6.6."""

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

MELTS = "rail 5.2.6.5"


class Pot(Spec):
    melt: Name | None = None
    """`lead` or `mastic`."""
    area_m2: Area | None = None
    """The surface of the melt."""


class PotJob(Pot, TimedJob):
    """One heat: the time for which the pot's contents are molten."""


class PotPlan(Pot, TimedPlan):
    """A year of one kind of pot. `hours_per_year` is the number of heats times the molten time of each."""


class BatteryRepair(Pot, RailShop):
    """Pots that melt lead for terminals and links, or bitumen mastic for sealing."""

    TYPE = "battery_repair"
    SECTIONS = ("rail 5.2.6",)
    SPEC = Pot
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": PotJob}
    MATERIALS: ClassVar = {"melt": MELTS}
    EXAMPLE = """
[sources.melting-pot]
type = "battery_repair"
method = "rail"
melt = "lead"
area_m2 = 0.03

[[sources.melting-pot.plan]]
hours_per_year = 50
"""
    EXAMPLE_EVENTS = (
        {"source": "melting-pot", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T09:20:00"},
    )

    plan: list[PotPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Pot) -> Profile:
        melt = row_name(depot.table(MELTS).row(need(spec.melt, "melt")))
        area = given("F", need(spec.area_m2, "area_m2"), "m²")
        return Profile(
            cite_formula(RAIL, "42"), melt, "h", per_hour(row_grams(depot, MELTS, melt, "gR"), area)
        )
