"""Fuel burnt in forges and drum dryers: ТКП 17.08-12-2008, sections 5.2.5.4 and 5.2.5.5."""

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
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Amount, KgJob, Part, Spec, need, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

FUELS = "rail B.26"


class Hearth(Spec):
    fuel: Name | None = None
    """A row of table Б.26: `coal`, `fuel_oil`, `diesel` or `gas`."""


class ForgeJob(Hearth, KgJob):
    """Fuel burnt. Gas too is counted by its mass."""


class ForgePlan(Hearth, AtOncePlan):
    """A year of one fuel. `at_once` counts forges or dryers."""

    kg_per_year: Amount | None = None
    """The fuel burnt in a year."""


class Forge(Hearth, RailShop):
    """Fuel burnt in forges, flame furnaces and the drum dryers of sand."""

    TYPE = "forge"
    SECTIONS = ("rail 5.2.5", "rail 5.1.2")
    ORGANISED = True
    SPEC = Hearth
    EVENTS: ClassVar = {"job": ForgeJob}
    MATERIALS: ClassVar = {"fuel": FUELS}
    EXAMPLE = """
[sources.smithy]
type = "forge"
method = "rail"
fuel = "coal"

[[sources.smithy.plan]]
kg_per_year = 4800
"""
    EXAMPLE_EVENTS = (
        {
            "source": "smithy",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "kg": 18,
        },
    )

    plan: list[ForgePlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Hearth) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        return [(profile, AtTableRate("kg", most=1e7, seconds_each=seconds_each(depot, FUELS, profile)))]

    def profile(self, depot: Depot, spec: Hearth) -> Profile:
        fuel = row_name(depot.table(FUELS).row(need(spec.fuel, "fuel")))
        return Profile(cite_formula(RAIL, "37"), fuel, "kg", row_grams(depot, FUELS, fuel, "q"))

    def peak_factors(self, depot: Depot, spec: Hearth) -> Mapping[str, float]:
        return tabled_peaks(depot, FUELS, self.profile(depot, spec))
