"""Adding many cells up by minute or by day, for one site or for several at once."""

from typing import NamedTuple

import numpy as np

from services.figures.cells import Cells
from services.figures.series import Floats, Ints
from services.figures.windows import buckets, stretches

_LANE = 60 << 32
"""The buckets of one lane are numbered so far from those of the next."""


class Stretch(NamedTuple):
    """Buckets that cells reach, with no gap as long as a group."""

    lane: int
    first: int
    last: int


class Spread:
    """Some cells, at least one, laid over buckets of time.

    Each site has a lane of `width` series: series s of lane n is numbered n * width + s. `edges` are the
    buckets' starts, or their fixed length. Buckets go in groups of `size`, as minutes do in hours, and only
    the groups that a lane's cells reach are laid out, one after another.
    """

    def __init__(self, cells: Cells, width: int, edges: Floats | int, size: int = 1) -> None:
        self._cells, self._edges = cells, edges
        lanes, starts, ends = cells.series // width, cells.starts, cells.ends
        self.series, self._rows = _renumbered(cells.series - lanes * width)
        """Those in use in any lane, which are the rows of what it gives."""
        # An event's cells follow one another and share its span, which is worked on once.
        is_new = np.ones(len(cells) + 1, np.bool_)
        is_new[1:-1] = (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1]) | (lanes[1:] != lanes[:-1])
        (bounds,) = is_new.nonzero()
        heads, self._sizes = bounds[:-1], bounds[1:] - bounds[:-1]
        self._starts, self._ends = starts[heads], ends[heads]
        self._first, self._last = buckets(self._starts, self._ends, edges)
        apart = lanes[heads] * _LANE
        found = stretches(self._first + apart, self._last + apart, size)
        self.stretches = [Stretch(low // _LANE, low % _LANE, high % _LANE) for low, high in found]
        self.groups: list[tuple[int, int]] = []
        """Each one's lane and number."""
        shifts = []
        for lane, first, last in self.stretches:
            if self.groups[-1:] == [(lane, first // size)]:
                self.groups.pop()
            shifts.append((len(self.groups) - first // size) * size)
            self.groups += [(lane, group) for group in range(first // size, last // size + 1)]
        self._length = len(self.groups) * size
        stretch = np.array([high for _, high in found]).searchsorted(self._first + apart)
        self._columns = (self._first + np.array(shifts)[stretch]).repeat(self._sizes)
        self._places = self._rows * self._length + self._columns
        # The cells that reach more than one bucket, and the span of each.
        is_cut = self._last > self._first
        self._cut = is_cut.repeat(self._sizes).nonzero()[0]
        self._span = is_cut.nonzero()[0].repeat(self._sizes[is_cut])
        self._steps = (self._last - self._first)[self._span]

    def amounts(self) -> Floats:
        """As [series, bucket]."""
        amounts, cut, span = self._cells.amounts, self._cut, self._span
        sums = np.zeros((len(self.series), self._length))
        if len(cut):
            starts, ends = self._starts, self._ends
            per_second = amounts[cut] / (ends - starts)[span]
            rows, whole = self._runs(np.add, per_second, self._steps - 1)
            sums[rows] = whole * self._seconds()
            # Only a span's first and last buckets can be partly filled.
            tails = per_second * (ends - self._edge(self._last))[span]
            np.add.at(sums.reshape(-1), self._places[cut] + self._steps, tails)
            amounts = amounts.copy()
            amounts[cut] = per_second * (self._edge(self._first + 1) - starts)[span]
        np.add.at(sums.reshape(-1), self._places, amounts)
        return sums

    def latest(self) -> Floats:
        """As [series, bucket]: the latest end of a cell that reaches it, or 0."""
        latest = np.zeros((len(self.series), self._length))
        if len(self._cut):
            rows, later = self._runs(np.maximum, self._ends[self._span], self._steps)
            latest[rows] = later
        np.maximum.at(latest.reshape(-1), self._places, self._cells.ends)
        return latest

    def _runs(self, join: np.ufunc, values: Floats, lengths: Ints) -> tuple[Ints, Floats]:
        """Each cut cell's value in so many buckets after its first: the rows, and [row, bucket].

        A run is laid down as blocks of 1, 2, 4... buckets: that costs the logarithm of its length, and
        subtracts nothing.
        """
        used, rows = _renumbered(self._rows[self._cut])
        places = rows * self._length + self._columns[self._cut] + 1
        blocks = np.zeros(len(used) * self._length + 1)
        for power in reversed(range(int(lengths.max()).bit_length())):
            length = 1 << power
            # Each block of twice this length is two of it.
            join(blocks[length:], blocks[:-length].copy(), out=blocks[length:])
            taken = lengths & length
            join.at(blocks, places, values * (taken > 0))
            places += taken
        return used, blocks[:-1].reshape(len(used), -1)

    def _edge(self, numbers: Ints) -> Floats | Ints:
        return numbers * self._edges if isinstance(self._edges, int) else self._edges[numbers]

    def _seconds(self) -> Floats | int:
        if isinstance(self._edges, int):
            return self._edges
        return np.diff(self._edges)[[number for _, number in self.groups]]


def _renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The different ones in order, and each one's place among those."""
    places = np.bincount(numbers)
    (used,) = places.nonzero()
    places[used] = np.arange(len(used))
    return used, places[numbers]
