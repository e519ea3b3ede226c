"""The highest 20-minute and hourly rates by period."""

from collections.abc import Iterator
from typing import NamedTuple

from services.figures.summary import Summary
from services.figures.windows import WINDOW_MINUTES
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import local_time
from services.queries.selection import Row, Selection, selected

FIELDS = ("site", "source", "period", "pollutant", "code", "window", "grams_per_second", "start", "end")


class Peak(NamedTuple):
    source: str
    """Or WHOLE_SITE."""
    pollutant: str
    window: str
    grams_per_second: float
    start: int
    end: int
    """Unix seconds; the window stops just before it."""


def peaks(db: Database, selection: Selection) -> list[Row]:
    """One row for each source, period, pollutant and window; then the whole site's, with no source."""
    rows = []
    for site, period, summary in selected(db, selection):
        for source, pollutant, window, rate, start, end in sorted(peaks_in(site, summary), key=_order):
            if selection.takes(site, source, pollutant):
                times = (local_time(start, site.timezone), local_time(end, site.timezone))
                values = (
                    site.id,
                    source or None,
                    period,
                    pollutant,
                    site.code(pollutant),
                    window,
                    rate,
                    *times,
                )
                rows.append(dict(zip(FIELDS, values, strict=True)))
    rows.sort(key=lambda row: (row["site"], row["source"] is None, row["source"]))
    return rows


def peaks_in(site: StoredSite, summary: Summary) -> Iterator[Peak]:
    most, last_minutes = summary.peaks.tolist()
    for (window, length), each_most, each_last in zip(
        WINDOW_MINUTES.items(), most, last_minutes, strict=True
    ):
        for (source, pollutant), grams, last in zip(site.catalogue.rates, each_most, each_last, strict=True):
            if grams:
                end = (int(last) + 1) * 60
                yield Peak(source, pollutant, window, grams / (length * 60), end - length * 60, end)


def _order(peak: Peak) -> tuple[str, int]:
    return peak.pollutant, WINDOW_MINUTES[peak.window]
