"""The recorded reports: each one's figures, and its document byte for byte."""

from typing import NamedTuple

from services.ledger.database import Database
from services.ledger.sites import StoredSite, lock_sites
from services.periods import local_time

_ONE = "FROM reports WHERE site = ? AND number = ?"


class Record(NamedTuple):
    site: str
    number: int
    """From 1, for each site."""
    period: str
    language: str
    recorded: float
    release: str
    version: int
    """Of the site file."""
    forms: str = ""
    """Separated by commas. A report of format 1 names none."""

    def row(self, site: StoredSite) -> dict[str, object]:
        return self._asdict() | {"recorded": local_time(self.recorded, site.timezone)}


def next_number(db: Database, site: str) -> int:
    return int(db.run("SELECT coalesce(max(number), 0) + 1 FROM reports WHERE site = ?", site)[0][0])


def add(db: Database, record: Record, figures: str, workbook: bytes) -> bool:
    """False if another report has taken its number."""
    lock_sites(db, [record.site])
    if next_number(db, record.site) != record.number:
        return False
    values = (*record, figures, workbook)
    columns = ", ".join((*Record._fields, "figures", "workbook"))
    db.run(f"INSERT INTO reports ({columns}) VALUES ({', '.join('?' * len(values))})", *values)
    return True


def remove(db: Database, record: Record) -> None:
    db.run(f"DELETE {_ONE}", record.site, record.number)


def records(db: Database, site: str) -> list[Record]:
    """Oldest first."""
    rows = db.run(f"SELECT {', '.join(Record._fields)} FROM reports WHERE site = ? ORDER BY number", site)
    return [Record(*row) for row in rows]


def workbook_of(db: Database, record: Record) -> bytes:
    return bytes(db.run(f"SELECT workbook {_ONE}", record.site, record.number)[0][0])


def figures_of(db: Database, record: Record) -> str:
    return str(db.run(f"SELECT figures {_ONE}", record.site, record.number)[0][0])
