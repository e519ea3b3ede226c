"""Where a table's fields are: in which columns, or above it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from services.imports import labels
from services.readers import headers
from services.readers.tables import Row, Table
from services.site.mapping import Column

Columns = dict[str, tuple[list[int], Column]]
"""By field: where its cells are, and how to read them. A value above the table has a negative index."""


@dataclass
class Part:
    """One of the events that each row gives."""

    columns: Columns
    constants: dict[str, Any]
    optional: bool = False
    """Whether a blank time means that the event did not happen."""
    after: list[int] = field(default_factory=list)
    """The cells of the time that it must follow, as a return follows its departure."""
    id_suffix: str = ""
    """Tells it from the row's other events, if they share the row's id."""


@dataclass
class Layout:
    table: Table
    head: list[Row]
    header: Row | None = None
    """Of a header of several rows: their joined headings, at the last one's line."""
    header_rows: int = 1
    columns: Columns = field(default_factory=dict)
    """Those of all a row's events."""
    parts: list[Part] = field(default_factory=list)
    marks: dict[str, int] = field(default_factory=dict)
    """The columns that are read but are no event field, by their role."""
    above: list[labels.Label] = field(default_factory=list)
    """The first is index -1, the second -2."""
    fill_down: list[int] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    """The mapping's columns that the header lacks."""
    rivals: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of columns that could each be the same field."""
    other_trip: str | None = None
    """The heading of a departure or return that the mapping leaves unread beside the other."""
    headings: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.headings = [headers.tidy(cell) for cell in self.header.cells] if self.header else []

    @property
    def used(self) -> set[int]:
        columns = [*self.columns.values(), *(each for part in self.parts for each in part.columns.values())]
        return {*self.marks.values(), *(index for at, _ in columns for index in at)}

    @property
    def given(self) -> set[str]:
        """The fields that every event gets."""
        own = [{*part.columns, *part.constants} for part in self.parts] or [set()]
        return set.intersection(*own) | ({"type", "source"} if self.is_write_off else set())

    @property
    def is_write_off(self) -> bool:
        return "name" in self.marks

    @property
    def is_json(self) -> bool:
        return self.header is not None and not self.header.line

    @property
    def place(self) -> str:
        return self.table.place(self.header.line) if self.header and self.header.line else self.table.name

    @property
    def preamble(self) -> list[Row]:
        """The rows above the header."""
        rows = [row for row in self.head if self.header and row.line <= self.header.line]
        return rows[: max(0, len(rows) - self.header_rows)]

    @property
    def first_rows(self) -> list[Row]:
        """Those of `head` that lie under the header."""
        return [row for row in self.head if not self.header or row.line > self.header.line]

    def first_cells(self, index: int) -> list[str]:
        """What `first_rows` have in a column, blanks aside."""
        return [text for row in self.first_rows if (text := row.cell(index))]

    def body(self) -> Iterator[Row]:
        rows, after = self.table.rows(), self.header.line if self.header else -1
        for row in rows if self.header else ():
            if row.line >= after:
                break
        return rows

    def find(self, name: str) -> int | None:
        """The column with this heading. A heading that is absent or stands twice is noted."""
        if self.header is None:
            return int(name) - 1
        found = [index for index, heading in enumerate(self.headings) if heading == name]
        found = found or [i for i, each in enumerate(self.headings) if headers.key(each) == headers.key(name)]
        if not found:
            self.absent.append(name)
        return self.one_of(found) if found else None

    def one_of(self, indexes: list[int]) -> int:
        self.rivals += [(indexes[0], other) for other in indexes[1:]]
        return indexes[0]

    def beside(self, label: labels.Label) -> int:
        self.above.append(label)
        return -len(self.above)
