"""A site's totals and peaks over some days. Summaries merge, so a year is twelve months."""

from dataclasses import dataclass

import numpy as np

from services.figures.packing import pack, unpack
from services.figures.series import Catalogue, Floats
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

    @staticmethod
    def unpacked(catalogue: Catalogue, totals: bytes, peaks: bytes) -> "Summary":
        summary = Summary.empty(catalogue)
        unpack(totals, summary.totals.T)
        unpack(peaks, summary.peaks.reshape(4, len(catalogue.rates)).T)
        return summary

    def packed(self) -> tuple[bytes, bytes]:
        return pack(self.totals.T), pack(self.peaks.reshape(4, self.peaks.shape[2]).T)

    def is_empty(self) -> bool:
        return not (self.totals[0].any() or self.peaks[0].any())

    def merge(self, other: "Summary") -> None:
        self.totals[0] += other.totals[0]
        np.maximum(self.totals[1], other.totals[1], out=self.totals[1])
        self.offer_peaks(other.peaks[0], other.peaks[1])

    def offer_peaks(self, grams: Floats, last_minutes: Floats) -> None:
        """Keep each higher peak, and the earlier of two equal ones."""
        own, own_minutes = self.peaks
        earlier = (grams >= own * (1 - TIE)) & (last_minutes < own_minutes)
        np.copyto(own_minutes, last_minutes, where=earlier | (grams * (1 - TIE) > own))
        np.maximum(own, grams, out=own)
