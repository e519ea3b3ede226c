"""A road section: ТКП 17.08-03, as lab 1 gives it."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import DAYS_IN_MONTH, Depot, cached
from calculators.core.events import Event
from calculators.core.model import Invalid
from calculators.core.result import Estimate, Result, Term, emitted
from calculators.core.source import Draft, Source
from calculators.core.trace import by_default, given, setting, tabled
from calculators.labs.findings import required
from calculators.labs.lookup import constant, interpolated, neighbours
from calculators.labs.traffic_flow import (
    CLASSES,
    Driving,
    TrafficCount,
    TrafficPlan,
    VehicleClass,
    check_flow,
)
from calculators.labs.traffic_profiles import Road
from calculators.labs.traffic_simulation import planned_counts, typical_counts
from factors.table import NONE
from phrases import msg


class RoadTraffic(Driving, Source):
    """A road section in one direction, fed by a traffic counter: running, stops, idling and evaporation."""

    TYPE = "road_traffic"
    METHOD = "labs"
    SECTIONS = ("labs 1",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"traffic_count": TrafficCount}
    STATIONARY = False
    EXAMPLE = """\
[sources.street]
type = "road_traffic"
length_km = 0.5
slope_pct = 1
stops_per_vehicle = 0.5
idle_min_per_vehicle = 0.2

