"""The methods' tables: one CSV file each under `tables/`, named `<method> <number>` after its path.

A file starts with `# document:`, `# table:`, `# title:` and `# unit:` lines; `# unit <column>:` gives a
column its own unit, and any other `#` line is a remark. The first column is the row's key. Optional
columns: `name` (as printed, several separated by `|`), `unit` (the row's own), `note`, and `status`: one
`Status` for the row, or cell by cell as `restored: CO NOx; unresolved: SO2`. A `# status:` line gives that
of all other cells, which is otherwise `read`. A note may go cell by cell too: `CO NOx: why | SO2: why`.
A new method is a new folder.
A cell holds a number, text, `-` where the method gives no emission, or `?` where the value is lost.
"""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, cast, get_args

from factors.documents import LABS, SITE_FILE, cite_section, cite_table
from factors.names import FEW, by_look, by_sound, nearest, suggest
from phrases import DepotairError, Message, joined, msg, phrase

Status = Literal[
    "read",  # Legible in our copy of the method.
    "confirmed",  # Damaged or second-hand, and borne out by a second copy or a printed result.
    "restored",  # Damaged in our copy, and worked out.
    "unresolved",  # Probably a misprint, and kept as printed.
    "one_source",  # From one second-hand source.
    "from_memory",  # No source was seen.
    "borrowed",  # Printed for something else.
    "assumed",  # Our choice, where the site file is silent.
    "overridden",  # The site's own.
]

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
    row_names: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def is_sure(self) -> bool:
        return self.status in ("read", "confirmed")


def mark_name(mark: str) -> Message:
    """A `Status`, or the name of a `Basis` flag, as a reader sees it."""
    return phrase(mark, "mark")


def unit_name(unit: str) -> Message:
    return phrase(unit, "unit")


@dataclass(frozen=True)
class Row:
    key: str
    cells: Mapping[str, str]
    names: tuple[str, ...] = ()
    unit: str = ""
    note: str = ""
    statuses: Mapping[str, Status] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)
    """The notes of single cells, in place of the row's."""


@dataclass(frozen=True)
class Table:
    id: str
    about: Mapping[str, str]
    columns: tuple[str, ...]
    rows: Mapping[str, Row]

    @property
    def document(self) -> Message:
        return phrase(self.about["document"])

    @property
    def title(self) -> Message:
        return phrase(self.about["title"])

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
            hint = suggest(name, known)
            raise MissingFactor(
                msg("table {table} has no {name!r}; {hint}", table=self.id, name=name, hint=hint)
            )
        return row

    def text(self, name: str, column: str) -> str:
        return self.row(name).cells.get(column, NONE)

    def factor(self, name: str, column: str) -> Factor:
        """One cell. A missing or lost one is an error, never zero."""
        row = self.row(name)
        cell = row.cells.get(column, NONE)
        if cell in (NONE, LOST):
            raise MissingFactor(
                msg(
                    "table {table} {why} for {row!r}, {column}{note}; give it under [[overrides]] with "
                    'table = "{table}", row = "{row}", values = {{ "{column}" = ... }} and its origin',
                    table=self.id,
                    why=msg("gives no value")
                    if cell == NONE
                    else msg("is illegible in our copy of the method"),
                    row=row.key,
                    column=column,
                    note=row.note and " (" + row.note + ")",
                )
            )
        if known := self._factors.get((row.key, column)):
            return known
        factor = self._factors[row.key, column] = Factor(
            value=float(cell),
            unit=self.about.get(f"unit {column}") or row.unit or self.about["unit"],
            document=self.document,
            table=phrase(self.about["table"]),
            row=row.key,
            column=column,
            status=row.statuses.get(column, "read"),
            note=row.origins.get(column, row.note),
            row_names=self._names_of(row),
        )
        return factor

    def _names_of(self, row: Row) -> tuple[str, ...]:
        """With its key, where the name alone would not tell it from another row."""
        is_shared = any(each.names == row.names for each in self.rows.values() if each is not row)
        return tuple(f"{name} ({row.key})" for name in row.names) if is_shared else row.names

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


def read_list(path: Path) -> list[dict[str, Any]]:
    """The rows of a plain CSV file of ours, without its `#` remarks."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def table_files() -> dict[str, Path]:
    return {f"{path.parent.name} {path.stem}": path for path in sorted(FOLDER.glob("*/*.csv"))}


@cache
def load_table(name: str) -> Table:
    """The table called, say, "niiat 3.6.1" or "rail B.3" (or "rail Б.3")."""
    files = table_files()
    table_id = next((each for each in files if by_sound(each) == by_sound(name)), None)
    if table_id is None:
        raise MissingFactor(msg("there is no table {name!r}; {hint}", name=name, hint=suggest(name, files)))
    lines = files[table_id].read_text(encoding="utf-8").splitlines()
    remarks = (line[1:].partition(":") for line in lines if line.startswith("#"))
    about = {key.strip(): text.strip() for key, _, text in remarks}
    header, *records = csv.reader(line for line in lines if line and not line.startswith("#"))
    columns = tuple(column for column in header[1:] if column not in _ABOUT_THE_ROW)
    rows: dict[str, Row] = {}
    for record in records:
        if len(record) != len(header) or record[0] in rows:
            raise ValueError(
                msg("table {table}: row {row!r} is ragged or repeated", table=table_id, row=record[0])
            )
        cells = dict(zip(header[1:], record[1:], strict=True))
        rows[record[0]] = _row(record[0], cells, columns, about.get("status", "read"))
    return Table(table_id, about, columns, rows)


def document_of(method: str) -> Message:
    """The document whose tables are in this folder."""
    tables = [each for each in table_files() if each.partition(" ")[0] == method]
    return load_table(tables[0]).document if tables else SITE_FILE


def cite(section: str) -> Message:
    """One of a source type's `SECTIONS`, such as "niiat 3.6" or "labs A.9"."""
    method, _, number = section.partition(" ")
    document = document_of(method)
    if document != LABS:
        return cite_section(document, number)
    if number.isdigit():
        return msg("{document}, lab {number}", document=document, number=number)
    return cite_table(document, number)


def _row(key: str, record: Mapping[str, str], columns: tuple[str, ...], usual: str) -> Row:
    statuses: dict[str, Status] = {}
    for part in (usual, *(record.get("status") or usual).split(";")):
        status, _, cells = part.strip().partition(":")
        if status not in get_args(Status) or not set(cells.split()) <= set(columns):
            raise ValueError(msg("row {row!r} has the unreadable status {status!r}", row=key, status=part))
        statuses |= dict.fromkeys(cells.split() or columns, cast(Status, status))
    note, origins = _notes(record.get("note", ""), columns)
    return Row(
        key=key,
        cells={column: record[column] or NONE for column in columns},
        names=tuple(name for name in record.get("name", "").split("|") if name),
        unit=record.get("unit", ""),
        note=note,
        statuses=statuses,
        origins=origins,
    )


def _notes(text: str, columns: tuple[str, ...]) -> tuple[str, dict[str, str]]:
    """The row's whole note, and each cell's own if it goes cell by cell."""
    parts = [part.partition(": ") for part in text.split(" | ")]
    if not all(why and set(cells.split()) <= set(columns) for cells, _, why in parts):
        return text and phrase(text), {}
    own = {cell: phrase(why) for cells, _, why in parts for cell in cells.split()}
    whole = joined((cells + ": " + phrase(why) for cells, _, why in parts), " | ")
    return whole, dict.fromkeys(columns, "") | own
