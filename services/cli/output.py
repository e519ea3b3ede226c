"""Printing results as a table, JSON or CSV. Anything else goes to standard error."""

import csv
import io
import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from shutil import get_terminal_size
from typing import Any, NamedTuple

from phrases import localised, msg, msgc, phrase, render
from services.basis import basis_in_words
from services.cli.options import Format
from services.units import figure, mass, whole

_GAP = "  "
_NARROWEST = 24


class Column(NamedTuple):
    """How a table for people shows a field."""

    heading: str
    text: Callable[[Any], str] = str
    right: bool = False
    blank: str = ""
    """What stands for null."""


def local(time: str) -> str:
    """An ISO time to the minute, without its offset."""
    return time[:16].replace("T", " ")


COLUMNS = {
    "grams": Column(msgc("column", "emitted"), mass, right=True),
    "generated_grams": Column(msgc("column", "generated"), mass, right=True),
    "captured_grams": Column(msgc("column", "captured"), mass, right=True),
    "grams_per_second": Column(msg("g/s"), figure, right=True),
    "tonnes_per_year": Column(msg("t/yr"), figure, right=True),
    "basis": Column(msgc("column", "basis"), basis_in_words),
    "peak_basis": Column(msgc("column", "peak basis"), basis_in_words),
    **{name: Column(phrase(name, "column"), local) for name in ("time", "start", "end", "received")},
}
SOURCE_OR_SITE = Column(msgc("column", "source"), blank=msg("(whole site)"))


def note(*lines: str) -> None:
    """For the person, not for whatever reads standard output."""
    for line in lines:
        print(render(line), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(localised(value), ensure_ascii=False, indent=2, allow_nan=False, default=_json_value))


def _json_value(value: Any) -> object:
    return value.isoformat() if isinstance(value, date) else float(value)


def print_rows(
    rows: Sequence[Any],
    fields: Sequence[str],
    output: Format,
    columns: Mapping[str, Column | None] | None = None,
) -> None:
    """Rows are dicts or dataclasses. `columns` changes how the table shows a field; None leaves it out."""
    rows = localised(rows)
    if output == "json":
        print_json(rows)
    elif output == "csv":
        for values in chain([fields], ([row[field] for field in fields] for row in rows)):
            print(_csv_line(values))
    elif rows:
        known = {**COLUMNS, **(columns or {})}
        shown = {
            field: column
            for field in fields
            if (column := known[field] if field in known else _plain_column(field, rows))
            and (column.blank or any(row[field] not in (None, "") for row in rows))
        }
        cells = [[_cell(row[field], column) for field, column in shown.items()] for row in rows]
        print("\n".join(_table(list(shown.values()), cells)))


def printable(text: str) -> str:
    """A user's text with its control characters spelt out, so that it cannot drive the terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)
    )


def _csv_line(cells: Iterable[object]) -> str:
    # The writer quotes only the characters of its own line ending, and a spreadsheet breaks at either.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_csv_cell, cells))
    return line.getvalue().removesuffix("\r\n")


def _csv_cell(value: object) -> object:
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value[:1] in tuple("=+-@\t\r") else value


def _plain_column(field: str, rows: Sequence[Mapping[str, Any]]) -> Column:
    heading = phrase(field.replace("_", " "), "column")
    match next((row[field] for row in rows if row[field] is not None), None):
        case bool():
            return Column(heading, lambda value: msg("yes") if value else msg("no"))
        case int():
            return Column(heading, whole, right=True)
        case float() | Decimal():
            return Column(heading, figure, right=True)
        case list() | tuple():
            return Column(heading, lambda values: ", ".join(map(str, values)))
    return Column(heading)


def _cell(value: object, column: Column) -> str:
    return render(column.blank) if value is None else printable(render(column.text(value)))


def _table(columns: list[Column], cells: list[list[str]]) -> Iterable[str]:
    """Long text wraps in a terminal, and no figure is ever cut short."""
    lines = [[render(column.heading) for column in columns], *cells]
    widths = [max(map(len, texts)) for texts in zip(*lines, strict=True)]
    if sys.stdout.isatty():
        room = get_terminal_size().columns - len(_GAP) * (len(widths) - 1)
        while sum(widths) > room and max(widths) > _NARROWEST:
            widths[widths.index(max(widths))] -= 1
    lines.insert(1, ["─" * width for width in widths])
    for line in lines:
        wrapped = [
            [text] if len(text) <= w else textwrap.wrap(text, w) for text, w in zip(line, widths, strict=True)
        ]
        for depth in range(max(map(len, wrapped))):
            yield _GAP.join(
                (str.rjust if column.right else str.ljust)("".join(parts[depth : depth + 1]), width)
                for parts, width, column in zip(wrapped, widths, columns, strict=True)
            ).rstrip()
