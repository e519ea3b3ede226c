"""A time zone's local days as an array, to place many instants at once."""

from datetime import date
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from services.figures.series import Floats
from services.periods import midnight

FIRST_DAY = date(1999, 12, 30).toordinal()
"""The ordinal of the day that `midnights` starts with. No event is earlier."""

_YEAR = 366 * 86_400


def midnights(zone: ZoneInfo, until: float) -> Floats:
    """The start of each local day from FIRST_DAY until well after the given instant."""
    return _midnights(zone, int(until - 946_000_000) // _YEAR + 2)


@cache
def _midnights(zone: ZoneInfo, years: int) -> Floats:
    return np.array([midnight(date.fromordinal(FIRST_DAY + day), zone) for day in range(years * 366)])
