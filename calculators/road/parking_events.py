"""What happens in a car park: as events, and as a plan."""

from typing import Annotated

from pydantic import Field

from calculators.core.model import Celsius
from calculators.road.source import GroupPlan, RoadEvent, Vehicles
from calculators.shapes.cleaning import Cleanable

IDLE_MIN = 1.0
"""The method's idling at the gate, each way."""

Minutes = Annotated[float, Field(ge=0, le=1440)]


class ParkingEntry(Cleanable, RoadEvent):
    """A vehicle returns to its parking place."""

    idle_min: Minutes = IDLE_MIN
    """How long it idled."""


class ParkingExit(Cleanable, RoadEvent):
    """A vehicle warms up and leaves."""

    air_temp_c: Celsius | None = None
    """It selects the warm-up time in table 2.20. The default is the month's mean."""
    warmup_min: Minutes | None = None
    """The measured warm-up time, in place of table 2.20."""
    idle_min: Minutes = IDLE_MIN
    """How long it idled."""


class ParkingWarmup(Cleanable, RoadEvent):
    """A parked vehicle's engine is warmed without leaving, as route buses' are through a frosty night."""

    warmup_min: Minutes | None = None
    """How long it ran. The default is `time` to `end`, or else the method's 15 minutes."""


class ParkingPlan(GroupPlan):
    exits_per_day: Vehicles
    """The mean number that leave on a working day: the method's α·N. Each also returns."""
    exits_in_peak: Vehicles | None = None
    """How many leave in the source's busiest window of `averaging_min`. It gives G."""
    warmup_min: Minutes | None = None
    """The measured warm-up time in every month, in place of table 2.20."""
    idle_min: Minutes = IDLE_MIN
    """How long a vehicle idles, each way."""
