"""Vehicle washes: NIIAT 1998, section 3.3."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.road.examples import CITY_BUS
from calculators.road.rates import constant
from calculators.road.service_bay import dead_end_grams, flow_line_grams
from calculators.road.source import Km, profile_of
from calculators.road.visits import Visit, VisitSource
from phrases import msg, msgc


class VehicleWash(VisitSource):
    """The exhaust of vehicles in a washing room: at dead-end posts, on a flow line or on a conveyor."""

    TYPE = "vehicle_wash"
    SECTIONS = ("niiat 3.3",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"wash_visit": Visit}
    SHIFT_H = (17, 23.5)
    STAY_MIN = (6, 15)
    VISITS_PER_VEHICLE = 120
    EXAMPLE = f"""{CITY_BUS}
[sources.wash]
type = "vehicle_wash"
layout = "flow_line"
distance_km = 0.04
engine_starts = 2

[[sources.wash.plan]]
group = "city-bus"
visits_per_year = 7000
visits_in_peak = 6
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {"source": "wash", "type": "wash_visit", "time": "2026-01-15T21:30:00", "group": "city-bus"},
    )

    layout: Literal["dead_end", "flow_line", "conveyor"]
    """On a flow line vehicles move under their own power."""
    distance_km: Km
    """What is driven: for a dead end, from the gate to the post; for a flow line, from gate to gate; for a
    conveyor, from the gate to it and from it to the other gate, together."""
    engine_starts: Annotated[float, Field(ge=0, le=100)] | None = None
    """The mean number of times that a vehicle's engine is started on a flow line or conveyor."""

    def visit_profile(self, depot: Depot, name: str) -> Profile:
        km = given("S", self.distance_km, "km")
        minutes = constant(depot, "3.3", "warmup_min", "t_warmup")
        if self.layout == "dead_end":
            return profile_of(
                depot,
                name,
                lambda rates: dead_end_grams(rates, km, minutes),
                "3.3.1",
                msgc("activity", "wash"),
            )
        starts = given("b", self.engine_starts or 0)
        number = "3.3.3" if self.layout == "flow_line" else "3.3.5"
        return profile_of(
            depot,
            name,
            lambda rates: flow_line_grams(rates, km, minutes, starts),
            number,
            msgc("activity", "wash"),
        )

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if (self.layout == "dead_end") != (self.engine_starts is None):
            raise ValueError(msg("a flow line or conveyor needs engine_starts, and a dead end takes none"))
