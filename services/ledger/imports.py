"""The records of imports, and the holders: who delivered each event and reject."""

from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import msgspec

from phrases import msg
from services.errors import CannotRun
from services.ledger.database import Database, Record

Holders = tuple[int, ...]
"""Imports' numbers, or the values below, in order of delivery."""
LIVE = 0
"""HTTP or Kafka."""
FORMAT_1 = -1
"""A table that was read before imports were recorded. A lower value, -1 - N, is a live feed that delivered
the event while import N had it withdrawn."""

_SLACK_S = 2 * 86_400.0
"""An event may fall this long after the day of its row."""

Kind = Literal["file", "watch", "typed", "estimated"]
State = Literal["unfinished", "done", "undone"]


@dataclass(frozen=True)
class Cover:
    """What a replacing import is the whole truth for, from `low` up to `high`."""

    low: float
    high: float
    senders: frozenset[tuple[str, str]]
    """Sources, each with a device or ""."""
    vehicles: frozenset[str] | None = None
    """By `vehicle_key`. None is all."""
    ids: frozenset[str] | None = None
    types: frozenset[str] | None = None
    """Of the rows of format 1, whose mapping is not known, it covers only events of these types."""


@dataclass
class ImportRecord:
    number: int
    """From 1, for the whole ledger."""
    site: str | None
    """None if it brought events of several."""
    file: str
    mapping: str
    kind: Kind
    received: float
    first: float | None = None
    last: float | None = None
    """The earliest and the latest `time` that it delivered."""
    accepted: int = 0
    duplicates: int = 0
    rejected: int = 0
    withdrawn: int = 0
    """Events of earlier imports that it replaced."""
    state: State = "unfinished"
    undone: float | None = None
    cover: Cover | None = None
    sites: list[str] = field(default_factory=list)
    """Those that it wrote to."""

    @property
    def estimated(self) -> bool:
        return self.kind == "estimated"


class Reach(NamedTuple):
    """The rows that an import's coming or going may change: its own, and those under its cover."""

    number: int
    cover: Cover | None

    def where(self, undated: str = "time IS NULL") -> tuple[str, list[Any]]:
        own = f"%,{self.number},%"
        if self.cover is None:
            return "holders LIKE ?", [own]
        covered = f"holders <> ',{LIVE},' AND ({undated} OR time >= ? AND time < ?)"
        return f"(holders LIKE ? OR {covered})", [own, self.cover.low - _SLACK_S, self.cover.high + _SLACK_S]


_COLUMNS = [each.name for each in fields(ImportRecord)]
_UPDATE = f"UPDATE imports SET {', '.join(f'{name} = ?' for name in _COLUMNS[1:])} WHERE number = ?"


@lru_cache(maxsize=256)
def holders_text(holders: Holders) -> str:
    return f",{','.join(map(str, holders))},"


def holders_in(text: str) -> Holders:
    return tuple(map(int, text.strip(",").split(",")))


def _values(record: ImportRecord) -> Record:
    *plain, cover, sites = (getattr(record, name) for name in _COLUMNS)
    return *plain, cover and msgspec.json.encode(cover).decode(), msgspec.json.encode(sites).decode()


def _record(row: Record) -> ImportRecord:
    values = dict(zip(_COLUMNS, row, strict=True))
    values["cover"] = values["cover"] and msgspec.json.decode(values["cover"], type=Cover)
    return ImportRecord(**values | {"sites": msgspec.json.decode(values["sites"])})


def begin(db: Database, record: ImportRecord) -> None:
    """Give it its number. Until it has stored something it is not listed."""
    db.lock_schema()
    record.number = db.run("SELECT coalesce(max(number), 0) + 1 FROM imports")[0][0]
    db.insert("imports", [_values(record)])


def save(db: Database, record: ImportRecord) -> None:
    db.run(_UPDATE, *_values(record)[1:], record.number)


def forget(db: Database, number: int) -> None:
    """For one that stored nothing."""
    db.run("DELETE FROM imports WHERE number = ?", number)


def import_records(db: Database, site: str | None = None) -> list[ImportRecord]:
    """Oldest first."""
    rows = db.run("SELECT * FROM imports WHERE state <> 'unfinished' OR sites <> '[]' ORDER BY number")
    return [each for each in map(_record, rows) if site in (None, each.site) or site in each.sites]


def import_record(db: Database, number: int, lock: bool = False) -> ImportRecord:
    sql = f"SELECT * FROM imports WHERE number = ?{db.FOR_UPDATE if lock else ''}"
    rows = db.run(sql, number) if 0 < number < 2**62 else []
    if not rows:
        raise CannotRun(msg("there is no import {number}; `depotair imports` lists them", number=number))
    return _record(rows[0])


def replacing(db: Database, site: str) -> list[ImportRecord]:
    """The site's replacing imports that are in force."""
    sql = "SELECT * FROM imports WHERE site = ? AND cover IS NOT NULL AND state = 'done'"
    return [_record(row) for row in db.run(sql, site)]
