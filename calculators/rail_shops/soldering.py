"""Soldering, tinning and pouring babbitt: ТКП 17.08-12-2008, section 5.2.4."""

from typing import ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.rail_shops.lookup import prefixed
from calculators.rail_shops.shop import RailShop
from calculators.shapes import (
    Area,
    ByAmount,
    ByTime,
    KgJob,
    KgPlan,
    Shape,
    Spec,
    TimedJob,
    TimedPlan,
    YearHours,
    need,
    per_hour,
    row_grams,
)
from calculators.shapes.stocks import Stock, Stocked
from calculators.titles import choice
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from factors.table import MissingFactor
from phrases import joined, msg

SOLDERS = "rail B.24"


class Solder(Spec):
    operation: Literal["electric_iron", "heated_iron", "tinning", "pouring"] | None = None
    """A small electric iron and a `tinning` bath are counted in hours. An iron heated in a flame, and pouring
    babbitt, are counted in kg."""
    solder: Name | None = None
    """A row of table Б.24, such as `ПОС 40` or `babbitt`."""
    area_m2: Area | None = None
    """A tinning bath's surface."""


class SolderingJob(Solder, KgJob, TimedJob):
    """Soldering, tinning or pouring."""


class SolderingPlan(Solder, KgPlan, TimedPlan):
    """A year of one operation and solder. For work counted in kg, `hours_per_year` gives G by formula 32."""

    hours_per_year: YearHours | None = None
    """Net working hours: of each iron or bath, or of the work that is counted in kg."""


class Soldering(Solder, RailShop, Stocked):
    """The coppersmith's shop: soldering, tinning, and pouring babbitt into bearings."""

    TYPE = "soldering"
    SECTIONS = ("rail 5.2.4",)
    GIVES_FUME = True
    SPEC = Solder
    SHAPES = (ByAmount("kg"), ByTime())
    EVENTS: ClassVar = {"job": SolderingJob}
    MATERIALS: ClassVar = {"solder": SOLDERS}
    STOCK_WORDS = ("припой", "баббит", "solder")
    STOCK_FIELDS: ClassVar = {"solder": "kg"}
    EXAMPLE = """
[sources.coppersmith]
type = "soldering"
method = "rail"
solder = "ПОС 40"

[[sources.coppersmith.plan]]
operation = "heated_iron"
kg_per_year = 56
hours_per_year = 510

[[sources.coppersmith.plan]]
operation = "electric_iron"
hours_per_year = 700
"""
    EXAMPLE_EVENTS = (
        {
            "source": "coppersmith",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "operation": "heated_iron",
            "kg": 0.2,
        },
    )

    plan: list[SolderingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def accepts(self, stock: Stock) -> bool:
        """Other operations go by time."""
        return self.takes_materials and (stock.row == "babbitt" or self.operation == "heated_iron")

    def job_fields(self, stock: Stock) -> dict[str, str]:
        return {"solder": stock.row, "operation": "pouring" if stock.row == "babbitt" else "heated_iron"}

    def shape(self, spec: Solder) -> Shape:
        return ByTime() if spec.operation in ("electric_iron", "tinning") else ByAmount("kg", most=1e6)

    def profile(self, depot: Depot, spec: Solder) -> Profile:
        solder = row_name(depot.table(SOLDERS).row(need(spec.solder, "solder")))
        operation = need(spec.operation, "operation")
        if operation == "electric_iron":
            formula, unit = 29, "h"
            grams = per_hour(prefixed(depot, SOLDERS, solder, "electric_", "Ge"), 1e-6)
        elif operation == "tinning":
            formula, unit = 31, "h"
            area = given("F", need(spec.area_m2, "area_m2"), "m²")
            grams = per_hour(prefixed(depot, SOLDERS, solder, "dipping_", "q"), area * 1e-6)
        else:
            formula, unit, grams = 30, "kg", row_grams(depot, SOLDERS, solder, "φ")
        if not grams:
            raise MissingFactor(
                msg(
                    "table {table} gives no factors for {solder!r} with {operation}",
                    table=SOLDERS,
                    solder=solder,
                    operation=choice(operation),
                )
            )
        return Profile(cite_formula(RAIL, str(formula)), joined([solder, choice(operation)]), unit, grams)

    def unused(self, depot: Depot, spec: Solder) -> dict[str, str]:
        return {} if spec.operation == "tinning" else {"area_m2": msg('it is for operation = "tinning"')}
