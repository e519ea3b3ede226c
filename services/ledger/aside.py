"""Valid events that do not stand: revisions that lost, and what an undo or a replace withdrew."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from services.ledger.blocks import StoredEvent
from services.ledger.database import Database, Record
from services.ledger.identities import APART, key_of, keys_under
from services.ledger.imports import Holders, Reach, holders_in, holders_text

_MANY_KEYS = 200


@dataclass(slots=True)
class SetAside:
    key: str
    revision: int
    digest: bytes
    site: str
    time: float | None
    received: float
    holders: Holders
    withdrawn: bool
    """No delivery of it counts, so it cannot come to stand."""
    raw: bytes

    @property
    def name(self) -> str:
        return name_of(self.key, self.revision)

    def record(self) -> Record:
        about = self.site, self.time, self.received, holders_text(self.holders), int(self.withdrawn)
        return self.name, self.digest, *about, self.raw


def name_of(key: str, revision: int) -> str:
    return f"{key}{APART}{revision}"


def _read(rows: Iterable[Record]) -> list[SetAside]:
    found = []
    for name, digest, site, time, received, holders, withdrawn, raw in rows:
        key, _, revision = name.rpartition(APART)
        about = site, time, received, holders_in(holders), bool(withdrawn)
        found.append(SetAside(key, int(revision), digest, *about, raw))
    return found


def named(db: Database, names: list[str]) -> list[SetAside]:
    """Of these revisions of these identities."""
    return _read(db.look_up("SELECT * FROM aside WHERE 1 = 1", (), "name", names))


def under(db: Database, key: str) -> list[SetAside]:
    """Every revision of an identity that is not withdrawn, highest first."""
    rows = db.run("SELECT * FROM aside WHERE name >= ? AND name < ? AND withdrawn = 0", *keys_under(key))
    return sorted(_read(rows), key=lambda each: (-each.revision, each.received, each.digest))


def superseded(db: Database, event: StoredEvent) -> list[SetAside]:
    """The revisions that lost to an event, highest first."""
    return under(db, key_of(event.site, event.id, event.device))


def under_any(db: Database, site: str, keys: Collection[str]) -> list[SetAside]:
    """As `under`, for many of a site's identities."""
    if len(keys) > _MANY_KEYS:
        rows = db.run(
            "SELECT name FROM aside WHERE name >= ? AND name < ? AND withdrawn = 0", *keys_under(site)
        )
        found = named(db, [name for (name,) in rows if name.rpartition(APART)[0] in keys])
        return sorted((each for each in found if not each.withdrawn), key=lambda each: -each.revision)
    return [each for key in sorted(keys) for each in under(db, key)]


def within(db: Database, site: str, reach: Reach) -> list[SetAside]:
    where, values = reach.where()
    return _read(
        db.run(f"SELECT * FROM aside WHERE name >= ? AND name < ? AND {where}", *keys_under(site), *values)
    )


def save(db: Database, changed: Iterable[SetAside], gone: Iterable[tuple[str, bytes]]) -> None:
    """`gone` holds names and digests."""
    db.run_many("DELETE FROM aside WHERE name = ? AND digest = ?", list(gone))
    db.run_many(
        """INSERT INTO aside VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (name, digest)
           DO UPDATE SET holders = excluded.holders, withdrawn = excluded.withdrawn""",
        [each.record() for each in changed],
    )
