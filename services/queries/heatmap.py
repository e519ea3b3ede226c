"""Grams by local day and hour."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np

from phrases import msg
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE, Ints
from services.ledger.database import Database
from services.ledger.sites import one_site
from services.periods import Period, local_time
from services.queries.selection import Row, Selection, figures_of

MOST_DAYS = 366


def heatmap(db: Database, selection: Selection) -> list[Row]:
    """A row for each pollutant and day with grams, of one source or else of the whole site.

    It holds what rates hold: no bookkeeping, and for the site nothing off site. When the clocks change,
    the skipped hour is null. The repeated one has both hours' grams, and `repeated` gives each apart.
    """
    site, period = one_site(db, selection.site), selection.period
    if (period.stop - period.start).days > MOST_DAYS:
        raise CannotRun(
            msg("a heat map covers at most {days} days; give a period, or from and to", days=MOST_DAYS)
        )
    chosen = [
        (pollutant, number)
        for number, (source, pollutant) in enumerate(site.catalogue.rates)
        if source == (selection.source or WHOLE_SITE) and selection.takes_pollutant(site, pollutant)
    ]
    figures, rows = figures_of(db, site), []
    for number, summary in figures.summaries(
        "days", period.start.toordinal(), period.stop.toordinal()
    ).items():
        if not any(summary.peaks[0, 0, rate] for _, rate in chosen):
            continue
        day = date.fromordinal(number)
        first, stop = (int(each // 60) for each in Period.around(day, "day").instants(site.timezone))
        minutes = figures.minutes(list(range(first // 60, -(-stop // 60))))[first % 60 :][: stop - first]
        hours = _hours(first, stop, site.timezone)
        exist = np.bincount(hours, minlength=24).tolist()
        for pollutant, rate in chosen:
            grams = np.bincount(hours, minutes[:, rate], 24).tolist()
            if any(grams):
                rows.append(
                    {
                        "site": site.id,
                        "source": selection.source,
                        "pollutant": pollutant,
                        "code": site.code(pollutant),
                        "day": day.isoformat(),
                        "hourly_grams": [g if there else None for g, there in zip(grams, exist, strict=True)],
                        "repeated": [
                            {
                                "hour": int(hours[last]),
                                "time": local_time((first + last) * 60, site.timezone),
                                "grams": float(minutes[last - 59 : last + 1, rate].sum()),
                            }
                            for last in _repeated(hours)
                        ],
                    }
                )
    return sorted(rows, key=lambda row: str(row["pollutant"]))


def _repeated(hours: Ints) -> list[int]:
    """The last minutes of the two hours that the clock calls by one name."""
    twice = np.flatnonzero(np.bincount(hours)[hours] == 120)
    return [int(last) for last in twice[59::60]]


def _hours(first: int, stop: int, zone: ZoneInfo) -> Ints:
    """The hour on the local clock for each of a day's minutes."""
    if stop - first == 1440:
        return np.arange(1440) // 60
    return np.array([datetime.fromtimestamp(minute * 60, zone).hour for minute in range(first, stop)])
