"""Maintenance and repair bays: NIIAT 1998, section 3.1."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.result import Profile
from calculators.core.trace import given
from calculators.road.examples import CITY_BUS
from calculators.road.rates import Rates, constant
from calculators.road.source import Km, profile_of
from calculators.road.visits import Visit, VisitSource
from phrases import msg, msgc


def dead_end_grams(rates: Rates, distance_km: float, warmup_min: float) -> float:
    """To a post and back, with one start of the engine: formulas 3.1.1 and 3.3.1."""
    return 2 * rates.running * distance_km + rates.warmup * warmup_min


def flow_line_grams(rates: Rates, distance_km: float, warmup_min: float, starts: float) -> float:
    """Through the room, with several starts of the engine: formulas 3.1.3, 3.3.3 and 3.3.5."""
    return rates.running * distance_km + rates.warmup * warmup_min * starts


class ServiceBay(VisitSource):
    """A maintenance or repair room with dead-end posts or a flow line. Give each layout its own source."""

    TYPE = "service_bay"
    SECTIONS = ("niiat 3.1",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"service_visit": Visit}
    STAY_MIN = (40, 180)
    VISITS_PER_VEHICLE = 15
    EXAMPLE = f"""{CITY_BUS}
[sources.to]
type = "service_bay"
layout = "dead_end"
distance_km = 0.03

[[sources.to.plan]]
group = "city-bus"
visits_per_year = 600
visits_in_peak = 2
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {
            "source": "to",
            "type": "service_visit",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:30:00",
            "group": "city-bus",
        },
    )

    layout: Literal["dead_end", "flow_line"]
    """Whether vehicles back out of their post, or pass a line of posts."""
    distance_km: Km
    """From the gate to the post; for a flow line, from gate to gate."""
    posts: Annotated[int, Field(ge=1, le=100)] | None = None
    """The posts on a flow line."""

    def visit_profile(self, depot: Depot, name: str) -> Profile:
        km = given("S", self.distance_km, "km")
        minutes = constant(depot, "3.1", f"{self.layout}_warmup_min", "t_warmup")
        if self.layout == "dead_end":
            return profile_of(
                depot,
                name,
                lambda rates: dead_end_grams(rates, km, minutes),
                "3.1.1",
                msgc("activity", "visit"),
            )
        posts = given("b", self.posts or 0)
        return profile_of(
            depot,
            name,
            lambda rates: flow_line_grams(rates, km, minutes, posts),
            "3.1.3",
            msgc("activity", "visit"),
        )

    def in_peak(self, depot: Depot, grams: float) -> float:
        """Formula 3.1.2 counts each vehicle that enters or leaves as half a visit; 3.1.4 counts it whole."""
        if self.layout == "dead_end":
            return grams * constant(depot, "3.1", "dead_end_peak_share", "k_half")
        return grams

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.layout == "flow_line" and self.posts is None:
            raise ValueError(msg("a flow line needs posts, the number of posts on it"))
        if self.layout == "dead_end" and self.posts is not None:
            raise ValueError(
                msg('posts is only for layout = "flow_line": dead-end posts do not enter the formula')
            )
