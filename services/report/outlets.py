"""The stationary sources' emissions by outlet: the stack or the area through which each leaves."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from math import atan2, cos, hypot, sin
from typing import NamedTuple

from calculators.core.place import Place
from calculators.core.source import Source
from services.queries.inventory import stack_places_of, stacks_of
from services.queries.peaks import peaks_in
from services.report.facts import Facts


class Rate(NamedTuple):
    """A source's highest, over its averaging time."""

    grams_per_second: float
    start: datetime | None
    """None for the plan's G, which stands in where events give no rate."""


@dataclass
class Outlet:
    number: str
    name: str
    """Its source's."""
    source: Source
    place: Place | None
    share: float
    """Of the source's emission, at the period's end."""
    grams: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))


def outlets_of(facts: Facts) -> list[Outlet]:
    """Of every source that was stationary and on site in the period, even if it emitted nothing."""
    inventory, found = facts.inventory, dict[tuple[str, str], Outlet]()
    emitted = [mass for mass in facts.stationary if mass.is_emitted]
    present = {name for epoch in facts.epochs for name in epoch.depot.sources} | {m.source for m in emitted}
    for stretch in facts.stretches:
        for name in present:
            source = inventory.on(name, stretch.start)
            if source is None or source.GIVES_VERDICTS or not (source.is_stationary and source.on_site):
                continue
            places = stack_places_of(source)
            for number, share in (stacks_of(source) or {inventory.number(name) or name: 1.0}).items():
                place = places.get(number, source.place)
                outlet = found.setdefault((number, name), Outlet(number, name, source, place, share))
                outlet.source, outlet.place, outlet.share = source, place, share
                for mass in emitted:
                    if mass.source == name and mass.since == stretch.start:
                        outlet.grams[mass.pollutant] += mass.grams * share
    return [found[key] for key in sorted(found)]


def stationary_rates(facts: Facts) -> dict[tuple[str, str], Rate]:
    """By source and pollutant, over the days on which the source was stationary.

    Substances that share a code add their peaks, even if those fell at different times.
    """
    rates: dict[tuple[str, str], Rate] = {}
    for stretch in facts.stretches:
        for peak in peaks_in(facts.stored, stretch.summary):
            source = facts.inventory.on(peak.source, stretch.start)
            if source and source.on_site and source.is_stationary and source.window == peak.window:
                start = datetime.fromtimestamp(peak.start, facts.stored.timezone).replace(tzinfo=None)
                if peak[:2] not in rates or peak.grams_per_second > rates[peak[:2]].grams_per_second:
                    rates[peak[:2]] = Rate(peak.grams_per_second, start)
    for row in facts.plans:
        if row["plan_grams_per_second"]:
            rates.setdefault((row["source"], row["pollutant"]), Rate(row["plan_grams_per_second"], None))
    coded: dict[tuple[str, str], Rate] = {}
    for (name, pollutant), rate in sorted(rates.items(), key=lambda item: item[1].grams_per_second):
        key = name, facts.inventory.coded(pollutant)
        coded[key] = Rate(
            rate.grams_per_second + (coded[key].grams_per_second if key in coded else 0), rate.start
        )
    return coded


def axis_of(place: Place) -> tuple[float, float, float, float, float | None]:
    """X1, Y1, X2, Y2 and the width. An area is the rectangle of its size that lies along its longest side."""
    points = place.points
    if not place.area:
        return (*points[0], *points[-1], None)
    sides = [(x1 - x0, y1 - y0) for (x0, y0), (x1, y1) in zip(points, [*points[1:], points[0]], strict=True)]
    east, north = max(sides, key=lambda side: hypot(*side))
    angle = atan2(north, east)
    along = [x * cos(angle) + y * sin(angle) for x, y in points]
    across = [y * cos(angle) - x * sin(angle) for x, y in points]
    middle, first, last = (min(across) + max(across)) / 2, min(along), max(along)
    x1, y1, x2, y2 = (
        round(each, 6)
        for end in (first, last)
        for each in (end * cos(angle) - middle * sin(angle), end * sin(angle) + middle * cos(angle))
    )
    return x1, y1, x2, y2, place.area_m2 / (last - first)
