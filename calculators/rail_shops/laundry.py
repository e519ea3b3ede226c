"""Washing and ironing bed linen: ТКП 17.08-12-2008, section 5.1.5."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.rail_shops.lookup import own_rate
from calculators.rail_shops.shop import RailShop
from calculators.shapes import ByTime, Spec, TimedJob, TimedPlan, need, per_hour
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

WORK = "rail B.10"


class LaundryWork(Spec):
    work: Name | None = None
    """A row of table Б.10: `ironing`, or the detergent that the linen is washed with."""


class LaundryJob(LaundryWork, TimedJob):
    """Washing or ironing."""


class LaundryPlan(LaundryWork, TimedPlan):
    """A year of washing with one detergent, or of ironing."""


class Laundry(LaundryWork, RailShop):
    """Detergent dust from washing bed linen, and cotton dust from ironing it."""

    TYPE = "laundry"
    SECTIONS = ("rail 5.1.5",)
    SPEC = LaundryWork
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": LaundryJob}
    MATERIALS: ClassVar = {"work": WORK}
    EXAMPLE = """
[sources.laundry]
type = "laundry"

[[sources.laundry.plan]]
work = "lotos"
hours_per_year = 1800

[[sources.laundry.plan]]
work = "ironing"
hours_per_year = 1200
"""
    EXAMPLE_EVENTS = (
        {
            "source": "laundry",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T12:00:00",
            "work": "ironing",
        },
    )

    plan: list[LaundryPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: LaundryWork) -> Profile:
        work = row_name(depot.table(WORK).row(need(spec.work, "work")))
        return Profile(cite_formula(RAIL, "16"), work, "h", per_hour(own_rate(depot, WORK, work, "mean")))

    def peak_factors(self, depot: Depot, spec: LaundryWork) -> Mapping[str, float]:
        return per_hour(own_rate(depot, WORK, need(spec.work, "work"), "max"))
