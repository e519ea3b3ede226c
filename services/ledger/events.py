"""The ledger's events: the winning revision of each identity, with exactly what it added."""

from collections.abc import Iterator
from typing import NamedTuple

from services.ledger.database import Database, Record

DAY = 86_400
LONG, VOID = -1, -2
"""An event's `slot` is the hour in which it starts, or one of these: a span over a day, or a void."""

_PAGE = 20_000


class StoredEvent(NamedTuple):
    site: str
    device: str
    id: str
    revision: int
    version: int
    """Of the site file that calculated it."""
    received: float
    raw: bytes
    type: str
    slot: int
    source: str
    vehicle_group: str
    vehicle: str
    starts: float
    ends: float
    halves: int
    """1 if half fell at each end, and nothing between."""
    cells: bytes

    def pieces(self) -> "list[StoredEvent]":
        return [self]


CELL_COLUMNS = "starts, ends, halves, cells"


def page_end(db: Database, site: str, after: int, last: int, size: int = _PAGE) -> int:
    """The slot up to which about `size` events follow the slot `after`."""
    rows = db.run(
        "SELECT slot FROM events WHERE site = ? AND slot > ? AND slot <= ? ORDER BY slot LIMIT 1 OFFSET ?",
        site,
        after,
        last,
        size,
    )
    return int(rows[0][0]) if rows else last


def overlapping(
    db: Database, site: str, low: float, high: float, columns: str = "*", source: str | None = None
) -> Iterator[list[Record]]:
    """Pages of the events that may have added anything from `low` up to `high`. Voids are left out."""
    sql = (
        f"SELECT {columns} FROM events WHERE site = ? AND slot > ? AND slot <= ? AND ends >= ? AND starts < ?"
    )
    sql, only = (sql, ()) if source is None else (sql + " AND source = ?", (source,))
    if page := db.run(sql, site, LONG - 1, LONG, low, high, *only):
        yield page
    after, last = max(int(low - DAY) // 3600 - 1, 0), int(high) // 3600
    while after < last:
        end = page_end(db, site, after, last)
        if page := db.run(sql, site, after, end, low, high, *only):
            yield page
        after = end


def find_event(db: Database, site: str, device: str, event_id: str) -> StoredEvent | None:
    rows = db.run("SELECT * FROM events WHERE site = ? AND device = ? AND id = ?", site, device, event_id)
    return StoredEvent(*rows[0]) if rows else None


def events_between(
    db: Database, site: str, low: float, high: float, source: str | None = None
) -> Iterator[list[StoredEvent]]:
    for page in overlapping(db, site, low, high, "*", source):
        yield [StoredEvent(*row) for row in page]


def events_with_id(db: Database, site: str, event_id: str) -> list[StoredEvent]:
    sql = "SELECT * FROM events WHERE site = ? AND id = ? ORDER BY device LIMIT 20"
    return [StoredEvent(*row) for row in db.run(sql, site, event_id)]


def every_event(db: Database) -> Iterator[StoredEvent]:
    return (StoredEvent(*row) for row in db.run("SELECT * FROM events"))
