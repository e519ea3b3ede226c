"""A period's grams, each part with what the layouts need to know about it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeVar

from services.figures.series import CAPTURED, CLEANED, OFF_SITE
from services.figures.summary import Summary
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import Period
from services.queries.inventory import Inventory
from services.queries.limits.seasons import epochs_between
from services.queries.selection import summary_of
from services.site.site import Site

GRAMS_PER_TONNE = 1e6

_Key = TypeVar("_Key", bound=Hashable)


class Stretch(NamedTuple):
    """Days within one month, over which the site file says one thing."""

    start: date
    stop: date
    summary: Summary

    @property
    def month(self) -> date:
        return self.start.replace(day=1)


@dataclass(frozen=True, slots=True)
class Mass:
    source: str
    pollutant: str
    since: date
    """Its stretch's first day."""
    flags: int
    grams: float
    stationary: bool
    """And on site."""
    organised: bool

    @property
    def month(self) -> date:
        return self.since.replace(day=1)

    @property
    def is_emitted(self) -> bool:
        return not self.flags & CAPTURED

    @property
    def off_site(self) -> bool:
        return bool(self.flags & OFF_SITE)

    @property
    def mobile(self) -> bool:
        """And on site."""
        return not (self.stationary or self.off_site)


class Balance(NamedTuple):
    """The way of a substance through gas cleaning, in any one unit."""

    uncleaned: float = 0.0
    organised: float = 0.0
    """The part of `uncleaned` that left through a stack."""
    captured: float = 0.0
    cleaned: float = 0.0
    """Emitted after cleaning."""

    @property
    def sent(self) -> float:
        return self.captured + self.cleaned

    @property
    def emitted(self) -> float:
        return self.uncleaned + self.cleaned

    def plus(self, other: "Balance", times: float = 1.0) -> "Balance":
        return Balance(*(own + times * more for own, more in zip(self, other, strict=True)))


def stretches_of(db: Database, stored: StoredSite, site: Site, period: Period) -> Iterator[Stretch]:
    for start, until, _ in epochs_between(site, period.start, period.stop):
        while start < until:
            stop = min(until, Period.around(start, "month").stop)
            yield Stretch(start, stop, summary_of(db, stored, Period(start, stop)))
            start = stop


def masses_of(stored: StoredSite, inventory: Inventory, stretches: Iterable[Stretch]) -> Iterator[Mass]:
    """What was emitted, and what was captured."""
    for stretch in stretches:
        for series, grams in zip(stored.catalogue.series, stretch.summary.totals[0].tolist(), strict=True):
            if grams and (series.is_emitted or series.flags & CAPTURED):
                source = inventory.on(series.source, stretch.start)
                fixed = source is not None and source.is_stationary and not series.flags & OFF_SITE
                organised = source is not None and source.is_organised
                yield Mass(
                    series.source, series.pollutant, stretch.start, series.flags, grams, fixed, organised
                )


def grams_by(masses: Iterable[Mass], key: Callable[[Mass], _Key]) -> dict[_Key, float]:
    sums: defaultdict[_Key, float] = defaultdict(float)
    for mass in masses:
        sums[key(mass)] += mass.grams
    return dict(sums)


def tonnes_by(masses: Iterable[Mass], key: Callable[[Mass], _Key]) -> dict[_Key, float]:
    return {each: grams / GRAMS_PER_TONNE for each, grams in grams_by(masses, key).items()}


def balances(masses: Iterable[Mass]) -> dict[str, Balance]:
    """In tonnes, by substance."""
    sums: defaultdict[str, Balance] = defaultdict(Balance)
    for mass in masses:
        tonnes = mass.grams / GRAMS_PER_TONNE
        if mass.flags & CAPTURED:
            part = Balance(captured=tonnes)
        elif mass.flags & CLEANED:
            part = Balance(cleaned=tonnes)
        else:
            part = Balance(tonnes, tonnes if mass.organised else 0.0)
        sums[mass.pollutant] = sums[mass.pollutant].plus(part)
    return dict(sums)
