"""Input that was not counted, kept once as it was received."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec

from phrases import Message, from_data, to_data
from services.ledger.database import Database, Record
from services.ledger.imports import LIVE, Holders, Reach, holders_in, holders_text
from services.ledger.sites import lock_sites
from services.site.row_ids import is_format_1, is_made

MAX_KEPT_BYTES = 1024 * 1024
"""Of a larger message only this much is kept."""

_COLUMNS = "digest, site, id, code, reason, place, received, time, raw, message, holders, dismissed, hidden"
_SELECT = f"SELECT {_COLUMNS} FROM rejects WHERE"


@dataclass(slots=True)
class Reject:
    index: int
    """Its position in its batch."""
    site: str
    """As the event named it; "" if it named none. The same goes for `id`."""
    id: str
    code: str
    reason: str
    raw: bytes
    received: float
    place: str | None = None
    """Its file and line."""
    time: float | None = None
    """When it says it happened, if that could be read."""
    is_new: bool = True
    """False if the ledger already kept it."""


@dataclass(slots=True)
class StoredReject:
    digest: bytes
    site: str
    id: str
    code: str
    reason: str
    """A `Message`, unless it was stored as plain text."""
    place: str | None
    received: float
    time: float | None
    raw: bytes
    holders: Holders = (LIVE,)
    dismissed: int | None = None
    """If it was dismissed: the last import that had then delivered it, or 0. A later one brings it back."""
    hidden: bool = False
    """Dismissed, or withdrawn by an undo or a replace."""

    @property
    def key(self) -> str:
        """What a person names it by."""
        return self.digest.hex()[:12]

    @property
    def import_number(self) -> int | None:
        """The last import that delivered it."""
        return max(*self.holders, 0) or None


class Cause(NamedTuple):
    site: str
    code: str
    rejects: int
    example: str


@dataclass(frozen=True)
class RejectsWanted:
    """None means all. `low` and `high` go by a reject's own time where that is known, else by its receipt."""

    site: str | None = None
    code: str | None = None
    low: float | None = None
    high: float | None = None
    id: str | None = None
    key: str | None = None
    import_number: int | None = None

    def where(self) -> tuple[str, list[Any]]:
        terms: dict[str, Any] = {"site = ?": self.site, "code = ?": self.code, "id = ?": self.id}
        terms = {term: text.replace("\0", "") for term, text in terms.items() if text is not None}
        terms |= {"coalesce(time, received) >= ?": self.low, "coalesce(time, received) < ?": self.high}
        if self.import_number is not None:
            terms["holders LIKE ?"] = f"%,{self.import_number},%"
        if self.key is not None:
            try:
                start = bytes.fromhex(self.key)
            except ValueError:
                start = b""
            terms |= {"digest >= ?": start, "digest <= ?": start + b"\xff" * 16 if len(start) >= 6 else b""}
        terms = {term: value for term, value in terms.items() if value is not None}
        return " AND ".join(["hidden = 0", *terms]), list(terms.values())


class _Refused(msgspec.Struct):
    row: str
    refused: msgspec.Raw


_encode = msgspec.json.Encoder().encode
_refused = msgspec.json.Decoder(_Refused).decode


def digest(raw: bytes) -> bytes:
    return hashlib.blake2b(raw, digest_size=16).digest()


def digest_of(site: str, event_id: str, revision: object, raw: bytes) -> bytes:
    """What a reject is kept under. A table's row is the same however it is spelt, or its fault worded."""
    if raw.startswith(b'{"site":') and b'"refused":' in raw:
        with suppress(msgspec.MsgspecError, UnicodeError, RecursionError):
            return digest(f"\0{site}\0\0{_refused(raw).row}".encode())
    if not revision and (is_made(event_id) or is_format_1(event_id)) and b'"void"' not in raw:
        return digest(f"\0{site}\0{event_id}".encode())
    return digest(raw)


def _reason(english: str, message: str | None) -> str:
    return english if message is None else from_data(msgspec.json.decode(message))


def _read(rows: Iterable[Record]) -> list[StoredReject]:
    found = []
    for *stored, message, holders, dismissed, hidden in rows:
        reject = StoredReject(*stored)
        reject.reason, reject.holders = _reason(reject.reason, message), holders_in(holders)
        reject.dismissed, reject.hidden = dismissed, bool(hidden)
        found.append(reject)
    return found


def _storable(text: str) -> str:
    return str.replace(text, "\0", "\ufffd").encode(errors="replace").decode()


def _worded(reason: str) -> tuple[str, str | None]:
    """In English, and as data."""
    try:
        return _storable(reason), _encode(to_data(reason)).decode() if type(reason) is Message else None
    except (UnicodeError, OverflowError):
        return _storable(reason), None


