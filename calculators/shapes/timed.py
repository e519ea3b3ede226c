"""A time multiplied by a rate and a size: a machine's hours, a bath's surface."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from calculators.core.model import Invalid
from calculators.core.trace import given, setting
from calculators.shapes.job import DAY_S, HOUR_S, Count, Job, Plan, Shape, YearHours, need
from phrases import msg

# Hours are rounded and clocks differ, so a job may claim this much more than its span.
_SLACK_S = 60


class TimedJob(Job):
    hours: Annotated[float, Field(ge=0, le=8784)] | None = None
    """Net working time of each unit. The default is `time` to `end`, if that is no more than 24 hours."""
    count: Count = 1
    """How many like units worked for that time."""


class TimedPlan(Plan):
    hours_per_year: YearHours | None = None
    """Net working time of each unit."""
    count: Count = 1
    """How many like units there are."""
    at_once: Count | None = None
    """The most that work at the same time. It gives G. The default is all of them."""


@dataclass(frozen=True)
class ByTime(Shape):
    """M = g·size·3600·hours·count·1e-6, and G = g·size·at_once. The profile is per hour: see `per_hour`."""

    continuous: bool = False
    """Whether it emits round the clock, so that even a span over 24 hours needs no `hours`."""

    @property
    def fields(self) -> frozenset[str]:
        return frozenset({"hours", "count", "hours_per_year", "at_once"})

    def done(self, job: Any) -> float:
        hours: float | None = job.hours
        if hours is None:
            need(job.end, msg("end or hours"))
            if job.seconds > DAY_S and not self.continuous:
                raise Invalid(
                    "missing_field", msg("give hours: the net working time in a span of over 24 hours")
                )
            hours = job.seconds / HOUR_S
        elif job.seconds and hours * HOUR_S > job.seconds + _SLACK_S:
            raise Invalid(
                "invalid_field",
                msg(
                    "hours is {hours:g}, but time to end is only {span:g} h; for several units, "
                    "give the hours of each and their count",
                    hours=hours,
                    span=job.seconds / HOUR_S,
                ),
            )
        return hours if job.count == 1 else given("hours", hours, "h") * given("count", job.count)

    def is_instant(self, job: Any) -> bool:
        return job.hours is None or bool(job.hours * HOUR_S <= 60)

    def yearly(self, row: Any) -> float:
        hours: float = given("hours_per_year", need(row.hours_per_year, "hours_per_year"), "h")
        count: float = setting("count", row.count, of=row, field="count")
        return hours * count

    def peak(self, row: Any, window_s: float) -> float | None:
        at_once = row.at_once or row.count
        if at_once > row.count:
            raise Invalid(
                "invalid_field",
                msg("at_once is {at_once}, but count is only {count}", at_once=at_once, count=row.count),
            )
        if self.yearly(row) > at_once * 8784:
            raise Invalid(
                "invalid_field",
                msg("a year is too short for these hours with at_once = {at_once}", at_once=at_once),
            )
        units: float = setting("at_once", at_once, of=row, field="at_once" if row.at_once else "count")
        return units / HOUR_S

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return float(self.yearly(row) * HOUR_S / (row.at_once or row.count))

    def portion(self, row: Any, start: float, stop: float) -> tuple[float, dict[str, Any]]:
        at_once = row.at_once or row.count
        return stop - start, {"count": at_once} if at_once > 1 else {}
