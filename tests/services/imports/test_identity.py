"""A row is identified by what it says."""

import gzip
from datetime import datetime
from pathlib import Path

import pytest

from services.ledger.ledger import Ledger
from tests.services.imports import format_1
from tests.support.imports import FUEL, SITE, A, B, Depot, counts, table, workbook

FIRST = table(
    "Дата и время;Госномер;Литры;Остаток", f"13.01.2026 21:25;{A};80,5;820", "14.01.2026 05:40;0412;60;760"
)


@pytest.mark.parametrize(
    "again",
    [
        FIRST.replace("820", "1320"),
        table(
            "Номер п/п;Литры;ТС;Время",
            "7;60 л;412.0;2026-01-14T02:40:00Z",
            "8;80.50;ab1234-7;2026-01-13 21:25:00",
        ),
        workbook(
            Log=[
                ["time", "vehicle", "litres"],
                [datetime(2026, 1, 13, 21, 25), A, 80.5],
                [datetime(2026, 1, 14, 5, 40), 412, 60.0],
            ]
        ),
    ],
    ids=["an unread column", "other spellings", "a workbook"],
)
def test_the_same_rows_count_once_under_any_mapping_s_name(depot, again):
    depot.ingest(FIRST, mapping=FUEL)
    summary = depot.ingest(again, mapping=FUEL, called="other")
    assert (counts(summary), summary.overlaps, depot.rejects) == ((0, 2, 0, 0), [], [])


def test_ids_never_change(depot):
    depot.ingest(FIRST, mapping=FUEL)
    assert depot.field("id") == ["row-06966b82c394929f76a6037d-1", "row-069672c3034ef67bfb0f5cc9-1"]


def test_identity_does_not_depend_on_the_register(depot):
    depot.text = SITE.replace('"0412" = "bus"', "")
    assert counts(depot.ingest(FIRST, mapping=FUEL)) == (1, 0, 1, 0)
    depot.text = SITE.replace('"0412"', '"412"').replace(A, "AB1234-7")
    assert counts(depot.ingest(FIRST.replace("0412", "412"), mapping=FUEL)) == (1, 1, 0, 0)
    assert (depot.litres, depot.rejects) == (140.5, [])


def test_equal_rows_on_two_named_sheets_are_two_events(depot):
    rows = [["Дата", "Госномер", "Литры"], ["20.01.2026", A, 50]]
    book = workbook(One=rows, Two=rows)
    depot.text = f'{SITE}\n[imports.one]\n{FUEL}sheet = "One"\n'
    assert depot.ingest(book, mapping=FUEL + 'sheet = "Two"').accepted == 1
    assert depot.ingest(book, mapping=FUEL + 'sheet = "One"').accepted == 1
    assert counts(depot.ingest(book, mapping=FUEL + 'sheet = ["Two", "One"]')) == (0, 2, 0, 0)


def test_dropped_seconds_are_told_as_an_overlap_and_mended_by_a_replace(depot):
    log = table("Время;Госномер;Событие", f"15.01.2026 06:00:41;{A};выезд", f"15.01.2026 06:10:17;{B};выезд")
    depot.ingest(log, name="gate.csv")
    resaved = log.replace(":41", "").replace(":17", "")
    (overlap,) = depot.ingest(resaved, dry_run=True).overlaps
    assert overlap.note.startswith("This file overlaps import 1 (gate.csv), which gave 2 events")
    assert "--replace" in overlap.note
    assert depot.ingest(resaved, replace=True).withdrawn == 2
    assert depot.field("time") == ["2026-01-15T06:00:00", "2026-01-15T06:10:00"]


def test_the_next_export_is_no_overlap(depot):
    depot.ingest(FIRST, mapping=FUEL)
    later = FIRST.replace(f"13.01.2026 21:25;{A}", f"15.01.2026 21:25;{A}")
    assert depot.ingest(later, mapping=FUEL).overlaps == []


@pytest.fixture
def old(tmp_path):
    """A ledger into which the release of format 1 imported `format_1.FILES`."""
    (tmp_path / "old.db").write_bytes(
        gzip.decompress(Path(format_1.__file__).with_name("format-1.db.gz").read_bytes())
    )
    with Ledger(tmp_path / "old.db") as ledger:
        yield Depot(ledger, format_1.SITE)


@pytest.mark.parametrize("name", format_1.FILES)
def test_a_file_that_format_1_took_counts_nothing_twice(old, name):
    content, mapping = format_1.FILES[name]
    before, rejects = old.grams(), len(old.rejects)
    old.ingest(content, mapping=format_1.MAPPINGS[mapping], called="again", name=name)
    assert before and old.grams() == pytest.approx(before)
    assert len(old.rejects) == rejects


def test_a_replace_mends_the_double_counts_of_format_1(old):
    assert old.litres == 2 * (100 + 80 + 80)
    content, mapping = format_1.FILES["fuel.csv"]
    summary = old.ingest(content, mapping=format_1.MAPPINGS[mapping], called="again", replace=True)
    assert (summary.withdrawn, old.litres) == (3, 100 + 80 + 80)
    old.undo(summary.number)
    assert old.litres == 2 * (100 + 80 + 80)
