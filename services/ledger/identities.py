"""The narrow index by which an event is found from its site, id and device."""

from collections.abc import Iterable, Iterator, Mapping
from math import floor
from operator import itemgetter
from typing import NamedTuple

from xxhash import xxh3_64_digest

from services.ledger.blocks import StoredEvent, slots_of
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


def marks_of(raws: Iterable[bytes], holders: Iterable[int]) -> Iterator[bytes]:
    """A mark tells a plain repeat, the same bytes from the same holder, with no block read."""
    return map(xxh3_64_digest, raws, [holder & 0xFFFFFFFF for holder in holders])


def identity_records(events: Mapping[str, StoredEvent], gone: Iterable[str] = ()) -> list[Record]:
    """Of events by their keys, and of the keys under which nothing stands any longer. In order."""
    standing = events.values()
    seconds = [floor(each.starts) for each in standing]
    marks = marks_of([each.raw for each in standing], [each.holders[-1] for each in standing])
    records: list[Record] = [*zip(events, slots_of(standing), seconds, marks, strict=True)]
    records += [(key, None, 0, b"") for key in gone]
    records.sort(key=itemgetter(0))
    return records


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
