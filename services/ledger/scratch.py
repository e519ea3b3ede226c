"""A private ledger that vanishes, on which anything can be tried and every query runs."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from services.ledger import schema
from services.ledger.database import Database, Record
from services.ledger.identities import keys_under
from services.ledger.ledger import Ledger
from services.ledger.sqlite import Sqlite

_PAGE_ROWS = 5000
_BY_KEY = {"identities": "key", "aside": "name"}
_OF_EVENTS = ("blocks", *_BY_KEY, "aliases", "readings", "rejects", "verdicts", "hours", "days", "months")
_OF_SITE = ("sites", "versions", "publications")

Rows = list[tuple[str, list[Record]]]
"""Pages of tables."""


class Scratch(Ledger):
    """For one thread at a time. What outgrows memory goes to a temporary file."""

    def __init__(self) -> None:
        self.name, self.db = "scratch", Sqlite.temporary()
        schema.create(self.db)
        self._borrowed: set[str] = set()

    @contextmanager
    def reading(self) -> Iterator[Database]:
        self.db.memo.clear()
        yield self.db

    @contextmanager
    def writing(
        self, commit: bool = True, sites: Collection[str] = (), arrived: float | None = None
    ) -> Iterator[Database]:
        self.db.memo.clear()
        yield self.db
        self.db.flush()

    def close(self) -> None:
        self.db.close()

    def fill(self, rows: Iterable[tuple[str, list[Record]]]) -> None:
        for table, page in rows:
            self.db.insert(table, page)

    def borrow(self, ledger: Ledger, sites: Iterable[str]) -> None:
        """Copy all that a ledger holds of those sites that are not here yet. It takes no lock."""
        if wanted := sorted(set(sites) - self._borrowed):
            with ledger.reading() as db:
                if not self._borrowed:
                    self.fill(("imports", page) for page in db.pages("imports", _PAGE_ROWS))
                for site in wanted:
                    self.fill(_rows(db, site, (*_OF_SITE, *_OF_EVENTS) if site else ("rejects",)))
            self._borrowed.update(wanted)


def site_alone(db: Database, site: str) -> Rows:
    """A site's files and the numbering of its series, to be followed by `forget_counts`."""
    return list(_rows(db, site, _OF_SITE))


def forget_counts(db: Database) -> None:
    db.run("UPDATE sites SET tail = 0, tail_blocks = 0, aliased = 0, retired = NULL")
    db.run("UPDATE versions SET events = 0")


def _rows(db: Database, site: str, tables: Iterable[str]) -> Iterator[tuple[str, list[Record]]]:
    for table in tables:
        if key := _BY_KEY.get(table):
            pages = db.pages(f"{table} WHERE {key} >= ? AND {key} < ?", _PAGE_ROWS, *keys_under(site))
        else:
            size = 100 if table == "blocks" else _PAGE_ROWS
            pages = db.pages(f"{table} WHERE {'id' if table == 'sites' else 'site'} = ?", size, site)
        yield from ((table, page) for page in pages)
