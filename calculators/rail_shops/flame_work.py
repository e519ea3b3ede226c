"""Flame spraying, cutting with kerosene and burning off: ТКП 17.08-12-2008, section 5.2.2."""

from collections.abc import Sequence
from typing import ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.rail_shops.counting import (
    CubicMetres,
)
from calculators.rail_shops.shop import RailShop
from calculators.shapes import ByAmount, KgJob, KgPlan, Part, Spec, need, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from phrases import msg

PROCESSES = "rail B.22"


class Flame(Spec):
    process: Name | None = None
    """A row of table Б.22: `flame_spraying`, `kerosene_cutting` or `burn_off`."""
    gas_in: Literal["m3", "kg"] | None = None
    """How burn-off gas is counted: in m³ as formula 26 asks (the default), or in kg as example В.12 does."""


class FlameJob(Flame, KgJob):
    """Work with a torch. `kg` is the powder sprayed or the kerosene burnt."""

    m3: CubicMetres | None = None
    """The propane-butane used to burn off."""


class FlamePlan(Flame, KgPlan):
    """A year of one process."""

    m3_per_year: CubicMetres | None = None
    """The propane-butane used to burn off in a year."""
    m3_in_peak: CubicMetres | None = None
    """The most that is used in 20 minutes, or in `peak_hours`. It gives G."""


class FlameWork(Flame, RailShop):
    """Flame spraying, cutting metal with a kerosene torch, and burning the oil off pipes and silencers."""

    TYPE = "flame_work"
    SECTIONS = ("rail 5.2.2",)
    GIVES_FUME = True
    SPEC = Flame
    SHAPES = (ByAmount("kg"), ByAmount("m3"))
    EVENTS: ClassVar = {"job": FlameJob}
    MATERIALS: ClassVar = {"process": PROCESSES}
    DOUBTS: ClassVar = {
        "Б.22": msg(
            "formula 26 counts burn-off gas in m³ and example В.12 in kg, with the same "
            "factors, though a m³ weighs over 2 kg; gas_in chooses"
        )
    }
    EXAMPLE = """
[sources.torch]
type = "flame_work"
process = "kerosene_cutting"

[[sources.torch.plan]]
kg_per_year = 600
kg_in_peak = 0.5
"""
    EXAMPLE_EVENTS = (
        {
            "source": "torch",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:00:00",
            "kg": 1.2,
        },
    )

    plan: list[FlamePlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Flame) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        return [(profile, ByAmount("kg" if profile.unit == "kg" else "m3", most=1e6))]

    def profile(self, depot: Depot, spec: Flame) -> Profile:
        """Formula 26. Formula 27 has the same factors."""
        process = row_name(depot.table(PROCESSES).row(need(spec.process, "process")))
        unit = "m³" if process == "burn_off" and spec.gas_in != "kg" else "kg"
        return Profile(cite_formula(RAIL, "26"), process, unit, row_grams(depot, PROCESSES, process))

    def unused(self, depot: Depot, spec: Flame) -> dict[str, str]:
        if spec.gas_in == "m3" and self.profile(depot, spec).unit == "kg":
            return {"gas_in": msg("only burn-off gas is counted in m³")}
        return {}
