"""The sliding rates, minute by minute."""

from collections.abc import Iterator, Sequence

import numpy as np

from phrases import msg
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE, Floats, Ints
from services.figures.windows import WINDOW_MINUTES, WINDOW_SECONDS, window_grams
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import local_time
from services.queries.selection import Row, Selection, figures_of

FIELDS = ("site", "source", "pollutant", "code", "window", "time", "grams_per_second")
MOST_ROWS = 200_000
MOST_DAYS = 800

_STEPS = (1, 5, 10, 30, 60, 180, 360, 720, 1440)
_POINTS = 1500
_HOURS_AT_ONCE = 240


def minute_rates(
    db: Database, site: StoredSite, rates: Sequence[int], low: float, high: float
) -> Iterator[tuple[Ints, Floats]]:
    """The windows whose last minute starts from `low` up to `high`, some days at a time.

    Each piece is those minutes since 1970, and g/s as [minute, window, rate] for the catalogue's `rates`.
    """
    figures, first, stop = figures_of(db, site), -int(-low // 60), -int(-high // 60)
    while first < stop:
        hour = first // 60
        after = min(stop, (hour + _HOURS_AT_ONCE) * 60)
        minutes = figures.minutes(list(range(hour - 1, -(-after // 60)))).take(list(rates), axis=1)
        yield (
            np.arange(first, after),
            window_grams(minutes)[first - hour * 60 : after - hour * 60] / WINDOW_SECONDS,
        )
        first = after


def series(
    db: Database,
    site: StoredSite,
    selection: Selection,
    low: float,
    high: float,
    window: str | None = None,
    step_minutes: int | None = None,
) -> list[Row]:
    """The rates of one source, or else of the whole site. Each row is the highest within its step.

    `time` is the step's first minute, and a window belongs to its last minute.
    """
    if high - low > MOST_DAYS * 86_400:
        raise CannotRun(msg("a series covers at most {days} days", days=MOST_DAYS))
    first, count = -int(-low // 60), max(0, -int(-high // 60) + int(-low // 60))
    step = step_minutes or next(each for each in _STEPS if count <= each * _POINTS)
    chosen = sorted(
        (pollutant, number)
        for number, (source, pollutant) in enumerate(site.catalogue.rates)
        if source == (selection.source or WHOLE_SITE) and selection.takes_pollutant(site, pollutant)
    )
    windows = [(index, name) for index, name in enumerate(WINDOW_MINUTES) if window in (None, name)]
    steps = -(-count // step)
    if steps * len(chosen) * len(windows) > MOST_ROWS:
        raise CannotRun(
            msg("that is more than {most:,} rows; name a pollutant or ask for a longer step", most=MOST_ROWS)
        )
    if not chosen:
        return []
    highest = np.zeros((steps, len(WINDOW_MINUTES), len(chosen)))
    for minutes, rates in minute_rates(db, site, [number for _, number in chosen], low, high):
        starts = np.flatnonzero(np.diff(bucket := (minutes - first) // step, prepend=-1))
        highest[bucket[starts]] = np.maximum(highest[bucket[starts]], np.maximum.reduceat(rates, starts))
    times = [local_time((first + index * step) * 60, site.timezone) for index in range(steps)]
    return [
        dict(
            zip(
                FIELDS,
                (site.id, selection.source, pollutant, site.code(pollutant), name, *point),
                strict=True,
            )
        )
        for column, (pollutant, _) in enumerate(chosen)
        for index, name in windows
        for point in zip(times, highest[:, index, column].tolist(), strict=True)
    ]
