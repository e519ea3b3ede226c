"""How a source's emission is expected to spread over the days of a year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from operator import mul, truediv
from typing import TYPE_CHECKING, Literal
from weakref import WeakKeyDictionary

from calculators.core.depot import DAYS_IN_MONTH, Depot
from services.periods import LATEST, first_of, month_number

if TYPE_CHECKING:
    from services.site.site import Epoch, Site

ProfileName = Literal["last_year", "plan", "method", "working_days", "even"]
Monthly = Sequence[float]
"""What one calendar day weighs in each month, January to December. Only the ratios matter."""

EVEN = (1.0,) * 12

_by_method: "WeakKeyDictionary[Depot, dict[str, dict[str, list[float]]]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Seasons:
    name: ProfileName
    stretches: Sequence[tuple[date, date, Monthly]]
    """The days on which the source exists. Any other day weighs nothing."""

    def weight(self, start: date, stop: date) -> float:
        """Of the days from `start` up to `stop`."""
        return sum(
            sum(map(mul, days_by_month(max(start, since), min(stop, until)), monthly))
            for since, until, monthly in self.stretches
            if max(start, since) < min(stop, until)
        )

    def replaced(self, name: ProfileName, monthly: Monthly) -> "Seasons":
        """Other weights for the same days."""
        return Seasons(name, [(since, until, monthly) for since, until, _ in self.stretches])


@lru_cache(maxsize=4096)
def days_by_month(start: date, stop: date) -> tuple[int, ...]:
    days = [0] * 12
    for month in range(month_number(start), month_number(stop) + 1):
        days[month % 12] += (min(stop, first_of(month + 1)) - max(start, first_of(month))).days
    return tuple(days)


def epochs_between(site: "Site", start: date, stop: date) -> Iterator[tuple[date, date, "Epoch"]]:
    """Each state of the site from `start` up to `stop`, with its days."""
    ends = [*(epoch.since for epoch in site.epochs[1:]), LATEST]
    for epoch, until in zip(site.epochs, ends, strict=True):
        if max(start, epoch.since) < min(stop, until):
            yield max(start, epoch.since), min(stop, until), epoch


def seasons_of(site: "Site", source: str, pollutant: str, year: int, on_site: bool = False) -> Seasons:
    """By the site file, for this year and the one before. `on_site` leaves out the source's days off site."""
    found = [
        (since, until, *monthly_weights(epoch.depot, source, pollutant))
        for since, until, epoch in epochs_between(site, date(year - 1, 1, 1), date(year + 1, 1, 1))
        if source in epoch.depot.sources and (epoch.depot.sources[source].on_site or not on_site)
    ]
    if not found:
        return Seasons("even", [])
    *_, name, latest = found[-1]
    # Weights of different kinds have no common scale.
    scale = {"working_days": "even"}
    return Seasons(
        name,
        [
            (since, until, monthly if scale.get(kind, kind) == scale.get(name, name) else latest)
            for since, until, kind, monthly in found
        ],
    )


def monthly_weights(depot: Depot, source: str, pollutant: str) -> tuple[ProfileName, Monthly]:
    worked = [days / length for days, length in zip(depot.working_days, DAYS_IN_MONTH, strict=True)]
    if shares := depot.sources[source].monthly_shares(depot):
        return "method", list(map(truediv, shares, DAYS_IN_MONTH))
    known = _by_method.setdefault(depot, {})
    if source not in known:
        known[source] = _working_day_grams(depot, source)
    if grams := known[source].get(pollutant):
        planned = getattr(depot.sources[source], "plan", None)
        return "plan" if planned else "method", list(map(mul, grams, worked))
    return "even" if tuple(worked) == EVEN else "working_days", worked


def _working_day_grams(depot: Depot, source: str) -> dict[str, list[float]]:
    """By pollutant and month. Empty where the method has no seasons."""
    grams: dict[str, list[float]] = {}
    try:
        for month in range(12):
            for profile, amount in depot.sources[source].day_terms(depot, month + 1):
                for pollutant, each in profile.emitted.items():
                    grams.setdefault(pollutant, [0.0] * 12)[month] += float(each) * float(amount)
    except ValueError:
        # A group that the tables cannot serve in some season leaves the shape unknown.
        return {}
    return {pollutant: months for pollutant, months in grams.items() if any(months)}
