"""Dry cleaning of work clothes: ТКП 17.08-12-2008, section 5.2.10."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Profile
from calculators.core.trace import by_default, given
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import Amount, ByAmount, KgJob, Plan, Spec, need
from calculators.shapes.job import HOUR_S
from calculators.titles import choice
from factors.documents import RAIL, cite_section
from phrases import msg

AIRING_S = 1200


class Solvent(Spec):
    solvent: Literal["tetrachloroethylene", "trichloroethylene"] | None = None
    """Tetrachloroethylene is also called perchloroethylene."""


class DryCleaningJob(Solvent, KgJob):
    """Clothes cleaned. `kg` is the solvent used up."""


class DryCleaningPlan(Solvent, Plan):
    """A year of one machine."""

    kg_per_year: Amount | None = None
    """The solvent used up in a year."""
    kg_per_shift: Amount | None = None
    """The most that is used up in a shift. With one of the next two fields it gives G."""
    airings_per_shift: Annotated[int, Field(ge=1, le=72)] | None = None
    """For an old, open machine: how often it is aired in that shift."""
    hours_per_shift: Annotated[float, Field(ge=0.01, le=24)] | None = None
    """For a new, closed machine: how long it works in that shift."""


@dataclass(frozen=True)
class ByShift(ByAmount):
    """G is a shift's solvent over its airings of 20 minutes (formula 54), or over its hours (55)."""

    def peak(self, row: Any, window_s: float) -> float | None:
        airings, hours = row.airings_per_shift, row.hours_per_shift
        if row.kg_per_shift is None and airings is None and hours is None:
            return None
        solvent = given("b", need(row.kg_per_shift, "kg_per_shift"), "kg")
        if (airings is None) == (hours is None):
            raise Invalid(
                "invalid_field", msg("give airings_per_shift (an old machine) or hours_per_shift (a new one)")
            )
        if solvent > self.yearly(row):
            raise Invalid("invalid_field", msg("kg_per_shift is more than kg_per_year"))
        seconds = AIRING_S * given("N", airings) if hours is None else HOUR_S * given("τ", hours, "h")
        rate: float = solvent / seconds
        return rate


class DryCleaning(Solvent, RailShop):
    """Dry cleaning of work clothes. All the solvent that is used up is emitted."""

    TYPE = "dry_cleaning"
    SECTIONS = ("rail 5.2.10",)
    SPEC = Solvent
    SHAPE = ByShift("kg", most=1e6)
    CLEANER_TAKES = VAPOURS
    EVENTS: ClassVar = {"job": DryCleaningJob}
    EXAMPLE = """
[sources.dry-cleaning]
type = "dry_cleaning"
solvent = "tetrachloroethylene"

[[sources.dry-cleaning.plan]]
kg_per_year = 589
kg_per_shift = 2.9
hours_per_shift = 5.5
"""
    EXAMPLE_EVENTS = (
        {
            "source": "dry-cleaning",
            "type": "job",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T13:30:00",
            "kg": 2.4,
        },
    )

    plan: list[DryCleaningPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Solvent) -> Profile:
        solvent = need(spec.solvent, "solvent")
        return Profile(
            cite_section(RAIL, "5.2.10.1"),
            choice(solvent),
            "kg",
            {solvent: by_default("g", 1000, "g/kg", cite_section(RAIL, "5.2.10.1"))},
        )
