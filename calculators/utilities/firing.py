"""How much fuel a boiler burnt, in the method's units, and how fast."""

from typing import Any, Literal

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Timing
from calculators.core.trace import Basis, given
from calculators.shapes import Job, Used, YearHours
from calculators.shapes.job import DAY_S, HOUR_S
from calculators.shapes.meter import Reading
from calculators.titles import choice, key_name
from calculators.utilities.combustion import Combustion
from calculators.utilities.method import density_of
from phrases import msg

UNITS = {"m3": "m³", "kg": "kg", "tonnes": "t", "litres": "l"}
_BELIEVABLE_OVERLOAD = 3


class BoilerFuel(Job):
    """Fuel burnt from `time` to `end`: an hour's, a day's or a month's. Give one amount."""

    m3: Used | None = None
    """Gas, in normal m³ and not in thousands; or firewood."""
    kg: Used | None = None
    """The mass burnt."""
    tonnes: Used | None = None
    """The mass burnt."""
    litres: Used | None = None
    """Liquid fuel."""
    hours: YearHours | None = None
    """How long it fired. It gives the mean load, on which NOx depends. The default is `time` to `end`."""


class Firing(Combustion):
    """Turns an amount of fuel, however it is measured, into kg or m³ of gas, and into a load."""

    wood_measure: Literal["stacked", "solid"] | None = None
    """What a m³ of firewood is. Needed where it is counted by volume."""

    def _units_in(self, depot: Depot, field: str) -> float | None:
        """The method's units in one of the field's, unless they are the same."""
        if field == ("m3" if self.fuel == "gas" else "kg"):
            return None
        if field == "tonnes" and self.fuel != "gas":
            return 1000
        if field == "litres" and self.fuel in ("fuel_oil", "diesel"):
            return density_of(depot, self.fuel, self.density_kg_per_l)
        if field == "m3" and self.fuel == "wood":
            if self.wood_measure is None:
                raise Invalid("missing_field", msg("give the source a wood_measure: stacked or solid m³"))
            solid = self.constant(depot, "ρ", "solid_wood_kg")
            if self.wood_measure == "solid":
                return solid
            return solid * self.constant(depot, "kп", "solid_share_of_stack")
        fault = msg(
            "{field} does not apply to a boiler on {fuel}",
            field=key_name(field),
            fuel=choice(self.fuel, "fuel"),
        )
        raise Invalid("not_applicable", fault)

    def in_units(self, depot: Depot, field: str, amount: float, symbol: str = "B") -> float:
        named, each = given(symbol, amount, UNITS[field]), self._units_in(depot, field)
        return named if each is None else named * each

    def load_of(self, event: Any, depot: Depot, fuel: float) -> tuple[float, Timing, int]:
        """The mean rate at which the fuel was burnt, whether the event gives a rate, and its `Basis`."""
        hours, greatest = getattr(event, "hours", None), self.greatest_load(depot)
        if hours and event.seconds and hours * HOUR_S > event.seconds + 60:
            fault = msg(
                "hours is {hours:g}, but time to end is only {span:g} h",
                hours=hours,
                span=event.seconds / HOUR_S,
            )
            raise Invalid("invalid_field", fault)
        hours = hours or event.seconds / HOUR_S
        is_reading = isinstance(event, Reading)
        if not hours:
            if greatest is not None:
                return greatest, Timing.BOOKKEEPING, Basis.ASSUMED
            if not is_reading:
                fault = msg(
                    "give end or hours, or give the source max_fuel_per_hour: NOx depends on the load"
                )
                raise Invalid("missing_field", fault)
            # Two readings at one moment differ.
            return given("b", 0), Timing.BOOKKEEPING, Basis.UNRESOLVED
        load = (fuel if fuel > 0 else -1 * fuel) / (HOUR_S * given("T", hours, "h"))
        if greatest is None or load <= greatest:
            return load, Timing.SPREAD if event.seconds else Timing.BOOKKEEPING, 0
        if not is_reading and not event.hours and abs(event.seconds - DAY_S) <= HOUR_S:
            # A write-off bears one day's date, and may hold a month's fuel.
            return greatest, Timing.BOOKKEEPING, Basis.ASSUMED
        if load <= _BELIEVABLE_OVERLOAD * greatest:
            return load, Timing.SPREAD if event.seconds else Timing.BOOKKEEPING, 0
        if is_reading:
            # The fault may be the previous reading's, so this one cannot be refused.
            return greatest, Timing.BOOKKEEPING, Basis.UNRESOLVED
        fault = msg(
            "this is {times:.3g} times what the boiler can burn in {hours:.4g} h; "
            "check the amount and its unit",
            times=float(load / greatest),
            hours=hours,
        )
        raise Invalid("invalid_field", fault)
