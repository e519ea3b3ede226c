"""Dry cleaning of parts: ТКП 17.08-12-2008, sections 5.2.1.1 and 5.2.1.2."""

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

EQUIPMENT = "rail B.20"


class Blaster(Spec):
    equipment: Name | None = None
    """A row of table Б.20: `fruit_stone_grit`, `shot_blasting`, `air_blowing` or `sand_blasting`."""


class BlastingJob(Blaster, TimedJob):
    """A cleaning chamber at work."""


class BlastingPlan(Blaster, TimedPlan):
    """A year of one kind of chamber."""


class BlastCleaning(Blaster, RailShop):
    """Dry cleaning of parts with grit, shot, sand or compressed air."""

    TYPE = "blast_cleaning"
    SECTIONS = ("rail 5.2.1",)
    SPEC = Blaster
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": BlastingJob}
    MATERIALS: ClassVar = {"equipment": EQUIPMENT}
    EXAMPLE = """
[sources.blasting]
type = "blast_cleaning"
equipment = "fruit_stone_grit"

[[sources.blasting.plan]]
hours_per_year = 1720
"""
    EXAMPLE_EVENTS = (
        {"source": "blasting", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T10:30:00"},
    )

    plan: list[BlastingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Blaster) -> Profile:
        row = row_name(depot.table(EQUIPMENT).row(need(spec.equipment, "equipment")))
        return Profile(cite_formula(RAIL, "23"), row, "h", per_hour(own_rate(depot, EQUIPMENT, row, "mean")))

    def peak_factors(self, depot: Depot, spec: Blaster) -> Mapping[str, float]:
        return per_hour(own_rate(depot, EQUIPMENT, need(spec.equipment, "equipment"), "max"))
