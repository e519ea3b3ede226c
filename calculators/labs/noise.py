"""Traffic noise: ГОСТ 20444 and the sanitary limits, as lab 4 gives them."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Annotated, ClassVar
from zoneinfo import ZoneInfo

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event, Instant
from calculators.core.model import Invalid, Name
from calculators.core.result import Finding, Result, Verdict
from calculators.core.source import Draft, Source
from calculators.labs.findings import (
    Limit,
    all_passed,
    at_least,
    at_most,
    between,
    judged,
    limit_of,
    noted,
    required,
    status_of,
)
from calculators.labs.lookup import constant
from calculators.labs.traffic_flow import check_flow
from factors.documents import LABS
from phrases import msg, msgc

STANDARD = "ГОСТ 20444"
NORMS = msg("СанПиН № 115 of 2011")
MORNING, NIGHTFALL = time(7), time(23)

Level = Annotated[float, Field(ge=10, le=160)]
Metres = Annotated[float, Field(ge=0, le=100_000)]


class NoiseMeasurement(Event):
    """One run of a sound level meter beside a road."""

    end: Instant
    """When the run ended."""
    leq_dba: Level
    """The equivalent level."""
    lmax_dba: Level
    """The maximum level."""
    lmin_dba: Level | None = None
    """The minimum level."""
    vehicles: Annotated[int, Field(ge=0, le=1_000_000)]
    """The vehicles that passed during the run, in both directions."""
    wind_m_s: Annotated[float, Field(ge=0, le=100)]
    """The wind's speed."""
    precipitation: bool
    """Whether it rained or snowed."""
    microphone_distance_m: Annotated[float, Field(gt=0, le=1000)]
    """From the microphone to the path of the traffic."""
    microphone_height_m: Annotated[float, Field(ge=0, le=200)]
    """Its height above the road."""
    wall_distance_m: Metres | None = None
    """From the microphone to the nearest wall or solid fence. Needed in a tight street."""


def period_at(moment: float, timezone: ZoneInfo) -> tuple[str, float]:
    """Whether it is "day" or "night" by the local clock, and until when."""
    local = datetime.fromtimestamp(moment, timezone)
    if MORNING <= local.time() < NIGHTFALL:
        return "day", datetime.combine(local.date(), NIGHTFALL, timezone).timestamp()
    morning = local.date() + timedelta(days=local.time() >= NIGHTFALL)
    return "night", datetime.combine(morning, MORNING, timezone).timestamp()


