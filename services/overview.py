"""Which of the ledger's sites need attention."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from services.imports.gaps import gaps
from services.ledger.database import Database
from services.ledger.rejects import RejectsWanted, reject_causes
from services.ledger.sites import stored_sites
from services.periods import Period
from services.pipeline.mixed import outdated_events
from services.queries.checks import CheckFilter, checks
from services.queries.limits.usage import limits
from services.queries.selection import Row, Selection, figures_of
from services.queries.sites import sites
from services.site.errors import SiteError

_RECENT = timedelta(29)
MOST_SITES = 100
"""In one answer: judging a site's limits means loading it."""


@dataclass(frozen=True)
class SiteState:
    site: str
    name: str
    last_day: str | None
    """With events."""
    exceeded: int
    at_risk: int
    """Limits, this year."""
    rejects: int
    outdated_events: int
    checks: int
    """Vehicles, cleaners and places whose check has a problem."""
    gaps: int
    """Silences of its sources, in the 30 days up to `last_day`."""
    file_fault: str | None
    attention: bool


def overview(
    db: Database,
    now: float,
    limit: int = MOST_SITES,
    offset: int = 0,
    file_fault: Callable[[str], str | None] = lambda site: None,
) -> list[SiteState]:
    """The sites in service, those that need attention first.

    Pages are cut before limits and checks are judged: those with other troubles come first.
    """
    rejects, outdated = Counter[str](), outdated_events(db)
    for cause in reject_causes(db, RejectsWanted()):
        rejects[cause.site] += cause.rejects

    def state(row: Row) -> SiteState:
        site = row["site"]
        _, last = figures_of(db, stored_sites(db, site)[0]).extent() or (None, None)
        judged, problems, silences, fault = Counter[str](), 0, 0, file_fault(site)
        try:
            judged.update(each["status"] for each in limits(db, Selection(site), now))
            problems = len(checks(db, CheckFilter(site, attention=True), now))
            silences = len(gaps(db, site, Period(last - _RECENT), now=now)) if last else 0
        except SiteError as error:
            fault = error.message
        counts = (
            judged["exceeded"],
            judged["at_risk"],
            rejects[site],
            outdated.get(site, 0),
            problems,
            silences,
        )
        return SiteState(
            site, row["name"], last.isoformat() if last else None, *counts, fault, bool(fault or any(counts))
        )

    rows = [row for row in sites(db) if not row["retired"]]
    rows.sort(
        key=lambda row: not (file_fault(row["site"]) or rejects[row["site"]] or row["site"] in outdated)
    )
    states = map(state, rows[offset : offset + min(limit, MOST_SITES)])
    return sorted(states, key=lambda each: (not each.attention, -each.exceeded, -each.at_risk))
