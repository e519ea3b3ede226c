"""Washing parts and rolling stock: ТКП 17.08-12-2008, sections 5.2.1.3 and 5.2.1.4."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import by_default, given
from calculators.rail_shops.lookup import (
    band,
    times,
)
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Area, ByTime, Spec, TimedJob, TimedPlan, need, per_hour, row_grams
from calculators.titles import choice
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula, cite_section
from factors.names import by_sound, suggest
from factors.table import NONE, MissingFactor
from phrases import msg

AGENTS = "rail B.21"
OPEN_MACHINE_M3 = 6
PEAK_OVER_MEAN = 1.1


class Washer(Spec):
    equipment: Literal["bath", "machine", "rolling_stock"] | None = None
    """`rolling_stock` is a machine with no closed chamber, which counts as 6 m³."""
    agent: Name | None = Field(None, examples=["caustic_soda", "soda_ash", "kerosene", "diesel", "petrol"])
    """`caustic_soda`, `soda_ash` (also Лабомид and other detergents) or `kerosene`; in a bath also `diesel`
    or `petrol`."""
    temperature_c: Annotated[float, Field(ge=0, le=150)] | None = None
    """The solution's temperature. Solvents, which table Б.21 gives only up to 30 °C, need none."""
    area_m2: Area | None = None
    """A bath's open surface."""
    volume_m3: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """A machine's volume."""


class WashingJob(Washer, TimedJob):
    """A bath or a machine at work."""


class WashingPlan(Washer, TimedPlan):
    """A year of one kind of bath or machine."""


def _row(depot: Depot, spec: Washer) -> str:
    kind = "bath" if need(spec.equipment, "equipment") == "bath" else "machine"
    agent = need(spec.agent, "agent")
    of_kind = [row for row in depot.table(AGENTS).rows.values() if row.cells.get("equipment") == kind]
    rows = [
        row for row in of_kind if by_sound(agent) in map(by_sound, (row.cells.get("agent", NONE), *row.names))
    ]
    if not rows:
        agents = dict.fromkeys(row.cells.get("agent", NONE) for row in of_kind)
        raise MissingFactor(
            msg(
                "table {table} has no {agent!r} for a {kind}; {hint}",
                table=AGENTS,
                agent=agent,
                kind=choice(kind),
                hint=suggest(agent, agents),
            )
        )
    if spec.temperature_c is None and len(rows) == 1:
        return rows[0].key
    temperature = need(spec.temperature_c, "temperature_c")
    row = band(rows, temperature)
    if row is None:
        hottest = max(float(each.cells["up_to"]) for each in rows)
        raise MissingFactor(
            msg(
                "table {table} gives {agent!r} in a {kind} only up to {hottest:g} °C, not {temperature:g}",
                table=AGENTS,
                agent=agent,
                kind=choice(kind),
                hottest=hottest,
                temperature=temperature,
            )
        )
    return row.key


def _size(spec: Washer) -> float:
    if spec.equipment == "bath":
        return given("F", need(spec.area_m2, "area_m2"), "m²")
    if spec.equipment == "machine":
        return given("F", need(spec.volume_m3, "volume_m3"), "m³")
    return by_default("F", OPEN_MACHINE_M3, "m³", cite_section(RAIL, "5.2.1"))


class PartsWashing(Washer, RailShop):
    """Baths and machines that wash parts or rolling stock in soda or a solvent."""

    TYPE = "parts_washing"
    SECTIONS = ("rail 5.2.1",)
    SPEC = Washer
    SHAPE = ByTime()
    EVENTS: ClassVar = {"job": WashingJob}
    MATERIALS: ClassVar = {"agent": AGENTS}
    EXAMPLE = """
[sources.washer]
type = "parts_washing"
method = "rail"
equipment = "machine"
agent = "caustic_soda"
temperature_c = 85
volume_m3 = 12

[[sources.washer.plan]]
hours_per_year = 1400
"""
    EXAMPLE_EVENTS = (
        {"source": "washer", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T10:10:00"},
    )

    plan: list[WashingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Washer) -> Profile:
        row = _row(depot, spec)
        grams = per_hour(row_grams(depot, AGENTS, row, "gF"), _size(spec) * 1e-3)
        return Profile(cite_formula(RAIL, "24"), row_name(depot.table(AGENTS).row(row)), "h", grams)

    def unused(self, depot: Depot, spec: Washer) -> dict[str, str]:
        return {
            name: msg('it is for equipment = "{equipment}"', equipment=choice(equipment))
            for name, equipment in (("area_m2", "bath"), ("volume_m3", "machine"))
            if spec.equipment != equipment
        }

    def peak_factors(self, depot: Depot, spec: Washer) -> Mapping[str, float]:
        """Formula 25."""
        return times(self.profile(depot, spec).grams, PEAK_OVER_MEAN)
