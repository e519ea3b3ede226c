"""A loaded site file."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from calculators.core.depot import Depot
from services.periods import midnight
from services.site.mapping import Import
from services.site.schema import Header, Limit, stand_in
from services.site.sections import Section

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Epoch:
    """The site from one of its `changes` to the next."""

    since: date
    depot: Depot
    limits: Sequence[Limit]
    """With `window` filled in."""
    header: Header = field(default_factory=stand_in)
    """Its `[site]` table."""
    sections: Mapping[str, Any] = field(default_factory=dict)
    document: Mapping[str, Any] = field(default_factory=dict)
    """The file's settings as they then stand, without the register. Not to be altered."""

    @property
    def category(self) -> int | None:
        return self.header.category

    def __getitem__(self, section: Section[_Value]) -> _Value:
        """One of `extras.EXTRAS`."""
        value: _Value = self.sections[section.name]
        return value


def with_new_settings(epochs: Sequence[Epoch]) -> Iterator[Epoch]:
    """Leaving out those in which no group or source is other than before."""
    for epoch, earlier in zip(epochs, [None, *epochs], strict=False):
        now = epoch.depot
        if not earlier or now.groups is not earlier.depot.groups or now.sources is not earlier.depot.sources:
            yield epoch


class Copy(NamedTuple):
    """The file that a site was read from."""

    path: str
    """Resolved."""
    changed: float
    """When it, or its register, was last written or put there."""


@dataclass(frozen=True)
class Site:
    id: str
    name: str
    timezone: ZoneInfo
    epochs: Sequence[Epoch]
    imports: Mapping[str, Import]
    text: str
    """The file as written."""
    register: Mapping[str, Any]
    """What its `vehicles_file` held."""
    digest: str
    """Of the text and the register."""
    calculation: str
    """A digest of only what can change an event's grams or verdict."""
    settings: str = ""
    """As `calculation`, leaving out which vehicle is in which group."""
    overlays: tuple[Mapping[str, Any], ...] = ()
    """What `with_overlay` has laid over the file."""
    register_warnings: tuple[str, ...] = ()
    copy: Copy | None = field(default=None, compare=False)

    @property
    def depot(self) -> Depot:
        """The site before any of its `changes`."""
        return self.epochs[0].depot

    @property
    def country(self) -> Literal["RU", "BY"] | None:
        return self.epochs[0].header.country

    @cached_property
    def _starts(self) -> list[float]:
        return [midnight(epoch.since, self.timezone) for epoch in self.epochs[1:]]

    def at(self, instant: float) -> Epoch:
        return self.epochs[bisect_right(self._starts, instant)]

    def on(self, day: date) -> Epoch:
        return self.at(midnight(day, self.timezone))
