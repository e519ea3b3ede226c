"""Workbooks that are markup: OpenDocument, SpreadsheetML 2003, and the HTML that web reports call xls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import IO, Any

from lxml import etree

from services.readers import limits
from services.readers.cells import ERROR, PLAIN, Look, look_of, text_of
from services.readers.errors import FileError
from services.readers.sheets import Book, Sheet

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_NAMED_FORMATS = {"Percent": "0%", "General Date": "d h", "Short Date": "d", "Short Time": "h"}
_MOST_REPEATS = 1_000


def _elements(stream: IO[bytes], *tags: str) -> Iterator[tuple[bool, Any]]:
    """Whether each of these elements starts or ends. What has ended is then dropped."""
    events = etree.iterparse(stream, ("start", "end"), tag=tags, resolve_entities=False, no_network=True)
    for event, element in events:
        yield event == "start", element
        if event == "end":
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]


def _put(book: Book, cells: list[str], column: int, text: str, times: int = 1) -> None:
    book.spend(4)
    if text:
        if column + times > limits.MAX_COLUMNS:
            raise FileError(book.name, limits.too_many_columns())
        cells += [""] * (column - len(cells)) + [text] * times


def _count(element: Any, attribute: str, default: int = 1) -> int:
    text = element.get(attribute, "").strip()
    return max(default, int(text[:12])) if text.isascii() and text.isdigit() else default


def read_opendocument(content: IO[bytes], book: Book) -> None:
    hidden, sheet, line, level, column = set(), Sheet(""), 1, 0, 0
    cells: list[str] = []
    names = ("table", "table-row-group", "table-row", "table-cell", "covered-table-cell")
    for starts, element in _elements(content, f"{_STYLE}style", *(_TABLE + name for name in names)):
        match element.tag.rpartition("}")[2], starts:
            case "style", False if any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden.add(element.get(f"{_STYLE}name"))
            case "table", True:
                name, style = element.get(f"{_TABLE}name", ""), element.get(f"{_TABLE}style-name")
                sheet, line = book.sheet(name, style in hidden), 1
            case "table-row-group", _:
                level += 1 if starts else -1
            case "table-cell" | "covered-table-cell", False:
                times = _count(element, f"{_TABLE}number-columns-repeated")
                _put(book, cells, column, _opendocument_text(element), times)
                if (span := _count(element, f"{_TABLE}number-rows-spanned")) > 1:
                    sheet.merges.append((line, line + span - 1, column))
                column += times
            case "table-row", False:
                times = _count(element, f"{_TABLE}number-rows-repeated")
                if cells and times > _MOST_REPEATS:
                    raise FileError(book.name, limits.too_many_cells())
                for each in range(line, line + times if cells else 0):
                    book.add(each, list(cells), level)
                line, cells, column = line + times, [], 0


def _opendocument_text(cell: Any) -> str:
    if not len(cell) and not cell.get(f"{_OFFICE}value-type"):
        return ""
    for space in cell.iter("{*}s", "{*}tab", "{*}line-break"):
        space.text = " "
    seen = "\n".join("".join(each.itertext()) for each in cell.findall("{*}p"))
    if cell.get(f"{_CALC}value-type") == "error":
        return ERROR
    with suppress(ValueError, TypeError, OverflowError):
        match cell.get(f"{_OFFICE}value-type"):
            case "float" | "currency" | "percentage" as kind:
                look = Look(percent=kind == "percentage", digits=len(seen) if seen.isdigit() else 0)
                return text_of(float(cell.get(f"{_OFFICE}value")), look)
            case "date":
                moment = datetime.fromisoformat(cell.get(f"{_OFFICE}date-value"))
                if moment.year == 1899 and moment.tzinfo is None:
                    return text_of(moment - datetime(1899, 12, 30))
                month = moment.day == 1 and re.fullmatch(r"[^\W\d]+\W*\d{2,4}\D*|\d\d?\W\d{4}", seen)
                return text_of(moment, Look(month=bool(month), clock=":" in seen))
            case "time" if parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
                span = timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
                return text_of(span if span.days < 2 else datetime(1899, 12, 30) + span, Look(clock=True))
            case "boolean":
                return str(cell.get(f"{_OFFICE}boolean-value", seen))
    return seen


def read_spreadsheet_ml(content: IO[bytes], book: Book) -> None:
    looks: dict[str, Look] = {}
    sheet, line, column = Sheet(""), 0, 0
    cells: list[str] = []
    for starts, element in _elements(content, "{*}Style", "{*}Worksheet", "{*}Row", "{*}Cell", "{*}Visible"):
        match element.tag.rpartition("}")[2], starts:
            case "Style", False if (found := element.find("{*}NumberFormat")) is not None:
                form = found.get(f"{_SS}Format", "")
                looks[element.get(f"{_SS}ID")] = look_of(_NAMED_FORMATS.get(form, form))
            case "Worksheet", True:
                sheet, line = book.sheet(element.get(f"{_SS}Name", "")), 0
            case "Visible", False:
                sheet.hidden = "Hidden" in (element.text or "")
            case "Row", True:
                line, cells, column = _count(element, f"{_SS}Index", line + 1), [], 0
            case "Cell", False:
                column = _count(element, f"{_SS}Index", column + 1) - 1
                look = looks.get(element.get(f"{_SS}StyleID"), PLAIN)
                _put(book, cells, column, _spreadsheet_ml_text(element.find("{*}Data"), look))
                if down := _count(element, f"{_SS}MergeDown", 0):
                    sheet.merges.append((line, line + down, column))
                column += 1 + _count(element, f"{_SS}MergeAcross", 0)
            case "Row", False:
                book.add(line, cells)
                line += _count(element, f"{_SS}Span", 0)


def _spreadsheet_ml_text(data: Any, look: Look) -> str:
    if data is None:
        return ""
    text = "".join(data.itertext())
    with suppress(ValueError, OverflowError):
        match data.get(f"{_SS}Type"):
            case "Number":
                return text_of(float(text), look)
            case "DateTime":
                return text_of(datetime.fromisoformat(text), look)
            case "Boolean":
                return text_of(text == "1")
            case "Error":
                return ERROR
    return text


def read_html(text: str, book: Book) -> None:
    """All its tables are one sheet, as Excel shows them, with the headings and paragraphs between them."""
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True)
    root: Any = etree.fromstring(text.encode(), parser)
    sheet, line = book.sheet(""), 0
    covered: dict[int, int] = {}
    for element in (
        root.iter("tr", "table", "caption", "p", "h1", "h2", "h3", "h4") if root is not None else ()
    ):
        if element.tag == "table":
            covered = {}
        elif element.tag != "tr":
            if next(element.iterancestors("td", "th"), None) is None and element.find(".//tr") is None:
                book.add(line := line + 1, [_html_text(element)])
        elif element.find(".//tr") is None:
            line, column = line + 1, 0
            cells: list[str] = []
            for cell in element.iterchildren("td", "th"):
                while covered.get(column, 0) >= line:
                    column += 1
                _put(book, cells, column, _html_text(cell))
                across = min(_count(cell, "colspan"), limits.MAX_COLUMNS)
                if (down := _count(cell, "rowspan")) > 1 and column < limits.MAX_COLUMNS:
                    sheet.merges.append((line, line + down - 1, column))
                    covered |= dict.fromkeys(range(column, column + across), line + down - 1)
                column += across
            book.spend(len(covered))
            book.add(line, cells)


def _html_text(element: Any) -> str:
    for part in element.iter("br", "p", "div"):
        part.text = f" {part.text or ''}"
    return " ".join("".join(element.itertext()).split())
