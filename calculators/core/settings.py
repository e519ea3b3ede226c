"""What a source type declares and a site file sets, apart from any depot."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.events import Event
from calculators.core.exhaust import ExhaustFlow
from calculators.core.model import Model, Name
from calculators.core.place import Place
from factors.table import cite
from phrases import Message

Window = Literal["20m", "1h"]


class SourceSettings(Model):
    """The part of a `Source` that reports and forms read."""

    TYPE: ClassVar[str]
    METHOD: ClassVar[str]
    """Its folder of tables, or "own". Where two serve one `TYPE`, the site file chooses with `method`."""
    SECTIONS: ClassVar[tuple[str, ...]]
    """Such as "niiat 3.6", "rail 5.2.6" or "labs 1"."""
    EVENTS: ClassVar[Mapping[str, type[Event]]]
    STATIONARY: ClassVar[bool] = True
    ORGANISED: ClassVar[bool] = False
    """Whether it plainly has a stack, as a boiler has."""
    GIVES_VERDICTS: ClassVar[bool] = False
    """A check gives verdicts and no grams: it needs no number, and its silence hides no emission."""
    TAKES_TWINS: ClassVar[bool] = False
    """Whether `calculate` uses only an event's fields and own methods, never its class. It may then be given
    a quicker twin of the event, which a type with thousands of events a day is worth."""
    HEATS: ClassVar[bool] = False
    """Whether it burns fuel for heat or power."""
    GIVES_FUME: ClassVar[bool] = False
    """Whether its solids are a fume, as welding's are: they then disperse as a gas does."""
    BURNS: ClassVar[tuple[str, ...]] = ()
    """The fuels of a mobile source whose events name no group."""
    MATERIALS: ClassVar[Mapping[str, str]] = {}
    """The fields that name a table's row, and that table."""
    EXAMPLE: ClassVar[str]
    """TOML that works when pasted under a `[site]`: one source, with the groups and fuels that it needs."""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]]
    """Events for that source, without `id` and `site`."""

    name: Name | None = None
    """What people call it."""
    number: Annotated[int, Field(ge=0)] | Name | None = None
    """Its number in the inventory, for reports."""
    stationary: bool | None = None
    """Whether reports count it as stationary. The default depends on the type."""
    organised: bool | None = None
    """Whether it emits through a stack. By default it does if its type has one, or its place a diameter."""
    place: Place | None = None
    """Where it lies, and its height and mouth: for the inventory and for dispersion."""
    exhaust_flow: ExhaustFlow | None = None
    """For a stationary source whose exhaust flow cannot be measured: how to calculate it, in m³/s."""
    on_site: bool = True
    """If false, it counts in no site rate, peak or limit."""
    devices: list[Name] = Field(default_factory=list)
    """The devices that should report, so that a silent one is noticed."""

    @property
    def window(self) -> Window:
        """The method's averaging time."""
        return "20m" if self.METHOD == "rail" else "1h"

    @property
    def is_stationary(self) -> bool:
        return self.STATIONARY if self.stationary is None else self.stationary

    @property
    def is_organised(self) -> bool:
        return self.has_stack if self.organised is None else self.organised

    @property
    def has_stack(self) -> bool:
        """The default of `organised`."""
        return self.ORGANISED or bool(self.stack_shares()) or not (self.place is None or self.place.is_open)

    @classmethod
    def citations(cls) -> list[Message]:
        """The sections that the type follows."""
        return [cite(section) for section in cls.SECTIONS]

    def stack_shares(self) -> dict[str, float]:
        """Each stack's share of the emission, by its number. Empty if the source is not split."""
        return {}

    def stack_places(self) -> dict[str, Place | None]:
        """Each stack's own place, or else the source's, by its number."""
        return dict.fromkeys(self.stack_shares(), self.place)
