"""A depot's filling point: vapour from its tanks, from the vehicles' tanks and from spills."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.fuel import FuelDispensed
from calculators.core.model import Invalid, Name, Share
from calculators.core.result import Estimate, Profile, Result, Term, Timing, emitted
from calculators.core.source import Draft, Window
from calculators.core.trace import given, setting, tabled
from calculators.shapes import Plan, need
from calculators.shapes.job import HOUR_S
from calculators.utilities.method import Positive, Yearly, density_of, one_amount
from calculators.utilities.vapour import PRODUCTS, SEASONS, Evaporating, FuelDelivered, season_of
from factors.documents import listed
from factors.table import NONE
from phrases import msg

_FILLING, _STORES = "tanks filling", "tanks stores"
_GASES = ("cng", "lpg", "gas")
# More than these, with no `end`, is a sum of several.
_ONE_FILL_M3, _ONE_TANKER_M3 = 1, 40
_FILLS_A_DAY, _UNPLANNED_M3 = 12, 300


class FillingYear(Plan):
    """A year of one fuel."""

    fuel: Name
    """A key of the site file's `[fuels]`."""
    m3_per_year: Yearly
    """The volume that passes through in a year."""
    cold_share: Share = 0.5
    """The share of it that falls in October to March."""
    delivery_m3: Positive | None = None
    """The largest delivery. It gives G."""
    unloading_s: Annotated[float, Field(ge=60, le=86_400)] | None = None
    """How long that delivery takes. The default is 1,200 s, and 3,600 s for oils."""
    dispensing_m3_per_h: Positive | None = None
    """The most that the nozzles dispense together in an hour. It gives G, if that is above a delivery's."""


