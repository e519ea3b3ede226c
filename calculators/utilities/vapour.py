"""What filling points and fuel tanks share: products, seasons, and the fuel that other sources report."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from calculators.core.depot import Density, Depot, cached
from calculators.core.events import Event
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.shapes import row_grams
from calculators.utilities.method import Utility
from factors.bilingual import row_name
from factors.names import suggest
from phrases import msg

PRODUCTS = "tanks products"
SEASONS = ("cold", "warm")

_IN_BELARUS = {"alkanes_c1_c5": "alkanes", "alkanes_c6_c10": "alkanes", "amylenes": "alkenes"}

Delivered = Annotated[float, Field(ge=-1e5, le=1e8)]


def season_of(month: int) -> str:
    return "warm" if 4 <= month <= 9 else "cold"


class FuelDelivered(Event):
    """Fuel unloaded into the tanks. Give one amount."""

    fuel: Name | None = None
    """A key of the site file's `[fuels]`. A filling point needs it."""
    m3: Delivered | None = None
    """The volume unloaded."""
    litres: Delivered | None = None
    """The volume unloaded."""
    tonnes: Delivered | None = None
    """The mass unloaded."""
    density_kg_per_l: Density | None = None
    """This delivery's density, in place of the site file's."""


class Evaporating(Utility):
    """A source of oil products' vapour."""

    METHOD = "tanks"
    SECTIONS = ("tanks 1997",)

    zone: Annotated[Literal[1, 2, 3], Field(title="Climate zone")]
    """1 is northern, 2 middle and 3 southern. From memory, Belarus and central Russia are in zone 2."""
    serves: list[Name] = Field(default_factory=list)
    """The sources whose `fuel_dispensed` events count here too, so that one feed is enough for both."""
    products: dict[Name, Literal["petrol", "petrol_under_90", "diesel", "heating_oil", "fuel_oil", "oil"]] = (
        Field(default_factory=dict)
    )
    """What each key of `[fuels]` is, where its name does not say. `petrol` has an octane number from 90."""

    @property
    def shares_feed_of(self) -> Sequence[str]:
        return self.serves

    def product_of(self, depot: Depot, fuel: str) -> str | None:
        row = depot.table(PRODUCTS).find(self.products.get(fuel, fuel))
        return row.key if row else None

    def known_product(self, depot: Depot, fuel: str) -> str:
        if product := self.product_of(depot, fuel):
            return product
        fault = msg(
            "say what {fuel!r} is under the source's products; {hint}",
            fuel=fuel,
            hint=suggest(fuel, depot.table(PRODUCTS).rows),
        )
        raise Invalid("unknown_fuel", fault)

    def zoned(self, depot: Depot, table: str, product: str, column: str, symbol: str) -> float:
        """A cell of a table that goes by zone and product."""
        row = f"{self.zone} {depot.table(PRODUCTS).text(product, 'like')}"
        return tabled(symbol, depot.table(table).factor(row, column))

    @cached
    def shares(self, depot: Depot, product: str) -> dict[str, float]:
        """Each substance's share of the vapour, in per cent."""
        found: dict[str, float] = {}
        for each, share in row_grams(depot, PRODUCTS, product, "Ci").items():
            name = _IN_BELARUS.get(each, each) if depot.country == "BY" else each
            found[name] = found[name] + share if name in found else share
        return found

    def vapour(self, depot: Depot, product: str, subject: str, unit: str, grams: float) -> Profile:
        """A profile from the whole vapour of one unit."""
        split = {each: grams * share / 100 for each, share in self.shares(depot, product).items()}
        return Profile(self.cite(subject), row_name(depot.table(PRODUCTS).row(product)), unit, split)

    def check(self, depot: Depot) -> None:
        super().check(depot)
        feeds = [
            name
            for name, each in depot.sources.items()
            if "fuel_dispensed" in each.EVENTS and not isinstance(each, Evaporating)
        ]
        for name in self.serves:
            if name not in feeds:
                fault = msg(
                    "serves names {name!r}, which is no source of dispensed fuel; {hint}",
                    name=name,
                    hint=suggest(name, feeds),
                )
                raise ValueError(fault)