class NoiseCheck(Source):
    """A place where traffic noise is measured against day and night limits. It gives verdicts, not grams."""

    TYPE = "noise_check"
    METHOD = "labs"
    SECTIONS = ("labs 4",)
    GIVES_VERDICTS = True
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"noise_measurement": NoiseMeasurement}
    STATIONARY = False
    MATERIALS: ClassVar[Mapping[str, str]] = {"land_use": "labs B.1"}
    EXAMPLE = """\
[sources.fence]
type = "noise_check"
land_use = "beside_homes"
junction_distance_m = 120
"""
    EXAMPLE_EVENTS = (
        {
            "source": "fence",
            "type": "noise_measurement",
            "time": "2026-01-15T14:00:00+03:00",
            "end": "2026-01-15T14:30:00+03:00",
            "leq_dba": 54.2,
            "lmax_dba": 68.5,
            "vehicles": 214,
            "wind_m_s": 2.5,
            "precipitation": False,
            "microphone_distance_m": 7.5,
            "microphone_height_m": 1.5,
        },
    )

    land_use: Name
    """The row of table Б.1 whose limits apply here, such as "beside_homes"."""
    junction_distance_m: Metres
    """To the nearest junction, square or bus stop."""
    tight_street: bool = False
    """Whether buildings force the microphone closer to the traffic than 7.5 m."""

    def check(self, depot: Depot) -> None:
        for period in ("day", "night"):
            self._limits(depot, period)

    def calculate(self, event: NoiseMeasurement, depot: Depot, month: int) -> Result:
        if event.seconds <= 0:
            raise Invalid("invalid_field", msg("end must be later than time: a measurement takes time"))
        check_flow(event.vehicles, event.seconds)
        if not (event.lmin_dba or 0) <= event.leq_dba <= event.lmax_dba:
            raise Invalid(
                "invalid_field", msg("impossible levels: leq_dba must lie from lmin_dba to lmax_dba")
            )
        period, until = period_at(event.time, depot.timezone)
        leq, lmax = self._limits(depot, period)
        levels = [
            at_most(f"leq_{period}", event.leq_dba, "dBA", leq),
            at_most(f"lmax_{period}", event.lmax_dba, "dBA", lmax),
        ]
        conditions = list(self._conditions(event, depot))
        other = self._limits(depot, "night" if period == "day" else "day")
        if event.end > until and [each.value for each in other] != [leq.value, lmax.value]:
            rule = msg(
                "{standard}: day (7 to 23 h) and night have different limits, so each is measured apart",
                standard=NORMS,
            )
            conditions.append(
                at_most(f"past_end_of_{period}", (event.end - until) / 60, "min", Limit(0, rule))
            )
        flow = noted(
            "flow",
            event.vehicles * 3600 / event.seconds,
            "vehicles/h",
            msg("{document}, appendix Б", document=LABS),
        )
        status = status_of(levels) if all_passed(conditions) else "invalid"
        return judged(event, Verdict("place", event.source, status, [*levels, *conditions, flow]))

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if day.weekday() == 1:
            start = random.randint(8, 18) * 3600
            leq = min(max(self._limits(depot, "day")[0].value, 20), 130) + random.uniform(-5, 1)
            yield {
                "type": "noise_measurement",
                "time": start,
                "end": start + 1800,
                "leq_dba": round(leq, 1),
                "lmax_dba": round(leq + random.uniform(9, 16), 1),
                "vehicles": random.randint(200, 260),
                "wind_m_s": round(random.uniform(0, 5.4), 1),
                "precipitation": False,
                "microphone_distance_m": 5.0 if self.tight_street else 7.5,
                "microphone_height_m": 1.5,
                "wall_distance_m": 2.0,
            }

    def _limits(self, depot: Depot, period: str) -> list[Limit]:
        table = depot.table("labs B.1")
        return [
            limit_of(table.factor(self.land_use, f"{level}_{period}"), NORMS) for level in ("leq", "lmax")
        ]

    def _conditions(self, event: NoiseMeasurement, depot: Depot) -> Iterator[Finding]:
        """What makes a measurement valid."""

        def limit(name: str) -> Limit:
            return limit_of(constant(depot, 4, name), STANDARD)

        def around(name: str) -> tuple[Limit, Limit]:
            (nominal, rule), tolerance = limit(name), limit(f"{name}_tolerance").value
            return Limit(nominal - tolerance, rule), Limit(nominal + tolerance, rule)

        yield at_least("vehicles", event.vehicles, "vehicles", limit("vehicles_min"))
        yield at_most("wind", event.wind_m_s, "m/s", limit("wind_max"))
        dry = msg("{standard}: no measuring in rain or snow", standard=STANDARD)
        yield Finding("precipitation", None, "", msgc("must be", "none"), not event.precipitation, dry)
        yield at_least("junction_distance", self.junction_distance_m, "m", limit("junction_min"))
        yield between("microphone_height", event.microphone_height_m, "m", *around("height"))
        nearest, furthest = around("distance")
        wall_m = event.wall_distance_m
        if self.tight_street:
            wall_m = required(wall_m, "wall_distance_m", msg("the source is a tight_street"))
            yield at_most("microphone_distance", event.microphone_distance_m, "m", furthest)
        else:
            yield between("microphone_distance", event.microphone_distance_m, "m", nearest, furthest)
        if wall_m is not None:
            yield at_least("wall_distance", wall_m, "m", limit("wall_min"))
