"""The fields that events share."""

from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from calculators.core.model import Model, Name, Text

MOST_REPEAT_S = 3600

# The pipeline turns what was sent into Unix seconds before an event is validated.
Instant = Annotated[
    float, WithJsonSchema({"anyOf": [{"type": "string", "format": "date-time"}, {"type": "number"}]})
]


class Envelope(Model):
    id: Name
    """Unique for the site and device. A repeat is a duplicate, for ever."""
    site: Name
    """The site's id."""
    type: str
    """What happened."""
    device: Annotated[str, Field(max_length=256, pattern=r"^[^\x00-\x1f]*$")] = ""
    """The sender. Each device has ids of its own."""
    revision: Annotated[int, Field(ge=0, le=2**53)] = 0
    """The highest revision of an id wins, whenever it arrives."""
    reason: Text | None = None
    """Why the event was corrected or cancelled."""
    estimated: Text | None = None
    """Why the event is a stand-in. It then counts in totals and never in a rate."""
    meta: dict[str, Any] | None = None
    """Anything else. It is stored and never read."""


class Void(Envelope):
    """Cancels the event with this id, even one yet to come."""

    source: Name | None = None
    """Not needed."""
    time: Instant | None = None
    """Not needed."""


class Event(Envelope):
    source: Name
    """The source's key in the site file."""
    time: Instant
    """ISO 8601 or Unix seconds. Without an offset it is the site's local time."""
    end: Instant | None = None
    """When it ended, if it took time."""
    repeat_s: Annotated[float, Field(ge=0, le=MOST_REPEAT_S)] | None = None
    """For a device that repeats itself. The event counts only for the time that no earlier one of its type,
    vehicle and device covers, up to this many seconds after that one ends."""

    @property
    def seconds(self) -> float:
        return 0.0 if self.end is None else self.end - self.time


class VehicleEvent(Event):
    vehicle: Name | None = None
    """The vehicle's name in the register."""
    group: Name | None = None
    """The vehicle's group. It overrides the register."""
