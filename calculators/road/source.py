"""What the sources of road vehicles' exhaust share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from random import Random
from typing import Annotated, Any

from pydantic import Field

from calculators import titles
from calculators.core.depot import Depot
from calculators.core.events import VehicleEvent
from calculators.core.model import Invalid, Model, Name
from calculators.core.result import Estimate, Profile, Term, emitted
from calculators.core.source import Draft, VehicleSource, Window
from calculators.core.trace import setting
from calculators.road.group import RoadGroup
from calculators.road.rates import Rates, Season, as_substances, rates_of
from calculators.road.traffic import WorkingDay, working_day
from calculators.shapes.cleaning import Cleaned
from factors.documents import NIIAT, cite_formula
from phrases import msg

MONTHS = range(1, 13)

Km = Annotated[float, Field(ge=0, le=50)]
Vehicles = Annotated[float, Field(ge=0, le=100_000)]


class RoadEvent(VehicleEvent):
    count: Annotated[int, Field(ge=1, le=100_000)] = 1
    """How many like vehicles did it."""


class GroupPlan(Model):
    group: Name
    """The vehicles' group."""


def road_group(depot: Depot, name: str) -> RoadGroup:
    group = depot.group(name)
    if not isinstance(group, RoadGroup):
        raise Invalid(
            "wrong_group",
            msg(
                "group {name!r} is a {category}; this source takes cars, trucks and buses",
                name=name,
                category=titles.choice(group.category),
            ),
        )
    return group


def road_groups(depot: Depot) -> list[str]:
    return [name for name, group in depot.groups.items() if isinstance(group, RoadGroup)]


def profile_of(
    depot: Depot,
    name: str,
    formula: Callable[[Rates], float],
    number: str,
    activity: str,
    season: Season = "warm",
    engine_heating: bool = False,
    unit: str = "vehicle",
) -> Profile:
    """The method's formula of this number, applied to each of a group's pollutants."""
    group = road_group(depot, name)
    grams = {rates.pollutant: formula(rates) for rates in rates_of(group, depot, season, engine_heating)}
    return Profile(cite_formula(NIIAT, number), activity, unit, as_substances(group, depot, grams))


def worst_of(choices: Iterable[Mapping[str, float]]) -> dict[str, float]:
    """For each substance, the most that any of the choices emits."""
    worst: dict[str, float] = {}
    for grams in choices:
        for pollutant, value in grams.items():
            worst[pollutant] = max(worst.get(pollutant, value), value)
    return worst


class RoadSource(VehicleSource):
    """A place where cars, trucks and buses run their engines."""

    METHOD = "niiat"
    TAKES_TWINS = True

    averaging_min: Annotated[int, Field(ge=1, le=60)] = 60
    """The minutes in the plan's busiest window: 60 in the method, 20 or 30 in later practice. With 20 or
    less, limits are held against the 20-minute rate."""
    plan: list[Any] = Field(default_factory=list)
    """A year's traffic, for estimates."""

    @abstractmethod
    def year_terms(self, depot: Depot) -> Iterable[Term]:
        """All that the plan generates in a year."""

    @abstractmethod
    def peak_grams(self, depot: Depot) -> Mapping[str, float]:
        """The grams generated in the busiest window. Empty if the plan does not give one."""

    @abstractmethod
    def traffic(self, depot: Depot, day: WorkingDay, random: Random) -> Iterator[Draft]:
        """A working day's events."""

    @property
    def window(self) -> Window:
        return "20m" if self.averaging_min <= 20 else "1h"

    def served(self, depot: Depot) -> list[str]:
        """The groups to expect here: those of the plan and the default one, or else all."""
        named = [*(row.group for row in self.plan), *([self.default_group] if self.default_group else [])]
        return list(dict.fromkeys(named)) or road_groups(depot)

    def working_months(self, depot: Depot) -> Sequence[int]:
        return [month for month in MONTHS if depot.working_days[month - 1]]

    def check(self, depot: Depot) -> None:
        super().check(depot)
        for name in self.served(depot):
            road_group(depot, name)

    def warnings(self, depot: Depot) -> list[str]:
        if not road_groups(depot):
            return [msg("the site has no group of cars, trucks or buses, so no event here can be counted")]
        return [
            msg("group {name!r}: {doubt}", name=name, doubt=doubt)
            for name in self.served(depot)
            for doubt in road_group(depot, name).doubts(depot)
        ]

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        peak = self.peak_grams(depot)
        minutes = setting(
            "averaging_min", self.averaging_min, "min", of=self, field="averaging_min", document=NIIAT
        )
        seconds = 60 * minutes
        return {
            pollutant: Estimate(grams * 1e-6, peak[pollutant] / seconds if pollutant in peak else None)
            for pollutant, grams in emitted(self.year_terms(depot)).items()
        }

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if (working := working_day(depot, day)) is not None:
            yield from sorted(self.traffic(depot, working, random), key=lambda draft: draft["time"])


class IndoorSource(Cleaned, RoadSource):
    """A room whose ventilation may have stacks and a gas cleaner."""

    STATIONARY = True

    @property
    def is_indoors(self) -> bool:
        return True

    @property
    def is_stationary(self) -> bool:
        return self.is_indoors if self.stationary is None else self.stationary

    @property
    def has_stack(self) -> bool:
        return self.is_indoors or super().has_stack

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        return self.after_cleaning(depot, super().estimate(depot))

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        working = working_day(depot, day)
        cleaner_off = working is not None and working.count(1 - self.cleaner_availability) > 0
        for draft in super().simulate(depot, day, random):
            yield draft | {"cleaner_off": True} if cleaner_off else draft
