"""What the utilities share: a method that is cited whole, and fuel given by mass or by volume."""

from typing import Annotated, Any

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.source import Source
from calculators.core.trace import given, tabled
from calculators.titles import key_name
from factors.documents import either
from factors.table import document_of
from phrases import Message, msg

Yearly = Annotated[float, Field(ge=0, le=1e10)]
Positive = Annotated[float, Field(gt=0, le=1e6)]


class Utility(Source):
    """No official edition of these methods was seen, so results cite a subject and no formula's number."""

    @classmethod
    def citations(cls) -> list[Message]:
        return [document_of(cls.METHOD)]

    def cite(self, subject: str) -> Message:
        return document_of(self.METHOD) + ": " + subject

    def constant(self, depot: Depot, symbol: str, name: str) -> float:
        return tabled(symbol, depot.table(f"{self.METHOD} constants").factor(name, "value"))


def one_amount(item: Any, *fields: str) -> tuple[str, float]:
    """Which of the fields the event or plan row gives, and its value."""
    found = [(name, value) for name in fields if (value := getattr(item, name)) is not None]
    if len(found) != 1:
        code = "invalid_field" if found else "missing_field"
        raise Invalid(code, msg("give exactly one of {fields}", fields=either([*map(key_name, fields)])))
    return found[0]


def density_of(depot: Depot, fuel: str, own: float | None = None) -> float:
    """In kg/l, which is t/m³: the source's or the event's own, or else that under `[fuels]`."""
    density = own or (depot.fuels[fuel].density_kg_per_l if fuel in depot.fuels else None)
    if density is None:
        fault = msg("give density_kg_per_l under [fuels.{fuel}], to turn volume into mass or back", fuel=fuel)
        raise Invalid("missing_field", fault)
    return given("ρ", density, "kg/l")
