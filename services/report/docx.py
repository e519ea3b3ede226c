"""Sheets as one Word document on A4, a chapter for each."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any

from docx import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from phrases import Language, msg, render, speaking
from services.report.cells import number_format, visible
from services.report.layout import Cell, Kind, Marked, Note, Sheet, Table, Total

_TEXT_MM = 175
_PADDING = 2
_LONGEST = 20_000
# Each with its size, and the space before and after it.
_STYLES = {
    "Normal": (11, 0, 4),
    "Title": (16, 0, 6),
    "Heading 1": (13, 16, 6),
    "Heading 2": (11, 10, 4),
    "Formula": (10, 0, 2),
    "Remark": (9, 2, 4),
    "Cell": (9, 1, 1),
    "Footer": (8, 0, 0),
}
_NOTES = {"heading": "Heading 2", "body": "Normal", "formula": "Formula", "note": "Remark"}
_PARAGRAPH = 1
_INDEX = re.compile(r"(?:(?<=\b\w)|(?<=\bshare)|(?<=\bдоля))_([\w.]+)")


def document_of(
    sheets: Sequence[Sheet], subtitle: str, language: Language, footer: str, created: datetime
) -> bytes:
    """The first sheet's title is the document's."""
    with speaking(language):
        page = _Document(language, footer)
        about = page.document.core_properties
        about.author = about.last_modified_by = "depotair"
        about.title, about.comments = visible(render(subtitle))[:250], ""
        about.created = about.modified = created
        for number, sheet in enumerate(sheets):
            page.paragraph(sheet.title, "Heading 1" if number else "Title")
            if not number:
                page.paragraph(subtitle, "Normal")
            for block in sheet.blocks:
                if isinstance(block, Note):
                    page.paragraph(block.text, _NOTES[block.style])
                else:
                    page.table(block)
    content = BytesIO()
    page.document.save(content)
    return content.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def shown(value: float, kind: Kind) -> str:
    """As a workbook's cell would show it."""
    form = number_format(value, kind)
    decimals = form.partition(".")[2].count("0")
    if "E" in form:
        return render(msg("{value:.3e}", value=value))
    if "%" in form:
        return render(msg("{value:.{decimals}f}", value=value * 100, decimals=decimals)) + "\u00a0%"
    return "–" if "–" in form else render(msg("{value:,.{decimals}f}", value=value, decimals=decimals))


class _Document:
    def __init__(self, language: Language, footer: str) -> None:
        self.document: Any = Document()
        section = self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin, section.right_margin = Mm(22), Mm(210 - 22 - _TEXT_MM)
        section.top_margin = section.bottom_margin = Mm(18)
        self._styles = {name: self._style(name, language) for name in _STYLES}
        line = section.footer.paragraphs[0]
        line.text = visible(render(footer)) + " · "
        line._p.append(field := _element("fldSimple", instr="PAGE"))
        field.append(_element("r"))

    def _style(self, name: str, language: Language) -> str:
        styles = self.document.styles
        style = styles[name] if name in styles else styles.add_style(name, _PARAGRAPH)
        size, before, after = _STYLES[name]
        # The template's theme fonts would win over a named one.
        style.element.get_or_add_rPr()._remove_rFonts()
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.color.rgb = "Times New Roman", Pt(size), RGBColor(0, 0, 0)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        spacing.left_indent = Mm(6 * (name == "Formula"))
        style.element.rPr.append(_element("lang", val="ru-RU" if language == "ru" else "en-GB"))
        return str(style.style_id)

    def paragraph(self, text: str, style: str) -> None:
        self._write(self.document.add_paragraph(), text, style)

    def _write(self, paragraph: Any, text: str, style: str, has_indices: bool = False) -> Any:
        # Looking a style up by its name is most of a long document's time.
        paragraph._p.style = self._styles[style]
        said = visible(render(text), _LONGEST)
        # Every other piece is an index, as in m_run.
        for place, piece in enumerate(_INDEX.split(said) if has_indices or style == "Formula" else [said]):
            run = paragraph.add_run(piece)
            if place % 2:
                run.font.subscript = True
        return run

    def table(self, table: Table) -> None:
        if table.title:
            self.paragraph(table.title, "Heading 2")
        if not table.rows:
            self.paragraph(table.empty, "Normal")
            return
        grid = self.document.add_table(0, len(table.columns), "Table Grid")
        widths = [each.width + _PADDING for each in table.columns]
        grid.autofit = False
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Mm(_TEXT_MM * width / sum(widths))
        if any(column.heading for column in table.columns):
            row = self._row(
                grid, [each.heading for each in table.columns], ["centre"] * len(table.columns), True
            )
            row._tr.get_or_add_trPr().append(_element("tblHeader"))
            for cell in row.cells:
                cell.paragraphs[0].paragraph_format.keep_with_next = True
        for cells in table.rows:
            if isinstance(cells, str):
                across = grid.add_row().cells
                self._write(across[0].merge(across[-1]).paragraphs[0], cells, "Cell").bold = True
            else:
                self._row(grid, cells, [each.kind for each in table.columns], isinstance(cells, Total))
        self.paragraph("", "Cell")

    def _row(self, grid: Any, cells: Sequence[Cell], kinds: Sequence[Kind], bold: bool) -> Any:
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        for place, cell, kind in zip(row.cells, cells, kinds, strict=True):
            value, paragraph = cell.value if isinstance(cell, Marked) else cell, place.paragraphs[0]
            if isinstance(value, int | float | Decimal):
                value = shown(float(value), "count" if kind == "centre" else kind)
            elif isinstance(value, date):
                form = "%Y-%m-%d %H:%M" if isinstance(value, datetime) else "%Y-%m-%d"
                value = msg("{day:{form}}", day=value, form=form)
            self._write(paragraph, value or "", "Cell", kind == "symbol").bold = bold or None
            if kind not in ("text", "symbol"):
                is_centred = kind in ("centre", "time")
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if is_centred else WD_ALIGN_PARAGRAPH.RIGHT
        return row
