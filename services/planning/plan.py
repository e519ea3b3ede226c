"""What a plan of departures is asked for, and what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from phrases import Message
from services.planning.timetable import Planned
from services.queries.answers import Rows


@dataclass(frozen=True)
class PlanRequest:
    site: str | None = None
    period: str | None = None
    """A day. With a timetable, tomorrow by default."""
    pollutant: str | None = None
    """NO2 by default; but with `keep_limit`, all that have limits."""
    earlier: int = 15
    later: int = 0
    keep_limit: bool = False
    limit_grams_per_second: float | None = None
    """For the site's 20-minute rate, in place of the permit's limits."""
    fixed: Sequence[str] = ()
    """Vehicles that may not move."""
    gate_per_minute: int | None = None
    timetable: Sequence[Planned] | None = None
    source: str | None = None
    """With a timetable, that of the rows that name none. Without one, only its departures move."""
    air_temp_c: float | None = None
    like: str | None = None
    """The day whose other sources stand as a timetable's background."""


@dataclass(frozen=True)
class PlannedDeparture:
    id: str
    vehicle: str | None
    source: str
    time: str
    new_time: str
    shift_min: int
    group: str
    fixed: bool


@dataclass(frozen=True)
class Chart:
    """The g/s in the window that ends in each minute: the site's, or those of the tightest limit to keep."""

    source: str | None
    pollutant: str
    window: str
    times: list[str]
    before: list[float]
    after: list[float]
    limit: list[float | None]


@dataclass
class Plan(Rows[PlannedDeparture]):
    site: str
    period: str
    pollutant: str
    rows: list[PlannedDeparture]
    grams_per_second: float
    new_grams_per_second: float
    """The site's 20-minute peak, from a replay of the plan."""
    bound_grams_per_second: float | None
    """Proven: no plan has a lower peak. None where the plan only keeps the limits."""
    limit_share: float | None
    new_limit_share: float | None
    """The highest share of a limit in g/s that departures count against."""
    keeps_limit: bool | None
    moved: int
    minutes_moved: int
    is_least_change: bool
    chart: Chart
    notices: list[Message] = field(default_factory=list)
