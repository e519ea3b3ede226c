"""A site's packed figures in the database."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

from services.figures.book import Book
from services.figures.cells import Cells
from services.figures.series import Catalogue
from services.figures.shelf import MemoryShelf, Packed, Shelf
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

    def get(self, table: str, numbers: list[int]) -> dict[int, Packed]:
        rows = self._db.look_up(_SELECT[table], (self._site,), _COLUMNS[table][0], numbers)
        return {row[0]: row[1:] for row in rows}

    def between(self, table: str, first: int, stop: int) -> dict[int, Packed]:
        key = _COLUMNS[table][0]
        sql = f"{_SELECT[table]} AND {key} >= ? AND {key} < ? ORDER BY {key}"
        return {row[0]: row[1:] for row in self._db.run(sql, self._site, first, stop)}

    def extent(self, table: str) -> tuple[int, int] | None:
        ends = (f"(SELECT {end}({_COLUMNS[table][0]}) FROM {table} WHERE site = ?)" for end in ("min", "max"))
        ((first, last),) = self._db.run(f"SELECT {', '.join(ends)}", self._site, self._site)
        return None if first is None else (first, last)

    def put(self, table: str, rows: Mapping[int, Packed | None]) -> None:
        if gone := [number for number, packed in rows.items() if packed is None]:
            self._db.run(
                f"DELETE FROM {table} WHERE site = ? AND {_COLUMNS[table][0]} IN ?", self._site, gone
            )
        self._db.run_many(_UPSERT[table], [(self._site, n, *packed) for n, packed in rows.items() if packed])

    def clear(self) -> None:
        for table in _COLUMNS:
            self._db.run(f"DELETE FROM {table} WHERE site = ?", self._site)


class Figures(Book):
    """For reading. It includes the site's tail, the events that are stored and not yet folded in."""

    def __init__(self, db: Database, site: str, zone: ZoneInfo, catalogue: Catalogue) -> None:
        if (shelf := db.memo.get(("figures", site))) is None:
            shelf = db.memo["figures", site] = _with_tail(db, site, zone, catalogue)
        super().__init__(shelf, zone, catalogue)


def _with_tail(db: Database, site: str, zone: ZoneInfo, catalogue: Catalogue) -> Shelf:
    """A tail only grows until it is folded, so a connection goes on from where it last read one."""
    folded, shelf = db.tails.pop(site, ([], None))
    if not (numbers := tail_numbers(db, site)):
        return StoredShelf(db, site)
    if shelf is None or numbers[: len(folded)] != folded:
        folded, shelf = [], MemoryShelf(StoredShelf(db, site))
    if len(numbers) > len(folded):
        Book(shelf, zone, catalogue).add(Cells.of(tail_amounts(db, site, numbers[len(folded)])))
    if len(db.tails) >= _MOST_TAILS:
        del db.tails[next(iter(db.tails))]
    db.tails[site] = numbers, shelf
    return shelf
