"""Workbooks of every kind, and files that are none."""

import gzip
import io
import threading
import zipfile
from pathlib import Path

import pytest

from services.errors import CannotRun
from services.imports import records
from services.readers import limits
from tests.support.imports import FUEL, A, counts, event, table, workbook

BOOK = workbook(
    Log=[["Время", "Госномер", "Литры"], ["15.01.2026 20:00", A, 10.5], ["15.01.2026 21:00", A, 20]]
)
SHEET = "xl/worksheets/sheet1.xml"
HTML = f"""<html><head><meta charset="windows-1251"></head><body><h3>Заправки</h3><table><tr><td><table>
<tr><th>Время</th><th>Гос.<br>номер</th><th colspan=2>Литры</th></tr>
<tr><td>15.01.2026&nbsp;20:00<td rowspan=2><b>{A}</b><td>10,5<td>
<tr><td>15.01.2026 21:00<td>20</table></td></tr></table>"""
SPREADSHEET_ML = f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Log"><Table>
<Row ss:Index="2">
{"".join(f'<Cell><Data ss:Type="String">{h}</Data></Cell>' for h in ("Время", "Госномер", "Литры"))}
</Row>
<Row><Cell><Data ss:Type="DateTime">2026-01-15T20:00:00.000</Data></Cell>
<Cell ss:MergeDown="1"><Data ss:Type="String">{A}</Data></Cell>
<Cell><Data ss:Type="Number">10.5</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2026-01-15T21:00:00.000</Data></Cell>
<Cell ss:Index="3"><Data ss:Type="Number">20</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def repacked(change, content=BOOK):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(*change(name, old.read(name).decode(errors="replace")))
    return packed.getvalue()


def with_rows(xml):
    return repacked(lambda name, text: (name, text.replace("</sheetData>", f"{xml}</sheetData>")))


def saved(name):
    """LibreOffice saved these from one workbook: a group's row over two outlined rows with a merged plate."""
    return Path(__file__).with_name(name).read_bytes()


def strict(name, text):
    for old, new in (
        ("spreadsheetml/2006/main", "spreadsheetml/main"),
        ("officeDocument/2006/rel", "officeDocument/rel"),
    ):
        text = text.replace(f"schemas.openxmlformats.org/{old}", f"purl.oclc.org/ooxml/{new}")
    return name, text


