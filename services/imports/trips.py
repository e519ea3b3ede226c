"""A waybill's columns of departure and return."""

import re

from services.imports.layout import Layout, Part
from services.readers import headers

_TRIP = (
    "(?P<date>дата(?!ивремя|время))?(?:фактическ(?:ое|ий))?(?:датаи?время|время|time)?"
    "(?:{})(?:время|time|факт)?(?:ччмм|чмин)?"
)
_DEPARTURE = re.compile(
    _TRIP.format("(?:выезд|выход)а?(?:из(?:парка|гаража|депо)|налинию)?|убыти[ея]|departure|out|exit")
)
_RETURN = re.compile(
    _TRIP.format(
        "(?:(?:возвращен|прибыт)и[ея]|(?:возврат|заезд|заход|въезд)а?)(?:в(?:парк|гараж|депо)|слинии)?"
        "|return|in|entry"
    )
)


def has_trips(layout: Layout) -> bool:
    """Whether some headings begin as those of a departure and of a return do."""
    keys = [headers.key(each) for each in layout.headings]
    return all(any(way.match(key) for key in keys if not key.isascii()) for way in (_DEPARTURE, _RETURN))


def _trip_columns(layout: Layout, way: re.Pattern[str], date: list[int]) -> list[int]:
    """The cells of a waybill's departure or return. Empty unless the headings give exactly one."""
    found = [
        (i, bool(m["date"]))
        for i, each in enumerate(layout.headings)
        if (m := way.fullmatch(headers.key(each)))
    ]
    dates, clocks = ([index for index, dated in found if dated == wanted] for wanted in (True, False))
    if len(dates) > 1 or len(clocks) > 1:
        return []
    return (dates or date) + clocks if clocks else dates


def trip_columns(layout: Layout, date: list[int]) -> list[list[int]]:
    """Those of the departure, and those of the return."""
    return [_trip_columns(layout, way, date) for way in (_DEPARTURE, _RETURN)]


def notice_half_a_trip(layout: Layout, part: Part) -> None:
    """A mapping that reads only a waybill's return must still know when the vehicle left."""
    at = part.columns["time"][0] if "time" in part.columns else []
    if (
        not at
        or at[-1] < 0
        or not any(way.fullmatch(headers.key(layout.headings[at[-1]])) for way in (_DEPARTURE, _RETURN))
    ):
        return
    leaves, returns = trip_columns(layout, at[:-1])
    if leaves and returns:
        part.optional, part.after = True, leaves if at[-1] in returns else []
        layout.other_trip = layout.headings[(leaves if at[-1] in returns else returns)[-1]]
