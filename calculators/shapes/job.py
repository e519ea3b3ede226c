"""What every workshop's jobs and plans share, and what a shape must answer."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, TypeVar

from pydantic import Field

from calculators.core.events import Event
from calculators.core.model import Invalid, Model
from calculators.shapes.cleaning import Cleanable
from calculators.titles import key_name
from phrases import msg

HOUR_S = 3600
DAY_S = 24 * HOUR_S

Area = Annotated[float, Field(gt=0, le=1e6)]
Count = Annotated[int, Field(ge=1, le=10_000)]
YearHours = Annotated[float, Field(gt=0, le=8784)]

_Value = TypeVar("_Value")


class Spec(Model):
    """What a job may choose: its material, method, bath area and so on.

    A type's source, job and plan row all inherit its Spec. Every field is a scalar that defaults to None;
    what a job or a row leaves out is taken from the source's settings.
    """


class Job(Cleanable, Event):
    """Work done: as it happens, from `time` to `end`, or as a month's consumption over that month."""


class Plan(Model):
    """A year's work of one kind."""


def need(value: _Value | None, field: str, why: str = "") -> _Value:
    """A value that this job or plan row cannot do without."""
    if value is None:
        raise Invalid("missing_field", msg("give {field}", field=key_name(field)) + (why and ": " + why))
    return value


class Shape(ABC):
    """How the units of a profile are counted. Subclass one for a formula of your own."""

    @property
    def fields(self) -> frozenset[str]:
        """The fields of jobs and plan rows that it reads."""
        return frozenset()

    @property
    def cycle_s(self) -> float | None:
        """How long every job takes, where the work has a fixed cycle."""
        return None

    @abstractmethod
    def done(self, job: Any) -> float:
        """The units in a job."""

    def is_instant(self, job: Any) -> bool:
        """Whether a job with no `end` can have happened within its minute. If not, it is bookkeeping."""
        return False

    @abstractmethod
    def yearly(self, row: Any) -> float:
        """The units in a plan row's year."""

    @abstractmethod
    def peak(self, row: Any, window_s: float) -> float | None:
        """Units per second at the row's busiest, or None if the row does not say."""

    def doubt(self, row: Any, window_s: float) -> str | None:
        """Why the row's figures disagree with one another, if they do."""
        return None

    @abstractmethod
    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        """How long the row's work takes in a year, or None if the row does not say."""

    @abstractmethod
    def portion(self, row: Any, start: float, stop: float) -> tuple[float, dict[str, Any]]:
        """The work between two fractions of the row's year: its share of the year, and a job's fields."""
