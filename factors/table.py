"""The methods' tables: one CSV file each under `tables/`, named `<method> <number>` after its path.

A file starts with `# document:`, `# table:`, `# title:` and `# unit:` lines; `# unit <column>:` gives a
column its own unit, and any other `#` line is a remark. The first column is the row's key. Optional
columns: `name` (as printed, several separated by `|`), `unit` (the row's own), `note`, and `status`:
`read`, `restored` or `unresolved`, or cell by cell as `restored: CO NOx; unresolved: SO2`.
A cell holds a number, text, `-` where the method gives no emission, or `?` where the value is lost.
"""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, cast, get_args

from factors.names import FEW, by_look, by_sound, nearest, suggest
from phrases import DepotairError

Status = Literal["read", "restored", "unresolved", "overridden", "borrowed"]

FOLDER = Path(__file__).parent / "tables"
NONE, LOST = "-", "?"
_ABOUT_THE_ROW = ("name", "unit", "status", "note")


class MissingFactor(DepotairError, ValueError):
    """The tables lack what was asked for. The message says what they have instead."""

    code = "missing_factor"


@dataclass(frozen=True, slots=True)
class Factor:
    """A number and where it comes from."""

    value: float
    unit: str
    document: str
    table: str = ""
    row: str = ""
    column: str = ""
    status: Status = "read"
    note: str = ""


@dataclass(frozen=True)
class Row:
    key: str
    cells: Mapping[str, str]
    names: tuple[str, ...] = ()
    unit: str = ""
    note: str = ""
    statuses: Mapping[str, Status] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    id: str
    about: Mapping[str, str]
    columns: tuple[str, ...]
    rows: Mapping[str, Row]

    @cached_property
    def _index(self) -> dict[str, Row]:
        index: dict[str, Row] = {}
        for fold in (by_look, by_sound):
            index |= {fold(name): row for row in self.rows.values() for name in (*row.names, row.key)}
        return index

    @cached_property
    def _factors(self) -> dict[tuple[str, str], Factor]:
        """Every site's traces share them."""
        return {}

    def find(self, name: str) -> Row | None:
        """The row with this key or printed name, in Russian or transliterated."""
        return self.rows.get(name) or self._index.get(by_sound(name)) or self._index.get(by_look(name))

    def row(self, name: str) -> Row:
        row = self.find(name)
        if row is None:
            known = list(self.rows)
            if not name.isascii():
                known = [each.names[0] if each.names else each.key for each in self.rows.values()]
            if len(known) > FEW:
                # Each row by its closest spelling, so that a transliterated name finds its Russian one.
                known = [nearest(name, (*each.names, each.key), 1)[0] for each in self.rows.values()]
            raise MissingFactor(f"table {self.id} has no {name!r}; {suggest(name, known)}")
        return row

    def text(self, name: str, column: str) -> str:
        return self.row(name).cells.get(column, NONE)

    def factor(self, name: str, column: str) -> Factor:
        """One cell. A missing or lost one is an error, never zero."""
        row = self.row(name)
        cell = row.cells.get(column, NONE)
        if cell in (NONE, LOST):
            why = "gives no value" if cell == NONE else "is illegible in our copy of the method"
            raise MissingFactor(
                f"table {self.id} {why} for {row.key!r}, {column}{f' ({row.note})' if row.note else ''}; "
                f'give it under [[overrides]] with table = "{self.id}", row = "{row.key}", '
                f'values = {{ "{column}" = ... }} and its origin'
            )
        if known := self._factors.get((row.key, column)):
            return known
        factor = self._factors[row.key, column] = Factor(
            value=float(cell),
            unit=self.about.get(f"unit {column}") or row.unit or self.about["unit"],
            document=self.about["document"],
            table=self.about["table"],
            row=row.key,
            column=column,
            status=row.statuses.get(column, "read"),
            note=row.origins.get(column, row.note),
        )
        return factor

    def factors(self, name: str, columns: Iterable[str] | None = None) -> dict[str, Factor]:
        """A row's cells by column, without those for which the method gives no emission."""
        cells = self.row(name).cells
        wanted = cells if columns is None else columns
        return {column: self.factor(name, column) for column in wanted if cells.get(column, NONE) != NONE}

    def overridden(self, name: str, values: Mapping[str, float | str], origin: str) -> "Table":
        """This table with a site's own values in a row, which is added if it is new."""
        old = self.find(name) or Row(name, {})
        new = replace(
            old,
            cells={**old.cells, **{column: str(value) for column, value in values.items()}},
            statuses={**old.statuses, **dict.fromkeys(values, "overridden")},
            origins={**old.origins, **dict.fromkeys(values, origin)},
        )
        return replace(self, rows={**self.rows, new.key: new})


@cache
def table_files() -> dict[str, Path]:
    return {f"{path.parent.name} {path.stem}": path for path in sorted(FOLDER.glob("*/*.csv"))}


@cache
def load_table(name: str) -> Table:
    """The table called, say, "niiat 3.6.1" or "rail B.3" (or "rail Б.3")."""
    files = table_files()
    table_id = next((each for each in files if by_sound(each) == by_sound(name)), None)
    if table_id is None:
        raise MissingFactor(f"there is no table {name!r}; {suggest(name, files)}")
    lines = files[table_id].read_text(encoding="utf-8").splitlines()
    remarks = (line[1:].partition(":") for line in lines if line.startswith("#"))
    about = {key.strip(): text.strip() for key, _, text in remarks}
    header, *records = csv.reader(line for line in lines if line and not line.startswith("#"))
    columns = tuple(column for column in header[1:] if column not in _ABOUT_THE_ROW)
    rows: dict[str, Row] = {}
    for record in records:
        if len(record) != len(header) or record[0] in rows:
            raise ValueError(f"table {table_id}: row {record[0]!r} is ragged or repeated")
        rows[record[0]] = _row(record[0], dict(zip(header[1:], record[1:], strict=True)), columns)
    return Table(table_id, about, columns, rows)


def _row(key: str, record: Mapping[str, str], columns: tuple[str, ...]) -> Row:
    statuses: dict[str, Status] = {}
    for part in (record.get("status") or "read").split(";"):
        status, _, cells = part.strip().partition(":")
        if status not in get_args(Status) or not set(cells.split()) <= set(columns):
            raise ValueError(f"row {key!r} has the unreadable status {part!r}")
        statuses |= dict.fromkeys(cells.split() or columns, cast(Status, status))
    return Row(
        key=key,
        cells={column: record[column] or NONE for column in columns},
        names=tuple(name for name in record.get("name", "").split("|") if name),
        unit=record.get("unit", ""),
        note=record.get("note", ""),
        statuses=statuses,
    )
