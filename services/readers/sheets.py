"""A sheet of any workbook, gathered within the limits and seen as a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from services.readers import limits
from services.readers.cells import Exact, ExactMerged, Merged
from services.readers.errors import FileError
from services.readers.tables import Row, Table


@dataclass
class Sheet:
    name: str
    hidden: bool = False
    rows: list[Row] = field(default_factory=list)
    """Those that are not blank, in order."""
    merges: list[tuple[int, int, int]] = field(default_factory=list)
    """Of each merged cell: its first line, its last line and its first column, from 0."""


class Book:
    """Takes a workbook's sheets and rows as its reader finds them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._sheets: list[Sheet] = []
        self._cells = 0

    def sheet(self, name: str, hidden: bool = False) -> Sheet:
        self.spend(limits.MAX_CELLS // 2_000)
        self._sheets.append(Sheet(name.replace("\0", "?")[:100], hidden))
        return self._sheets[-1]

    def add(self, line: int, cells: list[str], level: int = 0) -> None:
        """A row of the last sheet."""
        self.spend(len(cells) + 1)
        while cells and not cells[-1]:
            cells.pop()
        if (text := "\t".join(cells)).strip():
            if len(cells) > limits.MAX_COLUMNS:
                raise FileError(self.name, limits.too_many_columns())
            if line > limits.MAX_SHEET_ROWS:
                raise FileError(self.name, limits.too_many_cells())
            self.spend(len(text) // 16)
            self._sheets[-1].rows.append(Row(line, cells, text, None, level))

    def spend(self, cells: int) -> None:
        before, self._cells = self._cells, self._cells + cells
        if self._cells > 2 * limits.MAX_CELLS:
            raise FileError(self.name, limits.too_many_cells())
        if before >> 14 != self._cells >> 14:
            limits.check_wanted()

    def tables(self) -> list[Table]:
        return [self._table(sheet) for sheet in self._sheets]

    def _table(self, sheet: Sheet) -> Table:
        rows = list(self._unmerged(sheet)) if sheet.merges else sheet.rows
        outlined = any(row.level for row in rows)
        return Table(self.name, rows.__iter__, sheet=sheet.name, hidden=sheet.hidden, outlined=outlined)

    def _unmerged(self, sheet: Sheet) -> Iterator[Row]:
        """A cell that is merged downwards stands in each of its rows."""
        starts: dict[int, list[tuple[int, int]]] = {}
        for first, last, column in sheet.merges:
            if last > first:
                starts.setdefault(first, []).append((column, last))
        open_cells: dict[int, tuple[int, str]] = {}
        for row in sheet.rows:
            open_cells = {column: each for column, each in open_cells.items() if each[0] >= row.line}
            if open_cells:
                cells = row.cells + [""] * (max(open_cells) + 1 - len(row.cells))
                for column, (_, text) in open_cells.items():
                    cells[column] = text
                row = row._replace(cells=cells, text="\t".join(cells))
                self.spend(len(cells) + len(row.text) // 16)
            for column, last in starts.get(row.line, ()):
                if column < len(row.cells) and (top := row.cells[column]):
                    open_cells[column] = (last, ExactMerged(top) if isinstance(top, Exact) else Merged(top))
            yield row
