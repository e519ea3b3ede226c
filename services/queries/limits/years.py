"""The calendar years that a question about limits is about."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

from services.figures.summary import Summary
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, stored_sites
from services.periods import Period, local_day
from services.queries.fuel_doubts.doubts import FuelDoubt, site_doubts
from services.queries.fuel_doubts.glance import glance
from services.queries.limits.history import History
from services.queries.selection import Row, Selection, figures_of, summary_of

if TYPE_CHECKING:
    from services.site.site import Site


@dataclass
class SiteYear:
    """One site, and the part of one calendar year that was asked for."""

    db: Database
    stored: StoredSite
    site: "Site"
    period: Period
    now: float

    def __post_init__(self) -> None:
        self.today = local_day(self.now, self.stored.timezone)
        self.whole = Period.around(self.period.start, "year")
        self._summaries: dict[tuple[date, date], Summary] = {}
        self._doubts: dict[date, list[FuelDoubt]] = {}

    @cached_property
    def history(self) -> History:
        return History(self.db, self.stored, self.whole.start.year, self.today, self.period.stop)

    def summary(self, start: date, stop: date) -> Summary:
        if (start, stop) not in self._summaries:
            self._summaries[start, stop] = summary_of(self.db, self.stored, Period(start, stop))
        return self._summaries[start, stop]

    def fuel_doubts(self, start: date) -> list[FuelDoubt]:
        if start not in self._doubts:
            periods = glance(self.db, self.stored, Period(start, self.period.stop)).periods
            self._doubts[start] = [
                each for part in periods for each in site_doubts(self.db, self.stored, part)
            ]
        return self._doubts[start]

    def about(self, source: str | None, pollutant: str) -> Row:
        """The fields that every row starts with."""
        return {
            "site": self.stored.id,
            "source": source,
            "period": self.period.name,
            "pollutant": pollutant,
            "code": self.stored.code(pollutant),
        }


def site_years(db: Database, selection: Selection, now: float) -> Iterator[SiteYear]:
    """With no period, the current year. A longer range is cut into the years that the site has lived."""
    asked = selection.period
    for stored in stored_sites(db, selection.site):
        site, today = site_version(db, stored.id, stored.version), local_day(now, stored.timezone)
        first, last = asked.start.year, date.fromordinal(asked.stop.toordinal() - 1).year
        if asked == Period():
            first = last = today.year
        elif first < last:
            extent = figures_of(db, stored).extent()
            begun = extent[0].year if extent else today.year
            first, last = max(first, min(begun, last)), min(last, max(today.year, first))
        for year in range(first, last + 1):
            whole = Period.around(date(year, 1, 1), "year")
            start, stop = max(asked.start, whole.start), min(asked.stop, whole.stop)
            if start < stop:
                part = (
                    whole if (start, stop) == (whole.start, whole.stop) else Period(start, stop, asked.name)
                )
                yield SiteYear(db, stored, site, part, now)
