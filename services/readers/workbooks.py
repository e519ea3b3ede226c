"""Telling a workbook's kind by its content, and reading its sheets as tables."""

import io
import re
import zipfile
from typing import IO

from phrases import Message, msg
from services.errors import CannotRun
from services.readers import excel, limits
from services.readers.cells import UNCALCULATED
from services.readers.encodings import by_mark, decode_whole
from services.readers.errors import FileError, NotATable
from services.readers.inputs import Input
from services.readers.sheets import Book
from services.readers.tables import Table

__all__ = ["UNCALCULATED", "is_workbook", "sheet_tables"]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")
_HTML = re.compile(r"<(!doctype html|html|table)\b", re.IGNORECASE)
_CHARSET = re.compile(rb"""charset=["']?([\w-]{3,20})""", re.IGNORECASE)
_MOST_GROWTH = 200
"""Real workbooks unpack to about twenty times their size."""


def is_workbook(source: Input) -> bool:
    return _kind(source.head()) is not None


def _kind(head: bytes) -> str | None:
    if head.startswith(_ZIP):
        return "zip"
    if head.startswith(_COMPOUND) or _BARE_XLS.match(head):
        return "xls"
    text = head.decode(by_mark(head) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if not text.startswith("<"):
        return None
    if re.search(r"<(\w+:)?Workbook\s", text[:5_000]):
        return "spreadsheet_ml"
    if re.search(r"<office:document\s", text[:5_000]):
        return "opendocument"
    return "html" if _HTML.search(text) else None


def sheet_tables(source: Input, hidden: bool = False) -> list[Table]:
    """The visible sheets, or with `hidden` all of them."""
    book, kind = Book(source.name), _kind(source.head())
    most = limits.MAX_DOCUMENT_BYTES if kind == "html" else limits.MAX_WORKBOOK_BYTES
    content = io.BytesIO()
    for chunk in source.chunks():
        content.write(chunk)
        _check_size(source, content.tell(), most)
    content.seek(0)
    try:
        _read(source, kind, content, book)
    except (CannotRun, MemoryError):
        raise
    except Exception as error:
        # A damaged workbook fails in zipfile, the XML parser or its reader, with errors of every class.
        raise FileError(source.name, _damaged(content.getvalue(), error)) from None
    return [table for table in book.tables() if hidden or not table.hidden]


def _read(source: Input, kind: str | None, content: io.BytesIO, book: Book) -> None:
    if kind == "xls":
        return excel.read_xls(content, book)
    if kind != "zip":
        return _read_markup(kind, content, book)
    with zipfile.ZipFile(content) as archive:
        _check_size(source, sum(part.file_size for part in archive.infolist()), limits.MAX_WORKBOOK_BYTES)
        names = {name.replace("\\", "/").lower() for name in archive.namelist()}
        if "content.xml" in names:
            with archive.open("content.xml") as stream:
                return _read_markup("opendocument", stream, book)
    if "word/document.xml" in names:
        raise NotATable(source.name, msg("this is a Word document; copy its table into Excel, and save that"))
    if not any(name.startswith("xl/") for name in names):
        raise FileError(source.name, msg("this is a zip archive; unpack it, and import the files in it"))
    content.seek(0)
    return excel.read_xlsx(content, book)


def _read_markup(kind: str | None, content: IO[bytes], book: Book) -> None:
    from services.readers import markup  # lxml is slow to import.

    if kind == "opendocument":
        markup.read_opendocument(content, book)
    elif kind == "spreadsheet_ml":
        markup.read_spreadsheet_ml(io.BytesIO(content.read().lstrip(b" \t\r\n")), book)
    else:
        markup.read_html(_html_text(content.read()), book)


def _html_text(content: bytes) -> str:
    """The content tells its encoding better than its own declaration, which editors leave as it was."""
    text = decode_whole(content)
    if "\ufffd" in text and (declared := _CHARSET.search(content[:5_000])):
        return content.decode(declared[1].decode(), "replace")
    return text


def _check_size(source: Input, unpacked: int, most: int) -> None:
    most = min(most, max(_MOST_GROWTH * source.size, 8 * 1024 * 1024))
    if unpacked > most:
        fault = msg(
            "the workbook holds more than {most:,} MiB, which is too much for its kind and size; "
            "save the table as CSV",
            most=most >> 20,
        )
        raise FileError(source.name, fault.coded("too_large"))


def _damaged(content: bytes, error: Exception) -> Message:
    if "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error):
        return msg("the workbook has a password; save it without one")
    return msg(
        "not a readable workbook ({error}); open it in Excel, and save it as .xlsx", error=str(error)[:200]
    )
