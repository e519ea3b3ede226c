"""What many events added, as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from struct import pack

import msgspec
import numpy as np

from services.figures.packing import CELL
from services.figures.series import Floats, Ints
from services.figures.windows import spread

_MOST_PIECES = 400_000
"""Spans are cut this many pieces at a time, which bounds a batch's memory."""
_PARTS = attrgetter("parts")


class Amounts(msgspec.Struct, array_like=True, gc=False):
    """What one event added, and when."""

    starts: float
    ends: float
    halves: int
    """1 if half fell at each end, and nothing between."""
    cells: bytes
    """An array of `packing.CELL`."""
    parts: tuple[tuple[float, float, bytes], ...]
    """For a span whose months differ: each part's start, end and cells, of which `cells` is the sum."""


@dataclass(slots=True)
class Cells:
    """One entry for each event and series: an amount, spread evenly from `starts` to `ends`."""

    starts: Floats
    ends: Floats
    series: Ints
    amounts: Floats

    @staticmethod
    def of(events: Sequence[Amounts]) -> "Cells":
        return Cells.with_owners(events)[0]

    @staticmethod
    def with_owners(events: Sequence[Amounts]) -> tuple["Cells", Ints]:
        """The cells, and the index of the event that each belongs to."""
        if any(map(_PARTS, events)):
            parts = [[Amounts(s, e, 0, c, ()) for s, e, c in each.parts] or [each] for each in events]
            cells, owners = Cells.with_owners([part for each in parts for part in each])
            return cells, np.arange(len(parts)).repeat([len(each) for each in parts])[owners]
        packed, halves = [each.cells for each in events], [each.halves for each in events]
        starts, ends = _floats([each.starts for each in events]), _floats([each.ends for each in events])
        owners, whole = np.arange(len(events)), len(events)
        (halved,) = np.frombuffer(bytes(halves), np.bool_).nonzero()
        if len(halved):
            # The second halves follow all the rest.
            packed += [packed[index] for index in halved.tolist()]
            owners = np.concatenate([owners, halved])
            starts, ends = np.concatenate([starts, ends[halved]]), ends[owners]
            ends[halved] = starts[halved]
        flat = np.frombuffer(b"".join(packed), CELL)
        sizes = np.fromiter(map(len, packed), np.int64, len(packed)) // CELL.itemsize
        amounts = flat["amount"].astype(np.float64)
        if len(halved):
            shares = np.ones(len(owners))
            shares[halved] = shares[whole:] = 0.5
            amounts *= shares.repeat(sizes)
        cells = Cells(starts.repeat(sizes), ends.repeat(sizes), flat["series"].astype(np.int64), amounts)
        return cells, owners.repeat(sizes)

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, which: "Ints | slice") -> "Cells":
        return Cells(self.starts[which], self.ends[which], self.series[which], self.amounts[which])

    def shares_between(self, low: float, high: float) -> Floats:
        """How much of each cell falls from `low` up to `high`."""
        inside = np.maximum(np.minimum(self.ends, high) - np.maximum(self.starts, low), 0)
        shares: Floats = ((self.starts >= low) & (self.starts < high)).astype(np.float64)
        np.divide(inside, self.ends - self.starts, out=shares, where=self.ends > self.starts)
        return shares

    def between(self, low: float, high: float) -> "Cells":
        """The parts that fall from `low` up to `high`."""
        if not len(self) or (self.starts.min() >= low and self.ends.max() < high):
            return self
        shares = self.shares_between(low, high)
        parts = Cells(
            np.maximum(self.starts, low), np.minimum(self.ends, high), self.series, self.amounts * shares
        )
        return parts[np.flatnonzero(shares)]

    def slices(self, width_s: int) -> Iterator["Cells"]:
        """So many cells at a time that cutting them to this width takes little memory."""
        if len(self):
            step = max(1, _MOST_PIECES // int((self.ends - self.starts).max() / width_s + 2))
            yield from (self[offset : offset + step] for offset in range(0, len(self), step))

    def pieces(self, edges: Floats | int) -> Iterator[tuple[Ints, Ints, Floats]]:
        """The cells cut at the edges, some at a time: each piece's cell, bucket and amount."""
        offset = 0
        for part in self.slices(edges if isinstance(edges, int) else 86_400):
            cell, bucket, shares = spread(part.starts, part.ends, edges)
            yield cell + offset, bucket, part.amounts[cell] * shares
            offset += len(part)


def _floats(values: list[float]) -> Floats:
    """Twice as quick as numpy's own reading of a list."""
    return np.frombuffer(pack(f"{len(values)}d", *values))
