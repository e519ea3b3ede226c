"""Leaving a parking place and returning to it: NIIAT 1998, section 2, scheme 1."""

from collections.abc import Callable, Iterator, Mapping
from random import Random
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.model import Invalid
from calculators.core.result import Profile, Result, Term, emitted
from calculators.core.source import Draft
from calculators.core.trace import by_default, given
from calculators.road.examples import CITY_BUS
from calculators.road.parking_day import parking_day
from calculators.road.parking_events import IDLE_MIN, ParkingEntry, ParkingExit, ParkingPlan, ParkingWarmup
from calculators.road.rates import Rates, Season, constant, season_of
from calculators.road.source import IndoorSource, Km, profile_of, road_group, worst_of
from calculators.road.traffic import WorkingDay, fleet_size
from calculators.road.warmup import Storage, band_of, is_warmed_periodically, warmup_minutes
from factors.documents import NIIAT, cite_section, either
from phrases import msg, msgc

_SECTION = cite_section(NIIAT, "2")
_USUAL_IDLING = by_default("t_idle", IDLE_MIN, "min", _SECTION)
_ACTIVITIES = {
    "exit": msgc("activity", "exit"),
    "entry": msgc("activity", "entry"),
    "warm-up": msgc("activity", "warm-up"),
    "idling": msgc("activity", "idling"),
}


def exit_grams(rates: Rates, warmup_min: float, distance_km: float, idle_min: float) -> float:
    """One vehicle leaving its parking place: formula 2.1."""
    return rates.warmup * warmup_min + rates.running * distance_km + rates.idle * idle_min


def entry_grams(rates: Rates, distance_km: float, idle_min: float) -> float:
    """One vehicle returning: formula 2.2."""
    return rates.running * distance_km + rates.idle * idle_min


