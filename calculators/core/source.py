"""The bases of a source type."""

from calculators.core.depot import Depot, Draft, Source
from calculators.core.events import VehicleEvent
from calculators.core.model import Invalid, Name
from calculators.core.settings import Window
from calculators.core.trace import Basis
from phrases import msg

__all__ = ["Draft", "Source", "VehicleSource", "Window"]

_DEFAULT_GROUP = int(Basis.DEFAULT_GROUP)


class VehicleSource(Source):
    """A source whose events name a vehicle or a group."""

    STATIONARY = False

    default_group: Name | None = None
    """The group of vehicles that are not in the register. Reports count them."""

    def group_of(self, event: VehicleEvent, depot: Depot) -> tuple[str, int]:
        """The name of the event's group, and the `Basis` of that choice."""
        if event.group is not None:
            return event.group, 0
        if event.vehicle is not None and (known := depot.member(event.vehicle, event.time)) is not None:
            return known[1], 0
        if self.default_group is not None:
            return self.default_group, _DEFAULT_GROUP
        if event.vehicle is None:
            raise Invalid("missing_field", msg("give vehicle or group, or give the source a default_group"))
        if depot.registered(event.vehicle):
            raise Invalid(
                "unknown_vehicle",
                msg(
                    "vehicle {name!r} was not in service then: correct its dates in the register",
                    name=event.vehicle,
                ),
            )
        if len(meant := depot.numbered(event.vehicle)) > 1:
            fault = msg(
                "vehicle {name!r} could be any of {names}: write its number in full, as text",
                name=event.vehicle,
                names=", ".join(sorted(meant)[:5]),
            )
            raise Invalid("unknown_vehicle", fault)
        raise Invalid(
            "unknown_vehicle",
            msg(
                "unknown vehicle {name!r}: add it to the register, or give the source a default_group",
                name=event.vehicle,
            ),
        )

    def check(self, depot: Depot) -> None:
        if self.default_group is not None:
            depot.group(self.default_group)
