"""A point, line or area as point sources, cut finer where a receptor is near."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrases import msg
from services.errors import CannotRun
from services.figures.series import Floats, Ints

_MOST_CELLS = 400
"""Before any is halved. A shape of 200 corners that does not zigzag has fewer."""

Points = tuple[tuple[float, float], ...]


class Outline(NamedTuple):
    """One point, a line's points, or an area's corners."""

    points: Points
    is_area: bool = False


class Pairs(NamedTuple):
    """One entry for each receptor and each cell of the source as that receptor sees it."""

    receptors: Ints
    offsets_m: Floats
    """From the cell's centre to the receptor: east and north."""
    shares: Floats
    """Of the source's rate."""


def pairs(outline: Outline, receptors: Floats, ratio: float, smallest_m: float) -> Pairs:
    """A cell is halved until its longest side is within `ratio` of its distance, or `smallest_m`."""
    cells, shares = _first_cells(outline)
    if len(cells) > _MOST_CELLS:
        raise CannotRun(
            msg(
                "the area that starts at {x:g}, {y:g} is too intricate; draw it with fewer corners",
                x=outline.points[0][0],
                y=outline.points[0][1],
            )
        )
    owners = np.arange(len(receptors)).repeat(len(cells))
    cells, shares = np.tile(cells, (len(receptors), 1, 1)), np.tile(shares, len(receptors))
    found = []
    while len(cells):
        offsets = receptors[owners] - cells.mean(axis=1)
        sides = np.linalg.norm(cells - np.roll(cells, -1, axis=1), axis=2)
        fine = sides.max(axis=1) <= np.maximum(ratio * np.hypot(*offsets.T), smallest_m)
        found.append((owners[fine], offsets[fine], shares[fine]))
        cells, first = _halved(cells[~fine], sides[~fine].argmax(axis=1) % 2 == 1, outline.is_area)
        owners = np.tile(owners[~fine], 2)
        shares = np.tile(shares[~fine], 2) * np.concatenate([first, 1 - first])
    owners, offsets, shares = map(np.concatenate, zip(*found, strict=True))
    order = owners.argsort(kind="stable")
    return Pairs(owners[order], offsets[order], shares[order])


def _first_cells(outline: Outline) -> tuple[Floats, Floats]:
    """Each has four corners in order. A line's cells have no width, and a point's has no size."""
    if len(outline.points) == 1:
        return np.array([outline.points * 4], np.float64), np.ones(1)
    if outline.is_area:
        cells = np.array(list(_trapezoids(outline.points)), np.float64)
        sizes = _areas(cells)
    else:
        cells = np.array([(a, b, b, a) for a, b in pairwise(outline.points)], np.float64)
        sizes = np.linalg.norm(cells[:, 1] - cells[:, 0], axis=1)
    return cells[sizes > 0], sizes[sizes > 0] / sizes.sum()


def _trapezoids(corners: Points) -> Iterator[Points]:
    """A polygon cut from west to east at each of its corners."""
    edges = list(pairwise((*corners, corners[0])))
    for south, north in pairwise(sorted({y for _, y in corners})):
        crossings = [
            tuple(x0 + (x1 - x0) * (y - y0) / (y1 - y0) for y in (south, north))
            for (x0, y0), (x1, y1) in edges
            if min(y0, y1) <= south and north <= max(y0, y1)
        ]
        crossings.sort(key=sum)
        for west, east in zip(crossings[::2], crossings[1::2], strict=True):
            yield (west[0], south), (east[0], south), (east[1], north), (west[1], north)


def _areas(cells: Floats) -> Floats:
    one, other = cells[:, 2] - cells[:, 0], cells[:, 3] - cells[:, 1]
    areas: Floats = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2
    return areas


def _halved(cells: Floats, turned: "np.ndarray", is_area: bool) -> tuple[Floats, Floats]:
    """All the first halves, then all the second ones; and each first half's share of its cell."""
    a, b, c, d = np.where(turned[:, None, None], np.roll(cells, -1, axis=1), cells).transpose(1, 0, 2)
    near, far = (a + b) / 2, (c + d) / 2
    first, second = np.stack([a, near, far, d], axis=1), np.stack([near, b, c, far], axis=1)
    shares, whole = np.full(len(cells), 0.5), _areas(first) + _areas(second)
    np.divide(_areas(first), whole, out=shares, where=is_area & (whole > 0))
    return np.concatenate([first, second]), shares
