"""An xlsx workbook's sheets as tables."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import repeat
from typing import IO, Any

from services.readers.errors import FileError
from services.readers.inputs import CHUNK_BYTES, Input
from services.readers.tables import Exact, Row, Table

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""
_MOST_UNPACKED_BYTES = 1024**3
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')


def is_workbook(source: Input) -> bool:
    head = source.head()
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(source.name, "this is an old .xls workbook, or one with a password; save it as .xlsx")
    return head.startswith(b"PK\x03\x04")


def sheet_tables(source: Input) -> list[Table]:
    """The visible sheets."""
    with _opened(source) as stream:
        formulas = _has_formulas(source.name, stream)
        with closing(_load(stream, values=True)) as book:
            names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [Table(source.name, partial(_rows, source, name, formulas), sheet=name) for name in names]


@contextmanager
def _opened(source: Input) -> Iterator[IO[bytes]]:
    with source.open() as stream:
        try:
            yield stream
        except FileError:
            raise
        except Exception as error:
            # A damaged workbook fails in zipfile, the XML parser or openpyxl, with errors of every class.
            raise FileError(
                source.name, f"not a readable xlsx workbook ({error}); save it as .xlsx"
            ) from None


def _load(stream: IO[bytes], values: bool) -> Any:
    from openpyxl import load_workbook  # Slow to import, so only when needed.

    # It warns of styles and extensions that it would lose on saving.
    warnings.filterwarnings("ignore", module=r"openpyxl\.(styles|worksheet|reader)\.")
    return load_workbook(stream, read_only=True, data_only=values, keep_links=False)


def _has_formulas(name: str, stream: IO[bytes]) -> bool:
    with zipfile.ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise FileError(name, "the workbook unpacks to more than 1 GiB; save it as CSV")
        for part in archive.namelist():
            if "worksheets/" in part:
                with archive.open(part) as sheet:
                    tail = b""
                    while chunk := sheet.read(CHUNK_BYTES):
                        if _FORMULA.search(tail + chunk):
                            return True
                        tail = chunk[-16:]
    return False


def _rows(source: Input, name: str, formulas: bool) -> Iterator[Row]:
    def cells(stream: IO[bytes], values: bool) -> Iterator[Any]:
        with closing(_load(stream, values)) as book:
            # Some programs write a wrong size, at which reading would stop.
            book[name].reset_dimensions()
            yield from book[name].iter_rows()

    with _opened(source) as stream:
        as_typed = cells(stream, values=False) if formulas else repeat(())
        for line, (row, typed) in enumerate(zip(cells(stream, values=True), as_typed, strict=False), 1):
            texts = [_text(cell) for cell in row]
            for index, cell in enumerate(typed):
                if cell.data_type == "f" and row[index].value is None and row[index].data_type != "str":
                    texts[index] = UNCALCULATED
            if any(text.strip() for text in texts):
                yield Row(line, texts, "\t".join(texts))


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case int() | float():
            if "%" in _LITERALS.sub("", cell.number_format):
                return Exact(f"{value * 100:.15g}%")
            return Exact(value if isinstance(value, int) else f"{value:.15g}")
        case datetime():
            if value.time() == time() and "h" not in cell.number_format.lower():
                return value.date().isoformat()
            return value.isoformat(" ")
        case timedelta() if timedelta() <= value < timedelta(days=1):
            return (datetime.min + value).time().isoformat()
    return str(value)
