"""Telling a file's format by its content, and looking it through."""

import codecs
import re

from services.imports.batches import Position, Reading
from services.imports.json_events import JsonReading
from services.imports.table_events import TableReading
from services.imports.target import Target
from services.readers.encodings import UNKNOWN, UTF8, by_content, by_mark
from services.readers.errors import FileError
from services.readers.inputs import Input
from services.readers.tables import DELIMITERS, text_tables
from services.readers.workbooks import is_workbook, sheet_tables

_LINES_SUFFIXES = (".jsonl", ".ndjson")
_OBJECT_LINE = re.compile(r'^\s*\{\s*".*\}\s*$', re.MULTILINE)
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
        and not source.head().startswith((b"PK", b"\xd0\xcf"))
        and _layout(source) != "document"
    )


def _prepare(source: Input, target: Target, after: Position, growing: bool) -> Reading:
    if source.is_pipe and not target.name and _is_utf8(source) and _layout(source) == "lines":
        return JsonReading(source, UTF8, False, target, after, growing)
    source.spool()
    if is_workbook(source):
        return TableReading(sheet_tables(source), target, after)
    if after.offset:
        return JsonReading(source, UTF8, False, target, after, growing)
    layout = _layout(source, bool(target.name))
    # This pass also finds a damaged gzip file before anything is stored.
    guess = by_content(source.chunks())
    encoding = target.mapping.encoding or by_mark(source.head()) or guess
    if encoding in ("utf-16", "utf-32") and by_mark(source.head()) != encoding:
        encoding = by_mark(source.head()) or f"{encoding}-le"
    if layout == "table":
        tables = text_tables(source, encoding, target.mapping.delimiter, growing)
        return TableReading(tables, target, after, encoding != UNKNOWN)
    # JSON is UTF-8 unless it plainly is not. An event with stray bytes is then rejected as it stands.
    if (
        encoding == guess
        and not target.mapping.encoding
        and not (guess == "cp1251" and any(map(_CYRILLIC_PAIR.search, source.chunks())))
    ):
        encoding = UTF8
    reading = JsonReading(source, encoding, layout == "document", target, after, growing)
    return TableReading([reading.as_table()], target, after) if target.name else reading


def _is_utf8(source: Input) -> bool:
    head = source.head()
    return by_mark(head) in (None, UTF8) and not head.startswith((b"\x1f\x8b", b"PK", b"\xd0\xcf"))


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
