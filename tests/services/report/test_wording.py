"""How cells look: text stays text, numbers show, and Russian is Russian."""

from io import BytesIO

import pytest
from openpyxl import load_workbook

from services.report import xlsx
from services.report.cells import number_format
from services.report.layout import Column, Note, Sheet, Table
from tests.support.ledger import tamper
from tests.support.report import DEPOT, cells_of, english_in, entry, report_of, rows_with


@pytest.mark.parametrize("period", ["2026", "2026-01-15", "2027-Q2"])
def test_the_russian_workbook_is_wholly_russian(depot, period):
    depot.publish(DEPOT.replace("0.84", "0.85"))
    book = report_of(depot, period, "ru")
    assert english_in([*book.sheetnames, *(cell.value for cell in cells_of(book))]) == []


def test_sources_with_latin_ids_and_no_names_go_by_their_types_and_numbers(depot):
    welding = '[sources.{}]\ntype = "welding"\nelectrode = "АНО-4"\nnumber = {}\n'
    depot.publish(DEPOT + welding.format("weld_a", 6101) + welding.format("weld_b", 6102))
    job = {"site": "парк", "type": "job", "time": "2026-01-15T10:00", "kg": 1}
    depot.send(*(job | {"id": name, "source": name} for name in ("weld_a", "weld_b")))
    book = report_of(depot, language="ru")
    said = [(cell.parent.title, cell.value) for cell in cells_of(book) if cell.data_type == "s"]
    assert {sheet for sheet, text in said if "weld_" in text} == {"Методики"}
    assert {text[-4:] for sheet, text in said if sheet == "Максимумы" and "№" in text} == {"6101", "6102"}


def test_both_languages_hold_the_same_numbers(depot):
    english, russian = (
        [cell.value for cell in cells_of(report_of(depot, language=each)) if cell.data_type != "s"]
        for each in ("en", "ru")
    )
    assert english == russian
    assert len(english) > 500


def test_the_russian_workbook_keeps_the_warning_that_g_is_below_the_mean_rate(depot):
    plan = "plan = [{ kg_per_year = 9000, kg_in_peak = 0.1, peak_hours = 1 }]"
    depot.publish(f'{DEPOT}[sources."сварка"]\ntype = "welding"\nelectrode = "АНО-4"\n{plan}\n')
    ((_, english),), ((_, russian),) = (
        rows_with(report_of(depot, language=language)[sheet], "сварка")
        for language, sheet in (("en", "Assumptions"), ("ru", "Допущения"))
    )
    assert "mean" in english
    assert "средн" in russian


def test_a_sheet_beyond_excels_rows_goes_on_in_another_and_loses_none(monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 40)
    table = Table([Column("n", 9, "count", "above")], [[1000 + n] for n in range(70)], "title", numbered=True)
    sheet = Sheet("x" * 31, "Long", [Note("first"), table, Note("last")])
    book = load_workbook(BytesIO(xlsx.workbook_of([sheet], "site", "en")))
    assert book.sheetnames == ["x" * 31, *(f"{'x' * 27} ({n})" for n in (2, 3))]
    assert all(each.max_row <= 40 for each in book)
    assert [cell.value for cell in cells_of(book) if cell.data_type == "n"] == list(range(1000, 1070))
    assert cells_of(book)[-1].value == "last"


def test_users_text_stays_text(depot):
    names = ["=1+1", "+7", "-1", "@SUM(A1)", "#N/A", "<b>", "<r>x</r>", "0012", "{0}"]
    assert depot.send(*(entry(f"n{n}", vehicle=name) for n, name in enumerate(names))) == (len(names), 0, 0)
    depot.publish(DEPOT.replace("паспорт", "x").replace("Парк & сыновья", "=2+2 &P"))
    tamper(depot.ledger, "ten", lambda _: {"vehicle": "a\x07\x1b\u202e\uffffb"})
    book = report_of(depot)
    for name in (*names, r"a\x07\x1b\u202e\uffffb"):
        assert rows_with(book["Completeness"], name)
    assert {cell.data_type for cell in cells_of(book)} == {"s", "n", "d"}
    assert book["Summary"]["A2"].value.startswith("=2+2 &P")
    assert all(cell.quotePrefix for cell in cells_of(book) if cell.value == "=1+1")


def test_no_number_is_shown_as_zero(book):
    numbers = [cell for cell in cells_of(book) if cell.data_type == "n" and cell.value]
    assert min(cell.value for cell in numbers) < 1e-10
    for cell in numbers:
        assert "E" not in cell.number_format
        decimals = cell.number_format.partition(".")[2].count("0")
        assert round(cell.value * (100 if "%" in cell.number_format else 1), decimals), cell


@pytest.mark.parametrize(
    ("value", "kind", "shown"),
    [
        (1.5, "tonnes", "#,##0.000000"),
        (2.5e-6, "tonnes", "#,##0.00000000"),
        (5e-9, "tonnes", "#,##0.00000000000"),
        (1234.5, "money", "#,##0.00"),
        (1.045, "exact", "#,##0.000"),
        (0.0372, "number", "#,##0.00000"),
        (300, "number", "#,##0"),
        (0.00004, "share", "0.000%"),
        (0, "tonnes", '"–"'),
    ],
)
def test_formats(value, kind, shown):
    assert number_format(value, kind) == shown


def test_every_sheet_fits_the_width_of_a4_and_says_what_it_is(book):
    for sheet in book:
        assert (sheet.page_setup.paperSize, sheet.page_setup.fitToHeight) == (9, 0)
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet["A2"].value == "Парк & сыновья · Q1 2026 · draft"
        assert "Парк && сыновья" in sheet.oddFooter.left.text
    assert book["POD-2 Q1"].print_title_rows == "$4:$6"
