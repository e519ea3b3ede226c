"""Rows of text, from a delimited file or a sheet."""

import csv
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from phrases import msg
from services.readers.cells import Exact
from services.readers.encodings import as_utf8
from services.readers.errors import FileError
from services.readers.inputs import Input
from services.readers.limits import MAX_TABLE_ROWS, too_many_rows
from services.readers.lines import Lines
from services.readers.messages import MAX_EVENT_BYTES

__all__ = ["DELIMITERS", "HEAD_ROWS", "Exact", "Row", "Table", "text_tables"]

DELIMITERS = (",", ";", "\t", "|")
HEAD_ROWS = 100
"""A header must be among the first so many rows."""
_MOST_LINES_IN_A_CELL = 30
_TOO_LONG = msg("the line is longer than {most:,} characters", most=MAX_EVENT_BYTES)
_UNCLOSED = msg("a quotation mark is never closed")


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str
    fault: str | None = None
    level: int = 0
    """How deep it lies in its sheet's outline."""

    def cell(self, index: int) -> str:
        """Without the spaces around it. Empty where the row is too short."""
        return "".join(self.cells[index : index + 1]).strip()


@dataclass(frozen=True)
class Table:
    """One way to see a file as rows: by one delimiter, or one of its sheets."""

    name: str
    rows: Callable[[], Iterator[Row]]
    """Those that are not blank."""
    delimiter: str | None = None
    sheet: str | None = None
    """Empty for the one sheet of an HTML page."""
    hidden: bool = False
    outlined: bool = False

    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def place(self, line: int) -> str:
        return f"{self.name}[{self.sheet}]:{line}" if self.sheet else f"{self.name}:{line}"


def text_tables(source: Input, encoding: str, delimiter: str | None, growing: bool = False) -> list[Table]:
    """`growing` leaves out a last row that may be half written."""
    return [
        Table(source.name, partial(_rows, source, encoding, each, growing), each)
        for each in ([delimiter] if delimiter else DELIMITERS)
    ]


def _blocks(source: Input, encoding: str, growing: bool) -> Iterator[list[str]]:
    lines, count = Lines(as_utf8(source.chunks(), encoding)), 0
    for block in filter(None, lines):
        if (count := count + len(block)) > MAX_TABLE_ROWS:
            raise FileError(source.name, too_many_rows(MAX_TABLE_ROWS))
        yield b"\n".join(block).decode(errors="replace").split("\n")
    if lines.rest and not growing:
        yield [lines.rest.decode(errors="replace")]


def _rows(source: Input, encoding: str, delimiter: str, growing: bool) -> Iterator[Row]:
    lines, ahead, number = chain.from_iterable(_blocks(source, encoding, growing)), deque[str](), 0
    new, separator = tuple.__new__, None if delimiter == " " else delimiter
    blank = f' \t\xa0\0\x1a\ufeff"{delimiter}'
    while (text := ahead.popleft() if ahead else next(lines, None)) is not None:
        number += 1
        if not text.strip(blank):
            continue
        if len(text) > MAX_EVENT_BYTES:
            yield Row(number, [], text, _TOO_LONG)
        elif '"' not in text:
            yield new(Row, (number, text.split(separator), text, None, 0))
        elif (cells := _quoted(text, delimiter)) is not None:
            yield Row(number, cells, text)
        else:
            ahead.extend(islice(lines, _MOST_LINES_IN_A_CELL - len(ahead)))
            if row := _over_several_lines(number, text, ahead, delimiter):
                number += row.text.count("\n")
                yield row
            elif growing and len(ahead) < _MOST_LINES_IN_A_CELL:
                return
            else:
                yield Row(number, [], text, _UNCLOSED)


def _quoted(text: str, delimiter: str) -> list[str] | None:
    """None if a quotation is still open at the end."""
    reader = csv.reader(
        [text.strip() if delimiter == " " else text, ""], delimiter=delimiter, skipinitialspace=True
    )
    cells = next(reader)
    return cells if reader.line_num == 1 else None


def _over_several_lines(number: int, text: str, ahead: deque[str], delimiter: str) -> Row | None:
    """Strict, so that a stray quotation mark cannot swallow the rows below it."""
    lines = [text, *ahead]
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        cells = next(reader)
    except csv.Error:
        return None
    if any(line.count(delimiter) >= max(2, len(cells) - 1) for line in lines[1 : reader.line_num - 1]):
        return None
    for _ in range(reader.line_num - 1):
        ahead.popleft()
    return Row(number, cells, "\n".join(lines[: reader.line_num]))
