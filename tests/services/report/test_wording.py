"""How cells look: text stays text, numbers show, and Russian is Russian."""

import re

import pytest

from calculators.registry import SOURCES
from services.pipeline import assess
from services.report import terms
from services.report.cells import number_format
from services.report.remarks import remark
from services.report.words import Words
from services.site.build import build_site
from tests.support.report import DEPOT, cells_of, entry, report_of, rows_with

RUSSIAN = Words("ru")
# Formulas, symbols and the program's name are the same in Russian.
NEUTRAL = re.compile(r"depotair( \w+)?|Europe/Minsk|<b>|NOx|SiO2|pH|\b[A-Z][A-Z0-9]{0,2}\b")
HEADER = '[site]\nid = "s"\ntimezone = "UTC"\nmonthly_mean_c = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]\n'


def english_in(texts):
    return [text for text in texts if isinstance(text, str) and re.search("[A-Za-z]", NEUTRAL.sub("", text))]


@pytest.mark.parametrize("period", ["2026", "2026-01-15", "2027-Q2"])
def test_the_russian_workbook_is_wholly_russian(depot, period):
    depot.publish(DEPOT.replace("0.84", "0.85"))
    book = report_of(depot, period, "ru")
    assert english_in([*book.sheetnames, *(cell.value for cell in cells_of(book))]) == []


def test_both_languages_hold_the_same_numbers(depot):
    english, russian = (
        [cell.value for cell in cells_of(report_of(depot, language=each)) if cell.data_type != "s"]
        for each in ("en", "ru")
    )
    assert english == russian
    assert len(english) > 500


@pytest.mark.parametrize(
    "kind", [each for each in SOURCES if RUSSIAN.knows("type", each.TYPE) and each.METHOD != "own"]
)
def test_a_types_activities_methods_findings_and_warnings_have_russian(kind):
    site, said = build_site(HEADER + kind.EXAMPLE), []
    for fields in kind.EXAMPLE_EVENTS:
        event, source, depot = assess.parse_event({**fields, "id": "1", "site": "s"}, site)
        result = assess.calculate(event, source, depot)
        said += [
            terms.method(RUSSIAN, source),
            *(remark(RUSSIAN, each, "") for each in source.warnings(depot)),
        ]
        for profile, _ in result.terms:
            said += [
                terms.activity(RUSSIAN, source, profile.activity),
                terms.citation(RUSSIAN, profile.method),
            ]
            said += [RUSSIAN.name("unit", profile.unit)] if profile.unit != "s" else []
        for each in (each for each in result.verdict.findings if each.limit) if result.verdict else ():
            said += [terms.finding(RUSSIAN, each.quantity), terms.standard(RUSSIAN, each.rule)]
    names = "|".join(map(re.escape, (*site.depot.groups, "^$")))
    assert english_in(re.sub(names, "", text or "") for text in said) == []


def test_a_remark_keeps_its_figures_and_an_unknown_one_is_not_dropped():
    data = "The data run from 2026-09-17 to 2026-12-25. Of the forecast, 1,145.2 kg stands for past days."
    assert "с 17.09.2026 по 25.12.2026. Из прогноза 1\u00a0145,2 кг" in remark(RUSSIAN, data, "limits")
    misprint = "group 'bus': CO idle = 0.5 in table 2.13 looks like a misprint, and is kept as printed"
    assert remark(RUSSIAN, misprint, "check").startswith("Группа bus. CO: значение 0,5 в таблице 2.13 ")
    assert "«depotair check»" in remark(RUSSIAN, "something new", "check")


def test_users_text_stays_text(depot):
    names = ["=1+1", "+7", "-1", "@SUM(A1)", "#N/A", "<b>", "<r>x</r>", "0012", "{0}"]
    assert depot.send(*(entry(f"n{n}", vehicle=name) for n, name in enumerate(names))) == (len(names), 0, 0)
    depot.publish(DEPOT.replace("паспорт", "x").replace("Парк & сыновья", "=2+2 &P"))
    with depot.ledger.writing() as db:
        db.run("UPDATE events SET vehicle = ? WHERE id = 'ten'", "a\x07\x1b\u202e\uffffb")
    book = report_of(depot)
    for name in (*names, r"a\x07\x1b\u202e\uffffb"):
        assert rows_with(book["Completeness"], name)
    assert {cell.data_type for cell in cells_of(book)} == {"s", "n", "d"}
    assert book["Summary"]["A2"].value.startswith("=2+2 &P")
    assert all(cell.quotePrefix for cell in cells_of(book) if cell.value == "=1+1")


def test_no_number_is_shown_as_zero(book):
    numbers = [cell for cell in cells_of(book) if cell.data_type == "n" and cell.value]
    assert min(cell.value for cell in numbers) < 1e-10
    for cell in (cell for cell in numbers if "E+" not in cell.number_format):
        decimals = cell.number_format.partition(".")[2].count("0")
        assert round(cell.value * (100 if "%" in cell.number_format else 1), decimals), cell


@pytest.mark.parametrize(
    ("value", "kind", "shown"),
    [
        (1.5, "tonnes", "#,##0.000000"),
        (2.5e-6, "tonnes", "#,##0.00000000"),
        (3e-12, "tonnes", "0.000E+00"),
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
