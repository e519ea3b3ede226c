"""Dates and times as people, spreadsheets and devices write them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from phrases import joined, msg, msgc
from services.periods import first_of, month_number
from services.readers.cells import Exact
from services.readers.errors import Choice, FileError
from services.validation import shown

_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(36_526, 73_051)
"""The years 2000 to 2099."""
_LONGEST = 100
_YEARS = range(1900, 9000)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d|\d{8}T\d{4}")
_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][+-]?\d+)?")
_HOURS_AND_MINUTES = re.compile(r"0[.,][0-5]\d")
"""Typed text such as 0.30 may mean half past midnight, not a share of the day."""
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_]))(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?(?=$|[\s,])",
    re.IGNORECASE,
)
_BY_HAND = re.compile(r"([1-9]|[0-2]\d)[.\-]([0-5]\d)|([0-2]\d)([0-5]\d)([0-5]\d)?")
"""In a column of its own: 6.42, 6-42, 0642."""
_NO_DATES = ("30.12.1899", "31.12.1899", "01.01.1900", "01.01.0001", "1899-12-30", "0001-01-01")
"""What databases and 1С put before a time of day that has no date."""
_WEEKDAY = re.compile(
    r"^(пн|вт|ср|чт|пт|сб|вс|mon|tue|wed|thu|fri|sat|sun)\b\.?|\b(пн|вт|ср|чт|пт|сб|вс)$", re.IGNORECASE
)
_HALF_YEAR = re.compile(r"(?:(1|i)|2|ii)(?:-?е)? полугодие (20\d\d)")
_DIGITS = re.compile(r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})")
_NAMED = re.compile(
    r"(?:(\d{1,2})[ ./-]*([^\W\d]{3,})|([^\W\d]{3,})[ .]+(\d{1,2}))[ .,/-]+(\d{4}|\d\d)", re.IGNORECASE
)
_MONTH = re.compile(
    r"(?P<name>[^\W\d]{3,})(?:[ .,/'-]*(?P<year>\d{4})|[./'-] ?(?P<short>\d\d))"
    r"|(?P<number>\d\d?)[./-](?P<after>20\d\d)|(?P<before>20\d\d)[./-](?P<last>\d\d)"
)
_QUARTER = re.compile(r"(?:([1-4]|i{1,3}|iv)(?:-?й)? ?кв(?:артал|\.)?|q([1-4])) ?(20\d\d)|(20\d\d)-q([1-4])")
_RANGE = re.compile(r"(?:с )?(\S{8,10})(?: [-–—] | по |[–—]|(?<=\.\d{4})-)(\S{8,10})")
_YEAR_WORD = re.compile(r"\s*(г\.?|года?)$")
_MONTH_NAMES = (
    "jan янв,feb фев,mar мар,apr апр,may май мая,jun июн,jul июл,aug авг,sep сен,oct окт,nov ноя,dec дек"
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}
_IN_DATES = (
    msgc("in a date", "January"),
    msgc("in a date", "February"),
    msgc("in a date", "March"),
    msgc("in a date", "April"),
    msgc("in a date", "May"),
    msgc("in a date", "June"),
    msgc("in a date", "July"),
    msgc("in a date", "August"),
    msgc("in a date", "September"),
    msgc("in a date", "October"),
    msgc("in a date", "November"),
    msgc("in a date", "December"),
)


class When(NamedTuple):
    start: datetime
    days: int = 0
    """How many whole days it names: one for a date, more for a month, and none if it has a time of day."""
    dated: bool = True
    """False for a time of day alone."""
    late: bool = False
    """Whether it was written as 24:05 of the day before."""


@dataclass
class _Evidence:
    """About the dates that are written with one separator."""

    orders: set[str] = field(default_factory=set)
    """Those that some date can only be read in."""
    doubtful: tuple[str, str, dict[str, date]] | None = None
    settled: str | None = None


class Times:
    """Reads one table's times. Show it them all, then `settle` what 03/04/2026 means."""

    def __init__(self, order: str | None, place: Callable[[], str]) -> None:
        self._order, self._place = order, place
        self._evidence = {separator: _Evidence() for separator in "./-"}

    def read(self, cells: Sequence[str], form: str | None = None, day: date | None = None) -> When:
        """A time of day alone falls on `day`. Raises ValueError for what is not a time."""
        text = " ".join(cells)
        if form is not None:
            with suppress(ValueError):
                if (moment := datetime.strptime(text[:_LONGEST], form)).year in _YEARS:
                    return When(moment, 0 if re.search("%[HIXc]", form) else 1)
            # A workbook's own dates have no format to match.
            if not re.match(r"\d{4}-\d\d-\d\d", text) or re.search("%[Yy].*%d.*%m", form):
                raise ValueError(
                    msg("{text} does not match the format {form!r}", text=shown(text), form=form)
                )
        with suppress(ValueError, OverflowError, OSError, KeyError):
            if len(text) <= _LONGEST and (when := self._read(text, cells, day)).start.year in _YEARS:
                return when
        if self._order:
            raise ValueError(
                msg("{text} is not a date and time in the order {order}", text=shown(text), order=self._order)
            )
        raise ValueError(msg("{text} is not a date and time", text=shown(text)))

    def _read(self, text: str, cells: Sequence[str], day: date | None) -> When:
        if _ISO.match(text) and len(cells) == 1:
            with suppress(ValueError):
                return When(datetime.fromisoformat(text))
        if ":" not in text and (period := self._period(_YEAR_WORD.sub("", text.lower()).removeprefix("за "))):
            if period[1] <= period[0]:
                raise ValueError
            return When(datetime.combine(period[0], time()), (period[1] - period[0]).days)
        return self._assemble(cells, day)

    def _period(self, text: str) -> tuple[date, date] | None:
        """A month, a quarter or a range of dates: its first day, and the day after its last."""
        if quarter := _QUARTER.fullmatch(text):
            number = quarter[1] or quarter[2] or quarter[5]
            index = int(number) - 1 if number.isdigit() else ["i", "ii", "iii", "iv"].index(number)
            month = int(quarter[3] or quarter[4]) * 12 + index * 3
            return first_of(month), first_of(month + 3)
        if half := _HALF_YEAR.fullmatch(text):
            month = int(half[2]) * 12 + (0 if half[1] else 6)
            return first_of(month), first_of(month + 6)
        if found := _MONTH.fullmatch(text):
            year = _year(found["year"] or found["short"] or found["after"] or found["before"])
            month = _MONTHS[found["name"][:3]] if found["name"] else int(found["number"] or found["last"])
            return (first := date(year, month, 1)), first_of(month_number(first) + 1)
        if ends := _RANGE.fullmatch(text):
            return self._date(ends[1]), self._date(ends[2]) + timedelta(1)
        return None

    def _assemble(self, cells: Sequence[str], day: date | None) -> When:
        days: set[date] = set()
        clocks: list[tuple[timedelta, str]] = []
        for index, cell in enumerate(cells):
            if index and not isinstance(cell, Exact) and (hand := _BY_HAND.fullmatch(cell)):
                cell = ":".join(filter(None, hand.groups()))
            if _NUMBER.fullmatch(cell):
                if len(cell) == 14 and cell.isdigit():
                    return When(datetime.strptime(cell, "%Y%m%d%H%M%S"))
                number = float(cell.replace(",", "."))
                if number >= 1e8 and len(cells) == 1:
                    return When(_unix(cell, number))
                if len(cell) == 8 and cell.isdigit():
                    days.add(date.fromisoformat(cell))
                    continue
                typed = not isinstance(cell, Exact)
                if int(number) in _EXCEL_DAYS:
                    days.add(_EXCEL_EPOCH.date() + timedelta(int(number)))
                elif number >= 1 or (typed and _HOURS_AND_MINUTES.fullmatch(cell)):
                    raise ValueError
                if number % 1 or number < 1:
                    clocks.append((timedelta(seconds=round(number % 1 * 86_400)), ""))
                continue
            if clock := _CLOCK.search(cell):
                clocks.append((_time_of_day(clock), clock[5] or ""))
                cell = cell[: clock.start()].removesuffix("T") + cell[clock.end() :]
            if (cell := _WEEKDAY.sub("", cell).strip(" ,_")) and not (clock and cell in _NO_DATES):
                days.add(self._date(cell))
        # A date column often carries a midnight that means nothing.
        clocks = [clock for clock in clocks if clock[0]] or clocks[-1:]
        dated = bool(days)
        if day and clocks and not days:
            days = {day}
        if len(days) != 1 or len(set(clocks)) > 1:
            raise ValueError
        since_midnight, offset = clocks[0] if clocks else (timedelta(), "")
        offset = offset and (offset.upper().lstrip("UTCGMZ") or "Z")
        midnight = datetime.fromisoformat(f"{days.pop()}T00:00{offset}")
        return When(midnight + since_midnight, 0 if clocks else 1, dated, bool(since_midnight.days))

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

    def settle(self) -> bool:
        """Decide by the table's other dates. True if some were read otherwise, and must be read again."""
        misread = False
        for separator, evidence in self._evidence.items():
            if evidence.settled:
                continue
            # With dots the day comes first, unless the table denies it.
            if separator == "." and evidence.orders != {"mdy"}:
                evidence.settled = "dmy"
                misread |= "mdy" in evidence.orders
            elif evidence.doubtful and separator != "." and len(evidence.orders) == 1:
                (evidence.settled,) = evidence.orders
                misread |= evidence.settled != "dmy"
            elif evidence.doubtful:
                place, text, readings = evidence.doubtful
                choices = [Choice(_spelt(day), {"date_order": order}) for order, day in readings.items()]
                *others, last = (each.label for each in choices)
                fault = msg(
                    "{text} could be {one} or {other}", text=shown(text), one=joined(others), other=last
                )
                raise FileError(place, fault, choices=choices)
        return misread


def _spelt(day: date) -> str:
    return joined([str(day.day), _IN_DATES[day.month - 1], str(day.year)], " ")


def _unix(text: str, number: float) -> datetime:
    """Seconds, milliseconds, microseconds or nanoseconds, whichever gives a date of our times."""
    if "e" in text.lower() and len(text) < 14:
        raise ValueError  # A spreadsheet has cut it to a few digits.
    per_second = next((10**power for power in (0, 3, 6) if number <= 1e11 * 10**power), 10**9)
    return datetime.fromtimestamp(number / per_second, UTC)


def _time_of_day(clock: re.Match[str]) -> timedelta:
    """Timetables count on past 24:00 until the day's last trip."""
    hours, minutes, seconds = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if clock[4]:
        if hours > 12:
            raise ValueError
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    if hours > 35 or minutes > 59 or seconds >= 60:
        raise ValueError
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


@lru_cache(maxsize=4096)
def _readings(text: str, order: str | None) -> tuple[str, dict[str, date]]:
    """A date's separator, and the date in each order that gives one. No separator if the order is plain."""
    text = _YEAR_WORD.sub("", text)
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
