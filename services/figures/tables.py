"""The kinds of row on a site's shelf, at the size of its catalogue."""

from dataclasses import dataclass

import numpy as np

from services.figures.packing import pack, unpack
from services.figures.series import Catalogue, Floats
from services.figures.shelf import Packed
from services.figures.summary import Summary


@dataclass(slots=True)
class _Table:
    name: str
    catalogue: Catalogue

    @property
    def size(self) -> int:
        return len(self.catalogue.series)


class Hours(_Table):
    """Grams as [rate, minute]."""

    def empty(self) -> Floats:
        return np.zeros((len(self.catalogue.rates), 60))

    def is_empty(self, row: Floats) -> bool:
        return not np.count_nonzero(row != 0)

    def packed(self, row: Floats) -> Packed:
        return (pack(row),)

    def unpacked(self, packed: Packed) -> Floats:
        return unpack(packed[0], len(self.catalogue.rates), 60)


class Summaries(_Table):
    def empty(self) -> Summary:
        return Summary.empty(self.catalogue)

    def is_empty(self, row: Summary) -> bool:
        return row.is_empty()

    def packed(self, row: Summary) -> Packed:
        return pack(row.totals.T), pack(row.peaks.reshape(4, row.peaks.shape[2]).T)

    def unpacked(self, packed: Packed) -> Summary:
        rates = len(self.catalogue.rates)
        totals, peaks = unpack(packed[0], self.size, 2), unpack(packed[1], rates, 4)
        return Summary(totals.T.copy(), peaks.T.copy().reshape(2, 2, rates))
