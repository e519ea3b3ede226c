"""Calculating a stored event again, to show how its grams came about."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from calculators.core.model import Invalid
from calculators.core.trace import Choice, basis_marks
from phrases import joined, message_of, msg
from services.basis import basis_names
from services.figures.packing import CELL
from services.figures.series import BOOKKEEPING, CAPTURED, OFF_SITE, TALLY, Catalogue, Series
from services.ledger.database import Database
from services.ledger.events import StoredEvent
from services.ledger.sites import StoredSite, site_version, versions
from services.ledger.verdicts import status_of
from services.periods import local_time
from services.pipeline import assess
from services.pipeline.audit import differs
from services.pipeline.entries import Calculation
from services.queries.check_names import labelled, verdict_name
from services.queries.explain.steps import steps
from services.queries.selection import Row
from services.readers.messages import decode
from services.site.errors import SiteError
from services.site.site import Site

Amounts = dict[Series, float]


def trace(db: Database, site: StoredSite, event: StoredEvent, answer: Row, stands: bool) -> None:
    """Fill in the answer, with the version of the site file that first calculated the event."""
    notes, stored = answer["notes"], _amounts(site.catalogue, event.cells) if stands else None
    if stored is not None:
        answer |= _described(site, event, stored)
    fresh = None
    try:
        # A copy, since calculating may number new series.
        file, catalogue = site_version(db, site.id, event.version), Catalogue(site.catalogue.text)
        calculation = Calculation(file, event.version, catalogue)
        again, _ = calculation.again(event)
        shares = assess.results(decode(event.raw) | {"id": event.id}, file, event.previous)
    except (Invalid, SiteError) as error:
        fault = message_of(error)
        notes.append(
            msg(
                "This release cannot calculate it with version {version} of the site file: {fault}",
                version=event.version,
                fault=fault,
            )
        )
        answer["matches"] = False if stands else None
    else:
        fresh = _amounts(catalogue, again.cells)
        answer |= _calculated(file, again, shares) | ({} if stands else _described(site, again, fresh))
        if stands:
            answer["matches"] = not differs(db, calculation, event)
            notes += [] if answer["matches"] else [_difference(db, event, answer)]
    answer["emissions"] = _emissions(site, stored, fresh)
    if stands:
        notes += _remarks(db, site, event, answer)


def _calculated(file: Site, event: StoredEvent, shares: list[assess.Share]) -> Row:
    rows: list[Row] = []
    choices: dict[Choice, None] = {}
    for each in shares if event.share else ():
        times = [
            local_time(time, file.timezone) if each.share != 1 else None for time in (each.starts, each.ends)
        ]
        where = {"source": each.source, "start": times[0], "end": times[1]}
        own = [where | row for row in steps(each.result, each.share * event.share)]
        if own and each.source == event.source and (group := each.depot.groups.get(each.result.group)):
            choices |= dict.fromkeys(group.choices(each.depot))
        rows += own
    found: Row = {
        "source_name": shares[0].depot.sources[event.source].name or event.source,
        "steps": rows,
        "choices": [{"mark": each.mark if each.basis else None, "text": each.said} for each in choices],
    }
    if verdict := shares[0].result.verdict:
        findings = [labelled(asdict(each)) for each in verdict.findings]
        found["verdict"] = {"subject": verdict.subject, "status": verdict.status, "findings": findings}
    return found


def _difference(db: Database, event: StoredEvent, answer: Row) -> str:
    note = msg(
        "This release calculates the event otherwise than the one that stored it. The trace is "
        "this release's; results hold what was stored until you recalculate."
    )
    was = status_of(db, event.site, event.device, event.id)
    if was and was != (answer["verdict"] or {}).get("status"):
        note += msg(" The stored verdict is {status}.", status=verdict_name(was))
    return note


def _remarks(db: Database, site: StoredSite, event: StoredEvent, answer: Row) -> Iterator[str]:
    compared = (event.version, site.version)
    edited = len({each.calculation for each in versions(db, site.id) if each.version in compared}) > 1
    if edited:
        yield msg(
            "The site file has been edited since; recalculate to apply version {version}.",
            version=site.version,
        )
    if not answer["in_rates"]:
        yield msg("It is bookkeeping: it counts in totals, and in no rate.")
    if not answer["on_site"]:
        yield msg("Its source is off site, so it counts in no rate, peak or limit of the site.")
    if event.halves and event.ends > event.starts:
        yield msg("Half of it counts at its start, and half at its end.")
    if event.share < 1:
        yield msg("It repeats another event, so it counts in part or not at all.")
    if not answer["emissions"] and not answer["verdict"]:
        yield msg("It adds no grams.")


def _amounts(catalogue: Catalogue, cells: bytes) -> Amounts:
    return {catalogue.series[number]: amount for number, amount in np.frombuffer(cells, CELL).tolist()}


def _described(site: StoredSite, event: StoredEvent, amounts: Amounts) -> Row:
    flags = own = 0
    for series in amounts:
        flags |= series.flags
        own |= series.flags if series.source == event.source else 0
    return {
        "source": event.source,
        "group": event.vehicle_group or None,
        "vehicle": event.vehicle or None,
        "time": local_time(event.starts, site.timezone),
        "end": local_time(event.ends, site.timezone) if event.ends > event.starts else None,
        "in_rates": not own & BOOKKEEPING,
        "on_site": not own & OFF_SITE,
        "basis": basis_names(flags),
        "basis_names": joined(basis_marks(flags)) or None,
        "tallies": {series.pollutant: amount for series, amount in amounts.items() if series.flags & TALLY},
    }


def _emissions(site: StoredSite, stored: Amounts | None, fresh: Amounts | None) -> list[Row]:
    sums: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for series, grams in (stored or {}).items():
        if series.is_emitted or series.flags & CAPTURED:
            sums[series.pollutant][bool(series.flags & CAPTURED)] += grams
    for series, grams in (fresh or {}).items():
        if series.is_emitted:
            sums[series.pollutant][2] += grams
    return [
        {
            "pollutant": pollutant,
            "code": site.code(pollutant),
            "grams": None if stored is None else grams,
            "captured_grams": None if stored is None else captured,
            "recalculated_grams": None if fresh is None else again,
        }
        for pollutant, (grams, captured, again) in sorted(sums.items())
    ]