[[sources.street.plan]]
vehicles_per_hour = 400
hours_per_day = 16
speed_km_h = 40
shares_pct = { cars = 80, vans = 10, trucks = 6, city_buses = 4 }
"""
    EXAMPLE_EVENTS = (
        {
            "source": "street",
            "type": "traffic_count",
            "time": "2026-01-15T08:00:00+03:00",
            "end": "2026-01-15T08:15:00+03:00",
            "speed_km_h": 42,
            "cars": 80,
            "vans": 10,
            "trucks": 6,
            "city_buses": 4,
        },
    )

    length_km: Annotated[float, Field(gt=0, le=500)]
    """L: the section's length."""
    slope_pct: Annotated[float, Field(ge=-5, le=5)] = 0
    """Uphill is positive, so each direction of a sloping road is a source of its own."""
    surface: Literal["good", "fair", "poor"] = "good"
    """The state of the pavement."""
    plan: list[TrafficPlan] = Field(default_factory=list)
    """The expected traffic, for `estimate`."""

    def check(self, depot: Depot) -> None:
        if (hours := sum(row.hours_per_day for row in self.plan)) > 24 + 1e-9:
            raise ValueError(
                msg("the plans' hours_per_day add up to {hours:g}, more than a day", hours=hours)
            )
        for row in self.plan:
            self._planned(depot, 1, row, row.vehicles_per_hour, 1)
        for name, speed in {"cars": self.speed_km_h, **(self.class_speeds_km_h or {})}.items():
            for model in self._models(depot, name) if speed is not None else ():
                neighbours(depot.table("labs A.1"), f"{model} fuel", "speed_km_h", speed or 0)

    def warnings(self, depot: Depot) -> list[str]:
        doubtful = depot.table("labs A.1").factor("city_bus CO", "10")
        if doubtful.status != "unresolved":
            return []
        return [
            msg(
                "table labs A.1, CO of city buses under 20 km/h: {note}. The printed value is used",
                note=doubtful.note,
            )
        ]

    def calculate(self, event: TrafficCount, depot: Depot, month: int) -> Result:
        if event.seconds <= 0:
            raise Invalid("invalid_field", msg("end must be later than time: a count covers an interval"))
        counts = {name: count for name in CLASSES if (count := getattr(event, name)) is not None}
        if not counts and event.parked_petrol_cars is None and event.petrol_parkings is None:
            raise Invalid(
                "missing_field",
                msg("give a count, even 0, of at least one of {names}", names=", ".join(CLASSES)),
            )
        check_flow(sum(counts.values()), event.seconds)
        vehicles = {name: given(name, count, "vehicles") for name, count in counts.items()}
        car_days = given("N_p", event.parked_petrol_cars or 0) * given("T", event.seconds / 86400, "day")
        terms = [
            *self._moving(depot, month, vehicles, event),
            *self._parked(depot, month, car_days, given("N_o·T", event.petrol_parkings or 0)),
        ]
        return Result(terms)

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        year: list[Term] = []
        peaks: dict[str, float] = {}
        second = tabled("T", constant(depot, 1, "peak_time"))
        for row in self.plan:
            flow = given("Q", row.vehicles_per_hour, "vehicles/h")
            busiest = flow * _peak_factor(depot, flow)
            for month, days in enumerate(depot.working_days if row.working_days_only else DAYS_IN_MONTH, 1):
                if days:
                    daily = setting("T", row.hours_per_day, "h", of=row, field="hours_per_day")
                    worked = depot.days_worked(month) if row.working_days_only else by_default("D", days)
                    year += self._planned(depot, month, row, flow, daily * worked)
                    for substance, rate in emitted(self._planned(depot, month, row, busiest, second)).items():
                        peaks[substance] = max(peaks.get(substance, rate), rate)
        return {
            substance: Estimate(grams / 1e6, peaks[substance]) for substance, grams in emitted(year).items()
        }

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        return planned_counts(self.plan, depot, day, random) if self.plan else typical_counts(random)

    @cached
    def _road(self, depot: Depot) -> Road:
        return Road(self.slope_pct, self.surface)

    @cached
    def _models(self, depot: Depot, name: str) -> dict[str, float]:
        """The share of each of the tables' models in a class: Δm of formula 1."""
        if name.startswith(("petrol_", "diesel_")):
            return {name.removesuffix("s"): 1.0}
        shares = depot.table("labs 1.4").factors(name)
        return {model: tabled("Δm", share) / 100 for model, share in shares.items() if share.value}

    def _planned(self, depot: Depot, month: int, row: TrafficPlan, flow: float, hours: float) -> list[Term]:
        """Formula 1: O = Δm · Δj · Q · T."""
        vehicles = {
            name: given("Δj", share, "%") / 100 * flow * hours for name, share in row.shares_pct.items()
        }
        car_days, parkings = row.parked_petrol_cars * hours / 24, row.petrol_parkings_per_hour * hours
        return [*self._moving(depot, month, vehicles, row), *self._parked(depot, month, car_days, parkings)]

    def _moving(
        self, depot: Depot, month: int, vehicles: Mapping[VehicleClass, float], flow: Driving
    ) -> Iterator[Term]:
        """Formulas 3 to 5 and 11 to 13. A speed between two columns shares its kilometres between them."""
        road, length = self._road(depot), given("L", self.length_km, "km")
        stops, idle_min = self._either(flow, "stops_per_vehicle"), self._either(flow, "idle_min_per_vehicle")
        for name, count in vehicles.items():
            if not count:
                continue
            for model, share in self._models(depot, name).items():
                speed = self._speed(flow, name, model)
                volume = count if share == 1 else count * share
                for column, weight in neighbours(
                    depot.table("labs A.1"), f"{model} fuel", "speed_km_h", speed
                ):
                    km = length * volume
                    yield road.running(depot, model, column, month), km if weight == 1 else km * weight
                if stops:
                    change = self._either(flow, "speed_change_km_h") or speed
                    k = interpolated("K", depot.table("labs A.3"), "K", "speed_change_km_h", change)
                    yield road.stopping(depot, model, month), given("S", stops) * k * volume
                if idle_min:
                    yield road.idling(depot, model, month), given("D", idle_min, "min") * volume
                if model == "petrol_car":
                    yield road.evaporating(depot, "running", month), length * volume

    def _parked(self, depot: Depot, month: int, car_days: float, parkings: float) -> Iterator[Term]:
        """The last two terms of formula 7."""
        for cause, amount in (("tank", car_days), ("cooling", parkings)):
            if amount:
                yield self._road(depot).evaporating(depot, cause, month), amount

    def _either(self, flow: Driving, field: str) -> Any:
        own = getattr(flow, field)
        return getattr(self, field) if own is None else own

    def _speed(self, flow: Driving, name: VehicleClass, model: str) -> float:
        """A class's own speed before the flow's, and what was measured before the section's default."""
        speeds = (each.speed_of(name, model) for each in (flow, self))
        speed = next((each for each in speeds if each is not None), None)
        return required(
            speed, "speed_km_h", msg("there are {name}, and the source has no speed of its own", name=name)
        )


def _peak_factor(depot: Depot, flow: float) -> float:
    """Table А.5. A band includes its upper edge."""
    table = depot.table("labs A.5")
    edges = {key: table.text(key, "up_to") for key in table.rows}
    band = next(key for key, edge in edges.items() if edge == NONE or flow <= float(edge))
    return tabled("k", table.factor(band, "factor"))
