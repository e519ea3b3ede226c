"""A simulated day in a car park: night warm-ups, the morning's rush and the evening's return."""

from collections.abc import Iterator, Sequence
from random import Random

from calculators.core.depot import Depot
from calculators.core.source import Draft
from calculators.road.parking_events import ParkingPlan
from calculators.road.traffic import HOUR_S, WorkingDay, evening, evenly, rush, vehicles
from calculators.road.warmup import band_of, within_band

_RUSH_S = 6 * HOUR_S
_NIGHT_ENDS_S = 3.5 * HOUR_S


def parking_day(
    depot: Depot,
    day: WorkingDay,
    random: Random,
    rows: Sequence[tuple[ParkingPlan, int]],
    window_min: int,
    has_thermometer: bool,
) -> Iterator[Draft]:
    """`rows` are the plan's, each with the number of its vehicles' night warm-ups."""
    mean_c = depot.monthly_mean_c[day.month - 1]
    morning_c = random.gauss(mean_c, 2)
    for row, warmups in rows:
        fleet = vehicles(depot, row.group, day.count(row.exits_per_day), random, day.day)
        exits = rush(len(fleet), row.exits_in_peak, _RUSH_S, window_min, random)
        idling = row.model_dump(include={"idle_min"}, exclude_defaults=True)
        warming = row.model_dump(include={"warmup_min"}, exclude_defaults=True)
        for who, left, back in zip(fleet, exits, evening(len(fleet), random), strict=True):
            # Air that stays in the mean's band of table 2.20 makes a year total to its estimate.
            air_c = within_band(morning_c + 0.4 * (left - _RUSH_S) / HOUR_S, band_of(mean_c))
            air = {"air_temp_c": air_c} if has_thermometer else {}
            for moment in evenly(warmups, 0, _NIGHT_ENDS_S, random):
                yield {"type": "parking_warmup", "time": moment, **who}
            yield {"type": "parking_exit", "time": left, **who, **air, **warming, **idling}
            yield {"type": "parking_entry", "time": back, **who, **idling}
