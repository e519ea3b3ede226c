"""The numbering of what a site's packed figures hold."""

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Stored flags. The low byte holds the calculators' `Basis`.
BOOKKEEPING = 1 << 8
OFF_SITE = 1 << 9
CLEANED = 1 << 10
"""Emitted after passing through a gas cleaner."""
CAPTURED = 1 << 11
"""Taken by a gas cleaner, so not emitted."""
ACTIVITY = 1 << 12
"""Counts events, not grams. `pollutant` is then the declared device that sent them, or ""."""
TALLY = 1 << 13
"""A quantity other than grams. `pollutant` is then its name, such as "fuel_dispensed_kg"."""

SPANNING = 1 << 14
"""From spans of over a day."""

WHOLE_SITE = ""


class Series(NamedTuple):
    source: str
    pollutant: str
    flags: int

    @property
    def is_emitted(self) -> bool:
        return not self.flags & (CAPTURED | ACTIVITY | TALLY)


class Catalogue:
    """A site's series and rates, each numbered in order of first use. It only ever grows.

    A series is a row of totals. A rate, (source or WHOLE_SITE, pollutant), is a row of minutes and peaks.
    """

    def __init__(self, text: str = "") -> None:
        self.text = ""
        """As stored: a line of JSON for each series."""
        self.series: list[Series] = []
        self.rates: list[tuple[str, str]] = []
        self._numbers: dict[Series, int] = {}
        self._rate_numbers: dict[tuple[str, str], int] = {}
        self._feeds: list[tuple[int, int]] = []
        self._feeds_array: Ints = np.zeros((0, 2), np.int64)
        for source, pollutant, flags in json.loads("[" + text.replace("\n", ",").rstrip(",") + "]"):
            self._add(Series(source, pollutant, flags))
        self.text = text

    def number(self, series: Series) -> int:
        if series not in self._numbers:
            self._add(series)
            self.text += json.dumps(series) + "\n"
        return self._numbers[series]

    @property
    def feeds(self) -> Ints:
        """For each series, the source's rate and the site's rate that it adds to, or -1."""
        if len(self._feeds_array) != len(self._feeds):
            self._feeds_array = np.array(self._feeds, np.int64)
        return self._feeds_array

    def _add(self, series: Series) -> None:
        self._numbers[series] = len(self.series)
        self.series.append(series)
        own = site = -1
        if series.is_emitted and not series.flags & BOOKKEEPING:
            own = self._rate(series.source, series.pollutant)
            if not series.flags & OFF_SITE:
                site = self._rate(WHOLE_SITE, series.pollutant)
        self._feeds.append((own, site))

    def _rate(self, source: str, pollutant: str) -> int:
        number = self._rate_numbers.setdefault((source, pollutant), len(self.rates))
        if number == len(self.rates):
            self.rates.append((source, pollutant))
        return number
