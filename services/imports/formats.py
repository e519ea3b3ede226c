"""Telling a file's format by its content, and looking it through."""

import codecs
import re
from typing import NamedTuple

from phrases import msg
from services.imports.batches import Position, Reading
from services.imports.json_events import JsonReading, one_object
from services.imports.json_rows import json_table, leaves_table
from services.imports.table_events import TableReading
from services.imports.target import Target
from services.readers.encodings import UNKNOWN, UTF8, by_content, by_mark
from services.readers.errors import FileError, NotATable
from services.readers.files import check_is_text
from services.readers.inputs import Input
from services.readers.tables import DELIMITERS, Table, text_tables
from services.readers.workbooks import is_workbook, sheet_tables

_LINES_SUFFIXES = (".jsonl", ".ndjson")
_OBJECT_LINE = re.compile(r'^[ \t]*\{[ \t]*".*\}[ \t\r]*$', re.MULTILINE)
_DOCUMENT = re.compile(r'\[\s*(\{\s*["}]|\]|$)|\{\s*\n')
_CYRILLIC_PAIR = re.compile(rb"[\xc0-\xfd]{2}")


def prepare(source: Input, target: Target, after: Position | None = None) -> Reading:
    """Raises CannotRun for a file that cannot be read without guessing.

    With `after` the file may still be growing: rows up to there are left out, and so is a half-written one.
    """
    try:
        return _prepare(source, target, after or Position(), after is not None)
    except FileError as error:
        raise target.explained(error) from None


def is_appendable(source: Input) -> bool:
    """Whether it makes sense to read the file before it is finished."""
    return (
        not source.gzipped
        and source.head()[:2] != b"PK"
        and not is_workbook(source)
        and _layout(source) != "document"
    )


def tables_of(source: Input, target: Target) -> list[Table]:
    """The file as a person would be shown it, whatever its mapping lacks."""
    found = _open(source, target, Position(), growing=False)
    if isinstance(found, _Tables):
        return found.tables
    return [leaves_table(source.name, one_object(source, found.encoding) or found.objects())]


class _Tables(NamedTuple):
    tables: list[Table]
    encoding_known: bool = True


def _prepare(source: Input, target: Target, after: Position, growing: bool) -> Reading:
    if source.is_pipe and not target.is_mapped and _is_utf8(source) and _layout(source) == "lines":
        return JsonReading(source, UTF8, False, target, after, growing)
    found = _open(source, target, after, growing)
    if isinstance(found, JsonReading):
        whole = one_object(source, found.encoding) if target.is_mapped and not growing else None
        if not whole:
            found.look_through()
        if not target.is_mapped:
            return found
        found = _Tables([json_table(source.name, whole.__iter__ if whole else found.objects, target.mapping)])
    reading = TableReading(found.tables, target, after, found.encoding_known)
    if reading.is_empty and not growing:
        raise no_rows(source.name)
    return reading


def no_rows(name: str) -> NotATable:
    return NotATable(name, msg("there are no rows in this file; export it again").coded("empty_file"))


def _open(source: Input, target: Target, after: Position, growing: bool) -> _Tables | JsonReading:
    source.spool()
    if is_workbook(source):
        return _Tables(sheet_tables(source, hidden=True))
    if after.offset:
        return JsonReading(source, UTF8, False, target, after, growing)
    layout = _layout(source, target.is_mapped)
    if layout == "table":
        check_is_text(source)
    elif not growing and not _has_content(source):
        raise no_rows(source.name)
    # This pass also finds a damaged gzip file before anything is stored.
    guess = by_content(source.chunks())
    encoding = target.mapping.encoding or by_mark(source.head()) or guess
    if encoding in ("utf-16", "utf-32") and by_mark(source.head()) != encoding:
        encoding = by_mark(source.head()) or f"{encoding}-le"
    if layout == "table":
        return _Tables(text_tables(source, encoding, target.mapping.delimiter, growing), encoding != UNKNOWN)
    # JSON is UTF-8 unless it plainly is not. An event with stray bytes is then rejected as it stands.
    if (
        encoding == guess
        and not target.mapping.encoding
        and not (guess == "cp1251" and any(map(_CYRILLIC_PAIR.search, source.chunks())))
    ):
        encoding = UTF8
    return JsonReading(source, encoding, layout == "document", target, after, growing)


def _has_content(source: Input) -> bool:
    return any(chunk.strip(b" \t\r\n\0[]\xef\xbb\xbf\xff\xfe") for chunk in source.chunks())


def _is_utf8(source: Input) -> bool:
    head = source.head()
    return by_mark(head) in (None, UTF8) and not head.startswith(
        (b"\x1f\x8b", b"PK", b"\xd0\xcf", b"<", b"%PDF")
    )


def _layout(source: Input, mapped: bool = False) -> str:
    """`lines` for JSON Lines, `document` for other JSON, or `table`."""
    head = source.head()
    text = codecs.decode(head, by_mark(head) or UTF8, "replace").lstrip("\ufeff \t\r\n")
    first, _, others = text.replace("\r", "\n").partition("\n")
    if first.rstrip().endswith(("]", "}")) and others.lstrip().startswith("{") and first.startswith("["):
        return "lines"
    if _DOCUMENT.match(text.replace("\r", "")) and not (text.startswith("{") and _OBJECT_LINE.search(text)):
        return "document"
    if source.suffix == ".json" and text.startswith("["):
        return "document"
    if source.suffix in (*_LINES_SUFFIXES, ".json") or re.match(r'\{\s*["}]', text):
        return "lines"
    if source.suffix in (".csv", ".tsv"):
        return "table"
    if _OBJECT_LINE.search(text[:20_000]):
        return "lines"
    # With no delimiter it is no table, and as JSON Lines it is at least kept among the rejects.
    shapeless = source.name == "-" and not mapped and not any(each in text for each in DELIMITERS)
    return "lines" if shapeless and text else "table"
