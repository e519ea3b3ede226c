"""Counts of compliance checks. No label names a vehicle, and no count reads the whole history."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from math import inf
from typing import get_args

from services.ledger import verdicts
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.metrics.gauges import Text, gauge
from services.periods import Grain, Period, local_day
from services.queries.checks import Status
from services.queries.standings import PROBLEMS_OF, standings

MADE = gauge("checks", "Verdicts in the current local period.", "site source status period")
SUBJECTS = gauge("check_subjects", "Vehicles, cleaners, places and outlets under checks.", "site kind")
PROBLEMS = gauge("check_problems", "Those of them that have this problem now.", "site kind problem")

_PERIODS: tuple[Grain, ...] = ("day", "month")


def check_lines(db: Database, site: StoredSite, now: float) -> Iterator[Text]:
    sources = verdicts.sources(db, site.id)
    for grain in _PERIODS if sources else ():
        period = Period.around(local_day(now, site.timezone), grain)
        counts = verdicts.counts(db, site.id, *period.instants(site.timezone), {})
        for key in product(sources, get_args(Status)):
            yield MADE.line((site.id, *key, grain), counts.get(key, 0))

    found = standings(db, site, now, inf)
    # A vehicle that has had both kinds of test is still one vehicle.
    kinds = Counter(kind for kind, _ in {each.identity for each in found})
    wrong = {(*each.identity, problem) for each in found for problem in each.problems}
    with_problem = Counter((kind, problem) for kind, _, problem in wrong)
    for kind, possible in PROBLEMS_OF.items():
        if kind in kinds:
            yield SUBJECTS.line((site.id, kind), kinds[kind])
            for problem in possible:
                yield PROBLEMS.line((site.id, kind, problem), with_problem[kind, problem])
