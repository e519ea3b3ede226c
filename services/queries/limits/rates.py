"""A limit in g/s beside the rates: the peak, and every episode above it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from phrases import msg
from services.figures.series import BOOKKEEPING, OFF_SITE, WHOLE_SITE, Series
from services.figures.windows import TIE, WINDOW_MINUTES
from services.periods import Period, local_time
from services.queries.limits.years import SiteYear
from services.queries.peaks import peaks_in
from services.queries.rates import minute_rates
from services.queries.selection import Row, figures_of
from services.queries.totals import by_source


@dataclass
class RateLimit:
    """One value of a limit, over the days on which it held."""

    source: str | None
    pollutant: str
    window: str
    grams_per_second: float
    start: date
    stop: date

    @property
    def threshold(self) -> float:
        """A rate equal to its limit keeps it."""
        return self.grams_per_second * (1 + TIE)


@dataclass
class _Episode:
    """Minutes since 1970. A window belongs to its last minute."""

    first: int
    stop: int
    highest: float
    highest_at: int


def judged(year: SiteYear, limit: RateLimit) -> Row:
    """The fields of a limit's row that its rates decide."""
    stored, summary = year.stored, year.summary(limit.start, limit.stop)

    def is_unrated(series: Series) -> bool:
        counts = series.source == limit.source if limit.source else not series.flags & OFF_SITE
        kept = series.is_emitted and series.pollutant == limit.pollutant
        return counts and kept and bool(series.flags & BOOKKEEPING)

    unrated = by_source(stored, summary, is_unrated)
    row: Row = {"limit_grams_per_second": limit.grams_per_second, "unrated_grams": sum(unrated.values(), 0.0)}
    names = ", ".join(sorted(source for source, _ in unrated))
    key = (limit.source or WHOLE_SITE, limit.pollutant, limit.window)
    peak = next((each for each in peaks_in(stored, summary) if each[:3] == key), None)
    if peak is None and not unrated:
        return row | {"status": "no_data"}
    if peak is None:
        note = msg(
            "There is only bookkeeping (fuel dispensed, stand-ins or spans over 24 hours) from {names}. "
            "Nothing shows that the limit was kept.",
            names=names,
        )
        return row | {"status": "no_rate_data", "notes": [note]}
    episodes = _episode_rows(year, limit) if peak.grams_per_second > limit.threshold else []
    note = msg(
        "The rate leaves out the bookkeeping (fuel dispensed, stand-ins or spans over 24 hours) "
        "from {names}.",
        names=names,
    )
    return row | {
        "status": "exceeded" if episodes else "within",
        "share": peak.grams_per_second / limit.grams_per_second,
        "peak_grams_per_second": peak.grams_per_second,
        "peak_start": local_time(peak.start, stored.timezone),
        "peak_end": local_time(peak.end, stored.timezone),
        "minutes_above": sum(episode["minutes"] for episode in episodes),
        "episodes": episodes,
        "notes": [note] if unrated else [],
    }


def _episode_rows(year: SiteYear, limit: RateLimit) -> list[Row]:
    def at(minute: int) -> str:
        return local_time(minute * 60, year.stored.timezone)

    joined: list[_Episode] = []
    for piece in _pieces(year, limit):
        if not joined or joined[-1].stop < piece.first:
            joined.append(piece)
            continue
        joined[-1].stop = piece.stop
        if piece.highest * (1 - TIE) > joined[-1].highest:
            joined[-1].highest, joined[-1].highest_at = piece.highest, piece.highest_at
    return [
        {
            "site": year.stored.id,
            "source": limit.source,
            "pollutant": limit.pollutant,
            "code": year.stored.code(limit.pollutant),
            "window": limit.window,
            "start": at(each.first),
            "end": at(each.stop),
            "minutes": each.stop - each.first,
            "peak_grams_per_second": each.highest,
            "limit_grams_per_second": limit.grams_per_second,
            "share": each.highest / limit.grams_per_second,
            "peak_start": at(each.highest_at + 1 - WINDOW_MINUTES[limit.window]),
            "peak_end": at(each.highest_at + 1),
        }
        for each in joined
    ]


def _pieces(year: SiteYear, limit: RateLimit) -> Iterator[_Episode]:
    """The runs of minutes above the limit, cut at midnight. Only the days that peaked above it are read."""
    db, stored = year.db, year.stored
    rate = stored.catalogue.rates.index((limit.source or WHOLE_SITE, limit.pollutant))
    window, seconds = list(WINDOW_MINUTES).index(limit.window), WINDOW_MINUTES[limit.window] * 60
    days = figures_of(db, stored).summaries("days", limit.start.toordinal(), limit.stop.toordinal())
    for day, summary in days.items():
        if summary.peaks[0, window, rate] / seconds <= limit.threshold:
            continue
        low, high = Period.around(date.fromordinal(day), "day").instants(stored.timezone)
        for minutes, rates in minute_rates(db, stored, [rate], low, high):
            values = rates[:, window, 0]
            edges = np.flatnonzero(np.diff(values > limit.threshold, prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2).tolist():
                run, begins = values[first:stop], int(minutes[first])
                earliest = int((run >= run.max() * (1 - TIE)).argmax())
                yield _Episode(begins, begins + len(run), float(run.max()), begins + earliest)
