"""A spreadsheet's typed values as the text that a person sees in them."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""
ERROR = "#N/A"
_DAY_ZERO = datetime(1899, 12, 31)
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')


class Exact(str):
    """A cell that its file holds as a number, so that its point is a decimal point."""


class Merged(str):
    """The lower part of a merged cell, with the text of its top."""


class ExactMerged(Exact, Merged):
    pass


class Look(NamedTuple):
    """What a cell's number format adds to its value."""

    percent: bool = False
    month: bool = False
    """It shows a date with no day."""
    clock: bool = False
    """It shows a time of day, so midnight is meant."""
    digits: int = 0
    """It pads with zeros, as 0000 shows 412 as 0412."""


PLAIN = Look()


@lru_cache(maxsize=1024)
def look_of(number_format: str) -> Look:
    codes = _LITERALS.sub("", number_format[:255]).partition(";")[0].lower()
    return Look(
        percent="%" in codes,
        month="m" in codes and "y" in codes and not {"d", "h"} & set(codes),
        clock="h" in codes,
        digits=len(codes) if len(codes) > 1 and not codes.strip("0") else 0,
    )


def text_of(value: object, look: Look = PLAIN) -> str:
    match value:
        case str():
            return value
        case bool():
            return str(value).lower()
        case int() | float():
            if look.percent:
                return Exact(f"{value * 100:.15g}%")
            if abs(value) < 1e19 and value == int(value):
                return f"{int(value):0{look.digits}}"
            return Exact(f"{value:.15g}")
        case date():
            return _date_text(value, look)
        case time():
            return (datetime.combine(_DAY_ZERO, value) + _noise(value.microsecond)).time().isoformat()
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return ""


def _noise(microsecond: int) -> timedelta:
    """What takes 5:59:59.999, which a formula left, to its whole second."""
    off = (microsecond + 500_000) % 1_000_000 - 500_000
    return timedelta(microseconds=-off if abs(off) <= 2_000 else 0)


def _date_text(value: date, look: Look) -> str:
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    moment += _noise(moment.microsecond)
    # A time of day, even one past 24:00, is a date near the spreadsheet's first day.
    if moment.tzinfo is None and timedelta() <= moment - _DAY_ZERO < timedelta(days=2):
        return text_of(moment - _DAY_ZERO)
    if look.month:
        return moment.isoformat()[:7]
    return moment.isoformat(" ") if look.clock or moment.time() != time() else moment.date().isoformat()
