"""One event: what became of it, and how its grams were calculated."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from calculators.core.model import Invalid
from calculators.core.trace import Basis, basis_marks
from phrases import joined, message_of, msg, msgc
from services.queries.check_names import verdict_name
from factors.names import suggest
from services.basis import basis_names
from services.errors import CannotRun
from services.figures.packing import CELL
from services.figures.series import BOOKKEEPING, CAPTURED, OFF_SITE, TALLY, Catalogue, Series
from services.figures.windows import TIE
from services.ledger.aside import superseded
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_with_id, find_event
from services.ledger.rejects import RejectsWanted, kept_rejects
from services.ledger.sites import StoredSite, site_version, stored_sites, versions
from services.ledger.verdicts import status_of
from services.periods import local_time
from services.pipeline import assess
from services.pipeline.entries import Calculation
from services.queries.explain.steps import steps
from services.queries.rejects import advice
from services.queries.selection import Row
from services.readers.messages import decode
from services.site.errors import SiteError

_SCALARS = (
    *(
        "kind",
        "status",
        "site",
        "device",
        "id",
        "revision",
        "type",
        "source",
        "group",
        "vehicle",
        "time",
        "end",
    ),
    *("received", "reason", "raw", "version", "current_version", "in_rates", "on_site", "basis", "matches"),
    *("verdict", "basis_names", "source_name"),
)
_MARKS = sum(Basis)
_UTC = ZoneInfo("UTC")

Amounts = dict[Series, float]


def explain_event(
    db: Database, site: str | None, event_id: str, device: str | None = None, revision: int | None = None
) -> Row:
    """The revision that stands, or the one asked for. Site and device only tell events apart."""
    if not _is_storable(f"{site}{event_id}{device}"):
        raise CannotRun(msg("no event has such characters in its site, device or id"))
    sites = {each.id: each for each in stored_sites(db)}
    standing = _standing(db, [name for name in sites if site in (None, name)], event_id, device)
    site, device = (standing.site, standing.device) if standing else (site, device)
    answer: Row = dict.fromkeys(_SCALARS) | {"kind": "event", "id": event_id, "notes": [], "emissions": []}
    answer |= {"steps": [], "tallies": {}, "superseded": [], "rejects": [], "choices": []}
    for named, fields, reject in _rejects(db, sites, site, event_id, device):
        answer["rejects"].append(reject)
        answer |= {"site": named or None, "device": assess.name_in(fields, "device") or None}
    if standing is not None:
        return _stored(db, sites[standing.site], standing, revision, answer)
    if not answer["rejects"]:
        if site is not None and site not in sites:
            raise CannotRun(msg("the ledger has no site {name!r}; {hint}", name=site, hint=suggest(site, sites)))
        sender = msg(" from device {name!r}", name=device) if device else ""
        holder = msgc("holder", "site {name}", name=site) if site else msgc("holder", "the ledger")
        raise CannotRun(msg("{holder} has no event {id!r}", holder=holder, id=event_id) + sender)
    latest = answer["rejects"][-1]
    return answer | {"status": "rejected", **{key: latest[key] for key in ("received", "reason", "raw")}}


def _is_storable(text: str) -> bool:
    return "\0" not in text and text.encode(errors="replace").decode() == text


def _standing(db: Database, sites: list[str], event_id: str, device: str | None) -> StoredEvent | None:
    found = [event for site in sites if (event := find_event(db, site, device or "", event_id))]
    if not found and device is None:
        found = [event for site in sites for event in events_with_id(db, site, event_id)]
    for field in ("site", "device"):
        if len(names := sorted({getattr(event, field) for event in found})) > 1:
            raise CannotRun(
                msg("several events have the id {id!r}; say which {field}: {names}", id=event_id, field=field, names=", ".join(names[:20]))
            )
    return found[0] if found else None


def _rejects(
    db: Database, sites: dict[str, StoredSite], site: str | None, event_id: str, device: str | None
) -> list[tuple[str, dict[str, Any], Row]]:
    """Each with the site that it named and its fields. That site need not exist."""
    found = []
    for each in kept_rejects(db, RejectsWanted(site, id=event_id)):
        fields = _fields(each.raw)
        if device in (None, assess.name_in(fields, "device")):
            when = local_time(each.received, sites[each.site].timezone if each.site in sites else _UTC)
            row = {"code": each.code, "reason": each.reason, "advice": advice(each.code), "place": each.place}
            found.append((each.site, fields, row | {"received": when, "raw": _text(each.raw)}))
    return found


def _fields(raw: bytes) -> dict[str, Any]:
    with suppress(Invalid):
        return decode(raw)
    return {}


def _text(raw: bytes) -> str:
    return raw.decode(errors="backslashreplace")


def _received(site: StoredSite, revision: int, received: float, raw: bytes) -> Row:
    fields = _fields(raw)
    return {
        "revision": revision,
        "type": fields.get("type"),
        "reason": fields.get("reason"),
        "received": local_time(received, site.timezone),
        "raw": _text(raw),
    }


def _stored(db: Database, site: StoredSite, event: StoredEvent, revision: int | None, answer: Row) -> Row:
    earlier = [(each.revision, each.received, each.raw) for each in superseded(db, event)]
    answer |= {"site": site.id, "device": event.device or None, "version": event.version}
    answer |= {"current_version": site.version, "superseded": [_received(site, *each) for each in earlier]}
    if revision not in (None, event.revision):
        if (asked := next((each for each in earlier if each[0] == revision), None)) is None:
            kept = ", ".join(map(str, sorted({event.revision, *(each[0] for each in earlier)})))
            raise CannotRun(msg("event {id!r} has no revision {revision}; the ledger has {kept}", id=event.id, revision=revision, kept=kept))
        answer |= _received(site, *asked) | {"status": "superseded"}
        answer["notes"].append(msg("Revision {revision} took its place, so it adds nothing.", revision=event.revision))
        if answer["type"] != "void":
            _trace(db, site, event._replace(received=asked[1], raw=asked[2]), answer, stands=False)
        return answer
    answer |= _received(site, event.revision, event.received, event.raw)
    if event.type == "void":
        cancels = msg("It cancels the event.") if earlier else msg("It cancels the event, which has not arrived.")
        return answer | {"status": "void", "notes": [cancels]}
    answer["status"] = "counted"
    _trace(db, site, event, answer, stands=True)
    return answer


def _trace(db: Database, site: StoredSite, event: StoredEvent, answer: Row, stands: bool) -> None:
    """Calculate the event again with the version of the site file that first did."""
    notes, stored = answer["notes"], _amounts(site.catalogue, event.cells) if stands else None
    if stored is not None:
        answer |= _described(site, event, stored)
    fresh = None
    try:
        file, catalogue = site_version(db, site.id, event.version), Catalogue()
        entry, _ = Calculation(file, event.version, catalogue).entry(
            decode(event.raw), event.raw, event.received
        )
        result = assess.calculate(*assess.parse_event(decode(event.raw), file))
    except (Invalid, SiteError) as error:
        notes.append(
            msg("This release cannot calculate it with version {version} of the site file: {fault}", version=event.version, fault=message_of(error))
        )
        answer["matches"] = False if stands else None
    else:
        again = entry
        fresh = _amounts(catalogue, again.cells)
        answer |= {} if stands else _described(site, again, fresh)
        answer["steps"] = [{"source": again.source, "start": None, "end": None, **row} for row in steps(result)]
        depot = file.at(again.starts).depot
        answer["source_name"] = depot.sources[again.source].name or again.source
        if (group := depot.groups.get(result.group)) and answer["steps"]:
            answer["choices"] = [{"mark": each.mark if each.basis else None, "text": each.said} for each in group.choices(depot)]
        if verdict := result.verdict:
            findings = [asdict(each) for each in verdict.findings]
            answer["verdict"] = {"subject": verdict.subject, "status": verdict.status, "findings": findings}
        if stored is not None:
            was, now = status_of(db, site.id, event.device, event.id), verdict.status if verdict else None
            same_times = (again.starts, again.ends, again.halves) == (event.starts, event.ends, event.halves)
            answer["matches"] = _same(stored, fresh) and same_times and was == now
            if not answer["matches"]:
                notes.append(
                    msg("This release calculates the event otherwise than the one that stored it. The trace is "
                    "this release's; results hold what was stored until `depotair recalculate`.")
                    + (msg(" The stored verdict is {status}.", status=verdict_name(was) if was else "-") if was != now else "")
                )
    answer["emissions"] = _emissions(site, stored, fresh)
    if stands:
        notes += _remarks(db, site, event, answer)


def _remarks(db: Database, site: StoredSite, event: StoredEvent, answer: Row) -> list[str]:
    compared = (event.version, site.version)
    edited = len({each.calculation for each in versions(db, site.id) if each.version in compared}) > 1
    remarks = {
        msg("The site file has been edited since; `depotair recalculate` applies version {version}.", version=site.version): edited,
        msg("It is bookkeeping: it counts in totals, and in no rate."): not answer["in_rates"],
        msg("Its source is off site, so it counts in no rate, peak or limit of the site."): not answer["on_site"],
        msg("Half of it counts at its start, and half at its end."): event.halves and event.ends > event.starts,
        msg("It adds no grams."): not answer["emissions"] and not answer["verdict"],
    }
    return [text for text, applies in remarks.items() if applies]


def _amounts(catalogue: Catalogue, cells: bytes) -> Amounts:
    return {catalogue.series[number]: amount for number, amount in np.frombuffer(cells, CELL).tolist()}


def _same(stored: Amounts, fresh: Amounts) -> bool:
    """Whatever their marks, which a release may revise."""
    sums: defaultdict[Series, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for place, amounts in enumerate((stored, fresh)):
        for series, amount in amounts.items():
            sums[series._replace(flags=series.flags & ~_MARKS)][place] += amount
    return all(math.isclose(*pair, rel_tol=TIE) for pair in sums.values())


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
