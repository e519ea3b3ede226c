"""What a query asks for, and the stored summaries that answer it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from services.figures.summary import Summary
from services.ledger.database import Database
from services.ledger.figures import Figures
from services.ledger.sites import StoredSite, one_site, site_version, stored_sites
from services.periods import Grain, Period, first_of, month_number
from services.readers.limits import check_wanted

if TYPE_CHECKING:
    from services.site.site import Site

Row = dict[str, Any]


@dataclass(frozen=True)
class Selection:
    """The filters that queries share. None means all."""

    site: str | None = None
    source: str | None = None
    pollutant: str | None = None
    """A substance's id, in any case, or its code."""
    period: Period = Period()  # noqa: RUF009
    by: Grain | None = None

    def takes(self, site: StoredSite, source: str, pollutant: str) -> bool:
        return self.source in (None, source) and self.takes_pollutant(site, pollutant)

    def takes_pollutant(self, site: StoredSite, pollutant: str) -> bool:
        return self.pollutant is None or self.pollutant.lower() in (pollutant.lower(), site.code(pollutant))


def current_site(db: Database, site: str | None) -> "Site":
    """The file in force of the site asked for, or of the only one."""
    stored = one_site(db, site)
    return site_version(db, stored.id, stored.version)


def figures_of(db: Database, site: StoredSite) -> Figures:
    check_wanted()
    return Figures(db, site.id, site.timezone, site.catalogue)


def summary_of(db: Database, site: StoredSite, period: Period) -> Summary:
    """The site's totals and peaks over one period."""
    whole = Summary.empty(site.catalogue)
    for _, part in _parts(figures_of(db, site), period, by_day=False):
        whole.merge(part)
    return whole


def summaries_by(db: Database, site: StoredSite, period: Period, by: Grain) -> dict[Period, Summary]:
    """Each day, month, quarter or year that has figures within the period, in order."""
    merged: dict[Period, Summary] = {}
    for day, part in _parts(figures_of(db, site), period, by_day=by == "day"):
        whole = merged.setdefault(Period.around(day, by), part)
        if whole is not part:
            whole.merge(part)
    return merged


def selected(db: Database, selection: Selection) -> Iterator[tuple[StoredSite, str | None, Summary]]:
    """Each site's summary for each period's name."""
    for site in stored_sites(db, selection.site):
        if selection.by is None:
            yield site, selection.period.name, summary_of(db, site, selection.period)
        else:
            for period, summary in summaries_by(db, site, selection.period, selection.by).items():
                yield site, period.name, summary


def _parts(figures: Figures, period: Period, by_day: bool) -> Iterator[tuple[date, Summary]]:
    """Whole months where they fit and days elsewhere, each with its first day."""

    def days(start: date, stop: date) -> Iterator[tuple[date, Summary]]:
        if start < stop:
            for number, summary in figures.summaries("days", start.toordinal(), stop.toordinal()).items():
                yield date.fromordinal(number), summary

    first, stop = month_number(period.start - timedelta(1)) + 1, month_number(period.stop)
    if by_day or first >= stop:
        yield from days(period.start, period.stop)
        return
    yield from days(period.start, first_of(first))
    for number, summary in figures.summaries("months", first, stop).items():
        yield first_of(number), summary
    yield from days(first_of(stop), period.stop)
