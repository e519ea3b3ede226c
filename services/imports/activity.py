"""How many events each source, and each of its declared devices, had on each day."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from calculators.core.trace import Basis
from services.figures.series import ACTIVITY
from services.ledger.database import Database
from services.ledger.imports import Cover
from services.ledger.sites import StoredSite
from services.periods import Period, local_day
from services.queries.selection import figures_of

Sender = tuple[str, str]
"""A source, and one of its declared devices or "" for all of it."""
Days = dict[date, float]
"""A span counts in each of its days by its share."""


class Activity(NamedTuple):
    real: defaultdict[Sender, Days]
    estimated: defaultdict[Sender, Days]


def activity_of(db: Database, stored: StoredSite, period: Period) -> Activity:
    found = Activity(defaultdict(dict), defaultdict(dict))
    counting = [(n, series) for n, series in enumerate(stored.catalogue.series) if series.flags & ACTIVITY]
    days = figures_of(db, stored).summaries("days", period.start.toordinal(), period.stop.toordinal())
    for number, summary in days.items():
        day, totals = date.fromordinal(number), summary.totals[0].tolist()
        for index, series in counting:
            if totals[index] > 1e-9:
                kind = found.estimated if series.flags & Basis.ESTIMATED else found.real
                for sender in {(series.source, ""), (series.source, series.pollutant)}:
                    kind[sender][day] = kind[sender].get(day, 0.0) + totals[index]
    return found


def is_covered(db: Database, stored: StoredSite, cover: Cover) -> bool:
    """Whether its senders now have real events on the days for which it stood in."""
    days = Period(local_day(cover.low, stored.timezone), local_day(cover.high, stored.timezone))
    found = activity_of(db, stored, days)
    return any(found.real[sender] and found.estimated[sender] for sender in cover.senders)
