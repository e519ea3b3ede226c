"""From each format to the next. One transaction covers them all, so a kill leaves the old format whole."""

from collections.abc import Callable

import msgspec

from services.ledger import rejects, schema
from services.ledger.aside import name_of
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database, Record
from services.ledger.identities import add_aliases, identity_records, key_of
from services.ledger.imports import FORMAT_1, LIVE, Holders, holders_text
from services.ledger.sites import StoredSite, stored_sites
from services.ledger.store import SiteStore, save_counts
from services.site.row_ids import is_format_1, successors

Progress = Callable[[int, int], None]
"""Told how many events are done, and how many there are."""

_PAGE_ROWS = 20_000


def migrate(db: Database, found: int, progress: Progress) -> None:
    for number in range(found + 1, schema.FORMAT + 1):
        MIGRATIONS[number](db, progress)
        db.run("UPDATE ledger SET format = ?", number)


def _to_2(db: Database, progress: Progress) -> None:
    """Events move from rows into blocks. The packed figures stay as they are."""
    # A worker of the old release must not add to a table that has been read.
    db.lock_tables(["sites", "events", "superseded", "rejects"])
    schema.complete(db)
    db.run(
        """UPDATE verdicts SET type = (SELECT type FROM events
           WHERE (events.site, events.device, events.id) = (verdicts.site, verdicts.device, verdicts.id))"""
    )
    db.run(
        "INSERT INTO publications SELECT site, version, version, published, NULL, NULL, NULL FROM versions"
    )
    # A site that had gone back to an earlier version must have that one last in its history.
    db.run(
        """INSERT INTO publications
           SELECT id, max(number) + 1, sites.version, max(published), NULL, NULL, NULL
           FROM sites JOIN publications ON site = id
           GROUP BY id, sites.version HAVING max(number) > sites.version"""
    )
    ((total,),) = db.run("SELECT coalesce(sum(events), 0) FROM versions")
    done = 0
    progress(done, int(total))
    for stored in stored_sites(db):
        made: list[tuple[str, bytes]] = []
        for page in db.pages("events WHERE site = ? ORDER BY slot", _PAGE_ROWS, stored.id):
            events = {key_of(row[0], row[2], row[1]): _event(row) for row in page}
            db.insert("identities", identity_records(events))
            SiteStore(db, stored).shelve(list(events.values()))
            db.flush()
            made += [(event.id, event.raw) for event in events.values() if is_format_1(event.id)]
            progress(done := done + len(page), int(total))
        save_counts(db, stored)
        made += _set_aside(db, stored) + _rejected_rows(db, stored)
        if former_ids := dict(successors(made, stored.timezone)):
            add_aliases(db, stored.id, former_ids)
            db.run("UPDATE sites SET aliased = 1 WHERE id = ?", stored.id)
    db.run("UPDATE rejects SET holders = ? WHERE place IS NOT NULL", holders_text((FORMAT_1,)))
    db.run("DROP TABLE events")
    db.run("DROP TABLE superseded")


def _event(row: Record) -> StoredEvent:
    site, device, event_id, revision, version, received, raw, kind, _, source, group, vehicle = row[:12]
    starts, ends, halves, cells = (received, received, 0, b"") if kind == "void" else row[12:]
    return StoredEvent(
        *(starts, ends, halves, cells, (), site, device, event_id, revision, version, received, raw, kind),
        *(source or "", group or "", vehicle or "", _holders(event_id, raw)),
    )


def _holders(event_id: str, raw: bytes) -> Holders:
    """Format 1 did not record who delivered an event. Only its reader of tables wrote them in this way."""
    try:
        is_row = is_format_1(event_id) or msgspec.json.encode(msgspec.json.decode(raw), order="sorted") == raw
    except (msgspec.MsgspecError, OverflowError):
        is_row = False
    return (FORMAT_1,) if is_row else (LIVE,)


def _set_aside(db: Database, stored: StoredSite) -> list[tuple[str, bytes]]:
    made = []
    for page in db.pages("superseded WHERE site = ?", _PAGE_ROWS, stored.id):
        records = []
        for site, device, event_id, digest, revision, received, raw in page:
            name, holders = name_of(key_of(site, event_id, device), revision), _holders(event_id, raw)
            records.append((name, digest, site, None, received, holders_text(holders), 0, raw))
            made += [(event_id, raw)] if is_format_1(event_id) else []
        db.insert("aside", records)
    return made


def _rejected_rows(db: Database, stored: StoredSite) -> list[tuple[str, bytes]]:
    """Those with made ids. Rows of tables come to be kept under what they say, not under their bytes."""
    made, moves = [], {}
    for page in db.pages("rejects WHERE site = ?", _PAGE_ROWS, stored.id):
        for old, _, event_id, *_, raw in (row[:9] for row in page):
            if (new := rejects.digest_of(stored.id, event_id, 0, raw)) != rejects.digest(raw):
                moves[new] = old
            made += [(event_id, raw)] if is_format_1(event_id) else []
    db.run_many("UPDATE rejects SET digest = ? WHERE digest = ?", list(moves.items()))
    return made


MIGRATIONS: dict[int, Callable[[Database, Progress], None]] = {2: _to_2}
"""By the format that each makes."""
