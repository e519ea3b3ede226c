"""The smoke test of diesel engines: СТБ 2169, as lab 3 gives it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from random import Random
from statistics import fmean
from typing import Annotated, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.model import Invalid
from calculators.core.result import Finding, Result
from calculators.core.source import Draft, Source
from calculators.labs.findings import Limit, all_passed, at_most, limit_of, not_above
from calculators.labs.lookup import constant
from calculators.labs.vehicle_tests import VehicleTest, some_vehicle
from phrases import msg, msgc

STANDARD = "СТБ 2169"
PURGE_CYCLES, STABLE_CYCLES = 3, 4

Readings = Annotated[list[Annotated[float, Field(ge=0, le=50)]], Field(max_length=50)]


class SmokeTest(VehicleTest):
    """A smoke meter's peak in each free acceleration."""

    turbo: bool
    """Whether the engine is supercharged."""
    readings_per_m: Readings
    """The absorption coefficient K of each cycle, in order: at least four."""
    other_pipes_per_m: Annotated[list[Readings], Field(max_length=7)] = Field(default_factory=list)
    """The same for each further exhaust pipe. The worst pipe decides."""
    includes_purge: bool = False
    """Whether each pipe's readings begin with the three purge cycles, which are then discarded."""


def _runs(readings: Sequence[float]) -> list[Sequence[float]]:
    return [readings[first : first + STABLE_CYCLES] for first in range(len(readings) - STABLE_CYCLES + 1)]


def _falling(run: Sequence[float]) -> bool:
    return all(later < earlier for earlier, later in pairwise(run))


def from_stable_run(readings: Sequence[float], band: float) -> Sequence[float] | None:
    """The readings from the first four in a row that lie within the band and do not fall all the way."""
    for first, run in enumerate(_runs(readings)):
        if not_above(max(run) - min(run), band) and not _falling(run):
            return readings[first:]
    return None


def _instability(pipe: str, readings: Sequence[float], band: Limit) -> Finding:
    """Why no run is stable, shown on the narrowest."""
    run = min(_runs(readings), key=lambda each: max(each) - min(each))
    spread = at_most(f"spread{pipe}", max(run) - min(run), "1/m", band)
    if not spread.passed:
        return spread
    rule = msg("{standard}: four stable readings do not form a falling sequence", standard=STANDARD)
    return Finding(
        f"falling_readings{pipe}", spread.value, "1/m", msgc("must be", "not falling"), False, rule
    )


class SmokeTests(Source):
    """A post that tests the smoke of diesel engines. It gives verdicts, not grams."""

    TYPE = "smoke_test"
    METHOD = "labs"
    SECTIONS = ("labs 3",)
    GIVES_VERDICTS = True
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"smoke_test": SmokeTest}
    STATIONARY = False
    EXAMPLE = '[sources.smoke-meter]\ntype = "smoke_test"\n'
    EXAMPLE_EVENTS = (
        {
            "source": "smoke-meter",
            "type": "smoke_test",
            "time": "2026-01-15T10:30:00+03:00",
            "vehicle": "АВ 1234-7",
            "eco_class": 3,
            "mileage_km": 320000,
            "turbo": True,
            "readings_per_m": [0.71, 0.78, 0.69, 0.74],
        },
    )

    def calculate(self, event: SmokeTest, depot: Depot, month: int) -> Result:
        factor = depot.table("labs 3.1").factor(
            str(event.table_class), "turbo" if event.turbo else "aspirated"
        )
        limit = event.with_allowance(limit_of(factor, STANDARD), depot, 3)
        band = limit_of(constant(depot, 3, "stable_band"), STANDARD)
        smoke, unstable = [], []
        for number, cycles in enumerate([event.readings_per_m, *event.other_pipes_per_m], 1):
            readings = cycles[PURGE_CYCLES:] if event.includes_purge else cycles
            if len(readings) < STABLE_CYCLES:
                raise Invalid(
                    "missing_field",
                    msg(
                        "pipe {number} has {found} readings after its purge, and needs {stable_cycles}",
                        number=number,
                        found=len(readings),
                        stable_cycles=STABLE_CYCLES,
                    ),
                )
            pipe = f"_pipe_{number}" if event.other_pipes_per_m else ""
            if (counted := from_stable_run(readings, band.value)) is None:
                unstable.append(_instability(pipe, readings, band))
                continue
            finding = at_most(f"smoke{pipe}", fmean(counted[:STABLE_CYCLES]), "1/m", limit)
            # The text averages all the readings, so a pass must not rest on leaving out the later ones.
            with_later = at_most(f"smoke{pipe}", fmean(counted), "1/m", limit)
            smoke.append(with_later if finding.passed and not with_later.passed else finding)
        status = "fail" if not all_passed(smoke) else "unstable" if unstable else "pass"
        return event.result(depot, status, [*smoke, *unstable])

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        for _ in range(random.randint(1, 3) if day.weekday() < 5 else 0):
            level = random.uniform(1.0, 1.6) if random.random() < 0.08 else random.uniform(0.35, 0.8)
            yield {
                **{key: value for key, value in self.EXAMPLE_EVENTS[0].items() if key != "source"},
                "time": random.randint(9 * 3600, 16 * 3600),
                "vehicle": some_vehicle(depot, ("diesel", "gas_diesel"), random),
                "readings_per_m": [round(level + random.uniform(-0.14, 0.14), 2) for _ in range(5)],
            }
