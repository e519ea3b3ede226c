"""Rooms that vehicles visit with warm engines: what service bays, washes and check posts share."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from random import Random
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.model import Name
from calculators.core.result import Profile, Result, Term, Timing
from calculators.core.source import Draft
from calculators.core.trace import add_up, given
from calculators.road.source import GroupPlan, IndoorSource, RoadEvent, Vehicles, worst_of
from calculators.road.traffic import HOUR_S, WorkingDay, evenly, fleet_size, vehicles
from calculators.shapes.cleaning import Cleanable


class Visit(Cleanable, RoadEvent):
    """A vehicle drives in and out. With `end`, half its grams fall at `time` and half at `end`."""


class VisitPlan(GroupPlan):
    visits_per_year: Annotated[float, Field(ge=0, le=1e7)]
    """How many visits the group's vehicles make in all."""
    visits_in_peak: Vehicles | None = None
    """How many of them fall in the source's busiest window of `averaging_min`. It gives G."""
    post: Name | None = None
    """Names the post or line that is kept for this kind of vehicle. The peaks of such posts add up."""


class VisitSource(IndoorSource):
    """A type gives `visit_profile`, and says how its simulated visits go."""

    TIMING: ClassVar[Timing] = Timing.ENDS
    SHIFT_H: ClassVar[tuple[float, float]] = (8, 15)
    """When simulated visits start."""
    STAY_MIN: ClassVar[tuple[float, float]]
    """The shortest and the longest simulated visit."""
    VISITS_PER_VEHICLE: ClassVar[float]
    """In a simulated year with no plan."""

    plan: list[VisitPlan] = Field(default_factory=list)
    """Each group's visits in a year, for estimates."""

    @abstractmethod
    def visit_profile(self, depot: Depot, name: str) -> Profile:
        """One visit by a vehicle of this group, with the warm season's factors."""

    def in_peak(self, depot: Depot, grams: float) -> float:
        """What a visit of so many grams adds to the busiest window."""
        return grams

    @cached
    def _profile(self, depot: Depot, name: str, cleaner_off: bool) -> Profile:
        return self.cleaned(depot, self.visit_profile(depot, name), cleaner_off)

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        name, basis = self.group_of(event, depot)
        return Result(
            [(self._profile(depot, name, event.cleaner_off), event.count)], name, basis, self.TIMING
        )

    def year_terms(self, depot: Depot) -> Iterator[Term]:
        for row in self.plan:
            yield self._profile(depot, row.group, True), given("visits_per_year", row.visits_per_year)

    def peak_grams(self, depot: Depot) -> Mapping[str, float]:
        """A post's vehicles all count as its worst for each substance: amendments 23, 25, 49 and 51."""
        peaks: dict[str, list[float]] = {}
        for post in dict.fromkeys(row.post for row in self.plan if row.visits_in_peak is not None):
            rows = [row for row in self.plan if row.post == post]
            visits = add_up(given("visits_in_peak", row.visits_in_peak) for row in rows if row.visits_in_peak)
            worst = worst_of(
                self._profile(depot, row.group, True).grams
                for row in rows
                if row.visits_per_year or row.visits_in_peak
            )
            for pollutant, grams in worst.items():
                peaks.setdefault(pollutant, []).append(self.in_peak(depot, grams) * visits)
        return {pollutant: add_up(parts) for pollutant, parts in peaks.items()}

    def traffic(self, depot: Depot, day: WorkingDay, random: Random) -> Iterator[Draft]:
        (event_type,) = self.EVENTS
        # With no plan, even the smallest fleet comes often enough to be seen in any week.
        yearly = [(row.group, row.visits_per_year) for row in self.plan] or [
            (name, max(self.VISITS_PER_VEHICLE * fleet_size(depot, name), day.in_year / 2))
            for name in self.served(depot)
        ]
        visitors = [
            who
            for name, visits in yearly
            for who in vehicles(depot, name, day.count(visits / day.in_year), random, day.day)
        ]
        random.shuffle(visitors)
        opens_h, closes_h = self.SHIFT_H
        moments = evenly(len(visitors), opens_h * HOUR_S, closes_h * HOUR_S, random)
        for who, moment in zip(visitors, moments, strict=True):
            end = moment + int(60 * random.uniform(*self.STAY_MIN))
            yield {"type": event_type, "time": moment, "end": end, **who}
