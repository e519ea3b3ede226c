"""Evaporation from waste water: ТКП 17.08-12-2008, sections 5.2.11.1 and 5.2.11.2."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import given, tabled
from calculators.rail_shops.bulk import Wind
from calculators.rail_shops.evaporation import Surface, WaterCelsius
from calculators.shapes import (
    ByTime,
    Spec,
    TimedJob,
    TimedPlan,
    need,
    per_hour,
)
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from phrases import msg

STAGES, CONSTANTS = "rail B.35", "rail 5.2.11.2"


class Weather(Spec):
    wind_m_s: Wind | None = None
    """The mean wind speed, 1.5 m above the water or its roof."""
    water_c: WaterCelsius | None = None
    """The mean temperature of the surface."""


class BasinJob(Weather, TimedJob):
    """A time in which the basin was in use and free of ice."""


class BasinPlan(Weather, TimedPlan):
    """A year of the basin, or a season with weather of its own. Leave out the hours under ice."""


class WasteWaterEvaporation(Weather, Surface):
    """Hydrocarbons that evaporate from one stage of a waste water plant, such as an oil trap."""

    TYPE = "waste_water_evaporation"
    SECTIONS = ("rail 5.2.11",)
    SPEC = Weather
    SHAPE = ByTime(continuous=True)
    EVENTS: ClassVar = {"job": BasinJob}
    MATERIALS: ClassVar = {"stage": STAGES}
    DOUBTS: ClassVar = {
        "5.2.11.2": msg(
            "formula 57 is used as printed, with 1e-13, which puts gross emissions and live "
            'rates 1000 times below what formula 56 implies; formula_57 = "corrected" uses '
            "1e-10"
        )
    }
    EXAMPLE = """
[sources.oil-trap]
type = "waste_water_evaporation"
plant = "depot"
stage = "oil_trap"
oil_removed = false
area_m2 = 300
open_area_m2 = 3
wind_m_s = 1.5
max_wind_m_s = 7
water_c = 18
max_water_c = 35

[[sources.oil-trap.plan]]
hours_per_year = 8760
"""
    EXAMPLE_EVENTS = (
        {
            "source": "oil-trap",
            "type": "job",
            "time": "2026-01-15T00:00:00",
            "end": "2026-01-16T00:00:00",
            "water_c": 9,
        },
    )

    stage: Name
    """A row of table Б.35, such as `grit_trap`, `oil_trap` or `flotation`."""
    oil_removed: bool = False
    """Whether oil has been skimmed off the water before it comes to this stage."""
    max_wind_m_s: Wind | None = None
    """The highest wind speed, 1.5 m above the water or its roof. G needs it."""
    formula_57: Literal["printed", "corrected"] = "printed"
    """The gross formula's constant: 1e-13 as printed, or 1e-10, which agrees with formula 56."""
    simultaneous: bool = False
    """The plan's rows are seasons of one basin, so their peaks do not add up."""
    plan: list[BasinPlan] = Field(default_factory=list)
    """A year's use, for estimates."""

    def _surface(self, depot: Depot) -> float:
        """F·Kw."""
        column = "oil_removed" if self.oil_removed else "oil_not_removed"
        area: float = given("F", self.area_m2, "m²")
        stage: float = tabled("Kw", depot.table(STAGES).factor(self.stage, column))
        return area * stage

    def profile(self, depot: Depot, spec: Weather) -> Profile:
        wind = 2.58 + 1.97 * given("V", need(spec.wind_m_s, "wind_m_s"), "m/s")
        kelvin = 273 + given("t", need(spec.water_c, "water_c"), "°C")
        constant = tabled("k", depot.table(CONSTANTS).factor(self.formula_57, "constant"))
        common = wind * self._surface(depot) * self.cover(depot) * kelvin
        grams = {
            each: common * vapour.mean / vapour.molar_mass**0.5 * constant * 1e6
            for each, vapour in self.vapours(depot).items()
        }
        return Profile(cite_formula(RAIL, "57"), row_name(depot.table(STAGES).row(self.stage)), "h", grams)

    def peak_factors(self, depot: Depot, spec: Weather) -> Mapping[str, float]:
        """Formula 56."""
        for name, highest in (("wind_m_s", self.max_wind_m_s), ("water_c", self.max_water_c)):
            if highest is not None and getattr(spec, name) > highest:
                raise Invalid("invalid_field", msg("{name} is more than max_{name}", name=name))
        wind = 0.72 + 0.55 * given("Vmax", need(self.max_wind_m_s, "max_wind_m_s"), "m/s")
        return per_hour(self.at_hottest(depot), wind * self._surface(depot) * 1e-7)

    def warnings(self, depot: Depot) -> list[str]:
        printed = self.formula_57 == "printed"
        return [each for each in super().warnings(depot) if printed or each not in self.DOUBTS.values()]
