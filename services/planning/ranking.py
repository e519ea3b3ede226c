"""The measures that fit a site, each replayed over its real events, the most effective first."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from factors.names import suggest
from phrases import Message, joined, msg
from services.errors import CannotRun
from services.figures.cells import Cells
from services.figures.series import OFF_SITE
from services.ledger.database import Database
from services.ledger.events import events_between
from services.planning.measures import Harm, Measure, measures
from services.planning.whatif import Difference, Study, WhatIf
from services.queries.answers import Rows
from services.queries.selection import Selection, summaries_by
from services.site.build import with_overlay
from services.site.errors import SiteError

FIELDS = (
    *("site", "rank", "measure", "title", "cut_pct", "pollutant", "code"),
    *("grams", "new_grams", "grams_per_second", "new_grams_per_second", "fee_change", "currency", "assumes"),
)


@dataclass(frozen=True)
class RankedMeasure:
    site: str
    rank: int
    measure: str
    title: Message
    cut_pct: float
    """Of the site's grams of the substance asked for; or else of all, each divided by its air limit."""
    pollutant: str
    """The one asked for, or else the one in which the measure does most."""
    code: str | None
    grams: float
    new_grams: float
    grams_per_second: float | None
    new_grams_per_second: float | None
    fee_change: Decimal | None
    currency: str | None
    assumes: Message
    overlay: Mapping[str, Any]
    effects: list[Difference]
    """On every substance, for the whole site."""


@dataclass
class Ranking(Rows[RankedMeasure]):
    rows: list[RankedMeasure]
    notices: list[Message]


def ranking(db: Database, selection: Selection, now: float) -> Ranking:
    study, weights, fitting = _prepared(db, selection, replace(selection, source=None, pollutant=None), now)
    found = Ranking([], [])
    for measure in fitting:
        try:
            outcome = _tried(study, measure)
        except SiteError as error:
            reason = joined(error.faults[:1])
            found.notices.append(msg("{title}: not tried. {reason}", title=measure.title, reason=reason))
            continue
        if outcome.lost_events:
            found.notices.append(
                msg("{title}: not tried. {reason}", title=measure.title, reason=outcome.notices[0])
            )
        elif row := _ranked(measure, outcome, weights, selection.source):
            found.rows.append(row)
            found.notices += outcome.notices
    found.rows.sort(key=lambda row: (-round(row.cut_pct, 9), row.measure))
    found.rows = [replace(row, rank=rank) for rank, row in enumerate(found.rows, 1)]
    if not found.rows:
        found.notices.append(msg("No measure that we know changes this period's emission."))
    elif selection.pollutant is None:
        found.notices.append(
            msg("The cut is that of all substances together, each divided by its air limit.")
        )
    found.notices = list(dict.fromkeys(found.notices))
    return found


def one_measure(db: Database, selection: Selection, name: str, now: float) -> WhatIf:
    """One of the ranking's measures in full."""
    study, _, fitting = _prepared(db, selection, selection, now)
    if (measure := next((each for each in fitting if each.name == name), None)) is None:
        advice = suggest(name, [each.name for each in fitting], most=20)
        raise CannotRun(
            msg("the measure {name!r} does not fit this site; {advice}", name=name, advice=advice)
        )
    outcome = _tried(study, measure)
    outcome.notices.insert(0, joined([measure.title, measure.assumes], ". "))
    return outcome


def _prepared(
    db: Database, asked: Selection, shown: Selection, now: float
) -> tuple[Study, dict[str, float], list[Measure]]:
    study = Study(db, shown, now)
    days = list(summaries_by(db, study.stored, asked.period, "day"))
    epoch = study.site.on(days[-1].start) if days else study.site.at(now)
    substances = epoch.depot.substances
    if asked.pollutant is None:
        weights = {n: 1 / each.limit_once_ug_m3 for n, each in substances.items() if each.limit_once_ug_m3}
    else:
        weights = {name: 1.0 for name in substances if asked.takes_pollutant(study.stored, name)}
        if not weights:
            advice = suggest(asked.pollutant, substances)
            raise CannotRun(msg("unknown substance {name!r}; {advice}", name=asked.pollutant, advice=advice))
    return study, weights, list(measures(study.site, epoch, _harm(study, weights, asked.source)))


def _harm(study: Study, weights: Mapping[str, float], source: str | None) -> Harm:
    series, span = study.stored.catalogue.series, study.selection.period.instants(study.stored.timezone)
    counts = [s.is_emitted and (s.source == source if source else not s.flags & OFF_SITE) for s in series]
    factors = np.array([weights.get(s.pollutant, 0.0) for s in series]) * counts
    by_group: defaultdict[str, float] = defaultdict(float)
    logged = set()
    for page in events_between(study.db, study.stored.id, *span):
        cells, owners = Cells.with_owners(page)
        amounts = np.bincount(owners, cells.amounts * factors[cells.series], len(page)).tolist()
        for event, amount in zip(page, amounts, strict=True):
            if amount and event.vehicle_group:
                by_group[event.vehicle_group] += amount
                if event.type == "loco_duty":
                    logged.add(event.vehicle_group)
    by_source = {
        key: grams * weights[key[1]]
        for key, grams in study.before.grams.items()
        if key[0] and source in (None, key[0]) and key[1] in weights
    }
    return Harm(by_source, by_group, frozenset(logged))


def _tried(study: Study, measure: Measure) -> WhatIf:
    site = with_overlay(study.site, measure.overlay) if measure.overlay else study.site
    return study.under(site, measure.transform, measure.types)


def _ranked(
    measure: Measure, outcome: WhatIf, weights: Mapping[str, float], source: str | None
) -> RankedMeasure | None:
    """None if it changes nothing that is weighed."""
    effects = [row for row in outcome.rows if row.source == source]
    weighed = [(row, weights[row.pollutant]) for row in effects if row.pollutant in weights]
    whole = sum(row.grams * weight for row, weight in weighed)
    cuts = [((row.grams - row.new_grams) * weight, row) for row, weight in weighed]
    if not whole or all(abs(cut) <= whole * 1e-9 for cut, _ in cuts):
        return None
    _, chief = max(cuts, key=lambda each: abs(each[0]))
    fees = outcome.fees
    return RankedMeasure(
        site=chief.site,
        rank=0,
        measure=measure.name,
        title=measure.title,
        cut_pct=100 * sum(cut for cut, _ in cuts) / whole,
        pollutant=chief.pollutant,
        code=chief.code,
        grams=chief.grams,
        new_grams=chief.new_grams,
        grams_per_second=chief.grams_per_second,
        new_grams_per_second=chief.new_grams_per_second,
        fee_change=sum((each.new_amount - each.amount for each in fees), Decimal(0)) if fees else None,
        currency=fees[0].currency if fees else None,
        assumes=measure.assumes,
        overlay=measure.overlay,
        effects=effects,
    )
