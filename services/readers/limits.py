"""How much of a file is read, and for how long."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from phrases import Message, msg
from services.errors import CannotRun

MAX_COLUMNS = 1_000
MAX_TABLE_ROWS = 10_000_000
MAX_SHEET_ROWS = 1_048_576
"""As in Excel."""
MAX_CELLS = 20_000_000
"""Of a workbook, with the blank ones that lie between the others."""
MAX_WORKBOOK_BYTES = 512 * 1024 * 1024
"""Unpacked."""
MAX_DOCUMENT_BYTES = 32 * 1024 * 1024
"""Of HTML or of one JSON object, which are held whole."""

_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


class Cancelled(CannotRun):
    """Whoever asked for the work has left."""

    code = "cancelled"


@contextmanager
def until(abandoned: threading.Event) -> Iterator[None]:
    """Reading within it raises Cancelled soon after `abandoned` is set."""
    token = _abandoned.set(abandoned)
    try:
        yield
    finally:
        _abandoned.reset(token)


def check_wanted() -> None:
    if (abandoned := _abandoned.get()) is not None and abandoned.is_set():
        raise Cancelled(msg("the import was cancelled"))


def too_many_rows(most: int) -> Message:
    return msg("there are more than {most:,} rows; import the file in parts", most=most).coded("too_large")


def too_many_columns() -> Message:
    return msg(
        "there are more than {most:,} columns; delete those to the right of the table", most=MAX_COLUMNS
    ).coded("too_large")


def too_many_cells() -> Message:
    return msg(
        "the workbook spans more than {most:,} cells, or a sheet more than {rows:,} rows; "
        "delete what lies far from the table, or save the table as CSV",
        most=MAX_CELLS,
        rows=MAX_SHEET_ROWS,
    ).coded("too_large")
