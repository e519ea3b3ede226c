"""Python's values as the functions below take them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

import msgspec

from calculators.core.model import Invalid
from phrases import joined, msg
from services.errors import CannotRun, system_fault
from services.periods import GRAINS, Grain, Period
from services.queries.selection import Selection

File = str | PathLike[str]
When = str | int | date
"""2026, "2026-Q1", "2026-01", "2026-01-15" or a date, in the site's local time."""


class Dates(TypedDict, total=False):
    site: str | None
    period: When | None
    start: When | None
    """The first day, included."""
    stop: When | None
    """The day at which to stop, not included."""


class Filters(Dates, total=False):
    source: str | None
    pollutant: str | None
    """An id or a code."""
    by: Grain | None


def text_of(when: When | None) -> str | None:
    return None if when is None else f"{when:%Y-%m-%d}" if isinstance(when, date) else str(when)


def dated(
    site: str | None = None, period: When | None = None, start: When | None = None, stop: When | None = None
) -> tuple[str | None, Period]:
    return site, Period.select(text_of(period), text_of(start), text_of(stop))


def selection(
    source: str | None = None, pollutant: str | None = None, by: Grain | None = None, **dates: Any
) -> Selection:
    if by is not None and by not in GRAINS:
        raise CannotRun(msg("by takes one of {names}", names=joined(GRAINS)))
    site, period = dated(**dates)
    return Selection(site, source, pollutant, period, by)


@contextmanager
def file_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CannotRun(system_fault(error).at(error.filename)) from error


def content_of(file: File) -> bytes:
    with file_faults():
        return Path(file).read_bytes()


def encoded(event: Mapping[str, Any], **defaults: str) -> bytes:
    """As JSON. Times may be datetimes, and values may be numpy's or pandas's. A NaN is a blank."""
    try:
        if not isinstance(event, Mapping):
            raise TypeError(type(event).__name__)
        given = {
            key: value
            for key, value in event.items()
            if not isinstance(value, float | date) or value == value
        }
        return msgspec.json.encode(defaults | given, enc_hook=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        fault = msg("an event is a dict of text, numbers and times, and this has {what}", what=str(error))
        raise Invalid("invalid_json", fault) from None


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "item"):
        return value.item()
    raise TypeError(type(value).__name__)
