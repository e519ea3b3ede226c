"""Adding many cells up by minute or by day."""

import numpy as np

from services.figures.cells import Cells
from services.figures.series import Floats, Ints
from services.figures.windows import buckets, covered


class Spread:
    """Some cells, at least one, laid over buckets of time.

    `edges` are the buckets' starts, or their fixed width. Buckets go in groups of `size`, as minutes do in
    hours, and only the groups that a cell reaches are laid out, one after another.
    """

    def __init__(self, cells: Cells, edges: Floats | int, size: int = 1) -> None:
        self._cells, self._edges = cells, edges
        # An event's cells follow one another and share its span, which is worked on once.
        is_new = np.empty(len(cells) + 1, np.bool_)
        is_new[0] = is_new[-1] = True
        is_new[1:-1] = (cells.starts[1:] != cells.starts[:-1]) | (cells.ends[1:] != cells.ends[:-1])
        (bounds,) = is_new.nonzero()
        self._sizes = bounds[1:] - bounds[:-1]
        self._starts, self._ends = cells.starts[bounds[:-1]], cells.ends[bounds[:-1]]
        self._first, self._last = buckets(self._starts, self._ends, edges)
        group = self._first // size
        self.groups = covered(group, self._last // size)
        self._length = len(self.groups) * size
        self._places = (self._first + (self.groups.searchsorted(group) - group) * size).repeat(self._sizes)

    def amounts(self, rows: Ints, count: int) -> Floats:
        """As [row, bucket], given each cell's row."""
        amounts, places, steps = (
            self._cells.amounts,
            rows * self._length + self._places,
            self._last - self._first,
        )
        if not np.count_nonzero(steps):
            return _sums(places, amounts, count, self._length)
        (cut,), (cells,) = steps.nonzero(), (steps > 0).repeat(self._sizes).nonzero()
        starts, ends, sizes = self._starts[cut], self._ends[cut], self._sizes[cut]
        per_second, steps = amounts[cells] / (ends - starts).repeat(sizes), steps[cut].repeat(sizes)
        # Only a span's first and last buckets can be partly filled.
        heads = amounts.copy()
        heads[cells] = per_second * (self._edge(self._first[cut] + 1) - starts).repeat(sizes)
        sums = _sums(places, heads, count, self._length)
        tails = per_second * (ends - self._edge(self._last[cut])).repeat(sizes)
        np.add.at(sums.reshape(-1), places[cells] + steps, tails)
        used, rows = renumbered(rows[cells])
        seconds = self._edges if isinstance(self._edges, int) else np.diff(self._edges)[self.groups]
        places = rows * self._length + self._places[cells] + 1
        sums[used] += _runs(places, steps - 1, per_second, len(used), self._length) * seconds
        return sums

    def latest(self, rows: Ints, count: int) -> Floats:
        """As [row, bucket]: the latest end of a cell that reaches it, or 0. For groups of one bucket."""
        latest = np.zeros((count, self._length))
        np.maximum.at(latest.reshape(-1), rows * self._length + self._places, self._cells.ends)
        if self._length > 1:
            so_far = np.maximum.accumulate(latest, axis=1)
            np.copyto(latest, so_far, where=so_far > self._edge(self.groups))
        return latest

    def _edge(self, numbers: Ints) -> Floats | Ints:
        return numbers * self._edges if isinstance(self._edges, int) else self._edges[numbers]


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The different ones in order, and each one's place among those."""
    places = np.bincount(numbers)
    (used,) = places.nonzero()
    places[used] = np.arange(len(used))
    return used, places[numbers]


def _sums(places: Ints, amounts: Floats, *shape: int) -> Floats:
    return np.bincount(places, amounts, shape[0] * shape[1]).astype(np.float64, copy=False).reshape(shape)


def _runs(places: Ints, lengths: Ints, values: Floats, *shape: int) -> Floats:
    """Each value added to so many places from its own on.

    A run is laid down as blocks of 1, 2, 4... places: that costs the logarithm of its length, and subtracts
    nothing.
    """
    sums = np.zeros(shape[0] * shape[1])
    for power in reversed(range(int(lengths.max()).bit_length())):
        width = 1 << power
        # Each block of twice this width is two of it.
        sums[width:] += sums[:-width].copy()
        taken = lengths & width
        np.add.at(sums, places, values * (taken > 0))
        places = places + taken
    return sums.reshape(shape)
