"""Soldering and tinning: NIIAT 1998, section 3.11."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.motor_shops.mixed import BY_MASS, BY_TIME, MixedJob, MixedPlan
from calculators.shapes import Area, Part, Spec, Workshop, need, paired_row, per_hour, row_grams
from calculators.shapes.stocks import Stock, Stocked
from calculators.titles import choice
from factors.documents import NIIAT, cite_formula
from factors.names import by_sound, suggest
from phrases import msg

SOLDERS = "niiat 3.11.1"


class Joint(Spec):
    operation: Literal["heated_iron", "electric_iron", "tinning"] | None = None
    """An iron heated in a flame, an electric iron of 20-60 W, or dipping in a bath of solder."""
    solder: Name | None = None
    """From table 3.11.1: ПОС-30, ПОС-40 or ПОС-60; ПОС-70, except with an electric iron; or, with a heated
    iron, the brasses Л60 and Л62."""
    area_m2: Area | None = None
    """For tinning, the bath's open surface."""


class SolderingJob(Joint, MixedJob):
    """Work with a heated iron, by the `kg` of solder; or with an electric iron or a bath, by its time."""


class SolderingPlan(Joint, MixedPlan):
    """A year of one operation. With a heated iron, the method's G spreads it over `hours_per_year`."""


class Soldering(Joint, Workshop, Stocked):
    """A coppersmith's or electrician's bench: lead, tin, copper and zinc from soldering and tinning."""

    TYPE = "soldering"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.11",)
    GIVES_FUME = True
    SPEC = Joint
    SHAPES = (BY_MASS, BY_TIME)
    EVENTS: ClassVar = {"job": SolderingJob}
    STOCK_WORDS = ("припой", "solder")
    EXAMPLE = """
[sources.radiators]
type = "soldering"
method = "niiat"
operation = "heated_iron"
solder = "ПОС-40"

[[sources.radiators.plan]]
kg_per_year = 30
hours_per_year = 300

[[sources.radiators.plan]]
operation = "tinning"
area_m2 = 0.05
hours_per_year = 80
"""
    EXAMPLE_EVENTS = (
        {
            "source": "radiators",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:00:00",
            "kg": 0.1,
        },
    )

    plan: list[SolderingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    @classmethod
    def stocks(cls, depot: Depot) -> Iterator[Stock]:
        for operation, _, solder in (key.partition(" ") for key in depot.table(SOLDERS).rows):
            if operation == "heated_iron":
                yield Stock("solder", solder, (solder,))

    def accepts(self, stock: Stock) -> bool:
        """Other operations go by time."""
        return self.takes_materials and self.operation == "heated_iron"

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        operation = need(spec.operation, "operation", msg("heated_iron, electric_iron or tinning"))
        key = paired_row(depot.table(SOLDERS), operation, need(spec.solder, "solder"), "solder")
        factors = row_grams(depot, SOLDERS, key)
        activity = choice(operation) + key.removeprefix(operation)
        if operation == "heated_iron":
            return [(Profile(cite_formula(NIIAT, "3.11.1"), activity, "kg", factors), BY_MASS)]
        if operation == "electric_iron":
            return [(Profile(cite_formula(NIIAT, "3.11.2"), activity, "h", per_hour(factors)), BY_TIME)]
        area = given("F", need(spec.area_m2, "area_m2"), "m²")
        return [(Profile(cite_formula(NIIAT, "3.11.3"), activity, "h", per_hour(factors, area)), BY_TIME)]

    def unused(self, depot: Depot, spec: Joint) -> dict[str, str]:
        return {} if spec.operation == "tinning" else {"area_m2": msg('it is for operation = "tinning"')}

    def check(self, depot: Depot) -> None:
        super().check(depot)
        known = dict.fromkeys(key.partition(" ")[2] for key in depot.table(SOLDERS).rows)
        if self.operation is None and self.solder and by_sound(self.solder) not in map(by_sound, known):
            raise ValueError(
                msg(
                    "table {table} has no solder {solder!r}; {hint}",
                    table=SOLDERS,
                    solder=self.solder,
                    hint=suggest(self.solder, known),
                )
            )
