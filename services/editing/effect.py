"""What an edit would do to a site's totals, found without storing anything."""

import math
from collections import defaultdict
from dataclasses import dataclass

from services.ledger.ledger import Ledger
from services.periods import Period
from services.pipeline.recalculate import Recalculation
from services.queries.selection import Selection
from services.queries.totals import totals
from services.readers.limits import check_wanted
from services.site.site import Site


@dataclass(frozen=True)
class ChangedTotal:
    pollutant: str
    code: str | None
    name: str
    grams: float
    new_grams: float


@dataclass(frozen=True)
class Effect:
    totals: list[ChangedTotal]
    """Of all sources, for each substance whose total would change."""
    events: int
    rejected: int
    """Stored events that would become rejects."""
    mended: int
    """Rejects that would count."""


def effect_of(ledger: Ledger, site: Site, period: Period) -> Effect:
    """`site` is a stored one, as it would be."""
    grams: defaultdict[str, float] = defaultdict(float)
    with ledger.reading() as db:
        for row in totals(db, Selection(site.id, period=period)):
            grams[row["pollutant"]] += row["grams"]
    changes = Recalculation(ledger, site.id, site, period, dry_run=True).run(lambda events: check_wanted())
    new = grams.copy()
    for key in {*changes.before, *changes.after}:
        new[key[1]] += changes.after.get(key, 0.0) - changes.before.get(key, 0.0)
    known = site.epochs[-1].depot.substances
    rows = [
        ChangedTotal(
            name,
            known[name].code if name in known else None,
            known[name].label if name in known else name,
            grams[name],
            0.0 if abs(after) < 1e-9 * grams[name] else after,
        )
        for name, after in new.items()
        if not math.isclose(grams[name], after, rel_tol=1e-9)
    ]
    rows.sort(key=lambda row: (row.code or "~", row.pollutant))
    return Effect(rows, changes.recalculated, changes.rejected, changes.recovered)
