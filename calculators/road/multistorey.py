"""Multi-storey parking, whose ramps change running emissions: NIIAT 1998, section 2, scheme 3."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.result import Term
from calculators.core.trace import given, tabled
from calculators.road.parking import Parking
from calculators.road.parking_events import ParkingPlan
from calculators.road.source import Km, Vehicles, road_group
from phrases import msg

_TABLE = "niiat 2.21"


def km_with_ramp(floor_km: float, ramp_factor: float, ramp_km: float) -> float:
    """The distance in formulas 2.14 and 2.15: the mean vehicle drives half of the ramp."""
    return floor_km + 0.5 * ramp_factor * ramp_km


class MultistoreyPlan(ParkingPlan):
    entries_in_peak: Vehicles | None = None
    """How many enter in the same busiest window: that of exits underground, and of entries above ground."""


class MultistoreyParking(Parking):
    """Parking on several floors. Some of table 2.21's factors for going up are illegible in our copy of the
    method, and are given from memory."""

    TYPE = "multistorey_parking"
    STATIONARY = True
    EXIT_FORMULA = "2.14"
    ENTRY_FORMULA = "2.15"
    EXAMPLE = """\
[groups.car]
category = "car"
design = "modern"
engine_l = 1.6
engine = "injection"

[sources.garage]
type = "multistorey_parking"
storage = "closed_heated"
floors = "underground"
exit_km = 0.05
entry_km = 0.05
ramp_km = 0.08

[[sources.garage.plan]]
group = "car"
exits_per_day = 120
exits_in_peak = 40
entries_in_peak = 5
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {"source": "garage", "type": "parking_exit", "time": "2026-01-15T07:50:00", "group": "car"},
        {"source": "garage", "type": "parking_entry", "time": "2026-01-15T18:25:00", "group": "car"},
    )

    floors: Literal["underground", "above_ground"]
    """Vehicles climb the ramp to leave an underground garage, and to enter one above ground."""
    ramp_km: Km
    """The whole ramp's length. `exit_km` and `entry_km` leave it out."""
    plan: list[MultistoreyPlan] = Field(default_factory=list)  # type: ignore[assignment]
    """The daily traffic of each group, for estimates."""

    def distance_km(self, depot: Depot, name: str, pollutant: str, leaving: bool) -> float:
        direction = "up" if leaving == (self.floors == "underground") else "down"
        row = f"{road_group(depot, name).engine_row(depot)}-{direction}"
        return km_with_ramp(
            super().distance_km(depot, name, pollutant, leaving),
            tabled("K_ramp", depot.table(_TABLE).factor(row, pollutant)),
            given("L_ramp", self.ramp_km, "km"),
        )

    def peak_terms(self, depot: Depot, month: int) -> Iterator[Term]:
        """Formula 2.16."""
        yield from super().peak_terms(depot, month)
        for row in self.plan:
            if row.entries_in_peak is not None:
                yield (
                    self.entry_profile(depot, row.group, row.idle_min),
                    given("entries_in_peak", row.entries_in_peak),
                )

    def check(self, depot: Depot) -> None:
        super().check(depot)
        for name in self.served(depot):
            self.exit_profile(depot, name, 1)
            self.entry_profile(depot, name)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        rows = {f"{road_group(depot, name).engine_row(depot)}-up" for name in self.served(depot)}
        if any("from_memory" in depot.table(_TABLE).row(row).statuses.values() for row in rows):
            found.append(
                msg(
                    "some of table 2.21's factors for going up a ramp are from memory; check them against "
                    "your copy of the method, and correct them under [[overrides]]"
                )
            )
        return found
