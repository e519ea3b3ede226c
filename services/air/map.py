"""The site's plan, with contours of the worst case for one set of rates."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from math import floor, log10
from typing import Literal

import numpy as np

from factors.names import suggest
from phrases import Message, msg
from services.air.cells import Outline
from services.air.concentrations import (
    CAVEAT,
    at_rates,
    concentrations,
    is_asked,
    left_out,
    receptor_names,
    window_rates,
)
from services.air.plume import Plume
from services.air.search import WINDOW, Concentration, Rate
from services.air.surroundings import Surroundings, Target
from services.air.winds import Winds, add_unit_field
from services.errors import CannotRun
from services.figures.series import Floats
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import LATEST, Period, local_day, local_time
from services.queries.peaks import peaks_in
from services.queries.selection import Selection, summary_of
from services.site.estimate import estimate_rows
from services.site.site import Site

RatesFrom = Literal["peak", "estimate"]

_STEPS = (48, 38)
"""Of the plan's grid, to the east and to the north."""
_LEVELS = 7


@dataclass(frozen=True)
class Contour:
    level: float
    rings: list[list[list[float]]]
    """The edges of where the figure is at least `level`, each as points [x, y]. Fill them even-odd."""


@dataclass(frozen=True)
class AirMap:
    site: str
    pollutant: str
    code: str | None
    rates_from: RatesFrom
    start: str | None
    end: str | None
    unit: Literal["share", "mg_per_m3"]
    """Of `highest` and the levels. Both include the background."""
    bounds: list[float]
    """West, south, east and north."""
    highest: float
    highest_at: list[float]
    contours: list[Contour]
    receptors: list[Concentration]
    notices: list[Message]


def air_map(
    db: Database, site: str | None, pollutant: str, period: Period, rates_from: RatesFrom, now: float
) -> AirMap:
    """For the period's window that is worst at any receptor, or for each source's G from its plan."""
    stored = one_site(db, site)
    file = site_version(db, stored.id, stored.version)
    instant = now if period.stop == LATEST else min(now, period.instants(stored.timezone)[1] - 1)
    start = end = None
    if rates_from == "peak":
        stop, notices = _worst_window(db, stored, file, pollutant, period)
        instant, rates = stop - 60, window_rates(db, stored, stop)
        start, end = (local_time(each, stored.timezone) for each in (stop - WINDOW * 60, stop))
        around = Surroundings(file, file.at(instant))
    else:
        around = Surroundings(file, file.at(instant))
        planned = estimate_rows(file, local_day(instant, file.timezone))
        rates = {(row["source"], row["pollutant"]): row["grams_per_second"] or 0.0 for row in planned}
    rates = {rate: value for rate, value in rates.items() if around.is_on_site(rate[0])}
    target = _target(around, {name for _, name in rates}, pollutant)
    own = {rate: value for rate, value in rates.items() if value and rate[1] in target.weights}
    if rates_from == "estimate":
        unplaced = {source for source, _ in own if not around.places(source)}
        unrated = {source for source, name in rates if name in target.weights} - {s for s, _ in own}
        notices = [each.text for each in left_out(file.id, around, unplaced, unrated, set())]
        notices += [msg("Every source is taken at its plan's highest rate G, all at once."), CAVEAT]
    east, north = _grid(around, own)
    values = _worst(around, target, own, east, north) + (target.background or 0.0)
    values /= target.limit or 1.0
    row, column = np.unravel_index(values.argmax(), values.shape)
    return AirMap(
        site=file.id,
        pollutant=target.name,
        code=target.code,
        rates_from=rates_from,
        start=start,
        end=end,
        unit="share" if target.limit else "mg_per_m3",
        bounds=[float(each) for each in (east[0], north[0], east[-1], north[-1])],
        highest=float(values.max()),
        highest_at=[float(east[column]), float(north[row])],
        contours=_contours(east, north, values),
        receptors=[each for each in at_rates(file, instant, rates) if each.pollutant == target.name],
        notices=notices,
    )


def _target(around: Surroundings, emitted: set[str], pollutant: str) -> Target:
    targets = around.targets(emitted)
    if (target := next((each for each in targets if is_asked(each, pollutant)), None)) is None:
        advice = suggest(pollutant, [each.name for each in targets])
        raise CannotRun(msg("no source has a rate of {name!r}; {advice}", name=pollutant, advice=advice))
    return target


