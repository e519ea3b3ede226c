"""CO2 from the fuel that road vehicles draw: BelGUT 2017, table А.9."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators import titles
from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.fuel import FuelDispensed
from calculators.core.model import Invalid, Model, Name
from calculators.core.result import Estimate, Profile, Result, Term, Timing, emitted
from calculators.core.source import Draft, VehicleSource
from calculators.core.trace import given, tabled
from calculators.road.source import road_group, road_groups
from calculators.road.traffic import HOUR_S, evenly, fleet_size, working_day
from factors.documents import LABS, cite_table
from phrases import msg

_TABLE = "labs A.9"
_GASES = ("cng", "lpg", "gas")
_TYPICAL_FILL_KG = {"car": 30, "truck": 90, "bus": 80}
_MOST_FILLS_A_DAY = 2000

Yearly = Annotated[float, Field(ge=0, le=1e10)]


class FuelPlan(Model):
    fuel: Name
    """A key of the site file's `[fuels]`."""
    litres_per_year: Yearly | None = None
    """The year's volume. Give this or `kg_per_year`."""
    kg_per_year: Yearly | None = None
    """The year's mass. Give this or `litres_per_year`."""


class FleetFuel(VehicleSource):
    """The road fleet's fuel, as CO2 only: its exhaust on the site is counted where it is emitted."""

    TYPE = "fleet_fuel"
    METHOD = "labs"
    SECTIONS = ("labs A.9",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"fuel_dispensed": FuelDispensed}
    TAKES_TWINS = True
    MATERIALS: ClassVar[Mapping[str, str]] = {"fuel": _TABLE}
    EXAMPLE = """\
[fuels.diesel]
density_kg_per_l = 0.84

[sources.pump]
type = "fleet_fuel"

[[sources.pump.plan]]
fuel = "diesel"
litres_per_year = 900000
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {
            "source": "pump",
            "type": "fuel_dispensed",
            "time": "2026-01-15T21:20:00",
            "fuel": "diesel",
            "litres": 95.5,
        },
    )

    plan: list[FuelPlan] = Field(default_factory=list)
    """A year's fuel, for estimates."""

    @cached
    def _profile(self, depot: Depot, fuel: str, density: float | None) -> Profile:
        """A litre of this density, or a kilogram."""
        if (row := _row(depot, fuel)) is None:
            raise Invalid(
                "unknown_fuel",
                msg(
                    "table А.9 gives no CO2 for {fuel!r}: call the fuel diesel, petrol, {gases}; "
                    'or add [[overrides]] with table = "{table}", row = "{fuel}", values = {{ CO2 = ... }} '
                    "in g/kg, and its origin",
                    fuel=fuel,
                    gases=", ".join(_GASES),
                    table=_TABLE,
                ),
            )
        grams: float = tabled("g", depot.table(_TABLE).factor(row, "CO2"))
        if density is not None:
            grams = grams * given("density", density, "kg/l")
        return Profile(
            cite_table(LABS, "А.9"), titles.choice(fuel), "kg" if density is None else "l", {"CO2": grams}
        )

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        density = event.density(depot)
        terms = [(self._profile(depot, event.fuel, density), event.kg if density is None else event.litres)]
        if event.vehicle is None and event.group is None:
            # CO2 goes by the fuel, so the whole fleet's total needs no vehicle.
            return Result(terms, timing=Timing.BOOKKEEPING)
        name, basis = self.group_of(event, depot)
        road_group(depot, name)  # A locomotive's fuel counted here would lose its pollutants.
        return Result(terms, name, basis, Timing.BOOKKEEPING)

    def _year(self, depot: Depot, row: FuelPlan) -> Term:
        density = depot.fuel(row.fuel).density_kg_per_l
        if row.kg_per_year is not None and row.litres_per_year is None:
            return self._profile(depot, row.fuel, None), given("kg_per_year", row.kg_per_year, "kg")
        if row.litres_per_year is None or row.kg_per_year is not None:
            raise ValueError(
                msg("the plan for {fuel} needs either litres_per_year or kg_per_year", fuel=row.fuel)
            )
        if density is None:
            raise ValueError(
                msg("litres_per_year needs density_kg_per_l under [fuels.{fuel}]", fuel=row.fuel)
            )
        return self._profile(depot, row.fuel, density), given("litres_per_year", row.litres_per_year, "l")

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        grams = emitted(self._year(depot, row) for row in self.plan)
        return {pollutant: Estimate(value * 1e-6, None) for pollutant, value in grams.items()}

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.default_group is not None:
            road_group(depot, self.default_group)
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        if _known_fuels(depot):
            return []
        return [msg("no event here can be counted until [fuels] has diesel, petrol, cng or lpg")]

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if (working := working_day(depot, day)) is None:
            return
        for row in self.plan or [_usual_plan(depot, fuel) for fuel in _known_fuels(depot)]:
            field, yearly = ("kg", row.kg_per_year) if row.kg_per_year else ("litres", row.litres_per_year)
            if not yearly:
                continue
            today = yearly / working.in_year
            fleet = [
                vehicle for name in _burning(depot, row.fuel) for vehicle in depot.vehicles_of(name, day)
            ]
            count = min(max(1, round(today / 90)), _MOST_FILLS_A_DAY)
            random.shuffle(fleet)
            shares = [random.uniform(0.7, 1.3) for _ in range(count)]
            scale = today / sum(shares)
            for place, moment in enumerate(evenly(count, 17 * HOUR_S, 23.5 * HOUR_S, random)):
                who = {"vehicle": fleet[place % len(fleet)]} if fleet else {}
                amount = round(shares[place] * scale, 2 if today > 10 else 6)
                yield {"type": "fuel_dispensed", "time": moment, "fuel": row.fuel, field: amount, **who}


def _row(depot: Depot, fuel: str) -> str | None:
    """The fuel's own row, if it has one. The table prints gas with petrol."""
    if depot.table(_TABLE).find(fuel):
        return fuel
    return "petrol" if fuel.lower() in _GASES else None


def _known_fuels(depot: Depot) -> list[str]:
    return [fuel for fuel in depot.fuels if _row(depot, fuel)]


def _burning(depot: Depot, fuel: str) -> list[str]:
    return [name for name in road_groups(depot) if road_group(depot, name).fuel(depot) == fuel]


def _usual_plan(depot: Depot, fuel: str) -> FuelPlan:
    """A tankful for each vehicle every other day, or one a day if no group burns this fuel."""
    daily_kg = sum(
        fleet_size(depot, name) * _TYPICAL_FILL_KG[road_group(depot, name).category] / 2
        for name in _burning(depot, fuel)
    )
    yearly_kg = (daily_kg or _TYPICAL_FILL_KG["car"]) * sum(depot.working_days)
    density = depot.fuel(fuel).density_kg_per_l
    if density is None:
        return FuelPlan(fuel=fuel, kg_per_year=yearly_kg)
    return FuelPlan(fuel=fuel, litres_per_year=min(yearly_kg / density, 1e10))