class FillingPoint(Evaporating):
    """Tanks and dispensers of petrol, diesel or oil: the vapour of deliveries, refuelling and spills.

    What is dispensed was once delivered, so by default each litre dispensed counts for the tank too.
    """

    TYPE = "filling_point"
    EVENTS: ClassVar = {"fuel_dispensed": FuelDispensed, "fuel_delivered": FuelDelivered}
    EXAMPLE = """
[fuels.diesel]
density_kg_per_l = 0.84

[sources.filling-point]
type = "filling_point"
zone = 2
tanks = "buried"

[[sources.filling-point.plan]]
fuel = "diesel"
m3_per_year = 900
delivery_m3 = 12
"""
    EXAMPLE_EVENTS = (
        {
            "source": "filling-point",
            "type": "fuel_dispensed",
            "time": "2026-01-15T21:20:00",
            "fuel": "diesel",
            "litres": 95.5,
        },
    )

    tanks: Literal["buried", "above_ground", "elsewhere"]
    """Where its tanks are. Say `elsewhere` if they are a source of their own: only the dispensers count."""
    deliveries: bool = False
    """Whether the tanks count by `fuel_delivered` events. Only then do events give a rate."""
    vapour_return: bool = False
    """Whether a delivery's vapour returns to the tanker."""
    fuels: list[Name] = Field(default_factory=list)
    """Which of the fuels of the sources that it serves are dispensed here. The default is all liquid ones."""
    plan: list[FillingYear] = Field(default_factory=list)
    """A year's fuel, for estimates."""

    @property
    def window(self) -> Window:
        return "20m"

    def _product(self, depot: Depot, fuel: str) -> str:
        product = self.known_product(depot, fuel)
        if depot.table(PRODUCTS).text(product, "spills") == NONE:
            raise Invalid("not_applicable", msg("{fuel!r} is kept in a source of type fuel_tanks", fuel=fuel))
        return product

    @cached
    def _shared_fuels(self, depot: Depot) -> list[str]:
        table = depot.table(PRODUCTS)
        products = ((fuel, self.product_of(depot, fuel)) for fuel in depot.fuels)
        return self.fuels or [fuel for fuel, each in products if each and table.text(each, "spills") != NONE]

    def _in_tank(self, depot: Depot, product: str, column: str) -> float:
        vapour = self.zoned(depot, _FILLING, product, f"{self.tanks}_{column}", "Cр")
        return vapour * (1 - self.constant(depot, "ηв", "vapour_return")) if self.vapour_return else vapour

    @cached
    def _per_m3(self, depot: Depot, product: str, part: str, season: str) -> Profile:
        spilt = tabled("J", depot.table(PRODUCTS).factor(product, "spills")) / 2
        if part == "tank":
            grams, subject = self._in_tank(depot, product, season), msg("a filling point's tank")
        else:
            grams = self.zoned(depot, _FILLING, product, f"vehicle_{season}", "Cб")
            subject = msg("a dispenser")
        return self.vapour(depot, product, subject, "m³", grams + spilt)

    @property
    def _parts(self) -> tuple[str, ...]:
        return ("dispenser",) if self.tanks == "elsewhere" else ("dispenser", "tank")

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        if isinstance(event, FuelDelivered):
            if not self.deliveries:
                fault = msg(
                    "the tanks count by what is dispensed; set deliveries = true to count by deliveries"
                )
                raise Invalid("not_applicable", fault)
            fuel, parts, largest = need(event.fuel, "fuel"), ["tank"], _ONE_TANKER_M3
            field, amount = one_amount(event, "m3", "litres", "tonnes")
        else:
            fuel, largest = event.fuel, _ONE_FILL_M3
            parts = ["dispenser"] if self.deliveries else [*self._parts]
            field, amount = one_amount(event, "litres", "kg")
        product = self._product(depot, fuel)
        m3 = amount / 1000 if field in ("litres", "kg") else amount
        if field in ("kg", "tonnes"):
            m3 /= float(density_of(depot, fuel, event.density_kg_per_l))
        terms = [(self._per_m3(depot, product, part, season_of(month)), m3) for part in parts]
        is_rate = len(parts) == 1 and m3 >= 0 and (event.seconds > 0 or m3 <= largest)
        return Result(terms, timing=Timing.SPREAD if is_rate else Timing.BOOKKEEPING)

    def calculate_shared(self, event: Event, depot: Depot, month: int) -> Result | None:
        if isinstance(event, FuelDispensed) and event.fuel in self._shared_fuels(depot):
            return self.calculate(event, depot, month)
        return None

    def _peaks(self, depot: Depot) -> Iterator[dict[str, float]]:
        """Those of the deliveries and of the dispensers, which are taken not to coincide."""
        deliveries: list[Term] = []
        nozzles: list[Term] = []
        for row in self.plan:
            product = self._product(depot, row.fuel)
            if row.delivery_m3 and "tank" in self._parts:
                usual = tabled("t", depot.table(PRODUCTS).factor(product, "unloading_s"))
                seconds = usual if row.unloading_s is None else given("t", row.unloading_s, "s")
                profile = self.vapour(depot, product, "", "m³", self._in_tank(depot, product, "max"))
                deliveries.append((profile, given("delivery_m3", row.delivery_m3, "m³") / seconds))
            if row.dispensing_m3_per_h:
                profile = self.vapour(
                    depot, product, "", "m³", self.zoned(depot, _STORES, product, "C1", "C1")
                )
                nozzles.append(
                    (profile, given("dispensing_m3_per_h", row.dispensing_m3_per_h, "m³/h") / HOUR_S)
                )
        return map(emitted, (deliveries, nozzles))

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        gross = emitted(
            (
                self._per_m3(depot, self._product(depot, row.fuel), part, season),
                given("m3_per_year", row.m3_per_year, "m³")
                * setting(f"share_{season}", share, of=row, field="cold_share"),
            )
            for row in self.plan
            for season, share in zip(SEASONS, (row.cold_share, 1 - row.cold_share), strict=True)
            for part in self._parts
        )
        peaks = list(self._peaks(depot))
        return {
            each: Estimate(grams * 1e-6, max((peak[each] for peak in peaks if each in peak), default=None))
            for each, grams in gross.items()
        }

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.tanks == "elsewhere" and (self.deliveries or self.vapour_return):
            raise ValueError(msg("deliveries and vapour_return need tanks of its own"))
        for fuel in self._shared_fuels(depot) if self.serves else ():
            depot.fuel(fuel)
            density_of(depot, fuel)
            self._per_m3(depot, self._product(depot, fuel), "dispenser", "cold")
        for name, other in depot.sources.items():
            if other is self or not isinstance(other, FillingPoint) or not {*self.serves} & {*other.serves}:
                continue
            if twice := [fuel for fuel in self._shared_fuels(depot) if fuel in other._shared_fuels(depot)]:
                fault = msg(
                    "{name!r} serves the same source, so {fuels} would count twice: give each its own fuels",
                    name=name,
                    fuels=listed(twice),
                )
                raise ValueError(fault)
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        unknown = [each for each in depot.fuels if each not in _GASES and not self.product_of(depot, each)]
        if self.serves and unknown and not self.fuels:
            found.append(
                msg("no vapour is counted for {fuels}: say what it is under products", fuels=listed(unknown))
            )
        if any(not (row.delivery_m3 or row.dispensing_m3_per_h) for row in self.plan):
            found.append(msg("G needs delivery_m3 or dispensing_m3_per_h in each row of the plan"))
        return found

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        for row in self.plan or [
            FillingYear(fuel=each, m3_per_year=_UNPLANNED_M3) for each in self._shared_fuels(depot)
        ]:
            share = row.cold_share / 182 if season_of(day.month) == "cold" else (1 - row.cold_share) / 183
            daily = row.m3_per_year * share
            for _ in range(_FILLS_A_DAY) if daily and not self.serves else ():
                litres = round(1000 * daily / _FILLS_A_DAY * random.uniform(0.7, 1.3), 3)
                moment = random.randrange(17 * HOUR_S, 23 * HOUR_S)
                yield {"type": "fuel_dispensed", "time": moment, "fuel": row.fuel, "litres": litres}
            tanker, number = row.delivery_m3 or 10, day.toordinal()
            due = int((number + 1) * daily / tanker) - int(number * daily / tanker)
            for turn in range(min(due, 12)) if self.deliveries else ():
                span = {"time": (9 + turn) * HOUR_S, "end": (9 + turn) * HOUR_S + (row.unloading_s or 1200)}
                yield {"type": "fuel_delivered", **span, "fuel": row.fuel, "m3": tanker}
