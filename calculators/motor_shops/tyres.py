"""Repair of tyres and tubes: NIIAT 1998, section 3.8."""

from collections.abc import Sequence
from typing import Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.motor_shops.mixed import BY_MASS, BY_TIME, MixedJob, MixedPlan
from calculators.shapes import Part, Spec, Workshop, need, per_hour, row_grams
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula
from factors.names import suggest
from factors.table import MissingFactor
from phrases import msg

BY_MACHINE = "niiat 3.8.1"
BY_MATERIAL = "niiat 3.8.2"


class Repair(Spec):
    operation: Name | None = Field(None, examples=["buffing", "gluing", "vulcanising"])
    """`buffing` (table 3.8.1), `gluing` or `vulcanising` (table 3.8.2)."""


class TyreJob(Repair, MixedJob):
    """Buffing, by its time; or gluing or vulcanising, by the `kg` of glue with its petrol, or of rubber."""


class TyrePlan(Repair, MixedPlan):
    """A year of one operation. The method takes gluing's peak from a day's `kg_in_peak` and `peak_hours`,
    and vulcanising's from `hours_per_year`."""


class TyreRepair(Repair, Workshop):
    """A tyre shop: rubber dust from buffing, petrol from glue, and CO and SO2 from vulcanising."""

    TYPE = "tyre_repair"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.8",)
    SPEC = Repair
    SHAPES = (BY_MASS, BY_TIME)
    EVENTS: ClassVar = {"job": TyreJob}
    EXAMPLE = """
[sources.tyres]
type = "tyre_repair"

[[sources.tyres.plan]]
operation = "buffing"
hours_per_year = 250

[[sources.tyres.plan]]
operation = "gluing"
kg_per_year = 40
kg_in_peak = 0.3
peak_hours = 2

[[sources.tyres.plan]]
operation = "vulcanising"
kg_per_year = 150
hours_per_year = 500
"""
    EXAMPLE_EVENTS = (
        {
            "source": "tyres",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T09:15:00",
            "operation": "buffing",
        },
        {
            "source": "tyres",
            "type": "job",
            "time": "2026-01-15T09:15:00",
            "end": "2026-01-15T10:00:00",
            "operation": "gluing",
            "kg": 0.1,
        },
    )

    plan: list[TyrePlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        operation = need(spec.operation, "operation", msg("buffing, gluing or vulcanising"))
        timed, weighed = depot.table(BY_MACHINE), depot.table(BY_MATERIAL)
        if row := timed.find(operation):
            grams = per_hour(row_grams(depot, BY_MACHINE, row.key))
            return [(Profile(cite_formula(NIIAT, "3.8.1"), row_name(row), "h", grams), BY_TIME)]
        if row := weighed.find(operation):
            grams = row_grams(depot, BY_MATERIAL, row.key)
            return [(Profile(cite_formula(NIIAT, "3.8.2"), row_name(row), "kg", grams), BY_MASS)]
        raise MissingFactor(
            msg(
                "tables {by_machine} and {by_material} have no {operation!r}; ",
                by_machine=BY_MACHINE,
                by_material=BY_MATERIAL,
                operation=operation,
            )
            + suggest(operation, [*timed.rows, *weighed.rows])
        )
