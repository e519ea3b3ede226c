"""Any file as tables, and the kinds of file that hold none."""

from phrases import msg
from services.readers.encodings import by_content, by_mark
from services.readers.errors import FileError, NotATable
from services.readers.inputs import Input
from services.readers.tables import Table, text_tables
from services.readers.workbooks import is_workbook, sheet_tables

_EXPORT = msg("save or export the table as Excel or CSV")
_FOREIGN = {
    b"%PDF": msg("a PDF"),
    b"{\\rtf": msg("a text document"),
    b"MOXCEL": msg("a 1С spreadsheet document"),
    b"<?xml": msg("an XML document"),
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"), msg("a picture")),
    b"SQLite format 3": msg("a database"),
}
_ARCHIVES = (b"Rar!\x1a", b"7z\xbc\xaf", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_CONTROLS = bytes([*range(1, 9), *range(14, 26), 28, 29, 30])


def tables_in(source: Input) -> list[Table]:
    """A workbook's visible sheets, or a text by each delimiter."""
    if is_workbook(source):
        return sheet_tables(source)
    check_is_text(source)
    return text_tables(source, by_mark(source.head()) or by_content(source.chunks()), None)


def check_is_text(source: Input) -> None:
    head = source.head()
    if head.startswith(_ARCHIVES):
        raise FileError(source.name, msg("this is an archive; unpack it, and import the files in it"))
    start = head.removeprefix(b"\xef\xbb\xbf")
    kind = next((kind for mark, kind in _FOREIGN.items() if start.startswith(mark)), None)
    sample = head[:4096]
    if (
        not kind
        and not by_mark(head)
        and len(sample) - len(sample.translate(None, _CONTROLS)) > 4 + len(sample) / 25
    ):
        kind = msg("a binary file")
    if kind:
        fault = msg("this is {kind}, which has no rows to read; {advice}", kind=kind, advice=_EXPORT)
        raise NotATable(source.name, fault)
