"""Dates and times as people, spreadsheets and devices write them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from services.readers.errors import FileError
from services.readers.tables import Exact
from services.validation import shown

_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(36_526, 73_051)
"""The years 2000 to 2099."""
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d|\d{8}T\d{4}")
_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][+-]?\d+)?")
_HOURS_AND_MINUTES = re.compile(r"0[.,][0-5]\d")
"""Typed text such as 0.30 may mean half past midnight, not a share of the day."""
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_]))(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?(?=$|[\s,])",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})")
_NAMED = re.compile(
    r"(?:(\d{1,2})[ ./-]*([^\W\d]{3,})|([^\W\d]{3,})[ .]+(\d{1,2}))[ .,/-]+(\d{4}|\d\d)", re.IGNORECASE
)
_MONTH_NAMES = (
    "jan янв,feb фев,mar мар,apr апр,may май мая,jun июн,jul июл,aug авг,sep сен,oct окт,nov ноя,dec дек"
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}


@dataclass
class _Evidence:
    """About the dates that are written with one separator."""

    orders: set[str] = field(default_factory=set)
    """Those that some date can only be read in."""
    doubtful: tuple[str, str, dict[str, date]] | None = None
    settled: str | None = None


class Times:
    """Reads one table's times. Show it them all, then `settle` what 03/04/2026 means, then read them."""

    def __init__(self, order: str | None, place: Callable[[], str]) -> None:
        self._order, self._place = order, place
        self._evidence = {separator: _Evidence() for separator in "./-"}
        self.dates_alone = False
        """Whether some date had no time of day."""

    def read(self, cells: Sequence[str], form: str | None = None, day: date | None = None) -> datetime:
        """A time of day alone falls on `day`. Raises ValueError for what is not a time."""
        text = " ".join(cells)
        if form is not None:
            with suppress(ValueError):
                return datetime.strptime(text, form)
            # A workbook's own dates have no format to match.
            if not re.match(r"\d{4}-\d\d-\d\d", text) or re.search("%[Yy].*%d.*%m", form):
                raise ValueError(f"{shown(text)} does not match the format {form!r}")
        try:
            if _ISO.match(text):
                with suppress(ValueError):
                    return datetime.fromisoformat(text)
            return self._assemble(cells, day)
        except (ValueError, OverflowError, OSError, KeyError):
            order = f" in the order {self._order}" if self._order else ""
            raise ValueError(f"{shown(text)} is not a date and time{order}") from None

    def _assemble(self, cells: Sequence[str], day: date | None) -> datetime:
        days: set[date] = set()
        clocks: list[tuple[timedelta, str]] = []
        for cell in cells:
            if _NUMBER.fullmatch(cell):
                if len(cell) == 14 and cell.isdigit():
                    return datetime.strptime(cell, "%Y%m%d%H%M%S")
                number = float(cell.replace(",", "."))
                if number >= 1e8 and len(cells) == 1:
                    return datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
                if len(cell) == 8 and cell.isdigit():
                    days.add(date.fromisoformat(cell))
                    continue
                if int(number) in _EXCEL_DAYS:
                    days.add(_EXCEL_EPOCH.date() + timedelta(int(number)))
                elif number >= 1 or (_HOURS_AND_MINUTES.fullmatch(cell) and not isinstance(cell, Exact)):
                    raise ValueError
                if number % 1 or number < 1:
                    clocks.append((timedelta(seconds=round(number % 1 * 86_400)), ""))
                continue
            if clock := _CLOCK.search(cell):
                clocks.append((_time_of_day(clock), clock[5] or ""))
                cell = cell[: clock.start()].removesuffix("T") + cell[clock.end() :]
            if cell := cell.strip(" ,_"):
                days.add(self._date(cell))
        # A date column often carries a midnight that means nothing.
        clocks = [clock for clock in clocks if clock[0]] or clocks[-1:]
        if day and clocks and not days:
            days = {day}
        if len(days) != 1 or len(set(clocks)) > 1:
            raise ValueError
        self.dates_alone |= not clocks
        since_midnight, offset = clocks[0] if clocks else (timedelta(), "")
        offset = offset and (offset.upper().lstrip("UTCGMZ") or "Z")
        return datetime.fromisoformat(f"{days.pop()}T00:00{offset}") + since_midnight

    def _date(self, text: str) -> date:
        separator, readings = _readings(text, self._order)
        if not separator:
            return readings[""]
        evidence = self._evidence[separator]
        if order := self._order or evidence.settled:
            return readings[order]
        if len(readings) == 1:
            evidence.orders.update(readings)
        elif evidence.doubtful is None and len(set(readings.values())) > 1:
            evidence.doubtful = (self._place(), text, readings)
        return readings[min(readings, default="")]

    def settle(self) -> None:
        """Decide by the table's other dates. With dots the day comes first, unless the table denies it."""
        for separator, evidence in self._evidence.items():
            if separator == "." and evidence.orders != {"mdy"}:
                evidence.settled = "dmy"
            elif evidence.doubtful and separator != "." and len(evidence.orders) == 1:
                (evidence.settled,) = evidence.orders
            elif evidence.doubtful:
                place, text, readings = evidence.doubtful
                raise FileError(
                    place,
                    f"{shown(text)} could be " + " or ".join(f"{d.day} {d:%B %Y}" for d in readings.values()),
                    " or ".join(f'date_order = "{order}"' for order in readings)
                    + " (or a format for the time's column)",
                )


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if clock[4]:
        if hours > 12:
            raise ValueError
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    since_midnight = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if minutes > 59 or seconds >= 60 or since_midnight > timedelta(days=1):
        raise ValueError
    return since_midnight


@lru_cache(maxsize=4096)
def _readings(text: str, order: str | None) -> tuple[str, dict[str, date]]:
    """A date's separator, and the date in each order that gives one. No separator if the order is plain."""
    text = re.sub(r"\s*(г\.?|года)$", "", text)
    if named := _NAMED.fullmatch(text):
        month = _MONTHS[(named[2] or named[3])[:3].lower()]
        return "", {"": date(_year(named[5]), month, int(named[1] or named[4]))}
    if not (digits := _DIGITS.fullmatch(text)):
        raise ValueError
    first, separator, second, third = digits.groups()
    if len(first) == 4:
        return "", {"": date(int(first), int(second), int(third))}
    readings = {}
    for each in [order] if order else ["dmy", "mdy", *(["ymd"] if separator == "-" else [])]:
        parts = dict(zip(each, (first, second, third), strict=True))
        with suppress(ValueError):
            readings[each] = date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    return separator, readings


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError
    return int(digits) + (2000 if len(digits) == 2 else 0)
