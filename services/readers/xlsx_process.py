"""An xlsx workbook's cells, read by calamine in a process of its own.

calamine holds a sheet as a full rectangle, cannot be interrupted, and aborts its process when memory runs
out. Run apart, it can be capped and stopped. It gives values alone, so outlines, number formats, errors and
formulas with no result are picked out of the sheet's XML. This module starts for every workbook, so it
imports little.
"""

import io
import pickle
import posixpath
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from services.readers.cells import ERROR, PLAIN, UNCALCULATED, Look, look_of, text_of

TOO_LARGE = 3
"""The exit status."""
_BUILT_IN_FORMATS = {"9": "0%", "10": "0%", "17": "mmm-yy", "22": "m/d/yy h:mm"}
_PLACE = re.compile(rb'\sr="([A-Z]{0,3})([0-9]{1,10})"')
_FAR_ROW = re.compile(rb'r="[A-Z]{1,3}([0-9]{5,})"[^<>]{0,200}(?<!/)>(?!</)')
_FAR_COLUMN = re.compile(rb'r="([A-Z]{2,3})[0-9]+"[^<>]{0,200}(?<!/)>(?!</)')
_OUTLINE = re.compile(rb'outlineLevel="([1-9])"')
_ERROR = re.compile(rb't="e"[^<>]{0,200}>')
_FORMULA_END = re.compile(
    rb"f(?:>|\s[^<>]{0,200}/>|/>)\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_CELL_START = re.compile(rb"<(?:\w+:)?c\s[^<>]*>")
_WHOLE_DAY = rb"(?=[^<>]{0,200}><(?:\w+:)?v>(?:[0-9]+(?:\.0)?|[-0-9]+T00:00:00[.0Z]*)<)"
_ROWS_AT_ONCE = 5_000

Place = tuple[int, int]
"""A line, and a column from 0."""


def main(most_cells: int, most_rows: int) -> None:
    """From the workbook on standard input, pickles a header for each sheet and then lists of its rows."""
    content = sys.stdin.buffer.read()
    with ZipFile(io.BytesIO(content)) as archive:
        parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        unpacked = sum(part.file_size for part in archive.infolist())

        def read(path: str) -> bytes:
            return archive.read(parts[path.lower()]) if path.lower() in parts else b""

        _cap_memory(2**28 + 30 * unpacked + 40 * most_cells)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        paths, looks = _sheet_paths(read("xl/workbook.xml"), read("xl/_rels/workbook.xml.rels")), None
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            if about.visible != SheetVisibleEnum.Visible:
                _send((about.name, True, []))
                continue
            looks = _looks(read("xl/styles.xml")) if looks is None else looks
            xml = read(paths.get(about.name, ""))
            lines = max(map(int, _FAR_ROW.findall(xml)), default=1)
            columns = max(map(_column, set(_FAR_COLUMN.findall(xml))), default=0) + 1
            if lines > most_rows or max(lines, xml.count(b"row>")) * columns > most_cells:
                sys.exit(TOO_LARGE)
            sheet = book.get_sheet_by_name(about.name)
            if (most_cells := most_cells - (sheet.total_height + 1) * (sheet.total_width + 1)) < 0:
                sys.exit(TOO_LARGE)
            merges = [(top[0] + 1, end[0] + 1, top[1]) for top, end in sheet.merged_cell_ranges or ()]
            _send((about.name, False, merges))
            rows = []
            for row in _rows(sheet, xml, looks) if sheet.start else ():
                rows.append(row)
                if len(rows) == _ROWS_AT_ONCE:
                    _send(rows)
                    rows = []
            _send(rows)


def _send(part: object) -> None:
    pickle.dump(part, sys.stdout.buffer)


def _cap_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most, most))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _rows(sheet: Any, xml: bytes, looks: dict[int, Look]) -> Iterator[tuple[int, list[str], int]]:
    levels = {place[0]: int(found[1]) for found, place in _placed(_OUTLINE, xml)}
    marks: dict[int, dict[int, Look | str]] = {}
    for (line, column), mark in _marks(xml, looks):
        marks.setdefault(line, {})[column] = mark
    left = sheet.start[1]
    for line, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") == len(values) and line not in marks:
            continue
        cells = [""] * left + [each if type(each) is str else text_of(each) for each in values]
        for column, mark in marks[line].items() if line in marks else ():
            if isinstance(mark, str):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = mark
            elif left <= column < left + len(values):
                cells[column] = text_of(values[column - left], mark)
        yield line, cells, levels.get(line, 0)


def _marks(xml: bytes, looks: dict[int, Look]) -> Iterator[tuple[Place, Look | str]]:
    """The cells that show something other than their value."""
    for clock, condition in ((False, b""), (True, _WHOLE_DAY)):
        if styles := "|".join(str(style) for style, look in looks.items() if look.clock == clock):
            for found, place in _placed(re.compile(b' s="(%b)"%b' % (styles.encode(), condition)), xml):
                yield place, looks[int(found[1])]
    for _, place in _placed(_ERROR, xml):
        yield place, ERROR
    start = 0
    for found in _FORMULA_END.finditer(xml):
        tags, start = _CELL_START.findall(xml, max(start, found.start() - 10_000), found.end()), found.end()
        if tags and b't="str"' not in tags[-1] and (at := _PLACE.search(tags[-1])):
            yield (int(at[2]), _column(at[1])), UNCALCULATED


def _placed(attribute: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[re.Match[bytes], Place]]:
    for found in attribute.finditer(xml):
        start = xml.rfind(b"<", max(0, found.start() - 400), found.start())
        stop = xml.find(b">", start, start + 800)
        if 0 <= start < found.start() < stop and (at := _PLACE.search(xml, start, stop)):
            yield found, (int(at[2]), _column(at[1]))


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - 64
    return number - 1


def _sheet_paths(workbook: bytes, relations: bytes) -> dict[str, str]:
    targets = {each.get("Id"): each.get("Target", "") for each in _found(relations, ".//{*}Relationship")}
    return {
        sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", targets.get(value, ""))).lstrip("/")
        for sheet in _found(workbook, ".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _looks(styles: bytes) -> dict[int, Look]:
    """By style, for those that are not plain."""
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in _found(styles, "{*}numFmts/*")}
    formats = _BUILT_IN_FORMATS | own
    looks = (look_of(formats.get(each.get("numFmtId", ""), "")) for each in _found(styles, "{*}cellXfs/*"))
    return {style: look for style, look in enumerate(looks) if look != PLAIN}


def _found(xml: bytes, path: str) -> list[ElementTree.Element]:
    try:
        return ElementTree.fromstring(xml).findall(path)
    except ElementTree.ParseError:
        return []


if __name__ == "__main__":
    try:
        main(*map(int, sys.argv[1:]))
    except MemoryError:
        sys.exit(TOO_LARGE)
