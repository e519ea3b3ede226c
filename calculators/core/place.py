"""Where a source lies and how its gas leaves it: the inventory's geometry, and dispersion's."""

from collections.abc import Sequence
from itertools import pairwise
from math import pi
from typing import Annotated, Self

from pydantic import Field, model_validator

from calculators.core.model import Model
from phrases import msg

Point = Annotated[list[Annotated[float, Field(ge=-1e8, le=1e8)]], Field(min_length=2, max_length=2)]
"""Metres east and north."""


class Place(Model):
    """A source's position and mouth. Give one of `at`, `line` and `area`, in metres east and north."""

    at: Point | None = None
    """A point: [x, y]."""
    line: Annotated[list[Point], Field(min_length=2, max_length=200)] | None = None
    """The points along a road or a track."""
    area: Annotated[list[Point], Field(min_length=2, max_length=200)] | None = None
    """The corners of a yard in order, or two opposite corners of a rectangle."""
    height_m: Annotated[float, Field(ge=0, le=500)]
    """The mouth's height above the ground. An open car park or a road is usually given 5 m."""
    diameter_m: Annotated[float, Field(ge=0, le=30)] | None = None
    """The mouth's diameter. Without it the source is an open one."""
    speed_m_per_s: Annotated[float, Field(ge=0, le=500)] | None = None
    """The gas's mean speed at the mouth."""
    gas_temp_c: Annotated[float, Field(ge=-70, le=1500)] | None = None
    """The gas's temperature at the mouth. The default is the air's."""

    @model_validator(mode="after")
    def _is_one_shape(self) -> Self:
        if sum(shape is not None for shape in (self.at, self.line, self.area)) != 1:
            raise ValueError(msg("give one of at, line and area"))
        if self.line and len(set(self.points)) == 1:
            raise ValueError(msg("the line has no length"))
        if self.area and self.area_m2 < 1e-6:
            raise ValueError(msg("the area is empty: give its corners in order, or two opposite ones"))
        if self.speed_m_per_s and self.is_open:
            raise ValueError(msg("speed_m_per_s needs diameter_m; an open source has neither"))
        return self

    @property
    def is_open(self) -> bool:
        return not self.diameter_m

    @property
    def points(self) -> Sequence[tuple[float, float]]:
        """The point, the line's points, or all the area's corners."""
        points = [(x, y) for x, y in ([self.at] if self.at else self.line or self.area or ())]
        if self.area and len(points) == 2:
            (west, south), (east, north) = points
            return [(west, south), (east, south), (east, north), (west, north)]
        return points

    @property
    def area_m2(self) -> float:
        if not self.area:
            return 0.0
        east, north = self.points[0]
        corners = [(x - east, y - north) for x, y in self.points]
        return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(corners))) / 2

    @property
    def flow_m3_per_s(self) -> float:
        """V1, through the mouth."""
        return pi * (self.diameter_m or 0.0) ** 2 * (self.speed_m_per_s or 0.0) / 4