class Parking(IndoorSource):
    """An open car park or a garage: vehicles warm up, drive to the gate and idle there, and later return."""

    TYPE = "parking"
    SECTIONS = ("niiat 2",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {
        "parking_exit": ParkingExit,
        "parking_entry": ParkingEntry,
        "parking_warmup": ParkingWarmup,
    }
    STATIONARY = False
    EXIT_FORMULA: ClassVar[str] = "2.1"
    ENTRY_FORMULA: ClassVar[str] = "2.2"
    EXAMPLE = f"""{CITY_BUS}
[sources.yard]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2

[[sources.yard.plan]]
group = "city-bus"
exits_per_day = 40
exits_in_peak = 12
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {"source": "yard", "type": "parking_warmup", "time": "2026-01-15T03:00:00", "group": "city-bus"},
        {
            "source": "yard",
            "type": "parking_exit",
            "time": "2026-01-15T06:42:10",
            "group": "city-bus",
            "air_temp_c": -12,
        },
        {"source": "yard", "type": "parking_entry", "time": "2026-01-15T21:05:00", "group": "city-bus"},
    )

    storage: Storage
    """`open_heated` is open parking with engine heating. A closed one is stationary by default."""
    exit_km: Km
    """The mean of the nearest and the farthest place's distances to the exit: formula 2.5."""
    entry_km: Km
    """The same from the entrance: formula 2.6."""
    periodic_warmups_per_night: Annotated[int, Field(ge=0, le=48)] = 2
    """How often a bus with `periodic_warmup` is warmed for 15 minutes in a night below -10. The method's
    first edition says 2 or 3."""
    periodic_warmups_in_exit: bool = False
    """Whether each such bus's exit counts its night's warm-ups. If not, send them as `parking_warmup`."""
    plan: list[ParkingPlan] = Field(default_factory=list)
    """The daily traffic of each group, for estimates."""

    @property
    def is_indoors(self) -> bool:
        return self.storage.startswith("closed")

    def distance_km(self, depot: Depot, name: str, pollutant: str, leaving: bool) -> float:
        return given("L_exit", self.exit_km, "km") if leaving else given("L_entry", self.entry_km, "km")

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        name, basis = self.group_of(event, depot)
        if event.type == "parking_exit":
            terms = self._exit_terms(event, depot, name, month)
        elif event.type == "parking_warmup":
            terms = [(self._warmup(depot, name, month), event.count * _minutes(event, depot))]
        elif event.idle_min == IDLE_MIN:
            terms = [(self.entry_profile(depot, name), event.count)]
        else:
            terms = [
                (self._part(depot, name, "entry"), event.count),
                (self._part(depot, name, "idling"), event.count * event.idle_min),
            ]
        if self.capture is not None:
            terms = [(self.cleaned(depot, profile, event.cleaner_off), amount) for profile, amount in terms]
        return Result(terms, name, basis)

    def _exit_terms(self, event: ParkingExit, depot: Depot, name: str, month: int) -> list[Term]:
        band = band_of(depot.monthly_mean_c[month - 1] if event.air_temp_c is None else event.air_temp_c)
        season = self._season(depot, month)
        if event.warmup_min is None and event.idle_min == IDLE_MIN:
            return [(self._exit_profile(depot, name, season, band), event.count)]
        # Measured times are endlessly various, so they go in the amounts and not in the cached profiles.
        minutes = self._warmup_min(depot, name, band, event.warmup_min)
        idle_min = _USUAL_IDLING if event.idle_min == IDLE_MIN else event.idle_min
        return [
            (self._part(depot, name, "warm-up", season), event.count * minutes),
            (self._part(depot, name, "exit", season), event.count),
            (self._part(depot, name, "idling"), event.count * idle_min),
        ]

    def _warmup_min(self, depot: Depot, name: str, band: float, measured: float | None = None) -> float:
        group = road_group(depot, name)
        minutes = warmup_minutes(group, depot, self.storage, band) if measured is None else measured
        if self.periodic_warmups_in_exit and is_warmed_periodically(group, self.storage, band):
            minutes = minutes + self._periodic_warmups() * _periodic_min(depot)
        return minutes

    def _periodic_warmups(self) -> float:
        if "periodic_warmups_per_night" in self.model_fields_set:
            return given("n_periodic", self.periodic_warmups_per_night)
        note = msg("note 2 of table 2.20, in the first edition, says 2 or 3")
        return by_default("n_periodic", self.periodic_warmups_per_night, "", _SECTION, note)

    def _season(self, depot: Depot, month: int) -> Season:
        """Profiles are kept by season, not by month, so that a worker's memory stays level over a year."""
        return "warm" if self.storage == "closed_heated" else season_of(depot, month)

    def _warmup(self, depot: Depot, name: str, month: int) -> Profile:
        return self._part(depot, name, "warm-up", self._season(depot, month))

    def _leaving(
        self,
        depot: Depot,
        name: str,
        season: Season,
        formula: Callable[[Rates], float],
        activity: str,
        unit: str,
    ) -> Profile:
        heating = self.storage == "open_heated"
        return profile_of(
            depot, name, formula, self.EXIT_FORMULA, _ACTIVITIES[activity], season, heating, unit
        )

    @cached
    def _exit_profile(
        self,
        depot: Depot,
        name: str,
        season: Season,
        band: float,
        planned: float | None = None,
        idling: float = IDLE_MIN,
    ) -> Profile:
        measured = None if planned is None else given("t_warmup", planned, "min")
        warmup_min, idle_min = self._warmup_min(depot, name, band, measured), _idle_min(idling)

        def formula(rates: Rates) -> float:
            return exit_grams(
                rates, warmup_min, self.distance_km(depot, name, rates.pollutant, True), idle_min
            )

        return self._leaving(depot, name, season, formula, "exit", "vehicle")

    def exit_profile(self, depot: Depot, name: str, month: int, row: ParkingPlan | None = None) -> Profile:
        """One exit at the month's mean temperature, with the times of a plan's row."""
        band = band_of(depot.monthly_mean_c[month - 1])
        times = (row.warmup_min, row.idle_min) if row else ()
        return self._exit_profile(depot, name, self._season(depot, month), band, *times)

    @cached
    def entry_profile(self, depot: Depot, name: str, idling: float = IDLE_MIN) -> Profile:
        """A returning engine is warm in every season: amendment 19."""
        idle_min = _idle_min(idling)

        def formula(rates: Rates) -> float:
            return entry_grams(rates, self.distance_km(depot, name, rates.pollutant, False), idle_min)

        return profile_of(depot, name, formula, self.ENTRY_FORMULA, _ACTIVITIES["entry"])

    @cached
    def _part(self, depot: Depot, name: str, activity: str, season: Season = "warm") -> Profile:
        """One term of the formulas: a minute of warm-up or idling, or the drive out or in."""

        def drive(rates: Rates) -> float:
            return rates.running * self.distance_km(depot, name, rates.pollutant, activity == "exit")

        if activity == "warm-up":
            return self._leaving(depot, name, season, lambda rates: rates.warmup, activity, "min")
        if activity == "exit":
            return self._leaving(depot, name, season, drive, activity, "vehicle")
        if activity == "entry":
            return profile_of(depot, name, drive, self.ENTRY_FORMULA, _ACTIVITIES[activity])
        number = either((self.EXIT_FORMULA, self.ENTRY_FORMULA))
        return profile_of(depot, name, lambda rates: rates.idle, number, _ACTIVITIES[activity], unit="min")

    def night_warmups(self, depot: Depot, name: str, month: int) -> int:
        """A bus's periodic warm-ups that its exit does not count, at the month's mean temperature."""
        band = band_of(depot.monthly_mean_c[month - 1])
        warmed = is_warmed_periodically(road_group(depot, name), self.storage, band)
        return self.periodic_warmups_per_night if warmed and not self.periodic_warmups_in_exit else 0

    def year_terms(self, depot: Depot) -> Iterator[Term]:
        """Formulas 2.7 and 2.9, month by month."""
        for row in self.plan:
            for month in self.working_months(depot):
                trips = given("exits_per_day", row.exits_per_day) * depot.days_worked(month)
                yield self.exit_profile(depot, row.group, month, row), trips
                yield self.entry_profile(depot, row.group, row.idle_min), trips
                if self.night_warmups(depot, row.group, month):
                    minutes = self._periodic_warmups() * _periodic_min(depot)
                    yield self._warmup(depot, row.group, month), trips * minutes

    def day_terms(self, depot: Depot, month: int) -> Iterator[Term]:
        for row in self._expected(depot):
            yield self.exit_profile(depot, row.group, month, row), row.exits_per_day
            yield self.entry_profile(depot, row.group, row.idle_min), row.exits_per_day
            if warmups := self.night_warmups(depot, row.group, month):
                minutes = warmups * _periodic_min(depot)
                yield self._warmup(depot, row.group, month), row.exits_per_day * minutes

    def _expected(self, depot: Depot) -> list[ParkingPlan]:
        """The plan, or else each vehicle once a day."""
        return self.plan or [
            ParkingPlan(group=name, exits_per_day=fleet_size(depot, name)) for name in self.served(depot)
        ]

    def peak_terms(self, depot: Depot, month: int) -> Iterator[Term]:
        """Formula 2.10."""
        for row in self.plan:
            if row.exits_in_peak is not None:
                yield (
                    self.exit_profile(depot, row.group, month, row),
                    given("exits_in_peak", row.exits_in_peak),
                )

    def peak_grams(self, depot: Depot) -> Mapping[str, float]:
        return worst_of(emitted(self.peak_terms(depot, month)) for month in self.working_months(depot))

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if not self.is_indoors and (self.capture is not None or self.stacks):
            raise ValueError(msg("capture and stacks are only for closed parking"))

    def warnings(self, depot: Depot) -> list[str]:
        warmed = [name for name in self.served(depot) if road_group(depot, name).periodic_warmup]
        if not warmed or self.storage != "open" or self.periodic_warmups_in_exit:
            return super().warnings(depot)
        return [
            *super().warnings(depot),
            msg(
                "the 8-minute warm-up of {groups} holds only if the night's warm-ups count too: "
                "send them as parking_warmup events, or set periodic_warmups_in_exit = true",
                groups=", ".join(warmed),
            ),
        ]

    def traffic(self, depot: Depot, day: WorkingDay, random: Random) -> Iterator[Draft]:
        rows = [(row, self.night_warmups(depot, row.group, day.month)) for row in self._expected(depot)]
        return parking_day(depot, day, random, rows, self.averaging_min, self.storage != "closed_heated")


def _idle_min(minutes: float) -> float:
    return _USUAL_IDLING if minutes == IDLE_MIN else given("t_idle", minutes, "min")


def _periodic_min(depot: Depot) -> float:
    return constant(depot, "2", "periodic_warmup_min", "t_periodic")


def _minutes(event: ParkingWarmup, depot: Depot) -> float:
    if event.warmup_min is not None:
        return event.warmup_min
    if event.seconds > 24 * 3600:
        raise Invalid(
            "missing_field", msg("give warmup_min: each warm-up's length, in a span of over 24 hours")
        )
    return event.seconds / 60 or _periodic_min(depot)
