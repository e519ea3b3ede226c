"""A site's totals, rates and peaks, from its stored figures alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache, reduce
from itertools import chain, product

import numpy as np

from calculators.core.trace import Basis
from services.figures.book import Book
from services.figures.series import ACTIVITY, OFF_SITE, WHOLE_SITE, Catalogue
from services.figures.summary import Summary
from services.figures.windows import WINDOW_MINUTES, WINDOW_SECONDS
from services.ledger.database import Database
from services.ledger.figures import read_tails
from services.ledger.sites import StoredSite
from services.metrics.gauges import Grid, Labels, Text, gauge
from services.periods import GRAINS, local_day, month_number
from services.queries.selection import figures_of

GRAMS = gauge("emissions_grams", "Emitted in the current local period.", "site source pollutant period")
SITE_GRAMS = gauge(
    "site_emissions_grams", "Emitted on site in the current local period.", "site pollutant period"
)
RATE = gauge(
    "rate_grams_per_second", "Mean over the window ending this minute.", "site source pollutant window"
)
SITE_RATE = gauge("site_rate_grams_per_second", "The sum of the rates on site.", "site pollutant window")
PEAK = gauge(
    "peak_grams_per_second", "Highest rate in the current period.", "site source pollutant window period"
)
SITE_PEAK = gauge(
    "site_peak_grams_per_second", "Highest site rate in the current period.", "site pollutant window period"
)

_WITHIN = np.array([[1.0, 0, 0, 0], [0, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]])
"""The current periods that hold today, this month, another of the quarter, of the year, and any other."""
_IN_WINDOW = np.array([[float(ago < each) for each in WINDOW_MINUTES.values()] for ago in range(59, -1, -1)])

LastEvents = dict[tuple[str, str | None], float]
"""When the latest event ended, by source and declared device or None."""


class Emissions:
    """One site's figures at one moment."""

    def __init__(self, db: Database, site: StoredSite, now: float) -> None:
        self._site, self._minute, self._figures = site.id, int(now // 60), figures_of(db, site)
        summaries, periods = _summaries(self._figures, local_day(now, site.timezone))
        summaries = summaries or [Summary.empty(site.catalogue)]
        totals = np.array([each.totals for each in summaries])
        peaks = np.array([each.peaks[0] for each in summaries])
        within = _WITHIN[periods or [-1]]
        # As [series, period] and [period, window, rate]. The times of peaks would take most of the work.
        self._totals = totals[:, 0].T @ within
        self._peaks = (peaks[:, None] * within[..., None, None]).max(axis=0) / WINDOW_SECONDS
        self._ends = totals[:, 1].max(axis=0).tolist()
        heard, peaked = totals[:, 0].any(axis=0), peaks[:, 0].any(axis=0)
        self._layout = _layout(site.catalogue, heard.tobytes(), peaked.tobytes())

    def lines(self) -> Iterator[Text]:
        for grid, numbers, starts in self._layout.totals:
            yield grid.lines(self._site, np.add.reduceat(self._totals.take(numbers, axis=0), starts))
        if self._layout.rates:
            now = self._figures.last_hour(self._minute) @ _IN_WINDOW / WINDOW_SECONDS.T
            for rate, peak, numbers in self._layout.rates:
                yield rate.lines(self._site, now.take(numbers, axis=0))
                yield peak.lines(self._site, self._peaks.T.take(numbers, axis=0))

    def last_events(self) -> LastEvents:
        last: LastEvents = {}
        for number, source, device in self._layout.activity:
            if end := self._ends[number]:
                for key in ((source, None), (source, device)):
                    last[key] = max(last.get(key, 0.0), end)
        return last


def prepare(db: Database, sites: Iterable[StoredSite]) -> None:
    """Before the `Emissions` of many sites, which then take less time."""
    read_tails(db, [(site.id, site.timezone, site.catalogue) for site in sites])


def _summaries(figures: Book, today: date) -> tuple[list[Summary], list[int]]:
    """Those of the current periods, and enough history to know which series still have events.

    With each, its row of `_WITHIN`.
    """
    year, month, day = today.year * 12, month_number(today), today.toordinal()
    found = list(figures.summaries("days", day, day + 1).values())
    periods = [0] * len(found)
    # Older years are read only for what has not been heard of since.
    for first, stop in ((year, year + 13), (year - 12, year), (0, year - 12)):
        for number, summary in figures.summaries("months", first, stop).items():
            found.append(summary)
            periods.append(
                1
                if number == month
                else 2
                if number // 3 == month // 3
                else 3
                if number // 12 == today.year
                else 4
            )
        if found and reduce(np.logical_or, [each.totals[0] for each in found]).all():
            break
    return found, periods


class _Layout:
    """Which of a catalogue's series and rates make which lines."""

    def __init__(self, catalogue: Catalogue, heard: bytes, peaked: bytes) -> None:
        pairs: defaultdict[Labels, list[int]] = defaultdict(list)
        inside: defaultdict[Labels, list[int]] = defaultdict(list)
        self.activity: list[tuple[int, str, str]] = []
        for number, series in enumerate(catalogue.series):
            if heard[number] and series.is_emitted:
                pairs[series.source, series.pollutant].append(number)
                if not series.flags & OFF_SITE:
                    inside[(series.pollutant,)].append(number)
            # A stand-in is no sign of life.
            elif series.flags & ACTIVITY and not series.flags & Basis.ESTIMATED:
                self.activity.append((number, series.source, series.pollutant))
        self.totals = [
            (
                Grid(metric, list(rows), list(product(GRAINS))),
                np.array(list(chain(*rows.values()))),
                np.cumsum([0, *map(len, rows.values())])[:-1],
            )
            for metric, rows in ((GRAMS, pairs), (SITE_GRAMS, inside))
            if rows
        ]
        self.rates = []
        windows, by_period = list(product(WINDOW_MINUTES)), list(product(WINDOW_MINUTES, GRAINS))
        for whole, rate, peak in ((False, RATE, PEAK), (True, SITE_RATE, SITE_PEAK)) if any(peaked) else ():
            rows = {
                number: key[1:] if whole else key
                for number, key in enumerate(catalogue.rates)
                if peaked[number] and (key[0] == WHOLE_SITE) == whole
            }
            labels = list(rows.values())
            self.rates.append(
                (Grid(rate, labels, windows), Grid(peak, labels, by_period), np.array(list(rows), int))
            )


_layout = lru_cache(maxsize=1024)(_Layout)
