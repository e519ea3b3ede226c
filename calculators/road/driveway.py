"""Internal driveways between car parks and the public road: NIIAT 1998, section 2, scheme 2."""

from collections.abc import Iterator, Mapping
from random import Random
from typing import Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.result import Profile, Result, Term, emitted
from calculators.core.source import Draft
from calculators.core.trace import given
from calculators.road.examples import CITY_BUS
from calculators.road.rates import Rates, Season, season_of
from calculators.road.source import GroupPlan, Km, RoadEvent, RoadSource, Vehicles, profile_of, worst_of
from calculators.road.traffic import HOUR_S, WorkingDay, evenly, fleet_size, rush, vehicles
from calculators.road.warmup import Storage
from phrases import msgc

Direction = Literal["out", "in"]

_RUSH_S = {"out": 6 * HOUR_S, "in": 19 * HOUR_S}


def pass_grams(rates: Rates, length_km: float) -> float:
    """One vehicle along the driveway: formula 2.11."""
    return rates.running * length_km


class DrivewayPass(RoadEvent):
    """A vehicle drives the length of the driveway, one way."""

    direction: Direction = "out"
    """A vehicle coming `in` has a warm engine in every season."""


class DrivewayPlan(GroupPlan):
    direction: Direction = "out"
    """Give a row for each direction, or count both as `out`, which gives more in winter."""
    passes_per_day: Vehicles
    """The mean number of one-way passes on a working day."""
    passes_in_peak: Vehicles | None = None
    """How many of them fall in the driveway's busiest window of `averaging_min`. It gives G."""


class Driveway(RoadSource):
    """A road inside the site, between its car parks and the public road."""

    TYPE = "driveway"
    SECTIONS = ("niiat 2",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"driveway_pass": DrivewayPass}
    EXAMPLE = f"""{CITY_BUS}
[sources.drive]
type = "driveway"
length_km = 0.35

[[sources.drive.plan]]
group = "city-bus"
direction = "out"
passes_per_day = 40
passes_in_peak = 12

[[sources.drive.plan]]
group = "city-bus"
direction = "in"
passes_per_day = 40
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {"source": "drive", "type": "driveway_pass", "time": "2026-01-15T06:44:00", "group": "city-bus"},
        {
            "source": "drive",
            "type": "driveway_pass",
            "time": "2026-01-15T21:03:00",
            "group": "city-bus",
            "direction": "in",
        },
    )

    length_km: Km
    """The driveway's length. Leave it out of the car parks' own distances."""
    storage: Storage = "open"
    """Where the vehicles going out were kept. After `closed_heated` they take the warm season's factors."""
    plan: list[DrivewayPlan] = Field(default_factory=list)
    """The daily traffic of each group, for estimates."""

    def _profile(self, depot: Depot, name: str, direction: Direction, month: int) -> Profile:
        warm = direction == "in" or self.storage == "closed_heated"
        return self._pass(depot, name, "warm" if warm else season_of(depot, month))

    @cached
    def _pass(self, depot: Depot, name: str, season: Season) -> Profile:
        km = given("L", self.length_km, "km")
        return profile_of(
            depot, name, lambda rates: pass_grams(rates, km), "2.11", msgc("activity", "pass"), season
        )

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        name, basis = self.group_of(event, depot)
        return Result([(self._profile(depot, name, event.direction, month), event.count)], name, basis)

    def year_terms(self, depot: Depot) -> Iterator[Term]:
        """Formulas 2.11 and 2.12, month by month."""
        for row in self.plan:
            for month in self.working_months(depot):
                passes = given("passes_per_day", row.passes_per_day) * depot.days_worked(month)
                yield self._profile(depot, row.group, row.direction, month), passes

    def peak_grams(self, depot: Depot) -> Mapping[str, float]:
        """Formula 2.13, in the worst month: amendment 20."""
        return worst_of(
            emitted(
                (
                    self._profile(depot, row.group, row.direction, month),
                    given("passes_in_peak", row.passes_in_peak),
                )
                for row in self.plan
                if row.passes_in_peak is not None
            )
            for month in self.working_months(depot)
        )

    def day_terms(self, depot: Depot, month: int) -> Iterator[Term]:
        for row in self._expected(depot):
            yield self._profile(depot, row.group, row.direction, month), row.passes_per_day

    def _expected(self, depot: Depot) -> list[DrivewayPlan]:
        """The plan, or else each vehicle once a day each way."""
        return self.plan or [
            DrivewayPlan(group=name, direction=direction, passes_per_day=fleet_size(depot, name))
            for name in self.served(depot)
            for direction in ("out", "in")
        ]

    def traffic(self, depot: Depot, day: WorkingDay, random: Random) -> Iterator[Draft]:
        for row in self._expected(depot):
            fleet = vehicles(depot, row.group, day.count(row.passes_per_day), random, day.day)
            moments = rush(len(fleet), row.passes_in_peak, _RUSH_S[row.direction], self.averaging_min, random)
            if row.direction == "in" and not row.passes_in_peak:
                moments = list(evenly(len(fleet), 16.5 * HOUR_S, 23.5 * HOUR_S, random))
            for who, moment in zip(fleet, moments, strict=True):
                yield {"type": "driveway_pass", "time": moment, "direction": row.direction, **who}
