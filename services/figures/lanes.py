"""What cells add to the days and hours of one site, or of several side by side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from services.figures.cells import Amounts, Cells
from services.figures.days import FIRST_DAY
from services.figures.series import Catalogue, Floats
from services.figures.spread import Spread

_HOURS_AT_ONCE = 96

Totals = dict[int, tuple[Floats, Floats]]
"""By the day's ordinal: each series' sum, and its latest end."""
Blocks = dict[int, Floats]
"""By the hour since 1970: grams as [rate, minute]."""


class Minutes(NamedTuple):
    """Some of those that are added to one site."""

    blocks: Blocks
    stretches: list[tuple[int, int]]
    """The first and last minutes of each run of grams."""


class Lanes:
    """Each site has a lane, numbered from 0. The cells of the first keep their series' own numbers."""

    def __init__(self, catalogues: Sequence[Catalogue]) -> None:
        self._catalogues = catalogues
        self._width = max(len(each.series) for each in catalogues)
        self._feeds = np.full((len(catalogues), self._width, 2), -1)
        for lane, each in enumerate(catalogues):
            self._feeds[lane, : len(each.series)] = each.feeds

    def cells(self, events: Sequence[Sequence[Amounts]]) -> Cells:
        """Of each lane's events."""
        cells, owners = Cells.with_owners([event for each in events for event in each])
        cells.series += (np.arange(len(events)) * self._width).repeat(list(map(len, events)))[owners]
        return cells

    def totals(self, cells: Cells, midnights: Floats) -> list[Totals]:
        """For each lane, of at least one cell."""
        totals: list[Totals] = [{} for _ in self._catalogues]
        spread = Spread(cells, self._width, midnights)
        sums, ends = np.zeros((2, len(spread.groups), self._width))
        sums[:, spread.series], ends[:, spread.series] = spread.amounts().T, spread.latest().T
        for row, (lane, day) in enumerate(spread.groups):
            count = len(self._catalogues[lane].series)
            totals[lane][FIRST_DAY + day] = sums[row, :count], ends[row, :count]
        return totals

    def minutes(self, cells: Cells) -> Iterator[tuple[int, Minutes]]:
        """With their lane, a few days at a time."""
        is_rated = (self._feeds[..., 0] >= 0).ravel()
        for spread in self._portions(cells[is_rated[cells.series].nonzero()[0]]):
            added: defaultdict[int, Minutes] = defaultdict(lambda: Minutes({}, []))
            for lane, first, last in spread.stretches:
                added[lane].stretches.append((first, last))
            grams, feeds = spread.amounts(), self._feeds[:, spread.series].transpose(0, 2, 1)
            columns = np.arange(len(spread.series))
            for place, (lane, hour) in enumerate(spread.groups):
                if not (blocks := added[lane].blocks):
                    # The spare last row takes the -1 of a series that does not add to the site's rate.
                    feeding = np.zeros((len(self._catalogues[lane].rates) + 1, len(columns)))
                    feeding[feeds[lane], columns] = 1
                # Hour by hour: for one large product BLAS would start threads, which then spin.
                blocks[hour] = feeding[:-1] @ grams[:, place * 60 : place * 60 + 60]
            yield from added.items()

    def _portions(self, cells: Cells) -> Iterator[Spread]:
        """Halved, by lane and then by time, until each takes little memory."""
        if not len(cells):
            return
        spread = Spread(cells, self._width, 60, 60)
        groups = spread.groups
        if len(groups) <= _HOURS_AT_ONCE:
            yield spread
            return
        (first, _), (middle, hour), (last, _) = groups[0], groups[len(groups) // 2], groups[-1]
        if first == last:
            halves = cells.between(-inf, hour * 3600), cells.between(hour * 3600, inf)
        else:
            is_early = cells.series < max(middle, first + 1) * self._width
            halves = cells[np.flatnonzero(is_early)], cells[np.flatnonzero(~is_early)]
        for half in halves:
            yield from self._portions(half)
