"""The calculation note: its formulas, worked out afresh, give its results and the ledger's."""

import re
from io import BytesIO

import pytest
from docx import Document
from pytest import approx

from calculators.registry import SOURCES
from phrases import render, speaking
from services.periods import Period
from services.report.documents import make_report, recorded_report
from services.report.facts import gather
from services.report.layout import Note
from services.report.sheets import form_2tp, inventory, note, pek
from tests.support.command import depotair
from tests.support.park import ENTRY_CO, VISIT_CO, Park, at
from tests.support.report import DEPOT, depot_at, entry

YEAR = Period.parse("2026")
PLAN = 'plan = [{ group = "автобус", exits_per_day = 30, exits_in_peak = 10 }]\ndevices'


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    with depot_at(str(tmp_path_factory.mktemp("note") / "l.db"), DEPOT.replace("devices", PLAN)) as park:
        exits = (entry(f"x{n}", "2026-05-04T08:00:00", warmup_min=1 + n) for n in range(20))
        park.send(*({**each, "type": "parking_exit"} for each in exits))
        yield park


def chapters(depot, language="en"):
    made = make_report(depot.ledger, None, YEAR, language, "note", draft=True, now=depot.now)
    found = {}
    for each in Document(BytesIO(made.content)).paragraphs:
        if each.style.name in ("Title", "Heading 1"):
            lines = found[each.text] = []
        lines.append(each.text)
    return found


def worked_out(numbers):
    plain = re.sub(
        "10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)",
        lambda found: "1e" + found[1].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")),
        numbers,
    )
    assert re.fullmatch(r"[-+·/^().e\d ]+", plain), numbers
    return eval(plain.replace("·", "*").replace("^", "**"))


def test_every_formula_with_its_numbers_gives_its_result_and_they_add_up_to_the_totals(depot):
    tonnes, count = 0.0, 0
    for line in (each for lines in chapters(depot).values() for each in lines if re.match(r"[MG]\(", each)):
        *_, numbers, result = line.split(" = ")
        number, unit = result.split(" ")[:2]
        assert worked_out(numbers) == approx(float(number), rel=1e-6), line
        tonnes, count = tonnes + float(number) * (unit == "t"), count + 1
    assert count > 60
    assert tonnes == approx(
        sum(row["grams"] for row in depot.totals("2026") if row["pollutant"] != "CO2") / 1e6, rel=1e-6
    )


@pytest.mark.parametrize("kind", [each for each in SOURCES if not each.GIVES_VERDICTS])
def test_every_types_example_fills_the_forms_and_its_formulas_hold(kind, tmp_path):
    header = f'[site]\nid = "s"\ncountry = "RU"\ntimezone = "UTC"\nmonthly_mean_c = {[-9, 0, 9] * 4}\n'
    with Park(str(tmp_path / "l.db"), header + kind.EXAMPLE) as park:
        park.now = at("2027-06-01T00:00:00")
        assert (
            park.send(*({**each, "id": str(n), "site": "s"} for n, each in enumerate(kind.EXAMPLE_EVENTS)))[2]
            == 0
        )
        facts = park.ask(gather, None, YEAR, park.now, True, "note")
    with speaking("ru"):
        sheets = [sheet for part in (form_2tp, inventory, pek, note) for sheet in part.sheets(facts)]
    notes = [block.text for sheet in sheets for block in sheet.blocks if isinstance(block, Note)]
    lines = [each for each in notes if re.match(r"[MG]\(", each) and each.count(" = ") > 1]
    assert lines or not facts.pollutants
    assert not [each for each in notes if "otherwise than" in each]
    for line in lines:
        *_, numbers, result = line.split(" = ")
        if re.match(r"[-(\d]", numbers) and not re.search("[A-Za-z]", numbers):
            assert worked_out(numbers) == approx(float(result.split(" ")[0]), rel=1e-6), render(line)


def test_a_source_has_its_method_and_its_formulas_as_the_method_writes_them(depot):
    found = chapters(depot)
    bay = found["Source 0001. зона: service bay"]
    assert "NIIAT 1998, section 3.1" in bay[1]
    assert any(
        line.endswith(f"(2 · 5.1 · 0.03 + 4.6 · 1.5) · 1 · 10⁻⁶ = {VISIT_CO / 1e6:.9f} t") for line in bay
    )
    yard = found["Source 6001. двор: parking"]
    assert any(line.endswith(f"· 17 · 10⁻⁶ = {17 * ENTRY_CO / 1e6:.8f} t") for line in yard)
    # The plan's twelve months are gathered into seasons: the warm one has 214 days.
    (planned,) = (line for line in yard if line.startswith("M(CO)") and line.endswith("t/yr"))
    assert "· 30 · 214" in planned


def test_in_russian_its_symbols_and_numbers_are_russian(depot):
    lines = [line for each in chapters(depot, "ru").values() for line in each]
    assert any("(2 · 5,1 · 0,03 + 4,6 · 1,5)" in line for line in lines)
    assert [line for line in lines if re.search("[a-z]{3}", line)] == []


def test_a_docx_takes_the_note_and_is_recorded_like_a_workbook(depot, tmp_path):
    depotair("report", "--db", depot.ledger.name, "--period", "2026", "--out", tmp_path / "note.docx")
    again = depot.ask(recorded_report, None, 1)
    assert (again.forms, again.content) == (["note"], (tmp_path / "note.docx").read_bytes())
    assert again.file_name == "парк_2026_note_en_report-1.docx"
