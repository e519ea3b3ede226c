"""Drying and impregnating wooden sleepers: ТКП 17.08-12-2008, section 5.2.9."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.result import Profile
from calculators.core.trace import add_up, tabled
from calculators.rail_shops.counting import AtOnce, AtTableRate, CubicMetres
from calculators.rail_shops.lookup import known
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import AmountPlan, ByAmount, Job, Shape, Spec, need
from calculators.shapes.job import HOUR_S
from calculators.titles import choice
from factors.documents import RAIL
from phrases import joined, msg

TABLES = {
    "bioshpal": {"combined": "rail B.28", "separate": "rail B.31"},
    "shale_emulsion": {"combined": "rail B.29", "separate": "rail B.32"},
    "tanalith": {"combined": "rail B.30", "separate": "rail B.33"},
}
IMPREGNATION = ("final_vacuum", "draining", "unloading", "cooling")
_COMBINED_BATCH_S_PER_M3 = 200


class Impregnation(Spec):
    agent: Literal["bioshpal", "shale_emulsion", "tanalith"] | None = None
    """The preservative: Биошпал-М, shale emulsion СВСМ or Таналит."""
    process: Literal["combined", "separate"] | None = None
    """Whether the wood is dried and impregnated in one operation."""
    operation: (
        Literal["all", "drying", "impregnation", "final_vacuum", "draining", "unloading", "cooling"] | None
    ) = None
    """What this source vents. `impregnation` is everything but drying. The default is all."""


class SleeperJob(Impregnation, Job):
    """A batch of sleepers."""

    m3: CubicMetres | None = None
    """The wood treated."""


class SleeperPlan(Impregnation, AmountPlan):
    """A year of one agent and process."""

    m3_per_year: CubicMetres | None = None
    """The wood treated in a year."""
    m3_in_peak: CubicMetres | None = None
    """For the separate process, the largest batch; `peak_hours` is how long it takes. They give G."""
    at_once: AtOnce | None = None
    """For the combined process, how many plants work together. It gives G; the default is one."""


class SleeperTreatment(Impregnation, RailShop):
    """Drying wooden sleepers and impregnating them with a preservative."""

    TYPE = "sleeper_treatment"
    SECTIONS = ("rail 5.2.9",)
    SPEC = Impregnation
    SHAPES = (ByAmount("m3"), AtTableRate("m3"))
    CLEANER_TAKES = ("solid", "gas", *VAPOURS)
    EVENTS: ClassVar = {"job": SleeperJob}
    DOUBTS: ClassVar = {
        table: msg(
            "table {table} is read in mg/m³, as printed, but it is far below table {other} "
            "for the same agent and may be in g/m³: the gross emission may be 1000 times "
            "too low",
            table=table,
            other=other,
        )
        for table, other in (("Б.28", "Б.31"), ("Б.29", "Б.32"), ("Б.30", "Б.33"))
    }
    EXAMPLE = """
[sources.autoclave]
type = "sleeper_treatment"
agent = "shale_emulsion"
process = "separate"
capture = 0.85

[[sources.autoclave.plan]]
m3_per_year = 30000
m3_in_peak = 40
peak_hours = 4
"""
    EXAMPLE_EVENTS = (
        {
            "source": "autoclave",
            "type": "job",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T12:00:00",
            "m3": 38,
        },
    )

    plan: list[SleeperPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def shape(self, spec: Impregnation) -> Shape:
        if spec.process == "separate":
            return ByAmount("m3")
        return AtTableRate("m3", seconds_each=_COMBINED_BATCH_S_PER_M3)

    def profile(self, depot: Depot, spec: Impregnation) -> Profile:
        columns = ("total",) if spec.operation in (None, "all") else _operations(spec)
        grams = {each: add_up(cells) * 1e-3 for each, cells in _cells(depot, spec, columns, "qV").items()}
        activity = joined(choice(each or "all") for each in (spec.agent, spec.process, spec.operation))
        return Profile(msg("{document}, formula 51 of section 5.2.9", document=RAIL), activity, "m³", grams)

    def peak_factors(self, depot: Depot, spec: Impregnation) -> Mapping[str, float]:
        """Formula 52, or 53 with the worst operation: they follow one another, as in example В.7."""
        if spec.process == "separate":
            return self.profile(depot, spec).grams
        columns = [f"rate_{each}" for each in _operations(spec)]
        return {each: max(cells) / HOUR_S for each, cells in _cells(depot, spec, columns, "Q").items()}

    def row_peak(self, depot: Depot, row: SleeperPlan) -> Mapping[str, float] | None:
        if self.spec_of(row).process == "separate" and row.m3_in_peak is not None:
            need(row.peak_hours, "peak_hours", msg("how long the largest batch takes"))
        return super().row_peak(depot, row)


def _operations(spec: Impregnation) -> tuple[str, ...]:
    if spec.operation is None or spec.operation == "all":
        return ("drying", *IMPREGNATION)
    return IMPREGNATION if spec.operation == "impregnation" else (spec.operation,)


def _cells(depot: Depot, spec: Impregnation, columns: Sequence[str], symbol: str) -> dict[str, list[float]]:
    """Each substance's cells in these columns, if it has any."""
    table = depot.table(TABLES[need(spec.agent, "agent")][need(spec.process, "process")])
    cells: dict[str, list[float]] = {}
    for row in table.rows:
        if factors := table.factors(row, columns):
            cells[known(depot, table.id, row)] = [tabled(symbol, each) for each in factors.values()]
    return cells
