"""Sheets as an Excel workbook, set up for A4."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from phrases import Language, msg, render, speaking
from services.report.cells import lines_of, number_format, stored, visible
from services.report.layout import Cell, Kind, Marked, Note, Sheet, Table, Total

_FILLS = {"head": "DDE5EE", "band": "F0F3F7", "bad": "F8D4D0", "doubt": "FFF1C9", "good": "DFF0DC"}
_RULE = Side("thin", color="9AA5B1")
_WIDEST_PORTRAIT = 116
_TALLEST_ROW = 409
_TURNED_ROW = 120
_LONGEST_NAME = 31
_LOWEST_FROZEN = 6
MOST_ROWS = 1_048_576
"""Excel's limit. It refuses a workbook with a longer sheet."""
_ROWS_OF_A_HEAD = 5
"""A table's title, three rows of headings and the gap after it, at most. A sheet's own head is shorter."""


class _Look(NamedTuple):
    size: int = 9
    bold: bool = False
    align: str = "left"
    fill: str | None = None
    boxed: bool = True
    format: str = "General"
    turned: bool = False


_HEAD = _Look(bold=True, align="center", fill="head")
_NOTES = {
    "title": _Look(13, True, boxed=False),
    "heading": _Look(10, True, boxed=False),
    "body": _Look(boxed=False),
    "formula": _Look(boxed=False),
    "note": _Look(8, boxed=False),
}


def workbook_of(
    sheets: Sequence[Sheet],
    subtitle: str,
    language: Language,
    footer: str | None = None,
    created: datetime | None = None,
) -> bytes:
    """`subtitle` stands under each sheet's title, and on every printed page unless a `footer` is given."""
    book: Any = Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.language = "depotair", language
    book.properties.created = created or datetime.now(UTC).replace(tzinfo=None)
    styles: dict[_Look, Any] = {}
    with speaking(language):
        book.properties.title = visible(render(subtitle))[:250]
        for sheet in (part for whole in sheets for part in _within_the_limit(whole)):
            page = _Page(book.create_sheet(render(sheet.name)), sheet, language, styles)
            page.draw(subtitle)
            page.set_up(visible(render(footer or subtitle))[:200].replace("\n", " "))
    content = BytesIO()
    book.save(content)
    return content.getvalue()


def _within_the_limit(sheet: Sheet) -> Iterator[Sheet]:
    """The sheet, continued on further ones if it is too long."""
    parts: list[list[Table | Note]] = [[]]
    room = MOST_ROWS - _ROWS_OF_A_HEAD
    for block in sheet.blocks:
        rows = block.rows if isinstance(block, Table) else ()
        while len(rows) + _ROWS_OF_A_HEAD > room:
            if isinstance(block, Table) and (fitting := room - _ROWS_OF_A_HEAD) > 0:
                parts[-1].append(replace(block, rows=rows[:fitting]))
                rows = rows[fitting:]
            parts.append([])
            room = MOST_ROWS - _ROWS_OF_A_HEAD
        parts[-1].append(replace(block, rows=rows) if isinstance(block, Table) else block)
        room -= len(rows) + _ROWS_OF_A_HEAD
    yield replace(sheet, blocks=parts[0])
    for number, blocks in enumerate(parts[1:], 2):
        ending = f" ({number})"
        name = render(sheet.name)[: _LONGEST_NAME - len(ending)] + ending
        yield Sheet(name, msg("{title} (continued)", title=sheet.title), blocks)


