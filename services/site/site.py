"""A loaded site file."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

from calculators.core.depot import Depot
from services.periods import midnight
from services.site.mapping import Import
from services.site.schema import Limit


@dataclass(frozen=True)
class Epoch:
    """The site from one of its `changes` to the next."""

    since: date
    depot: Depot
    limits: Sequence[Limit]
    """With `window` filled in."""


@dataclass(frozen=True)
class Site:
    id: str
    name: str
    timezone: ZoneInfo
    epochs: Sequence[Epoch]
    imports: Mapping[str, Import]
    text: str
    """The file as written."""
    register: Mapping[str, str]
    """What its `vehicles_file` held."""
    digest: str
    """Of the text and the register."""
    calculation: str
    """A digest of only what can change an event's grams or verdict."""

    @property
    def depot(self) -> Depot:
        """The site before any of its `changes`."""
        return self.epochs[0].depot

    @cached_property
    def _starts(self) -> list[float]:
        return [midnight(epoch.since, self.timezone) for epoch in self.epochs[1:]]

    def at(self, instant: float) -> Epoch:
        return self.epochs[bisect_right(self._starts, instant)]

    def on(self, day: date) -> Epoch:
        return self.at(midnight(day, self.timezone))
