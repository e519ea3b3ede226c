"""What one g/s gives at receptors under every wind, and the search for the worst wind and window."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from services.air.cells import Outline, pairs
from services.air.plume import CALM_M_PER_S, Plume
from services.figures.series import Floats
from services.figures.windows import TIE
from services.readers.limits import check_wanted

_OFF_AXIS_DEG = 70
"""Further off a plume's axis, s2 is below 1e-8 at any speed."""
_VALUES_AT_ONCE = 60_000
"""So that the arrays stay in the processor's cache."""
_WINDOWS_AT_ONCE = 64


class Winds(NamedTuple):
    """The winds that are tried, numbered by direction and then speed; and how finely sources are cut."""

    highest_m_per_s: float
    directions: int = 360
    speeds: int = 24
    cell_ratio: float = 0.1
    smallest_cell_m: float = 1.0

    @property
    def m_per_s(self) -> Floats:
        return np.geomspace(CALM_M_PER_S, self.highest_m_per_s, self.speeds)

    def wind(self, number: int) -> tuple[float, float]:
        """Whence it blows, in degrees clockwise from north, and its speed."""
        direction, speed = divmod(number, self.speeds)
        return direction * 360 / self.directions, float(self.m_per_s[speed])


def add_unit_field(
    field: Floats, scale: float, plume: Plume, outline: Outline, receptors: Floats, winds: Winds
) -> None:
    """Add `scale` times the mg/m³ for 1 g/s to `field`, which is laid out as [receptor, wind]."""
    owners, offsets, shares = pairs(outline, receptors, winds.cell_ratio, winds.smallest_cell_m)
    distances, step = np.hypot(*offsets.T), 2 * np.pi / winds.directions
    # The wind that carries the plume straight from the cell to the receptor, in steps.
    straight = np.arctan2(-offsets[:, 0], -offsets[:, 1]) / step
    reach = _OFF_AXIS_DEG * winds.directions // 360
    around, speeds = np.arange(-reach, reach + 1), winds.m_per_s[:, None]
    apart = np.flatnonzero(distances > 1e-9)
    at_once = max(1, _VALUES_AT_ONCE // (len(around) * winds.speeds))
    by_direction = field.reshape(-1, winds.speeds)
    for first in range(0, len(apart), at_once):
        check_wanted()
        part = apart[first : first + at_once]
        directions = np.rint(straight[part]).astype(np.int64)[:, None] + around
        angles = (directions - straight[part, None]) * step
        along = (distances[part, None] * np.cos(angles)).ravel()
        values = plume.mg_per_m3(along, np.tan(angles).ravel(), speeds)
        values *= (shares[part] * scale).repeat(len(around))
        low, high = owners[part[0]] * winds.directions, (owners[part[-1]] + 1) * winds.directions
        rows = (owners[part, None] * winds.directions + directions % winds.directions).ravel() - low
        for speed, each in enumerate(values):
            by_direction[low:high, speed] += np.bincount(rows, each, high - low)


@lru_cache(maxsize=1024)
def unit_field(plume: Plume, outline: Outline, receptor: tuple[float, float], winds: Winds) -> Floats:
    """The mg/m³ for 1 g/s at one receptor, by wind. Each answer takes 69 kB."""
    field = np.zeros((1, winds.directions * winds.speeds))
    add_unit_field(field, 1.0, plume, outline, np.array([receptor], np.float64), winds)
    field.flags.writeable = False
    return field.reshape(-1)


class Worst(NamedTuple):
    value: float
    window: int
    wind: int


def worst_case(rates: Floats, fields: Floats, above: float = 0.0) -> Worst | None:
    """The highest sum over sources of `rates` [window, source] times `fields` [source, wind].

    It is the earliest window among equals, and None unless it is higher than `above`. Bounds rule out
    nearly every window and wind: none can pass the sum of its sources' own worst cases.
    """
    windows, winds = np.arange(len(rates)), np.arange(fields.shape[1])
    floor = max(above * (1 + TIE), np.finfo(np.float64).tiny)
    found: list[tuple[Floats, np.ndarray, np.ndarray]] = []
    while len(windows) and len(winds):
        bounds = rates @ fields.max(axis=1)
        hopeful = np.flatnonzero(bounds >= floor)
        if len(hopeful) > _WINDOWS_AT_ONCE:
            hopeful = hopeful[np.argpartition(-bounds[hopeful], _WINDOWS_AT_ONCE)]
        # With few winds left, trying every window costs no more than another round of bounds.
        count = max(_WINDOWS_AT_ONCE, 200_000 // len(winds))
        tried, left = hopeful[:count], hopeful[count:]
        if len(tried):
            sums = rates[tried] @ fields
            found.append((sums.max(axis=1), windows[tried], winds[sums.argmax(axis=1)]))
            floor = max(floor, float(sums.max()) * (1 - TIE))
        left = left[bounds[left] >= floor]
        rates, windows = rates[left], windows[left]
        kept = np.flatnonzero(rates.max(axis=0, initial=0) @ fields >= floor)
        fields, winds = fields[:, kept], winds[kept]
    if not found:
        return None
    values, windows, winds = map(np.concatenate, zip(*found, strict=True))
    if not len(equals := np.flatnonzero(values >= floor)):
        return None
    earliest = equals[windows[equals].argmin()]
    return Worst(float(values[earliest]), int(windows[earliest]), int(winds[earliest]))