class _Page:
    """Tables with different columns share one grid, which has a line wherever any of them has."""

    def __init__(self, cells: Any, sheet: Sheet, language: Language, styles: dict[_Look, Any]) -> None:
        self._cells, self._sheet, self._styles = cells, sheet, styles
        self._days = "dd.mm.yyyy" if language == "ru" else "yyyy-mm-dd"
        self._tables = [each for each in sheet.blocks if isinstance(each, Table) and each.rows]
        self._width = max(
            (sum(column.width for column in each.columns) for each in self._tables), default=100
        )
        self._grid = sorted({0, self._width, *(edge for each in self._tables for edge in self._edges(each))})
        self._row, self._lines = 1, 0.0

    def _edges(self, table: Table) -> list[int]:
        edges = [0, *accumulate(column.width for column in table.columns)]
        return [round(edge * self._width / edges[-1]) for edge in edges]

    def draw(self, subtitle: str) -> None:
        self._across(self._sheet.title, _NOTES["title"])
        self._across(subtitle, _NOTES["body"])
        self._end_row()
        for block in self._sheet.blocks:
            if isinstance(block, Note):
                self._across(block.text, _NOTES[block.style])
                continue
            if block.new_page:
                self._cells.row_breaks.append(Break(id=self._row - 1))
            if block.title:
                self._across(block.title, _NOTES["heading"])
            if block.rows:
                self._table(block)
            else:
                self._across(block.empty, _NOTES["body"])
            self._end_row()

    def set_up(self, footer: str) -> None:
        cells = self._cells
        for index, (left, right) in enumerate(pairwise(self._grid), 1):
            cells.column_dimensions[get_column_letter(index)].width = right - left
        cells.sheet_view.showGridLines = False
        cells.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        cells.page_setup.paperSize, cells.page_setup.fitToHeight = cells.PAPERSIZE_A4, 0
        cells.page_setup.orientation = "portrait" if self._width <= _WIDEST_PORTRAIT else "landscape"
        cells.page_margins = PageMargins(left=0.7, right=0.4, top=0.6, bottom=0.7, footer=0.35)
        pages = render(msg("page {page} of {pages}", page="&P", pages="&N"))
        # An ampersand starts a code there, and a digit would run on from the font's size.
        for part, text in ((cells.oddFooter.left, footer.replace("&", "&&")), (cells.oddFooter.right, pages)):
            part.text, part.size, part.font = f" {text}", 8, "Arial,Regular"

    def _table(self, table: Table) -> None:
        spans, first = list(pairwise(self._edges(table))), self._row
        if any(column.heading for column in table.columns):
            self._head(table, spans)
            if len(self._tables) == 1:
                self._cells.print_title_rows = f"{first}:{self._row - 1}"
                self._cells.freeze_panes = f"A{self._row}" if first <= _LOWEST_FROZEN else None
        for row in table.rows:
            if isinstance(row, str):
                self._across(row, _Look(bold=True, fill="band"))
                continue
            base = _Look(bold=True, fill="band") if isinstance(row, Total) else _Look()
            for cell, column, span in zip(row, table.columns, spans, strict=True):
                self._value(cell, column.kind, span, base)
            self._end_row()

    def _head(self, table: Table, spans: list[tuple[int, int]]) -> None:
        columns = list(zip(table.columns, spans, strict=True))
        tiered = any(column.above for column in table.columns)
        if tiered:
            for above, run in groupby(columns, lambda each: each[0].above):
                shared = [span for _, span in run]
                if above:
                    self._put(above, (shared[0][0], shared[-1][1]), _HEAD)
            self._end_row()
        for column, span in columns:
            self._put(
                column.heading, span, _HEAD._replace(turned=column.turned), tall=tiered and not column.above
            )
        self._end_row()
        if table.numbered:
            for number, span in enumerate(spans, 1):
                self._put(str(number), span, _HEAD._replace(size=8, bold=False))
            self._end_row()

    def _value(self, cell: Cell, kind: Kind, span: tuple[int, int], look: _Look) -> None:
        if isinstance(cell, Marked):
            look, cell = look._replace(fill=cell.tone or look.fill), cell.value
        if isinstance(cell, Decimal):
            cell = float(cell)
        if isinstance(cell, date):
            days = self._days
            look = look._replace(
                align="center", format=f"{days} hh:mm" if isinstance(cell, datetime) else days
            )
        elif isinstance(cell, int | float):
            shown = number_format(cell, "count" if kind == "centre" else kind)
            look = look._replace(align="center" if kind == "centre" else "right", format=f"{shown}_ ")
        elif kind != "text":
            look = look._replace(align="center")
        self._put(cell, span, look)

    def _across(self, text: str, look: _Look) -> None:
        self._put(text, (0, self._width), look)
        self._end_row()

    def _put(self, value: Any, span: tuple[int, int], look: _Look, tall: bool = False) -> None:
        """`tall` takes in the row above."""
        top, left, right = self._row - tall, self._grid.index(span[0]) + 1, self._grid.index(span[1])
        cell = self._cells.cell(top, left)
        if isinstance(value, str):
            value = render(value)
            cell.value = stored(value)
            # The library takes =1+1 for a formula, and #N/A for an error.
            cell.data_type = "s"
            room = (span[1] - span[0] - 1) * (9.2 if look.bold else 10) / look.size
            height = _TURNED_ROW if look.turned else (lines_of(cell.value, room) - tall) * look.size * 1.33
            self._lines = max(self._lines, height)
        else:
            cell.value, self._lines = value, max(self._lines, 12)
        self._style(cell, look)
        if isinstance(value, str) and value[:1] in tuple("=+-@"):
            # So that editing the cell does not make it a formula either.
            cell.quotePrefix = True
        if tall or right > left:
            # The library's `merge_cells` takes most of a workbook's time in working out these borders.
            merged = CellRange(min_row=top, min_col=left, max_row=self._row, max_col=right)
            self._cells.merged_cells.ranges.add(merged)
            for row, column in list(merged.cells)[1:] if look.boxed else ():
                self._style(self._cells.cell(row, column), look)

    def _style(self, cell: Any, look: _Look) -> None:
        if look in self._styles:
            # Setting each attribute looks it up in the workbook, which is most of the time for a long sheet.
            cell._style = copy(self._styles[look])
            return
        cell.font = Font("Arial", look.size, look.bold)
        # A number that is too long for its column shrinks, where it would otherwise show as ###.
        is_text = look.format == "General"
        cell.alignment = Alignment(look.align, "center", 90 * look.turned, is_text, not is_text)
        cell.number_format = look.format
        if look.fill:
            cell.fill = PatternFill("solid", fgColor=_FILLS[look.fill])
        if look.boxed:
            cell.border = Border(_RULE, _RULE, _RULE, _RULE)
        self._styles[look] = copy(cell._style)

    def _end_row(self) -> None:
        self._cells.row_dimensions[self._row].height = min(max(self._lines + 3, 9), _TALLEST_ROW)
        self._row, self._lines = self._row + 1, 0.0
