"""How much of a period was heard: missing telemetry looks like clean air."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from services.imports.activity import activity_of
from services.ledger.database import Database
from services.ledger.events import events_between
from services.ledger.sites import StoredSite, stored_sites
from services.periods import Period
from services.queries.rejects import RejectFilter, causes
from services.queries.selection import Row
from services.site.site import Site

_DAY = timedelta(1)


@dataclass
class Coverage:
    """A source's days, or those of one of its declared devices."""

    heard: int = 0
    estimated: int = 0
    """Days with stand-ins alone."""
    silent: list[date] = field(default_factory=list)

    @property
    def days(self) -> int:
        return self.heard + self.estimated + len(self.silent)

    def silences(self) -> list[tuple[date, date]]:
        """The first and last day of each unbroken one, cut at a month's end."""
        runs: list[tuple[date, date]] = []
        for day in self.silent:
            first = runs.pop()[0] if day.day > 1 and runs and runs[-1][1] + _DAY == day else day
            runs.append((first, day))
        return runs


class Fleet(NamedTuple):
    """The events of one vehicle at one source. Group and vehicle are "" where events name none."""

    source: str
    group: str
    vehicle: str
    events: int


def coverage_of(
    db: Database, stored: StoredSite, site: Site, period: Period, today: date
) -> dict[tuple[str, str], Coverage]:
    """By source and device, where "" is the source as a whole. Only days that have ended count."""
    activity = activity_of(db, stored, period)
    found: defaultdict[tuple[str, str], Coverage] = defaultdict(Coverage)
    for day in Period(period.start, min(period.stop, today + _DAY)).days():
        for name, source in site.on(day).depot.sources.items():
            for device in ("", *source.devices) if not source.GIVES_VERDICTS else ():
                own = found[name, device]
                if day == today:
                    continue
                if day in activity.real[name, device]:
                    own.heard += 1
                elif day in activity.estimated[name, device]:
                    own.estimated += 1
                else:
                    own.silent.append(day)
    return dict(found)


def fleet_of(db: Database, stored: StoredSite, period: Period) -> list[Fleet]:
    """The counted events that touch the period."""
    low, high = period.instants(stored.timezone)
    counts = Counter(
        (event.source, event.vehicle_group or "", event.vehicle or "")
        for page in events_between(db, stored.id, low, high)
        for event in page
        if event.share and (event.ends > low or event.starts >= low or event.halves)
    )
    return sorted(Fleet(*names, events) for names, events in counts.items())


def strays_of(db: Database, period: Period) -> int:
    """The rejects that name no known site, and so may be anyone's."""
    known = {site.id for site in stored_sites(db)}
    found: list[Row] = causes(db, RejectFilter(period=period))
    return sum(row["count"] for row in found if row["site"] not in known)
