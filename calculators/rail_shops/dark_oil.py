"""Unloading crude oil and fuel oil into open troughs: ТКП 17.08-12-2008, section 5.2.12."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given, tabled
from calculators.rail_shops.counting import CubicMetres
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import ByAmount, Job, Plan, Shape, Spec, YearHours, need, row_grams
from calculators.shapes.job import HOUR_S
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from factors.table import MissingFactor
from phrases import msg

PRODUCTS, TEMPERATURES, VAPOUR = "rail 5.2.12.1", "rail B.38", "rail B.39"
COLDEST_C, HOTTEST_C = -30, 40

GasCelsius = Annotated[float, Field(ge=-70, le=100)]


class Oil(Spec):
    product: Name | None = None
    """`crude_oil` or `fuel_oil`."""
    cold_season_c: GasCelsius | None = None
    """The temperature of the gas space in the cold season. For fuel oil table Б.38 has only 32-40 °C."""
    warm_season_c: GasCelsius | None = None
    """The same in the warm season."""


class OilJob(Oil, Job):
    """Tank wagons drained."""

    m3: CubicMetres | None = None
    """The volume drained."""


class OilPlan(Oil, Plan):
    """A year of one product."""

    m3_per_year: CubicMetres | None = None
    """The volume drained in a year."""


@dataclass(frozen=True)
class ByYearlyVolume(ByAmount):
    """Formula 63 takes G from the whole year's volume."""

    hours: float = 0

    def peak(self, row: Any, window_s: float) -> float | None:
        return self.yearly(row)

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return self.hours * HOUR_S


def _k5(depot: Depot, product: str, symbol: str, celsius: float) -> float:
    degrees = max(floor(celsius + 0.5), COLDEST_C)
    key = f"minus_{-degrees}" if degrees < 0 else str(degrees)
    table = depot.table(TEMPERATURES)
    if table.find(key) is None:
        raise MissingFactor(
            msg(
                "table {table} ends at {hottest_c} °C; give K5 for {celsius:g} under "
                '[[overrides]] with table = "{table}", row = "{key}", values = {{ "{product}" = '
                "... }} and its origin",
                table=TEMPERATURES,
                hottest_c=HOTTEST_C,
                celsius=celsius,
                key=key,
                product=product,
            )
        )
    return tabled(symbol, table.factor(key, product))


def _vapour(depot: Depot, spec: Oil, scale: float) -> dict[str, float]:
    """scale·Ps·M·(K5x + K5t), split by formulas 64 and 65."""
    products = depot.table(PRODUCTS)
    product = products.row(need(spec.product, "product")).key
    cold = _k5(depot, product, "K5x", need(spec.cold_season_c, "cold_season_c"))
    warm = _k5(depot, product, "K5t", need(spec.warm_season_c, "warm_season_c"))
    pressure = tabled("Ps", products.factor(product, "pressure_38c"))
    total = scale * pressure * tabled("M", products.factor(product, "molar_mass")) * (cold + warm)
    return {each: total * share / 100 for each, share in row_grams(depot, VAPOUR, product, "C").items()}


class DarkOilUnloading(Oil, RailShop):
    """Draining crude oil or fuel oil from tank wagons into open troughs."""

    TYPE = "dark_oil_unloading"
    SECTIONS = ("rail 5.2.12",)
    SPEC = Oil
    CLEANER_TAKES = VAPOURS
    EVENTS: ClassVar = {"job": OilJob}
    MATERIALS: ClassVar = {"product": PRODUCTS}
    DOUBTS: ClassVar = {
        "Б.38": msg(
            "table Б.38 is used as printed, though crude oil at 23 °C and fuel oil at 38 °C "
            "are out of step with their neighbours"
        )
    }
    EXAMPLE = """
[sources.oil-rack]
type = "dark_oil_unloading"
product = "crude_oil"
cold_season_c = 5
warm_season_c = 20
hours_per_year = 400

[[sources.oil-rack.plan]]
m3_per_year = 12000
"""
    EXAMPLE_EVENTS = (
        {
            "source": "oil-rack",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "m3": 60,
        },
    )

    hours_per_year: YearHours
    """T: the hours of draining in a year. It is a setting, so that jobs add up by their volume."""
    plan: list[OilPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def shape(self, spec: Oil) -> Shape:
        return ByYearlyVolume("m3", hours=self.hours_per_year)

    def profile(self, depot: Depot, spec: Oil) -> Profile:
        product = row_name(depot.table(PRODUCTS).row(need(spec.product, "product")))
        grams = _vapour(depot, spec, 0.2485e-6 * given("T", self.hours_per_year, "h"))
        return Profile(cite_formula(RAIL, "62", "64"), product, "m³", grams)

    def peak_factors(self, depot: Depot, spec: Oil) -> Mapping[str, float]:
        """Formulas 63 and 65."""
        return _vapour(depot, spec, 0.069e-9)

    def warnings(self, depot: Depot) -> list[str]:
        squared = msg(
            "formula 62 multiplies the year's volume by the year's hours, so twice the work "
            "gives four times the emission; every m³ is counted with hours_per_year = "
            "{hours_per_year:g}",
            hours_per_year=self.hours_per_year,
        )
        return [*super().warnings(depot), squared]