def _records(changed: Iterable[StoredReject]) -> list[Record]:
    records, last, english, message = [], None, "", None
    for each in changed:
        if each.reason is not last:
            english, message = _worded(last := each.reason)
        place, raw = each.place and _storable(each.place), each.raw[:MAX_KEPT_BYTES]
        state = holders_text(each.holders), each.dismissed, int(each.hidden)
        about = each.code, english, place, each.received, each.time, raw, message
        records.append((each.digest, each.site, each.id, *about, *state))
    return sorted(records, key=itemgetter(0))


def save(db: Database, changed: Iterable[StoredReject], gone: Iterable[bytes] = ()) -> None:
    """`gone` holds the digests of those that have been counted after all."""
    db.run_many("DELETE FROM rejects WHERE digest = ?", [(key,) for key in gone])
    changing = "code", "reason", "place", "time", "message", "holders", "dismissed", "hidden"
    db.run_many(
        f"INSERT INTO rejects ({_COLUMNS}) VALUES (?{', ?' * 12}) ON CONFLICT (digest) DO UPDATE SET "
        + ", ".join(f"{column} = excluded.{column}" for column in changing),
        _records(changed),
    )


def sites_with_rejects(db: Database, sites: list[str]) -> set[str]:
    sql = "SELECT id FROM sites WHERE EXISTS (SELECT 1 FROM rejects WHERE rejects.site = sites.id)"
    return {site for (site,) in db.look_up(sql, (), "id", sites)}


def with_digests(db: Database, digests: list[bytes]) -> list[StoredReject]:
    """Hidden ones too."""
    return _read(db.look_up(f"{_SELECT} 1 = 1", (), "digest", digests))


def conflicts(db: Database, site: str, ids: list[str]) -> list[StoredReject]:
    return _read(db.look_up(f"{_SELECT} site = ? AND code = 'conflict' AND hidden = 0", (site,), "id", ids))


def within(db: Database, site: str | None, reach: Reach) -> list[StoredReject]:
    """Hidden ones too. With no site, those that name none that is known."""
    where, values = reach.where("time IS NULL OR code = 'broken_clock'")
    if site is None:
        return _read(
            db.run(f"{_SELECT} site NOT IN (SELECT id FROM sites WHERE id <> '') AND {where}", *values)
        )
    return _read(db.run(f"{_SELECT} site = ? AND {where}", site, *values))


def to_retry(db: Database, site: str, low: float, high: float, never: list[str]) -> list[bytes]:
    """Their digests, but for the codes in `never`. One whose time is not known belongs to every period."""
    sql = """SELECT digest FROM rejects WHERE site = ? AND hidden = 0 AND NOT code IN ?
             AND (time IS NULL OR time >= ? AND time < ?) ORDER BY time"""
    return [key for (key,) in db.run(sql, site, never or [""], low, high)]


def kept_rejects(
    db: Database, wanted: RejectsWanted, limit: int | None = None, offset: int = 0
) -> list[StoredReject]:
    """In order of receipt."""
    where, values = wanted.where()
    order = "ORDER BY received, site, length(place), place, id, digest LIMIT ? OFFSET ?"
    return _read(db.run(f"{_SELECT} {where} {order}", *values, 2**62 if limit is None else limit, offset))


def reject_causes(db: Database, wanted: RejectsWanted) -> list[Cause]:
    """By site and code, commonest first."""
    where, values = wanted.where()
    # The least reason, and after a mark that sorts first, that reason's own message.
    sql = f"""SELECT site, code, count(*), min(reason || ? || coalesce(message, '')) FROM rejects
              WHERE {where} GROUP BY site, code ORDER BY count(*) DESC, site, code"""
    found = []
    for site, code, count, example in db.run(sql, "\x01", *values):
        english, _, message = example.rpartition("\x01")
        found.append(Cause(site, code, count, _reason(english, message or None)))
    return found


def dismiss(db: Database, wanted: RejectsWanted) -> int:
    """Hide them until an explicit import delivers them again. Returns how many there were."""
    lock_sites(db, [cause.site for cause in reject_causes(db, wanted)])
    where, values = wanted.where()
    rows = db.run(f"SELECT digest, holders FROM rejects WHERE {where}", *values)
    changes = [(max(*holders_in(holders), 0), key) for key, holders in rows]
    db.run_many("UPDATE rejects SET hidden = 1, dismissed = ? WHERE digest = ?", changes)
    return len(rows)


def purge(db: Database, wanted: RejectsWanted) -> int:
    """Delete them for good. Returns how many there were."""
    where, values = wanted.where()
    ((count,),) = db.run(f"SELECT count(*) FROM rejects WHERE {where}", *values)
    db.run(f"DELETE FROM rejects WHERE {where}", *values)
    return int(count)


def kept(db: Database) -> tuple[int, int]:
    """How many there are, and their bytes."""
    ((count, size),) = db.run("SELECT count(*), coalesce(sum(length(raw)), 0) FROM rejects WHERE hidden = 0")
    return int(count), int(size)
