"""A flow of road traffic, as a counter reports it and as a plan expects it."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from calculators.core.events import Event, Instant
from calculators.core.model import Invalid, Model, Percent
from phrases import msg

VehicleClass = Literal[
    "motorcycles",
    "cars",
    "petrol_cars",
    "diesel_cars",
    "vans",
    "petrol_vans",
    "diesel_vans",
    "trucks",
    "minibuses",
    "city_buses",
    "coaches",
]
CLASSES: tuple[VehicleClass, ...] = get_args(VehicleClass)
_KINDRED: dict[str, tuple[VehicleClass, ...]] = {
    "petrol_car": ("petrol_cars", "cars"),
    "diesel_car": ("diesel_cars", "cars"),
    "petrol_van": ("petrol_vans", "vans"),
    "diesel_van": ("diesel_vans", "vans"),
}

Speed = Annotated[float, Field(ge=0, le=300)]
Count = Annotated[int, Field(ge=0, le=10_000_000)]
ParkedCars = Annotated[float, Field(ge=0, le=100_000)]

MOST_PER_HOUR = 50_000


def check_flow(vehicles: int, seconds: float) -> None:
    """Reject a count that no road could carry, such as a counter's running total."""
    if vehicles > MOST_PER_HOUR * max(seconds, 1) / 3600:
        raise Invalid(
            "invalid_field",
            msg(
                "{vehicles:,} vehicles in {seconds:g} s is over {most_per_hour:,} an hour: give "
                "only those that passed from time to end",
                vehicles=vehicles,
                seconds=seconds,
                most_per_hour=MOST_PER_HOUR,
            ),
        )


class Driving(Model):
    """How the flow moves. An event or a plan takes from its section whatever it leaves out."""

    speed_km_h: Speed | None = None
    """The flow's mean speed over the section. It must lie within table А.1 for each class present."""
    class_speeds_km_h: dict[VehicleClass, Speed] | None = None
    """The speed of each class that differs from the flow's. That of `cars` also serves `petrol_cars` and
    `diesel_cars`, and theirs serve their shares of `cars`; likewise for `vans`."""
    stops_per_vehicle: Annotated[float, Field(ge=0, le=200)] | None = None
    """S: stops on the section for each vehicle. None if it is given nowhere."""
    speed_change_km_h: Annotated[float, Field(ge=10, le=100)] | None = None
    """The speed lost and regained in a stop. The default is the vehicle's speed."""
    idle_min_per_vehicle: Annotated[float, Field(ge=0, le=600)] | None = None
    """D: minutes standing with the engine on, for each vehicle. None if it is given nowhere."""

    def speed_of(self, name: VehicleClass, model: str) -> float | None:
        """For one of a class's models: the class's own speed, else a kindred class's, else the flow's."""
        speeds = self.class_speeds_km_h or {}
        kindred = (speeds[each] for each in (name, *_KINDRED.get(model, ())) if each in speeds)
        return next(kindred, self.speed_km_h)


class TrafficCount(Driving, Event):
    """A traffic counter's interval. Count each vehicle in one class only."""

    end: Instant
    """When the interval ended."""
    motorcycles: Count | None = None
    """Motorcycles (М)."""
    cars: Count | None = None
    """Cars of unknown fuel: table 4 takes 80 % as petrol."""
    petrol_cars: Count | None = None
    """Petrol and gas cars (ЛБ)."""
    diesel_cars: Count | None = None
    """Diesel cars (ЛД)."""
    vans: Count | None = None
    """Trucks up to 3.5 t of unknown fuel: table 4 takes 40 % as petrol."""
    petrol_vans: Count | None = None
    """Petrol and gas trucks up to 3.5 t and buses up to 5 t (ГАБ)."""
    diesel_vans: Count | None = None
    """Diesel trucks up to 3.5 t and buses up to 5 t (ГАД)."""
    trucks: Count | None = None
    """Trucks over 3.5 t (ГД)."""
    minibuses: Count | None = None
    """Buses up to 5 t of unknown fuel: table 4 takes 40 % as petrol."""
    city_buses: Count | None = None
    """City buses (АГ)."""
    coaches: Count | None = None
    """Intercity buses (АМ)."""
    parked_petrol_cars: ParkedCars | None = None
    """Np: petrol cars standing on the section, on average over the interval."""
    petrol_parkings: Count | None = None
    """No · T: petrol cars that parked during the interval."""


class TrafficPlan(Driving):
    """The hours of the day that have one kind of traffic. A section's plans do not overlap in time."""

    vehicles_per_hour: Annotated[float, Field(gt=0, le=MOST_PER_HOUR)]
    """Q: the mean flow."""
    hours_per_day: Annotated[float, Field(ge=0.01, le=24)] = 24
    """How long that flow lasts."""
    shares_pct: dict[VehicleClass, Percent]
    """Δj: each class's share of the flow. They add up to 100."""
    parked_petrol_cars: ParkedCars = 0
    """Np: petrol cars standing on the section in those hours, on average."""
    petrol_parkings_per_hour: Annotated[float, Field(ge=0, le=MOST_PER_HOUR)] = 0
    """Petrol cars that park in each of those hours."""
    working_days_only: bool = False
    """Whether it flows only on the site's `working_days`, and not all year round."""

    @model_validator(mode="after")
    def _shares_make_a_whole(self) -> Self:
        total = sum(self.shares_pct.values())
        if abs(total - 100) > 0.11:
            raise ValueError(msg("shares_pct add up to {total:g}, not 100", total=total))
        return self
