"""Evaporation from sludge beds: ТКП 17.08-12-2008, sections 5.2.11.3 and 5.2.11.4."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name, Text
from calculators.core.result import Profile
from calculators.core.trace import given, tabled
from calculators.rail_shops.counting import CubicMetres
from calculators.rail_shops.evaporation import Surface
from calculators.rail_shops.lookup import times
from calculators.shapes import (
    ByTime,
    Spec,
    TimedJob,
    TimedPlan,
    need,
    per_hour,
)
from factors.documents import RAIL, SITE_FILE
from factors.table import Factor
from phrases import msg

YEAR_H = 8760
REFUSAL = msg(
    "formula 59, the gross emission of sludge beds, cannot be recovered from our "
    "copy of the code: as it reads, it adds m³ to m²·h and the warm season's sludge "
    "cancels out. Give your own tonnes_per_year and its origin"
)


class BedsJob(TimedJob):
    """A time in which the beds held sludge."""


class BedsPlan(TimedPlan):
    """A year of the beds."""


class SludgeBeds(Surface):
    """Hydrocarbons that evaporate from drying sludge: G by formula 58.

    Formula 59, the gross emission, is illegible, so jobs and plans are refused unless the site gives its own.
    """

    TYPE = "sludge_beds"
    SECTIONS = ("rail 5.2.11",)
    SHAPE = ByTime(continuous=True)
    EVENTS: ClassVar = {"job": BedsJob}
    EXAMPLE = """
[sources.sludge]
type = "sludge_beds"
plant = "other"
area_m2 = 120
batch_m3 = 8
max_water_c = 30
tonnes_per_year = { heavy_alkanes = 0.05 }
origin = "the site's emission inventory"

[[sources.sludge.plan]]
hours_per_year = 8760
"""
    EXAMPLE_EVENTS = (
        {"source": "sludge", "type": "job", "time": "2026-01-15T00:00:00", "end": "2026-01-16T00:00:00"},
    )

    max_water_c: Annotated[float, Field(ge=0, le=100)]
    """The year's highest temperature of the surface."""
    batch_m3: CubicMetres
    """The largest volume of sludge that any one settling tank discharges."""
    tonnes_per_year: dict[Name, Annotated[float, Field(ge=0, le=10_000)]] = Field(default_factory=dict)
    """The site's own gross emission in a full year of 8760 hours, by substance, in place of formula 59."""
    origin: Text | None = None
    """Where `tonnes_per_year` comes from."""
    simultaneous: bool = False
    """The plan's rows are seasons of the same beds, so their peaks do not add up."""
    plan: list[BedsPlan] = Field(default_factory=list)
    """A year's use, for estimates."""

    def highest_rates(self, depot: Depot) -> dict[str, float]:
        """Formula 58, in g/s."""
        size = 0.037 * given("Vo", self.batch_m3, "m³") + 0.001 * given("F", self.area_m2, "m²")
        return times(self.at_hottest(depot), 2.91 * size * 1e-7)

    def profile(self, depot: Depot, spec: Spec) -> Profile:
        if not self.tonnes_per_year:
            raise Invalid("not_applicable", REFUSAL)
        grams = {
            each: tabled("M", Factor(tonnes, "t/yr", SITE_FILE, status="overridden", note=self.origin or ""))
            * 1e6
            / YEAR_H
            for each, tonnes in self.tonnes_per_year.items()
        }
        return Profile(
            msg("{site_file}, in place of formula 59 of {document}", site_file=SITE_FILE, document=RAIL),
            msg("sludge"),
            "h",
            grams,
        )

    def peak_factors(self, depot: Depot, spec: Spec) -> Mapping[str, float]:
        return per_hour(self.highest_rates(depot))

    def check(self, depot: Depot) -> None:
        emitted = self.vapours(depot)
        if self.tonnes_per_year:
            need(self.origin, "origin", msg("where tonnes_per_year comes from"))
            if set(self.tonnes_per_year) != set(emitted):
                raise ValueError(
                    msg(
                        "tonnes_per_year must name exactly these substances: {names}",
                        names=", ".join(emitted),
                    )
                )
        try:
            super().check(depot)
        except Invalid as error:
            # With no plan the source may stand without a gross figure: its warning gives G.
            if error.code != "not_applicable" or self.plan:
                raise

    def warnings(self, depot: Depot) -> list[str]:
        if self.tonnes_per_year:
            return super().warnings(depot)
        peaks = ", ".join(f"{each} {rate:.4g}" for each, rate in self.highest_rates(depot).items())
        return [
            *super().warnings(depot),
            msg("{refusal}. Formula 58 gives, in g/s before cleaning: {peaks}", refusal=REFUSAL, peaks=peaks),
        ]
