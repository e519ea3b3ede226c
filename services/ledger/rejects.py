"""Input that was not counted, kept once as it was received."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from services.ledger.database import Database

MAX_KEPT_BYTES = 1024 * 1024
"""Of a larger message only this much is kept."""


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


def digest(raw: bytes) -> bytes:
    return hashlib.blake2b(raw, digest_size=16).digest()


def keep(db: Database, rejects: Sequence[Reject]) -> None:
    """A repeat keeps its first receipt and takes the latest reason."""
    records = {
        digest(each.raw): (
            *(each.site, each.id, each.code, each.reason.replace("\0", "\ufffd"), each.place),
            *(each.received, each.time, each.raw[:MAX_KEPT_BYTES]),
        )
        for each in reversed(rejects)
    }
    db.run_many(
        """INSERT INTO rejects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (digest) DO UPDATE
           SET code = excluded.code, reason = excluded.reason,
               place = coalesce(excluded.place, rejects.place)""",
        [(key, *records[key]) for key in sorted(records)],
    )


def first_receipts(db: Database, site: str, ids: list[str]) -> dict[str, dict[bytes, float]]:
    """When the kept rejects with these ids first came, by id and digest."""
    found: dict[str, dict[bytes, float]] = {}
    if db.run("SELECT 1 FROM rejects WHERE site = ? LIMIT 1", site):
        sql = "SELECT id, digest, received FROM rejects WHERE site = ?"
        for event_id, key, received in db.look_up(sql, (site,), "id", ids):
            found.setdefault(event_id, {})[key] = received
    return found


def forget(db: Database, digests: Sequence[bytes]) -> None:
    """These have been counted after all."""
    db.run_many("DELETE FROM rejects WHERE digest = ?", [(key,) for key in digests])


class StoredReject(NamedTuple):
    digest: bytes
    site: str
    id: str
    code: str
    reason: str
    place: str | None
    received: float
    time: float | None
    raw: bytes

    @property
    def key(self) -> str:
        return self.digest.hex()[:12]


class Cause(NamedTuple):
    site: str
    code: str
    rejects: int
    example: str


@dataclass(frozen=True)
class RejectsWanted:
    site: str | None = None
    code: str | None = None
    low: float | None = None
    high: float | None = None
    id: str | None = None

    def where(self) -> tuple[str, list[Any]]:
        terms: dict[str, Any] = {"site = ?": self.site, "code = ?": self.code, "id = ?": self.id}
        terms = {term: text.replace("\0", "") for term, text in terms.items() if text is not None}
        terms |= {"coalesce(time, received) >= ?": self.low, "coalesce(time, received) < ?": self.high}
        terms = {term: value for term, value in terms.items() if value is not None}
        return " AND ".join(terms) or "1 = 1", list(terms.values())


def kept_rejects(
    db: Database, wanted: RejectsWanted, limit: int | None = None, offset: int = 0
) -> list[StoredReject]:
    where, values = wanted.where()
    order = "ORDER BY received, site, length(place), place, id, digest LIMIT ? OFFSET ?"
    rows = db.run(
        f"SELECT * FROM rejects WHERE {where} {order}", *values, 2**62 if limit is None else limit, offset
    )
    return [StoredReject(*row) for row in rows]


def reject_causes(db: Database, wanted: RejectsWanted) -> list[Cause]:
    where, values = wanted.where()
    order = "GROUP BY site, code ORDER BY count(*) DESC, site, code"
    rows = db.run(f"SELECT site, code, count(*), min(reason) FROM rejects WHERE {where} {order}", *values)
    return [Cause(*row) for row in rows]


def purge(db: Database, wanted: RejectsWanted) -> int:
    where, values = wanted.where()
    ((count,),) = db.run(f"SELECT count(*) FROM rejects WHERE {where}", *values)
    db.run(f"DELETE FROM rejects WHERE {where}", *values)
    return int(count)


def kept(db: Database) -> tuple[int, int]:
    ((count, size),) = db.run("SELECT count(*), coalesce(sum(length(raw)), 0) FROM rejects")
    return int(count), int(size)
