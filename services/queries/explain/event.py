"""One event: what became of it, and how its grams were calculated."""

from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from factors.names import suggest
from phrases import msg, msgc
from services.errors import CannotRun
from services.ledger.aside import superseded
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_with_id, find_event
from services.ledger.rejects import RejectsWanted, kept_rejects
from services.ledger.sites import StoredSite, stored_sites
from services.periods import local_time
from services.pipeline import assess
from services.queries.explain.trace import trace
from services.queries.rejects import advice
from services.queries.selection import Row
from services.readers.messages import decode

_SCALARS = (
    *("kind", "status", "site", "device", "id", "revision", "type", "source", "group", "vehicle"),
    *("time", "end", "received", "reason", "raw", "version", "current_version", "in_rates", "on_site"),
    *("basis", "matches", "verdict", "basis_names", "source_name"),
)
_UTC = ZoneInfo("UTC")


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
            raise CannotRun(
                msg("the ledger has no site {name!r}; {hint}", name=site, hint=suggest(site, sites))
            )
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
                msg(
                    "several events have the id {id!r}; say which {field}: {names}",
                    id=event_id,
                    field=field,
                    names=", ".join(names[:20]),
                )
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
            raise CannotRun(
                msg(
                    "event {id!r} has no revision {revision}; the ledger has {kept}",
                    id=event.id,
                    revision=revision,
                    kept=kept,
                )
            )
        answer |= _received(site, *asked) | {"status": "superseded"}
        answer["notes"].append(
            msg("Revision {revision} took its place, so it adds nothing.", revision=event.revision)
        )
        if answer["type"] != "void":
            trace(db, site, event._replace(received=asked[1], raw=asked[2]), answer, stands=False)
        return answer
    answer |= _received(site, event.revision, event.received, event.raw)
    if event.type == "void":
        cancels = (
            msg("It cancels the event.") if earlier else msg("It cancels the event, which has not arrived.")
        )
        return answer | {"status": "void", "notes": [cancels]}
    answer["status"] = "counted"
    trace(db, site, event, answer, stands=True)
    return answer
