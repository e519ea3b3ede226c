"""What a sheet holds, apart from how a spreadsheet or Word stores it. Messages in it are rendered last."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypeVar

_Each = TypeVar("_Each")
Kind = Literal[
    "text", "centre", "tonnes", "number", "count", "share", "time", "money", "entered", "exact", "symbol"
]
"""`entered` is tonnes to three decimals, and `exact` a given number, such as a rate or a height."""
Tone = Literal["bad", "doubt", "good"]
Plain = str | float | Decimal | date | datetime | None


class Marked(NamedTuple):
    """A cell that should catch the eye. Its words must say the same on a grey print."""

    value: Plain
    tone: Tone | None


Cell = Plain | Marked


class Total(list[Cell]):
    """A row in bold."""


class Column(NamedTuple):
    heading: str
    width: int
    """In characters."""
    kind: Kind = "text"
    above: str = ""
    """A heading shared with the neighbours that give the same."""
    turned: bool = False
    """Whether the heading runs upwards, as in a narrow column of a form."""


@dataclass
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell] | str]
    """A string is a heading across the table."""
    title: str = ""
    empty: str = ""
    """What to say instead when there are no rows."""
    numbered: bool = False
    """Whether the columns are numbered under their headings, as on regulators' forms."""
    new_page: bool = False

    def without(self, *places: int) -> "Table":
        """The same table, less these columns."""

        def kept(cells: Sequence[_Each]) -> list[_Each]:
            return [cell for place, cell in enumerate(cells) if place not in places]

        rows = (
            row if isinstance(row, str) else Total(kept(row)) if isinstance(row, Total) else kept(row)
            for row in self.rows
        )
        return replace(self, columns=kept(self.columns), rows=list(rows))


class Note(NamedTuple):
    text: str
    style: Literal["note", "body", "heading", "formula"] = "note"


@dataclass
class Sheet:
    name: str
    title: str
    blocks: list[Table | Note] = field(default_factory=list)


def moment(text: str | None) -> datetime | None:
    """A query's local ISO time as a spreadsheet holds it, with no offset."""
    return None if text is None else datetime.fromisoformat(text).replace(tzinfo=None)