def _worst_window(
    db: Database, stored: StoredSite, file: Site, pollutant: str, period: Period
) -> tuple[float, list[Message]]:
    """Its end. With no receptors, it is that of the site's own peak."""
    asked, notices = Selection(stored.id, None, pollutant, period), [CAVEAT]
    if receptor_names(file):
        answer = concentrations(db, asked)
        notices = answer.notices
        if timed := [row for row in answer.rows if row.end]:
            worst = max(timed, key=lambda row: row.height)
            return datetime.fromisoformat(str(worst.end)).timestamp(), notices
    else:
        # A site that is not set up for the air is told so, before it is told that it has no rates.
        Surroundings(file, file.epochs[-1])
    for peak in peaks_in(stored, summary_of(db, stored, period)):
        if not peak.source and peak.window == "20m" and asked.takes_pollutant(stored, peak.pollutant):
            return peak.end, notices
    raise CannotRun(
        msg("the period has no rates of {name!r}; choose another, or the estimate", name=pollutant)
    )


def _grid(around: Surroundings, rates: dict[Rate, float]) -> tuple[Floats, Floats]:
    """It holds every source and receptor, and reaches past each plume's maximum."""
    plumes = [each for rate in rates for each in around.plumes(*rate)]
    if not plumes:
        raise CannotRun(msg("no source of this substance has both a rate and a place"))
    sources = [name for name in around.depot.sources if around.is_on_site(name)]
    points = [point for name in sources for place, _ in around.places(name) for point in place.points]
    corners = np.array([*points, *(each.at for each in around.receptors.values())])
    low, high = corners.min(axis=0), corners.max(axis=0)
    margin = max(50.0, 0.2 * float((high - low).max()), *(1.2 * plume.distance_m for plume, _, _ in plumes))
    step = float(((high - low + 2 * margin) / _STEPS).max())
    east, north = (
        m + step * (np.arange(n + 1) - n / 2) for m, n in zip((low + high) / 2, _STEPS, strict=True)
    )
    return east, north


def _worst(
    around: Surroundings, target: Target, rates: dict[Rate, float], east: Floats, north: Floats
) -> Floats:
    """As [north, east]. Winds and cells are coarser than a receptor's, which costs a few per cent."""
    winds = Winds(around.air.wind_m_per_s, 120, 10, 0.3, float(east[1] - east[0]) / 2)
    points = np.stack(np.meshgrid(east, north), axis=2).reshape(-1, 2)
    field = np.zeros((len(points), winds.directions * winds.speeds))
    scales: defaultdict[tuple[Plume, Outline], float] = defaultdict(float)
    for (source, pollutant), rate in rates.items():
        for plume, outline, share in around.plumes(source, pollutant):
            scales[plume, outline] += rate * share * target.weights[pollutant]
    for (plume, outline), scale in scales.items():
        add_unit_field(field, scale, plume, outline, points, winds)
    worst: Floats = field.max(axis=1).reshape(len(north), len(east))
    return worst


def _contours(east: Floats, north: Floats, values: Floats) -> list[Contour]:
    from contourpy import FillType, contour_generator

    low, high = float(values.min()), float(values.max())
    if high <= low:
        return []
    generator = contour_generator(east, north, values, fill_type=FillType.OuterOffset, quad_as_tri=True)
    found = []
    for level in _levels(low, high):
        polygons, offsets, *_ = generator.filled(level, 2 * high)
        rings = [
            ring.round(1).tolist()
            for points, starts in zip(polygons, offsets, strict=True)
            for ring in np.split(np.asarray(points), np.asarray(starts)[1:-1])
        ]
        found.append(Contour(level, rings))
    return found


def _levels(low: float, high: float) -> list[float]:
    """Round figures between the two: 1, 2, 5, or even steps over a high background; and the limit, 1."""

    def rounds(top: float) -> list[float]:
        power = floor(log10(top))
        return [float(f"{digit}e{p}") for p in range(power - 3, power + 1) for digit in (1, 2, 5)]

    levels = [each for each in rounds(high) if low < each < high][-_LEVELS:]
    if len(levels) < 4:
        step = next(each for each in rounds(high - low) if (high - low) / each <= _LEVELS)
        levels = [float(f"{n * step:.12g}") for n in range(floor(low / step) + 1, floor(high / step) + 1)]
    return sorted({*levels, *([1.0] if low < 1 < high else [])})
