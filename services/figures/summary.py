"""A site's totals and peaks over some days. Summaries merge, so a year is twelve months."""

from dataclasses import dataclass

import numpy as np

from services.figures.series import Catalogue, Floats, Ints
from services.figures.windows import TIE


@dataclass(slots=True)
class Summary:
    totals: Floats
    """[2, series]: the sum, and the latest end of an event that added to it."""
    peaks: Floats
    """[2, window, rate]: the most grams in a window, and that window's last minute since 1970."""

    @staticmethod
    def empty(catalogue: Catalogue) -> "Summary":
        return Summary(np.zeros((2, len(catalogue.series))), np.zeros((2, 2, len(catalogue.rates))))

    def copy(self) -> "Summary":
        return Summary(self.totals.copy(), self.peaks.copy())

    def is_empty(self) -> bool:
        return not (np.count_nonzero(self.totals[0]) or np.count_nonzero(self.peaks[0]))

    def merge(self, other: "Summary") -> None:
        self.add_totals(other.totals[0], other.totals[1])
        self.offer_peaks(other.peaks[0], other.peaks[1])

    def add_totals(self, sums: Floats, ends: Floats) -> None:
        own, own_ends = self.totals[0], self.totals[1]
        own += sums
        np.maximum(own_ends, ends, out=own_ends)

    def offer_windows(self, grams: Floats, first: int) -> bool:
        """As [window, rate, minute], ending in the minutes from `first` on. False if none is near a peak."""
        most = grams.max(axis=2)
        if not np.count_nonzero(most > self.peaks[0] * (1 - TIE)):
            return False
        earliest = (grams >= (most * (1 - TIE))[..., None]).argmax(axis=2)
        self.offer_peaks(most, (earliest + first) * (most > 0))
        return True

    def offer_peaks(self, grams: Floats, last_minutes: Floats | Ints) -> None:
        """Keep each higher peak, and the earlier of two equal ones."""
        own, own_minutes = self.peaks[0], self.peaks[1]
        earlier = (grams >= own * (1 - TIE)) & (last_minutes < own_minutes)
        np.copyto(own_minutes, last_minutes, where=earlier | (grams * (1 - TIE) > own))
        np.maximum(own, grams, out=own)
