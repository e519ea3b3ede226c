"""What the exhaust test and the smoke test share."""

from collections.abc import Collection, Sequence
from random import Random
from typing import Annotated

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.model import Invalid, Name
from calculators.core.result import Finding, Result, Verdict
from calculators.labs.findings import Limit, judged
from calculators.labs.lookup import constant
from calculators.road.group import RoadGroup
from phrases import msg

_FIRST_CLASS_WITH_ALLOWANCE = 3


class VehicleTest(Event):
    vehicle: Name
    """The vehicle tested. It need not be in the register."""
    eco_class: Annotated[int, Field(ge=0, le=6)]
    """Its ecological class (СТБ 1848); 0 if it has none, which counts as 1."""
    mileage_km: Annotated[float, Field(ge=0, le=10_000_000)]
    """Its odometer."""

    @property
    def table_class(self) -> int:
        return max(self.eco_class, 1)

    def with_allowance(self, limit: Limit, depot: Depot, lab: int) -> Limit:
        """The note under table 1 of either lab: 20 % more from 150,000 km, for class 3 and above."""
        worn_from, factor = (constant(depot, lab, name).value for name in ("worn_from", "worn_factor"))
        if self.eco_class < _FIRST_CLASS_WITH_ALLOWANCE or self.mileage_km < worn_from:
            return limit
        return Limit(
            limit.value * factor,
            msg(
                "{rule}; {limit:g} × {factor:g} from {worn_from:g} km",
                rule=limit.rule,
                limit=limit.value,
                factor=factor,
                worn_from=worn_from,
            ),
        )

    def result(self, depot: Depot, status: str, findings: Sequence[Finding]) -> Result:
        """The verdict, under the register's spelling of the vehicle if it is there."""
        if not any(map(str.isalnum, self.vehicle)):
            raise Invalid(
                "invalid_field", msg("vehicle {vehicle!r} has no letters or digits", vehicle=self.vehicle)
            )
        subject = depot.registered(self.vehicle) or self.vehicle
        return judged(self, Verdict("vehicle", subject, status, findings))


def some_vehicle(depot: Depot, engines: Collection[str], random: Random) -> str:
    """For simulations: a registered vehicle with one of these engines, or else a visitor."""
    fuel = "diesel" if "diesel" in engines else "petrol"
    road = ((name, group) for name, group in depot.groups.items() if isinstance(group, RoadGroup))
    groups = {name for name, group in road if group.fuel(depot) == fuel}
    fleet = [vehicle for vehicle, group in depot.vehicles.items() if group in groups]
    return random.choice(fleet) if fleet else f"{min(engines).upper()}{random.randint(1, 12)}"
