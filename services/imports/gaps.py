"""The days on which a source should have had events, and had none."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date, timedelta
from itertools import groupby
from math import isclose
from typing import Literal

from calculators.core.model import Invalid
from calculators.core.source import Source
from factors.table import MissingFactor
from services.imports.activity import Activity, Days, activity_of
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, stored_sites
from services.periods import Period, first_of, local_day, month_number
from services.site.site import Site

Basis = Literal["like_days", "plan"]
_DAY = timedelta(1)
_AROUND = timedelta(400)
"""A source's habits are judged by its events this far from the period."""
_LONGEST = timedelta(3 * 366)


@dataclass
class Gap:
    site: str
    source: str
    device: str | None
    """One of the source's declared devices, if only that one was silent."""
    first: date
    last: date
    days: int
    basis: Basis | None
    """What its stand-ins would be made from. None if there is neither a like day nor a plan."""


FIELDS = tuple(each.name for each in fields(Gap))


def gaps(
    db: Database,
    site: str | None = None,
    period: Period = Period(),  # noqa: B008
    source: str | None = None,
    now: float | None = None,
) -> list[Gap]:
    """In the days that have ended. A period with no start or end takes those of the site's events."""
    found: list[Gap] = []
    for stored in stored_sites(db, site):
        around = surroundings(db, stored, period)
        days = days_to_judge(around, period, local_day(time.time() if now is None else now, stored.timezone))
        found += gaps_in(site_version(db, stored.id, stored.version), around, days)
    return [gap for gap in found if source in (None, gap.source)]


def surroundings(db: Database, stored: StoredSite, period: Period) -> Activity:
    return activity_of(db, stored, Period(period.start - _AROUND, period.stop + _AROUND))


def days_to_judge(around: Activity, period: Period, today: date) -> list[date]:
    heard, whole = sorted({day for days in around.real.values() for day in days}), Period()
    if not heard and (period.start == whole.start or period.stop == whole.stop):
        return []
    stop = min(today, heard[-1] + _DAY if period.stop == whole.stop else period.stop)
    start = max(stop - _LONGEST, heard[0] if period.start == whole.start else period.start)
    return Period(start, stop).days()


def gaps_in(site: Site, around: Activity, days: list[date]) -> list[Gap]:
    found = []
    depots = {day: site.on(day).depot for day in days}
    sources = {name: each for depot in dict.fromkeys(depots.values()) for name, each in depot.sources.items()}
    for name, source in sources.items():
        if source.GIVES_VERDICTS or source.shares_feed_of:
            continue
        own = [day for day in days if name in depots[day].sources]
        shares = source.monthly_shares(depots[own[-1]])
        own = [day for day in own if not shares or shares[day.month - 1]]
        for device in [each for each in source.devices if around.real[name, each]] or [""]:
            real, stand_ins = around.real[name, device], around.estimated[name, device]
            planned = not device and has_plan(site, name, days[-1])
            basis: Basis | None = (
                "like_days" if real and not _is_metered(source) else "plan" if planned else None
            )
            for first, last in _silences(own, real, stand_ins, planned):
                found.append(Gap(site.id, name, device or None, first, last, (last - first).days + 1, basis))
    return found


def has_plan(site: Site, name: str, day: date) -> bool:
    depot = site.on(day).depot
    try:
        return name in depot.sources and bool(depot.sources[name].estimate(depot))
    except (Invalid, MissingFactor):
        return False


def _is_metered(source: Source) -> bool:
    """What a meter feeds follows the weather, and its readings cannot be copied."""
    return "meter_reading" in source.EVENTS


def working_weekdays(real: Days) -> set[int]:
    """The weekdays on which a source has events as a rule. Empty for one that is booked now and then."""
    if len(real) < 3 or _is_booked_by_month(real):
        return set()
    first, last = min(real), max(real)
    mondays = {day - timedelta(day.weekday()) for day in real}
    days = [day for monday in mondays for n in range(7) if first <= (day := monday + timedelta(n)) <= last]
    every, heard = Counter(day.weekday() for day in days), Counter(day.weekday() for day in real)
    # One silent Wednesday is a gap, but one silent Sunday is a day off.
    off = {n for n in range(7) if heard[n] < every[n] / 2 and (n > 4 or every[n] - heard[n] > 1)}
    off |= {n for n in (5, 6) if not every[n]}
    working = set(range(7)) - off
    weeks = (last - first).days / 7
    is_steady = sum(heard[n] for n in working) >= 0.55 * sum(every[n] for n in working)
    return working if len(working) >= 3 and is_steady and len(real) >= min(weeks, 20) else set()


def _is_booked_by_month(real: Days) -> bool:
    months = [[real[day] for day in days] for _, days in groupby(sorted(real), month_number)]
    return all(
        len(each) >= 28 and isclose(each[5], each[15], rel_tol=0.05) and each[5] % 1 > 1e-6 for each in months
    )


def _silences(days: list[date], real: Days, stand_ins: Days, planned: bool) -> Iterator[tuple[date, date]]:
    if weekdays := working_weekdays(real):
        for run in _runs([day for day in days if day not in real and day not in stand_ins]):
            if missed := [day for day in run if day.weekday() in weekdays]:
                yield missed[0], missed[-1]
        return
    heard, filled = {month_number(day) for day in real}, {month_number(day) for day in stand_ins}
    if planned or (heard and len(heard) >= (max(heard) - min(heard) + 1) / 2 and len(real) > 1):
        for month, own in groupby(days, month_number):
            whole = len(list(own)) == (first_of(month + 1) - first_of(month)).days
            if whole and month not in heard and month not in filled:
                yield first_of(month), first_of(month + 1) - _DAY


def _runs(days: list[date]) -> Iterator[list[date]]:
    for _, run in groupby(enumerate(days), lambda each: each[1].toordinal() - each[0]):
        yield [day for _, day in run]
