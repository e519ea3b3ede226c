"""Totals, rates, peaks, limits and last events, as gauges."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain, product

import numpy as np

from calculators.core.trace import Basis
from services.figures.series import ACTIVITY, OFF_SITE, WHOLE_SITE
from services.figures.summary import Summary
from services.figures.windows import WINDOW_MINUTES, WINDOW_SECONDS
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.metrics.gauges import Labels, Metric, gauge
from services.periods import GRAINS, Period, local_day, month_number
from services.queries.rates import minute_rates
from services.queries.selection import figures_of
from services.site.site import Epoch


def emission_metrics(db: Database, sites: list[StoredSite], now: float) -> Iterator[Metric]:
    gauges = _Gauges()
    for site in sites:
        epoch = site_version(db, site.id, site.version).at(now)
        current, ever = _summaries(db, site, local_day(now, site.timezone))
        gauges.add_totals(site, current, ever)
        gauges.add_rates(db, site, current, ever, now)
        gauges.add_limits(site, epoch)
        gauges.add_last_events(site, epoch, ever, now)
    yield from vars(gauges).values()


def _summaries(db: Database, site: StoredSite, today: date) -> tuple[dict[str, Summary], Summary]:
    """The current periods, and enough of the history to know which series still have events."""
    figures, year, day = figures_of(db, site), today.year * 12, today.toordinal()
    current: dict[str, Summary] = {grain: Summary.empty(site.catalogue) for grain in GRAINS}
    for summary in figures.summaries("days", day, day + 1).values():
        current["day"] = summary
    bounds = {grain: Period.around(today, grain) for grain in GRAINS[1:]}
    ever = Summary.empty(site.catalogue)
    for month, summary in figures.summaries("months", year, year + 13).items():
        ever.merge(summary)
        for grain, period in bounds.items():
            if month_number(period.start) <= month < month_number(period.stop):
                current[grain].merge(summary)
    # Older years are read only for what has not been heard of since.
    for first, stop in ((year - 12, year), (0, year - 12)):
        if not ever.totals[0].all():
            for summary in figures.summaries("months", first, stop).values():
                ever.merge(summary)
    return current, ever


class _Gauges:
    def __init__(self) -> None:
        self.grams = gauge(
            "emissions_grams", "Emitted in the current local period.", "site source pollutant period"
        )
        self.site_grams = gauge(
            "site_emissions_grams", "Emitted on site in the current local period.", "site pollutant period"
        )
        self.rate = gauge(
            "rate_grams_per_second",
            "Mean over the window ending this minute.",
            "site source pollutant window",
        )
        self.site_rate = gauge(
            "site_rate_grams_per_second", "The sum of the rates on site.", "site pollutant window"
        )
        self.peak = gauge(
            "peak_grams_per_second",
            "Highest rate in the current period.",
            "site source pollutant window period",
        )
        self.site_peak = gauge(
            "site_peak_grams_per_second",
            "Highest site rate in the current period.",
            "site pollutant window period",
        )
        self.gross_limit = gauge(
            "limit_grams",
            "Permitted in a year. The whole site's has no source.",
            "site source pollutant period",
        )
        self.rate_limit = gauge(
            "limit_grams_per_second",
            "Permitted rate. The whole site's has no source.",
            "site source pollutant window",
        )
        self.last = gauge(
            "last_event_timestamp_seconds", "When the source's latest event ended.", "site source"
        )
        self.device_last = gauge(
            "device_last_event_timestamp_seconds",
            "When a declared device's latest event ended; 0 if it has sent none.",
            "site source device",
        )
        self.source_info = gauge("source_info", "1 for each source in the site file.", "site source type")

    def add_totals(self, site: StoredSite, current: dict[str, Summary], ever: Summary) -> None:
        pairs: defaultdict[Labels, list[int]] = defaultdict(list)
        inside: defaultdict[Labels, list[int]] = defaultdict(list)
        for number in ever.totals[0].nonzero()[0].tolist():
            if (series := site.catalogue.series[number]).is_emitted:
                pairs[series.source, series.pollutant].append(number)
                if not series.flags & OFF_SITE:
                    inside[(series.pollutant,)].append(number)
        totals = np.array([summary.totals[0] for summary in current.values()]).T
        for metric, rows in ((self.grams, pairs), (self.site_grams, inside)):
            sums = np.zeros((len(rows), len(current)))
            owners = [row for row, numbers in enumerate(rows.values()) for _ in numbers]
            np.add.at(sums, owners, totals[list(chain(*rows.values()))])
            metric.add_grid(site.id, list(rows), list(product(current)), sums.ravel().tolist())

    def add_rates(
        self, db: Database, site: StoredSite, current: dict[str, Summary], ever: Summary, now: float
    ) -> None:
        numbers = np.flatnonzero(ever.peaks[0, 0]).tolist()
        if not numbers:
            return
        minute = now // 60 * 60
        ((_, rates),) = minute_rates(db, site, numbers, minute, minute + 60)
        # As [rate, window] and [rate, window, period].
        now_rates = rates[0].T
        peaks = (np.array([each.peaks[0] for each in current.values()])[..., numbers] / WINDOW_SECONDS).T
        keys = [site.catalogue.rates[number] for number in numbers]
        windows, windows_by_period = list(product(WINDOW_MINUTES)), list(product(WINDOW_MINUTES, current))
        for whole, rate, peak in ((False, self.rate, self.peak), (True, self.site_rate, self.site_peak)):
            places = [place for place, (source, _) in enumerate(keys) if (source == WHOLE_SITE) == whole]
            rows = [keys[place][1:] if whole else keys[place] for place in places]
            rate.add_grid(site.id, rows, windows, now_rates[places].ravel().tolist())
            peak.add_grid(site.id, rows, windows_by_period, peaks[places].ravel().tolist())

    def add_limits(self, site: StoredSite, epoch: Epoch) -> None:
        for limit in epoch.limits:
            labels = (site.id, limit.source or WHOLE_SITE, limit.pollutant)
            if limit.tonnes_per_year is not None:
                self.gross_limit.add_metric((*labels, "year"), limit.tonnes_per_year * 1e6)
            if limit.grams_per_second is not None:
                self.rate_limit.add_metric((*labels, str(limit.window)), limit.grams_per_second)

    def add_last_events(self, site: StoredSite, epoch: Epoch, ever: Summary, now: float) -> None:
        """A stand-in is no sign of life, and a span that runs into the future counts as now."""
        last: dict[tuple[str, str | None], float] = {}
        for series, end in zip(site.catalogue.series, ever.totals[1].tolist(), strict=True):
            if end and series.flags & ACTIVITY and not series.flags & Basis.ESTIMATED:
                for key in ((series.source, None), (series.source, series.pollutant)):
                    last[key] = max(last.get(key, 0.0), min(end, now))
        for name, source in epoch.depot.sources.items():
            self.source_info.add_metric((site.id, name, source.TYPE), 1)
            if (name, None) in last:
                self.last.add_metric((site.id, name), last[name, None])
            for device in dict.fromkeys(source.devices):
                self.device_last.add_metric((site.id, name, device), last.get((name, device), 0.0))
