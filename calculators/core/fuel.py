"""Fuel drawn from a pump, for road vehicles and locomotives alike."""

from typing import Annotated

from pydantic import Field

from calculators.core.depot import Density, Depot, Sulphur
from calculators.core.events import VehicleEvent
from calculators.core.model import Invalid, Name
from phrases import msg


class FuelDispensed(VehicleEvent):
    """Fuel put into a tank. It counts in totals and never in a rate."""

    fuel: Name
    """A key of the site file's `[fuels]`."""
    litres: Annotated[float, Field(ge=-1e8, le=1e8)] | None = None
    """The volume, negative for a refund. Give this or `kg`."""
    kg: Annotated[float, Field(ge=-1e8, le=1e8)] | None = None
    """The mass, negative for a refund. Give this or `litres`."""
    density_kg_per_l: Density | None = None
    """This delivery's density, in place of the site file's."""
    sulphur_pct: Sulphur | None = None
    """This delivery's sulphur, in place of the site file's. Only locomotives use it."""

    def density(self, depot: Depot) -> float | None:
        """The kg in each of the event's litres, or None if the event gives `kg`."""
        fuel = depot.fuel(self.fuel)
        if self.kg is not None:
            if self.litres is not None:
                raise Invalid("invalid_field", msg("give litres or kg, not both"))
            return None
        if self.litres is None:
            raise Invalid("missing_field", msg("give litres or kg"))
        density = self.density_kg_per_l or fuel.density_kg_per_l
        if density is None:
            raise Invalid(
                "missing_field",
                msg(
                    "litres need a density_kg_per_l, in the event or under [fuels.{fuel}] in the site file",
                    fuel=self.fuel,
                ),
            )
        return density

    def mass_kg(self, depot: Depot) -> float:
        """The fuel's mass, from `kg` or from `litres` and a density."""
        density = self.density(depot)
        return (self.kg or 0.0) if density is None else (self.litres or 0.0) * density
