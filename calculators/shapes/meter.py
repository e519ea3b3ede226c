"""A meter that counts up: what was used is the difference between two of its readings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from calculators.core.events import Event
from calculators.core.model import Name
from phrases import msg

Dial = Annotated[float, Field(ge=0, le=1e12)]


class Reading(Event):
    """What a meter shows. The use since its previous reading is spread evenly between the two.

    A meter's first reading counts nothing, and nor does one below its previous one.
    """

    reading: Dial
    """What the meter shows: m³ of gas, or litres of liquid fuel."""
    previous_reading: Dial | None = None
    """What it showed at `time`, where one row holds both readings. `reading` is then that at `end`."""
    meter: Name | None = None
    """The meter's number. Give it where there are several, or after one is replaced."""

    @model_validator(mode="after")
    def _counts_up(self) -> Self:
        if self.previous_reading is not None and self.reading < self.previous_reading:
            raise ValueError(msg("reading is below previous_reading; a meter only counts up"))
        return self

    @property
    def chained(self) -> bool:
        """Whether it needs its meter's previous event. The pipeline finds that one, and calls `since`."""
        return self.previous_reading is None

    def since(self, previous: "Reading | None") -> Self:
        """The span from the previous reading to this one."""
        if previous is None:
            return self
        span = {"time": previous.time, "end": self.time, "previous_reading": previous.reading}
        return self.model_copy(update=span)

    @property
    def used(self) -> float:
        """Below zero if the meter went back."""
        return 0.0 if self.previous_reading is None else self.reading - self.previous_reading
