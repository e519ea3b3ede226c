"""Woodworking: NIIAT 1998, section 3.9."""

from typing import ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.shapes import ByTime, Spec, TimedJob, TimedPlan, Workshop, need, per_hour, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula

MACHINES = "niiat 3.9.1"


class WoodMachine(Spec):
    machine: Name | None = None
    """The saw or planer: a row of table 3.9.1. For a model that it lacks, take the most similar."""


class WoodJob(WoodMachine, TimedJob):
    """A machine at work."""


class WoodPlan(WoodMachine, TimedPlan):
    """A year of one model of machine."""


class Woodworking(WoodMachine, Workshop):
    """Circular saws and planers: wood dust, by each machine's net time."""

    TYPE = "woodworking"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.9",)
    SPEC = WoodMachine
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": WoodJob}
    MATERIALS: ClassVar = {"machine": MACHINES}
    EXAMPLE = """
[sources.joinery]
type = "woodworking"
machine = "Ц6-2"
capture = 0.95               # a cyclone

[[sources.joinery.plan]]
hours_per_year = 150
"""
    EXAMPLE_EVENTS = (
        {"source": "joinery", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T09:25:00"},
    )

    plan: list[WoodPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: WoodMachine) -> Profile:
        machine = row_name(depot.table(MACHINES).row(need(spec.machine, "machine")))
        return Profile(
            cite_formula(NIIAT, "3.9.1"), machine, "h", per_hour(row_grams(depot, MACHINES, machine))
        )
