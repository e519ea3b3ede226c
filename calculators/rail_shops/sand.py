"""Drying and moving sand: ТКП 17.08-12-2008, section 5.1.2."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.rail_shops.counting import TonnesJob, TonnesPlan
from calculators.rail_shops.shop import RailShop
from calculators.shapes import ByAmount, Spec, need
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula

STEPS = "rail B.6"


class SandStep(Spec):
    step: Name | None = None
    """A row of table Б.6: `drying`, `loading_store`, `loading_hopper` or `loading_locomotive`."""


class SandJob(SandStep, TonnesJob):
    """Dry sand passing through one step."""


class SandPlan(SandStep, TonnesPlan):
    """A year of one step."""


class SandHandling(SandStep, RailShop):
    """Dust from drying sand and moving it to the store, the hoppers and the locomotives.

    The dryer's fuel is a `forge`, and an open heap is `bulk_storage`.
    """

    TYPE = "sand_handling"
    SECTIONS = ("rail 5.1.2",)
    SPEC = SandStep
    SHAPE = ByAmount("tonnes")
    EVENTS: ClassVar = {"job": SandJob}
    MATERIALS: ClassVar = {"step": STEPS}
    EXAMPLE = """
[sources.sand-dryer]
type = "sand_handling"
step = "drying"
capture = 0.85

[[sources.sand-dryer.plan]]
tonnes_per_year = 850
tonnes_in_peak = 0.4
"""
    EXAMPLE_EVENTS = (
        {
            "source": "sand-dryer",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "tonnes": 2.2,
        },
    )

    plan: list[SandPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: SandStep) -> Profile:
        step = row_name(depot.table(STEPS).row(need(spec.step, "step")))
        dust = tabled("qc", depot.table(STEPS).factor(step, "mean")) * 1000
        return Profile(cite_formula(RAIL, "6"), step, "t", {"inorganic_dust": dust})

    def peak_factors(self, depot: Depot, spec: SandStep) -> Mapping[str, float]:
        """Formula 7."""
        return {
            "inorganic_dust": tabled("qcm", depot.table(STEPS).factor(need(spec.step, "step"), "max")) * 1000
        }
