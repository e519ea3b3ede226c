"""A site's packed figures in the database."""

from collections.abc import Iterator, Mapping, Sequence
from zoneinfo import ZoneInfo

from services.figures.book import Book, add_to_each
from services.figures.cells import Amounts
from services.figures.series import Catalogue
from services.figures.shelf import MemoryShelf, Shelf, T, Table
from services.ledger.blocks import tail_amounts, tail_numbers
from services.ledger.database import Database

_MOST_TAILS = 400
_SUMMARY = ("number", "totals", "peaks")
_COLUMNS = {"hours": ("hour", "minutes"), "days": _SUMMARY, "months": _SUMMARY}
_SELECT = {
    table: f"SELECT {', '.join(names)} FROM {table} WHERE site = ?" for table, names in _COLUMNS.items()
}
_UPSERT = {
    table: f"INSERT INTO {table} VALUES (?, ?{', ?' * len(packed)}) ON CONFLICT (site, {key}) DO UPDATE SET "
    + ", ".join(f"{column} = excluded.{column}" for column in packed)
    for table, (key, *packed) in _COLUMNS.items()
}


class StoredShelf:
    """Writing needs the site's lock."""

    def __init__(self, db: Database, site: str) -> None:
        self._db, self._site = db, site

    def get(self, table: Table[T], numbers: list[int]) -> dict[int, T]:
        rows = self._db.look_up(_SELECT[table.name], (self._site,), _COLUMNS[table.name][0], numbers)
        found = {row[0]: table.unpacked(row[1:]) for row in rows}
        return found | {number: table.empty() for number in numbers if number not in found}

    def between(self, table: Table[T], first: int, stop: int) -> dict[int, T]:
        key = _COLUMNS[table.name][0]
        sql = f"{_SELECT[table.name]} AND {key} >= ? AND {key} < ? ORDER BY {key}"
        return {row[0]: table.unpacked(row[1:]) for row in self._db.run(sql, self._site, first, stop)}

    def extent(self, table: Table[T]) -> tuple[int, int] | None:
        name = table.name
        ends = (f"(SELECT {end}({_COLUMNS[name][0]}) FROM {name} WHERE site = ?)" for end in ("min", "max"))
        ((first, last),) = self._db.run(f"SELECT {', '.join(ends)}", self._site, self._site)
        return None if first is None else (first, last)

    def put(self, table: Table[T], rows: Mapping[int, T]) -> None:
        name, gone = table.name, {number for number, row in rows.items() if table.is_empty(row)}
        if gone:
            sql = f"DELETE FROM {name} WHERE site = ? AND {_COLUMNS[name][0]} IN ?"
            self._db.run(sql, self._site, list(gone))
        records = [(self._site, n, *table.packed(rows[n])) for n in sorted(rows) if n not in gone]
        self._db.run_many(_UPSERT[name], records)

    def clear(self) -> None:
        for table in _COLUMNS:
            self._db.run(f"DELETE FROM {table} WHERE site = ?", self._site)


class Figures(Book):
    """For reading. It includes the site's tail, the events that are stored and not yet folded in."""

    def __init__(self, db: Database, site: str, zone: ZoneInfo, catalogue: Catalogue) -> None:
        if site not in db.tails or ("figures", site) not in db.memo:
            read_tails(db, [(site, zone, catalogue)])
        shelf = db.tails[site][1]
        super().__init__(shelf or StoredShelf(db, site), zone, catalogue)


def read_tails(db: Database, sites: Sequence[tuple[str, ZoneInfo, Catalogue]]) -> None:
    """Make ready the figures of these sites, or of the first few hundred: it is quicker for many at once.

    A tail only grows until it is folded, so a connection goes on from where it last read one.
    """
    tails: dict[str, tuple[list[int], Shelf | None]] = {}

    def unread() -> Iterator[tuple[Book, list[Amounts]]]:
        for site, zone, catalogue in sites[:_MOST_TAILS]:
            (read, shelf), numbers = db.tails.pop(site, ([], None)), tail_numbers(db, site)
            if numbers[: len(read)] != read:
                read, shelf = [], None
            if len(numbers) > len(read):
                shelf = shelf or MemoryShelf(StoredShelf(db, site))
                yield Book(shelf, zone, catalogue), tail_amounts(db, site, numbers[len(read)])
            tails[site] = numbers, shelf

    add_to_each(unread())
    db.tails |= tails
    db.memo |= {("figures", site): True for site in tails}
    while len(db.tails) > _MOST_TAILS:
        del db.tails[next(iter(db.tails))]
