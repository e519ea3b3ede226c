"""The ledger's verdicts: one for each check among its events."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from phrases import from_data
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database, Record

# Spelt as in the index `verdicts_decided`, so that the planner can use it.
_DECIDED = "status IN ('pass', 'fail')"
_COLUMNS = "v.source, v.kind, v.subject, v.time, v.status, v.due, v.findings, v.device, v.id, v.type"


class StoredVerdict(NamedTuple):
    source: str
    kind: str
    subject: str
    time: float
    status: str
    due: float | None
    findings_text: str
    device: str
    id: str
    type: str
    """The event's."""

    @property
    def findings(self) -> list[dict[str, Any]]:
        return [
            {key: from_data(value) for key, value in each.items()} for each in json.loads(self.findings_text)
        ]

    @property
    def is_decided(self) -> bool:
        return self.status in ("pass", "fail")


def _distinct(column: str, where: str) -> str:
    """The table `names`: a column's values, then a null. It steps along the index, one seek for each."""
    return f"""WITH RECURSIVE names (name) AS (
        SELECT min({column}) FROM verdicts WHERE {where}
        UNION ALL
        SELECT (SELECT min({column}) FROM verdicts WHERE {where} AND {column} > name)
        FROM names WHERE name IS NOT NULL)"""


_OF_SOURCE = "site = ? AND source = ?"


def sources(db: Database, site: str) -> list[str]:
    """The sources that have verdicts."""
    sql = f"{_distinct('source', 'site = ?')} SELECT name FROM names WHERE name IS NOT NULL"
    return [name for (name,) in db.run(sql, site, site)]


def subjects(db: Database, site: str) -> set[str]:
    """Whatever has been checked, in every spelling."""
    sql = f"{_distinct('subject', _OF_SOURCE)} SELECT name FROM names WHERE name IS NOT NULL"
    return {name for source in sources(db, site) for (name,) in db.run(sql, *(site, source) * 2)}


def newest(db: Database, site: str, source: str, before: float) -> list[StoredVerdict]:
    """Each subject's last verdicts before an instant, and its last that passed or failed.

    The cost grows with the number of subjects, not with their history.
    """
    last = f"SELECT max(time) FROM verdicts WHERE {_OF_SOURCE} AND subject = name AND time < ?"
    sql = f"""{_distinct("subject", _OF_SOURCE)},
        moments (name, moment) AS (
            SELECT name, ({last}) FROM names UNION SELECT name, ({last} AND {_DECIDED}) FROM names)
        SELECT {_COLUMNS} FROM moments CROSS JOIN verdicts v
        WHERE v.site = ? AND v.source = ? AND v.subject = name AND v.time = moment"""
    values = (*(site, source) * 2, *(site, source, before) * 2, site, source)
    return [StoredVerdict(*record) for record in db.run(sql, *values)]


def between(
    db: Database, site: str, low: float, high: float, only: Mapping[str, list[str]], limit: int | None = None
) -> list[StoredVerdict]:
    """Oldest first. `only` holds the values allowed in some columns."""
    where, values = _where(site, low, high, only)
    sql = f"SELECT {_COLUMNS} FROM verdicts v WHERE {where} ORDER BY time, device, id LIMIT ?"
    return [StoredVerdict(*record) for record in db.run(sql, *values, 2**62 if limit is None else limit)]


def counts(
    db: Database, site: str, low: float, high: float, only: Mapping[str, list[str]]
) -> dict[tuple[str, str], int]:
    """How many verdicts there are, by source and status."""
    where, values = _where(site, low, high, only)
    # Grouping by a bare `source` tempts the planner to walk the site's whole history in that order.
    sql = f"SELECT source || '', status, count(*) FROM verdicts WHERE {where} GROUP BY 1, 2"
    return {(source, status): count for source, status, count in db.run(sql, *values)}


def next_time(db: Database, site: str, low: float, high: float) -> float | None:
    """The time of the first verdict from `low` up to `high`."""
    where, values = _where(site, low, high, {})
    ((time,),) = db.run(f"SELECT min(time) FROM verdicts WHERE {where}", *values)
    return None if time is None else float(time)


def _where(site: str, low: float, high: float, only: Mapping[str, list[str]]) -> tuple[str, list[Any]]:
    terms = ["site = ? AND time >= ? AND time < ?", *(f"{column} IN ?" for column in only)]
    return " AND ".join(terms), [site, low, high, *only.values()]


def status_of(db: Database, site: str, device: str, event_id: str) -> str | None:
    """One event's, if it was a check."""
    rows = db.run(
        "SELECT status FROM verdicts WHERE site = ? AND device = ? AND id = ?", site, device, event_id
    )
    return str(rows[0][0]) if rows else None


def replace(db: Database, gone: Iterable[StoredEvent], new: Iterable[Record | None]) -> None:
    sql = "DELETE FROM verdicts WHERE site = ? AND device = ? AND id = ?"
    db.run_many(sql, [(event.site, event.device, event.id) for event in gone])
    db.insert_later("verdicts", [each for each in new if each])


def is_stored(db: Database, verdict: Record) -> bool:
    """Whether its event has a verdict with this subject, status and due date."""
    site, device, event_id, _, _, subject, _, status, due, *_ = verdict
    sql = "SELECT subject, status, due FROM verdicts WHERE site = ? AND device = ? AND id = ?"
    return db.run(sql, site, device, event_id) == [(subject, status, due)]
