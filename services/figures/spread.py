"""Adding many cells up by minute or by day."""

import numpy as np

from services.figures.cells import Cells
from services.figures.series import Floats, Ints
from services.figures.windows import buckets, runs, stretches

_FEW_PLACES = 20_000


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
        self.stretches = stretches(self._first, self._last, size)
        """The first and last buckets that cells reach, with no gap as long as a group between them."""
        groups: list[int] = []
        shifts = []
        for first, last in self.stretches:
            if groups and groups[-1] == first // size:
                groups.pop()
            shifts.append((len(groups) - first // size) * size)
            groups += range(first // size, last // size + 1)
        self.groups, self._length = groups, len(groups) * size
        later = [first for first, _ in self.stretches[1:]]
        shift = np.array(shifts)[np.array(later).searchsorted(self._first, "right")] if later else shifts[0]
        self._places = (self._first + shift).repeat(self._sizes)

    def amounts(self, rows: Ints, count: int) -> Floats:
        """As [row, bucket], given each cell's row."""
        amounts, places = self._cells.amounts, rows * self._length + self._places
        steps, sums = self._last - self._first, np.zeros(count * self._length)
        if len(cut := steps.nonzero()[0]):
            (cells,) = (steps > 0).repeat(self._sizes).nonzero()
            span, heads = cut.repeat(self._sizes[cut]), places[cells]
            starts, ends, steps = self._starts, self._ends, steps[span]
            per_second = amounts[cells] / (ends - starts)[span]
            _add_runs(sums, self._length, heads + 1, steps - 1, per_second)
            by_row = sums.reshape(count, -1)
            by_row *= self._edges if isinstance(self._edges, int) else np.diff(self._edges)[self.groups]
            # Only a span's first and last buckets can be partly filled.
            np.add.at(sums, heads + steps, per_second * (ends - self._edge(self._last))[span])
            amounts = amounts.copy()
            amounts[cells] = per_second * (self._edge(self._first + 1) - starts)[span]
        np.add.at(sums, places, amounts)
        return sums.reshape(count, -1)

    def latest(self, rows: Ints, count: int) -> Floats:
        """As [row, bucket]: the latest end of a cell that reaches it, or 0. For groups of one bucket."""
        latest = np.zeros((count, self._length))
        np.maximum.at(latest.reshape(-1), rows * self._length + self._places, self._cells.ends)
        if self._length > 1:
            so_far = np.maximum.accumulate(latest, axis=1)
            np.copyto(latest, so_far, where=so_far > self._edge(np.array(self.groups)))
        return latest

    def _edge(self, numbers: Ints) -> Floats | Ints:
        return numbers * self._edges if isinstance(self._edges, int) else self._edges[numbers]


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The different ones in order, and each one's place among those."""
    places = np.bincount(numbers)
    (used,) = places.nonzero()
    places[used] = np.arange(len(used))
    return used, places[numbers]


def _add_runs(sums: Floats, row_length: int, places: Ints, lengths: Ints, values: Floats) -> None:
    """Add each value to so many places from its own on, all in one row.

    Many long runs are laid down as blocks of 1, 2, 4... places: that costs the logarithm of their length,
    and subtracts nothing.
    """
    if lengths.sum() <= _FEW_PLACES:
        np.add.at(sums, runs(places, lengths), values.repeat(lengths))
        return
    old_rows = places // row_length
    used, rows = renumbered(old_rows)
    places, blocks = places + (rows - old_rows) * row_length, np.zeros(len(used) * row_length)
    for power in reversed(range(int(lengths.max()).bit_length())):
        width = 1 << power
        # Each block of twice this width is two of it.
        blocks[width:] += blocks[:-width].copy()
        taken = lengths & width
        np.add.at(blocks, places, values * (taken > 0))
        places += taken
    sums.reshape(-1, row_length)[used] += blocks.reshape(-1, row_length)
