"""The limits in g/s that a day's departures count against, minute by minute."""

from collections.abc import Mapping

import numpy as np

from phrases import Message, joined, msg
from services.air.weather import reduced_limits
from services.figures.series import WHOLE_SITE, Floats
from services.figures.windows import WINDOW_MINUTES
from services.planning.departures import Day, Rate
from services.planning.solver import sliding

WINDOW = WINDOW_MINUTES["20m"]
WINDOW_NAMES = {minutes: name for name, minutes in WINDOW_MINUTES.items()}

Caps = dict[tuple[Rate, int], Floats]
"""By rate and window's length: the most grams in the window that ends in each minute."""


def within(day: Day, cap: float) -> Floats:
    caps = day.nothing() + np.inf
    caps[day.minutes] = cap
    return caps


def caps_of(day: Day, pollutant: str | None, given: float | None) -> Caps:
    """The limits that departures count against, cut where adverse weather is declared."""
    if pollutant is not None and given is not None:
        return {((WHOLE_SITE, pollutant), WINDOW): within(day, given * 60 * WINDOW)}
    loaded = {rate for each in day.departures for rate in each.grams if pollutant in (None, rate[1])}
    caps: Caps = {}
    for limit in day.site.at(day.low).limits:
        rate, window = (limit.source or WHOLE_SITE, limit.pollutant), WINDOW_MINUTES[str(limit.window)]
        if limit.grams_per_second and rate in loaded:
            caps[rate, window] = within(day, limit.grams_per_second * 60 * window)
    for cut in reduced_limits(day.site, day.low, day.high) if caps else ():
        key = ((cut.source or WHOLE_SITE, cut.pollutant), WINDOW_MINUTES[cut.window])
        if key in caps and cut.low < day.high and day.low < cut.high:
            first, stop = (
                day.minute_of(t + 59.999) for t in (max(cut.low, day.low), min(cut.high, day.high))
            )
            caps[key][first:stop] = cut.grams_per_second * 60 * key[1]
    return caps


def highest_share(grams: Mapping[Rate, Floats], caps: Caps) -> float:
    shares = (sliding(grams[rate], window) / each for (rate, window), each in caps.items() if rate in grams)
    return max((float(each.max()) for each in shares), default=0.0)


def tightest(grams: Mapping[Rate, Floats], caps: Caps) -> tuple[Rate, int]:
    return max(caps, key=lambda key: highest_share(grams, {key: caps[key]}))


def limit_name(day: Day, load: tuple[Rate, int]) -> Message:
    """Such as "Open yard, CO, 1 h"."""
    (source, pollutant), window = load
    where = (day.site.at(day.low).depot.sources[source].name or source) if source else msg("whole site")
    return joined([where, pollutant, msg("20 min") if window == WINDOW else msg("1 h")])
