"""How much of a period its rejects and gaps leave out."""

import time
from dataclasses import dataclass
from datetime import timedelta

from phrases import Message, joined, msg, msgn
from services.imports.gaps import days_to_judge, gaps_in, surroundings
from services.imports.records import imports
from services.ledger.database import Database
from services.ledger.sites import one_site, site_version
from services.periods import Period, local_day
from services.queries.rejects import RejectFilter, causes
from services.units import percent

MUCH_REJECTED = 0.02
MANY_DAYS = 0.1


@dataclass
class Completeness:
    counted: int
    rejected: int
    rejected_share: float
    days: int
    """Those that have ended."""
    gap_days: int
    """Those on which some source was silent."""
    gap_share: float
    warning: Message | None
    """To stand beside the period's figures, where much is left out or counts twice."""


def completeness(db: Database, site: str | None, period: Period, now: float | None = None) -> Completeness:
    stored = one_site(db, site)
    around = surroundings(db, stored, period)
    days = days_to_judge(around, period, local_day(time.time() if now is None else now, stored.timezone))
    found = gaps_in(site_version(db, stored.id, stored.version), around, days)
    silent = {gap.first + timedelta(number) for gap in found for number in range(gap.days)}
    counts = (days for (_, device), days in around.real.items() if not device)
    counted = round(
        sum(count for each in counts for day, count in each.items() if period.start <= day < period.stop)
    )
    rejected = sum(row["count"] for row in causes(db, RejectFilter(stored.id, None, period)))
    rejected_share, gap_share = rejected / max(1, counted + rejected), len(silent) / max(1, len(days))
    warnings = []
    if rejected_share >= MUCH_REJECTED:
        warnings.append(
            msgn(
                "These figures leave out {count:,} rejected record, {share} of all.",
                "These figures leave out {count:,} rejected records, {share} of all.",
                rejected,
                share=percent(rejected_share),
            )
        )
    if gap_share >= MANY_DAYS:
        warnings.append(
            msgn(
                "Data are missing for {count} day of {days}: {sources}.",
                "Data are missing for {count} days of {days}: {sources}.",
                len(silent),
                days=len(days),
                sources=", ".join(list(dict.fromkeys(gap.source for gap in found))[:8]),
            )
        )
    start, stop = period.start.isoformat(), period.stop.isoformat()
    warnings += [
        covered_note(each.number)
        for each in imports(db, stored.id)
        if each.covered and (each.first or "") < stop and (each.last or "") >= start
    ]
    warning = joined(warnings, " ") if warnings else None
    return Completeness(counted, rejected, rejected_share, len(days), len(silent), gap_share, warning)


def covered_note(number: int) -> Message:
    return msg(
        "Real events now cover days for which import {number} stands in; undo it, or both count.",
        number=number,
    )
