"""How the railway code counts work, beyond the shapes that every workshop shares."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from calculators.core.trace import setting
from calculators.shapes import AmountPlan, ByAmount, ByCycle, Job, Plan

Tonnes = Annotated[float, Field(ge=0, le=1e7)]
CubicMetres = Annotated[float, Field(ge=0, le=1e7)]
Pieces = Annotated[int, Field(ge=0, le=10_000_000)]
AtOnce = Annotated[int, Field(ge=0, le=10_000)]


class TonnesJob(Job):
    tonnes: Annotated[float, Field(ge=-1e5, le=1e7)] | None = None
    """The mass handled or burnt."""


class TonnesPlan(AmountPlan):
    tonnes_per_year: Tonnes | None = None
    """The mass handled in a year."""
    tonnes_in_peak: Tonnes | None = None
    """The most that is handled in 20 minutes, or in `peak_hours`. It gives G."""


class AtOncePlan(Plan):
    at_once: AtOnce = 1
    """How many work at the same time in the busiest 20 minutes. It gives G; 0 leaves the row out of G."""


@dataclass(frozen=True)
class AtTableRate(ByAmount):
    """M = g·amount·1e-6, and G = (one unit's g/s)·at_once, whatever the amount."""

    seconds_each: float = 1
    """How long one unit of the amount takes. Only simulations use it."""

    @property
    def fields(self) -> frozenset[str]:
        return frozenset({self.field, f"{self.field}_per_year", "at_once"})

    def peak(self, row: Any, window_s: float) -> float | None:
        return setting("at_once", 1 if row.at_once is None else row.at_once, of=row, field="at_once")

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return float(self.yearly(row) * self.seconds_each / (row.at_once or 1))


@dataclass(frozen=True)
class CyclesAtTableRate(ByCycle):
    """The same for things that are counted: tanks, charges. Only simulations use the cycle's length."""

    def peak(self, row: Any, window_s: float) -> float | None:
        return setting("at_once", row.at_once, of=row, field="at_once")

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return float(self.yearly(row) * self.seconds / (row.at_once or 1))
