"""A site's totals, rates and peaks, from its stored figures alone."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import chain, product

import numpy as np

from calculators.core.trace import Basis
from services.figures.series import ACTIVITY, OFF_SITE, WHOLE_SITE, Catalogue, Floats
from services.figures.summary import Summary
from services.figures.windows import WINDOW_MINUTES, WINDOW_SECONDS
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.metrics.gauges import Grid, Labels, Text, gauge
from services.periods import GRAINS, local_day, month_number
from services.queries.rates import minute_rates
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

LastEvents = dict[tuple[str, str | None], float]
"""When the latest event ended, by source and declared device or None."""


class Emissions:
    """One site's figures at one moment."""

    def __init__(self, db: Database, site: StoredSite, now: float) -> None:
        self._db, self._site, self._now = db, site, now
        self._totals, self._peaks, self._ever = _summaries(db, site, local_day(now, site.timezone))
        heard, peaked = self._ever.totals[0] != 0, self._ever.peaks[0, 0] != 0
        self._layout = _layout(site.catalogue, heard.tobytes(), peaked.tobytes())

    def lines(self) -> Iterator[Text]:
        site, layout = self._site, self._layout
        for grid, numbers, starts in layout.totals:
            yield grid.lines(site.id, np.add.reduceat(self._totals[:, numbers], starts, axis=1).T)
        if layout.numbers:
            minute = self._now // 60 * 60
            ((_, rates),) = minute_rates(self._db, site, layout.numbers, minute, minute + 60)
            # As [rate, window] and [rate, window, period].
            now, peaks = rates[0].T, (self._peaks[..., layout.numbers] / WINDOW_SECONDS).T
            for rate, peak, places in layout.rates:
                yield from (rate.lines(site.id, now[places]), peak.lines(site.id, peaks[places]))

    def last_events(self) -> LastEvents:
        last: LastEvents = {}
        for number, source, device in self._layout.activity:
            if end := float(self._ever.totals[1, number]):
                for key in ((source, None), (source, device)):
                    last[key] = max(last.get(key, 0.0), end)
        return last


def _summaries(db: Database, site: StoredSite, today: date) -> tuple[Floats, Floats, Summary]:
    """The current periods' totals and peaks, and enough history to know which series still have events.

    Only the sizes of peaks are kept, since their times would take most of the work.
    """
    figures, year, day = figures_of(db, site), today.year * 12, today.toordinal()
    month, ever = month_number(today), Summary.empty(site.catalogue)
    totals = np.zeros((len(GRAINS), *ever.totals[0].shape))
    peaks = np.zeros((len(GRAINS), *ever.peaks[0].shape))

    def add(summary: Summary, periods: slice) -> None:
        totals[periods] += summary.totals[0]
        np.maximum(peaks[periods], summary.peaks[0], out=peaks[periods])

    def remember(summary: Summary) -> None:
        ever.totals[0] += np.abs(summary.totals[0])
        np.maximum(ever.totals[1], summary.totals[1], out=ever.totals[1])
        np.maximum(ever.peaks[0], summary.peaks[0], out=ever.peaks[0])

    for summary in figures.summaries("days", day, day + 1).values():
        add(summary, slice(0, 1))
    for number, summary in figures.summaries("months", year, year + 13).items():
        remember(summary)
        if number < year + 12:
            add(summary, slice(1 if number == month else 2 if number // 3 == month // 3 else 3, None))
    # Older years are read only for what has not been heard of since.
    for first, stop in ((year - 12, year), (0, year - 12)):
        if not ever.totals[0].all():
            for summary in figures.summaries("months", first, stop).values():
                remember(summary)
    return totals, peaks, ever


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
        self.numbers = [number for number, has_peak in enumerate(peaked) if has_peak]
        keys = [catalogue.rates[number] for number in self.numbers]
        self.rates = []
        for whole, rate, peak in ((False, RATE, PEAK), (True, SITE_RATE, SITE_PEAK)):
            places = [place for place, (source, _) in enumerate(keys) if (source == WHOLE_SITE) == whole]
            rows = [keys[place][1:] if whole else keys[place] for place in places]
            windows, by_period = list(product(WINDOW_MINUTES)), list(product(WINDOW_MINUTES, GRAINS))
            self.rates.append((Grid(rate, rows, windows), Grid(peak, rows, by_period), np.array(places, int)))


_layout = lru_cache(maxsize=1024)(_Layout)