KINDS = {
    "strict": lambda: repacked(strict),
    "1С": lambda: repacked(
        lambda name, text: (name.replace("sharedStrings", "SharedStrings"), text), saved("grouped.xlsx")
    ),
    "a bad colour": lambda: repacked(
        lambda name, text: (name, text.replace('<color theme="1"', '<color rgb="FFF"'))
    ),
    "an empty cell far away": lambda: with_rows('<row r="9"><c r="XFD9" s="0"/></row><row r="1000000"/>'),
    "xls": lambda: saved("grouped.xls"),
    "ods": lambda: saved("grouped.ods"),
    "html": lambda: HTML.encode("cp1251"),
    "html saved again": lambda: HTML.encode("utf-16"),
    "spreadsheet_ml": lambda: SPREADSHEET_ML,
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_workbook_gives_the_same_events(depot, kind):
    assert depot.load(KINDS[kind](), FUEL, "report.xls").rejected == 0
    assert [(each["time"], each["vehicle"], each["litres"]) for each in depot.events] == [
        ("2026-01-15T20:00:00", A, 10.5),
        ("2026-01-15T21:00:00", A, 20),
    ]


def in_ods(old, new):
    return repacked(lambda name, text: (name, text.replace(old, new, 1)), saved("grouped.ods"))


REFUSED = {
    "empty": (lambda: b"", "there are no rows"),
    "only a header": (lambda: "Время;Литры\n\n", "there are no rows"),
    "an empty array": (lambda: "[ ]", "there are no rows"),
    "an empty workbook": (lambda: workbook(Log=[]), "there are no rows"),
    "pdf": (lambda: b"%PDF-1.7\n1 0 obj, 2; 3", "this is a PDF"),
    "word": (
        lambda: repacked(lambda name, text: (name.replace("xl/workbook.", "word/document."), text)),
        "a Word",
    ),
    "zip": (lambda: repacked(lambda name, text: ("x" + name, text)), "unpack it"),
    "a row of empty cells": (
        lambda: with_rows("<row>" + "<c/>" * 3_000_000 + "</row>"),
        "too much for its kind and size",
    ),
    "a far row": (
        lambda: with_rows('<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>'),
        "far from the table",
    ),
    "a far row in other quotes": (
        lambda: with_rows("<row><c r='XFD900000'><v>1</v></c></row>"),
        "far from the table",
    ),
    "a far corner": (lambda: with_rows('<row><c r="XFD900000"><v>1</v></c></row>'), "far from the table"),
    "a far column": (lambda: with_rows('<row><c r="XFD5"><v>1</v></c></row>'), "more than 1,000 columns"),
    "repeated rows": (
        lambda: in_ods("<table:table-row ", '<table:table-row table:number-rows-repeated="999999999" '),
        "far from",
    ),
    "repeated cells": (
        lambda: in_ods("<table:table-cell ", '<table:table-cell table:number-columns-repeated="999999999" '),
        "columns",
    ),
    "a far index": (lambda: SPREADSHEET_ML.replace('Index="3"', 'Index="99999999999"'), "columns"),
    "a wide text": (lambda: "a;" * 5000 + "\n", "columns"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_holds_no_table_or_passes_a_limit_is_refused_by_name(depot, kind):
    content, said = REFUSED[kind]
    with pytest.raises(CannotRun, match=said):
        depot.ingest(content(), mapping=FUEL)
    assert not depot.read(records.imports)


def test_among_several_files_one_with_no_table_is_passed_over(depot):
    summary = depot.ingest(b"%PDF-1.4", BOOK, mapping=FUEL)
    assert summary.accepted == 2 and summary.notes[0].endswith("It is passed over.")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("services.imports.patience.MOST_FAULTS_IN_A_WRONG_FILE", 20)
    monkeypatch.setattr("services.imports.batches.BATCH_EVENTS", 10)
    monkeypatch.setattr("services.imports.json_events.BATCH_EVENTS", 10)
    monkeypatch.setattr("services.pipeline.importing.ATOMIC_EVENTS", 10)


@pytest.mark.parametrize(
    ("content", "mapping"),
    [
        (gzip.compress(f"{event(1)}\n".encode() + b"{}\n" * 100_000), None),
        (table("time;litres", *["1;2"] * 1000), FUEL),
    ],
    ids=["json", "table"],
)
def test_a_plainly_wrong_file_stops_early_and_leaves_nothing(depot, impatient, content, mapping):
    with pytest.raises(CannotRun, match=r"21 of the first 2[12] rows are faulty"):
        depot.ingest(content, mapping=mapping)
    assert (depot.events, depot.rejects) == ([], [])


def test_unknown_vehicles_alone_never_make_a_file_wrong(depot, impatient):
    rows = (f"15.01.2026 20:00;X{number};1" for number in range(100))
    assert counts(depot.ingest(table("time;vehicle;litres", *rows), mapping=FUEL)) == (0, 0, 100, 0)


def test_work_ends_when_its_client_leaves(depot, impatient, monkeypatch):
    left, batches = threading.Event(), []

    def add(summary, batch, outcome):
        batches.append(batch)
        if len(batches) == 3:
            left.set()

    monkeypatch.setattr("services.imports.summary.Summary.add", add)
    with limits.until(left), pytest.raises(limits.Cancelled):
        depot.ingest("\n".join(event(number) for number in range(100)))
    assert (len(batches), depot.events) == (3, [])


def test_a_slow_expression_is_stopped(depot, monkeypatch):
    monkeypatch.setattr("services.imports.furniture._PATTERN_S", 0.02)
    with pytest.raises(CannotRun, match="takes too long"):
        depot.ingest(table("time;litres", "a" * 60 + "!"), mapping=FUEL + "only_lines = '^(a|aa)+$'")
