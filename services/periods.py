"""A site's local days, months, quarters and years."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from phrases import msg
from services.errors import CannotRun

Grain = Literal["day", "month", "quarter", "year"]
GRAINS: tuple[Grain, ...] = ("day", "month", "quarter", "year")
EARLIEST, LATEST = date(1900, 1, 1), date(9000, 1, 1)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_PERIOD = re.compile(r"([0-9]{4})(?:-[Qq]([1-4])|-([0-9]{2})(?:-([0-9]{2}))?)?")


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_of(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def midnight(day: date, zone: ZoneInfo) -> float:
    """The first instant of a local day, in Unix seconds."""
    return datetime.combine(day, time(), zone).timestamp()


def _local(instant: float, zone: ZoneInfo) -> datetime:
    # On Windows, fromtimestamp fails before 1970 and after 3001, and an open period reaches past both.
    return (_EPOCH + timedelta(seconds=instant)).astimezone(zone)


def local_day(instant: float, zone: ZoneInfo) -> date:
    return _local(instant, zone).date()


def local_time(instant: float, zone: ZoneInfo) -> str:
    return _local(instant, zone).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Period:
    """Local days from `start` up to, not including, `stop`."""

    start: date = EARLIEST
    stop: date = LATEST
    name: str | None = None

    @staticmethod
    def around(day: date, grain: Grain) -> "Period":
        if grain == "day":
            return Period(day, day + timedelta(1), day.isoformat())
        length = _MONTHS_IN[grain]
        first = month_number(day) // length * length
        suffix = {"month": f"-{day.month:02}", "quarter": f"-Q{(day.month + 2) // 3}", "year": ""}[grain]
        return Period(first_of(first), first_of(first + length), f"{day.year}{suffix}")

    @staticmethod
    def parse(text: str) -> "Period":
        if match := _PERIOD.fullmatch(text):
            year, quarter, month, day = match.groups()
            grain: Grain = "day" if day else "month" if month else "quarter" if quarter else "year"
            try:
                first = date(int(year), int(quarter) * 3 if quarter else int(month or 1), int(day or 1))
            except ValueError:
                first = LATEST
            if EARLIEST <= first < LATEST:
                return Period.around(first, grain)
        raise CannotRun(
            msg("{text!r} is not a period; write 2026, 2026-Q1, 2026-01 or 2026-01-15", text=text)
        )

    @staticmethod
    def select(period: str | None = None, start: str | None = None, stop: str | None = None) -> "Period":
        """What `--period`, `--from` and `--to` ask for together."""
        asked = Period.parse(period) if period else Period()
        first = Period.parse(start).start if start else EARLIEST
        after = Period.parse(stop).start if stop else LATEST
        if after < first:
            raise CannotRun(msg("the range ends ({stop}) before it starts ({start})", stop=stop, start=start))
        return Period(max(asked.start, first), min(asked.stop, after), asked.name)

    def days(self) -> list[date]:
        return [self.start + timedelta(number) for number in range((self.stop - self.start).days)]

    def instants(self, zone: ZoneInfo) -> tuple[float, float]:
        return midnight(self.start, zone), midnight(self.stop, zone)
