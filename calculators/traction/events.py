"""What locomotives report."""

from math import ceil
from typing import Annotated

from pydantic import Field

from calculators.core.events import Instant, VehicleEvent
from calculators.core.fuel import FuelDispensed
from calculators.core.model import Invalid, Name, Share
from factors.traction import MODES, Mode, Test, Work
from phrases import msg

Kilograms = Annotated[float, Field(ge=0, le=1e8)]
Section = Annotated[int, Field(ge=1, le=8)] | Name
# Fractions of a second do not add up exactly in floats.
_SLACK_S = 1e-3


class LocoFuel(FuelDispensed):
    """Fuel put into a locomotive. It counts in totals and never in a rate."""

    work: Work | Test | None = None
    """What this fuel is for, in place of the group's work. Fuel for a test counts at the test stand."""
    section: Section | None = None
    """The unit's section that was fuelled: 1, 2, "А". It changes no grams."""
    test_kg: Kilograms | None = None
    """The part of this fuel that makes up for a rheostat test. It counts at the stand. 0 says none does."""


class EngineRun(VehicleEvent):
    """An engine's running time by mode."""

    mode: Mode | None = None
    """The mode for the whole span."""
    notch: Annotated[int, Field(ge=0, le=99)] | None = None
    """The controller's position for the whole span. The group needs `notches`."""
    load: Share | None = None
    """The share of rated power for the whole span. 0 is idle, and a band includes its upper edge."""
    mode_seconds: dict[Mode, Annotated[float, Field(ge=0, le=1e9)]] | None = None
    """Seconds in each mode, up to the span's length. The engine was off for the rest."""
    fuel_kg: Annotated[float, Field(ge=0, le=1e7)] | None = None
    """Metered fuel. The modes then only say how it was burnt."""

    def by_mode(self, notches: list[Mode] | None) -> dict[Mode, float] | None:
        """Seconds in each mode, or None if the event does not say."""
        mode, notch, load, seconds = self.mode, self.notch, self.load, self.mode_seconds
        absent = (mode is None) + (notch is None) + (load is None) + (seconds is None)
        if absent == 4:
            return None
        if absent != 3:
            raise Invalid("invalid_field", msg("give only one of mode, notch, load and mode_seconds"))
        if self.end is None:
            raise Invalid("missing_field", msg("give end: modes describe a span"))
        span = self.end - self.time
        if mode is not None:
            return {mode: span}
        if load is not None:
            return {MODES[ceil(load * 4)]: span}
        if notch is not None:
            if notches is None:
                raise Invalid("invalid_field", msg("notch needs the group's notches in the site file"))
            if notch >= len(notches):
                raise Invalid(
                    "invalid_field",
                    msg("notch {notch}: the group has 0 to {top}", notch=notch, top=len(notches) - 1),
                )
            return {notches[notch]: span}
        if not seconds:
            raise Invalid("invalid_field", msg("mode_seconds is empty"))
        if (total := sum(seconds.values())) > span + _SLACK_S:
            raise Invalid(
                "invalid_field",
                msg("mode_seconds add up to {total:g} s in a span of {span:g} s", total=total, span=span),
            )
        return seconds


class LocoDuty(EngineRun):
    """A span from a locomotive's recorder, with one of `mode`, `notch`, `load` and `mode_seconds`."""

    end: Instant
    """When the span ended."""
    work: Work | Test | None = None
    """What the locomotive was doing. A test counts at the test stand; other work changes no grams."""
    section: Section | None = None
    """The one section of the unit (1, 2, "А") that this record covers. Without it, it covers them all."""
