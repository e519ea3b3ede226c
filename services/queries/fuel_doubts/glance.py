"""How much of a period a quick query checks for doubts. A check reads events, and those queries read sums."""

from typing import NamedTuple

from phrases import Message, msg
from services.figures.series import ACTIVITY, TALLY
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import Period
from services.queries.selection import summaries_by
from services.queries.totals import by_source

MOST_EVENTS = 20_000


class Glance(NamedTuple):
    periods: list[Period]
    """Those to check."""
    notices: list[Message]
    """What says that the rest went unchecked."""


def glance(db: Database, site: StoredSite, period: Period) -> Glance:
    """The whole period if it has few locomotives' events. If it has many, only its months with no logs."""
    fuelled = {s.source for s in site.catalogue.series if s.flags & TALLY and s.pollutant.startswith("fuel_")}
    counts, unlogged = {}, []
    for month, summary in summaries_by(db, site, period, "month").items() if fuelled else ():
        events = by_source(site, summary, lambda each: bool(each.flags & ACTIVITY) and each.source in fuelled)
        counts[month] = round(sum(events.values()))
        if events and not by_source(site, summary, lambda each: each.pollutant == "fuel_modelled_kg"):
            unlogged.append(month)
    if (count := sum(counts.values())) <= MOST_EVENTS:
        return Glance([period] * bool(count), [])
    checked = [month for month in unlogged if counts[month] <= MOST_EVENTS]
    notice = msg(
        "Locomotives' fuel was not checked against their logs in {count:,} events. A report does that; "
        "or ask for a shorter period.",
        count=count - sum(counts[month] for month in checked),
    )
    parts = [Period(max(each.start, period.start), min(each.stop, period.stop)) for each in checked]
    return Glance(parts, [notice.coded("fuel_not_checked")] * (len(checked) < len(counts)))
