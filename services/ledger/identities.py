"""The narrow index by which an event is found from its site, id and device."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from xxhash import xxh3_64_digest

from services.ledger.blocks import StoredEvent
from services.ledger.database import Database, Record

APART = "\x1f"
"""Between the parts of a key. No valid name holds it."""
_AFTER = "\x20"

UPSERT = """INSERT INTO identities VALUES (?, ?, ?, ?)
            ON CONFLICT (key) DO UPDATE SET slot = excluded.slot, at = excluded.at, mark = excluded.mark"""


class Identity(NamedTuple):
    key: str
    slot: int | None
    """None if nothing stands under it, though something once did."""
    at: int
    """The second in which its event starts."""
    mark: bytes


def key_of(site: str, event_id: str, device: str) -> str:
    return f"{site}\x1f{event_id}\x1f{device}"


def keys_under(*names: str) -> tuple[str, str]:
    """The range of the keys that start with these parts."""
    start = APART.join(names)
    return start + APART, start + _AFTER


def mark_of(raw: bytes, holder: int) -> bytes:
    """It tells a plain repeat, the same bytes from the same holder, with no block read."""
    return xxh3_64_digest(raw, holder & 0xFFFFFFFF)


def identity_record(key: str, event: StoredEvent | None) -> Record:
    if event is None:
        return key, None, 0, b""
    return key, event.slot, int(event.starts), mark_of(event.raw, event.holders[-1])


def identities(db: Database, keys: list[str]) -> dict[str, Identity]:
    rows = db.look_up("SELECT key, slot, at, mark FROM identities WHERE 1 = 1", (), "key", keys)
    return {row[0]: Identity(*row) for row in rows}


def identities_with_id(db: Database, site: str, event_id: str, most: int) -> list[Identity]:
    sql = "SELECT * FROM identities WHERE key >= ? AND key < ? AND slot IS NOT NULL ORDER BY key LIMIT ?"
    return [Identity(*row) for row in db.run(sql, *keys_under(site, event_id), most)]


def aliases(db: Database, site: str, ids: Iterable[str]) -> dict[str, str]:
    """For the ids that rows are given now, those under which a ledger of format 1 took the same rows."""
    return dict(db.look_up("SELECT id, former FROM aliases WHERE site = ?", (site,), "id", list(ids)))


def add_aliases(db: Database, site: str, former_ids: Mapping[str, str]) -> None:
    db.insert("aliases", [(site, new, former) for new, former in sorted(former_ids.items())])
