"""The index of meters' readings, by which each finds the one before it."""

from collections.abc import Mapping

from services.ledger.blocks import StoredEvent
from services.ledger.database import Database

_OF_METER = "FROM readings WHERE site = ? AND source = ? AND meter = ?"


def replace(db: Database, site: str, old: Mapping[str, StoredEvent], new: Mapping[str, StoredEvent]) -> None:
    gone, come = (
        [
            (site, each.source, each.meter, each.ends, key)
            for key, each in events.items()
            if each.meter is not None
        ]
        for events in (old, new)
    )
    if gone:
        db.run_many(f"DELETE {_OF_METER} AND time = ? AND key = ?", gone)
    db.insert_later("readings", come)


def around(db: Database, site: str, source: str, meter: str, low: float, high: float) -> list[str]:
    """The keys of a meter's readings from `low` to `high`, and of the nearest on either side."""
    which = site, source, meter
    ((before,),) = db.run(f"SELECT max(time) {_OF_METER} AND time < ?", *which, low)
    ((after,),) = db.run(f"SELECT min(time) {_OF_METER} AND time > ?", *which, high)
    rows = db.run(f"SELECT key {_OF_METER} AND time >= ? AND time <= ?", *which, before or low, after or high)
    return [key for (key,) in rows]
