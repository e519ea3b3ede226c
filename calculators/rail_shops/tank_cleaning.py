"""Cleaning tanks of oil products: ТКП 17.08-12-2008, section 5.1.7."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.rail_shops.counting import AtOncePlan, CyclesAtTableRate, Pieces
from calculators.rail_shops.lookup import times
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import Job, Spec, need, row_grams
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from phrases import msg

PRODUCTS, RATES = "rail B.18", "rail B.19"


class Tank(Spec):
    product: Name | None = None
    """What the tanks held, by table Б.18: `light` (petrol, kerosene, diesel) or `dark` (fuel oil, crude)."""
    volume_m3: Annotated[float, Field(gt=0, le=200_000)] | None = None
    """The volume of one tank."""
    treatment: Literal["steaming", "washing", "degassing"] | None = None
    """What is done in the busiest 20 minutes. It affects only G; the default is the worst of the three."""


class TankJob(Tank, Job):
    """Tanks cleaned. Count a tank once, however many treatments it had."""

    count: Pieces = 1
    """How many."""


class TankPlan(Tank, AtOncePlan):
    """A year of one kind of tank. `at_once` counts tanks."""

    tanks_per_year: Pieces
    """How many are cleaned in a year."""


class TankCleaning(Tank, RailShop):
    """Steaming, washing and degassing tank wagons and other tanks that held oil products."""

    TYPE = "tank_cleaning"
    SECTIONS = ("rail 5.1.7",)
    SPEC = Tank
    SHAPE = CyclesAtTableRate("tanks", seconds=2700)
    CLEANER_TAKES = VAPOURS
    EVENTS: ClassVar = {"job": TankJob}
    MATERIALS: ClassVar = {"product": PRODUCTS}
    DOUBTS: ClassVar = {
        "Б.18": msg(
            "table Б.18 is read in g/m³, as printed, but formula 21 asks for kg/m³ and "
            "table Б.19 suggests that it is right: the gross emission may be 1000 times too "
            "low"
        )
    }
    EXAMPLE = """
[sources.tank-wash]
type = "tank_cleaning"
product = "light"
volume_m3 = 80

[[sources.tank-wash.plan]]
tanks_per_year = 5500
at_once = 4
treatment = "steaming"
"""
    EXAMPLE_EVENTS = (
        {
            "source": "tank-wash",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T09:45:00",
            "count": 4,
        },
    )

    plan: list[TankPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Tank) -> Profile:
        product = row_name(depot.table(PRODUCTS).row(need(spec.product, "product")))
        volume = given("V", need(spec.volume_m3, "volume_m3"), "m³")
        return Profile(
            cite_formula(RAIL, "21"), product, "tank", times(row_grams(depot, PRODUCTS, product, "Q"), volume)
        )

    def peak_factors(self, depot: Depot, spec: Tank) -> Mapping[str, float]:
        """Formula 22."""
        product = row_name(depot.table(PRODUCTS).row(need(spec.product, "product")))
        treatments = [spec.treatment] if spec.treatment else ["steaming", "washing", "degassing"]
        worst: dict[str, float] = {}
        for treatment in treatments:
            for each, rate in row_grams(depot, RATES, f"{product}_{treatment}", "q").items():
                worst[each] = max(rate, worst.get(each, 0))
        return times(worst, given("V", need(spec.volume_m3, "volume_m3"), "m³"))
