"""`format-1.db.gz` stands for what users have stored. Never make it again: migrate it.

It holds two versions of the park's file, and these events: 1, an entry at 08:00 on 15 January 2026; 2, one at
08:05, corrected to two buses; 3, one that was voided; 4, a stranger's, rejected; 5, a service visit across
the end of January; 6, a failed smoke test. The first quarter's report is filed.
"""

import gzip
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pytest import approx

from services.errors import CannotRun
from services.ledger.ledger import Ledger
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO, VISIT_CO, Park, entry, void


@pytest.fixture
def format_1(db, tmp_path):
    path = tmp_path / "format-1.db"
    path.write_bytes(gzip.decompress((Path(__file__).parents[2] / "ledger" / "format-1.db.gz").read_bytes()))
    if "://" not in db:
        return str(path)
    depotair("backup", db, "--db", path)
    return db


def test_a_ledger_of_format_1_opens_whole(format_1, tmp_path):
    db = ("--db", format_1)
    totals = rows("totals", *db, "--pollutant", "CO", "--by", "month")
    assert {(row["source"], row["period"]): row["grams"] for row in totals} == approx(
        {("yard", "2026-01"): 3 * ENTRY_CO, ("to", "2026-01"): VISIT_CO / 2, ("to", "2026-02"): VISIT_CO / 2}
    )
    peaks = rows("peaks", *db, "--pollutant", "CO", "--source", "yard")
    assert {row["window"]: row["grams_per_second"] for row in peaks} == approx(
        {"20m": 3 * ENTRY_CO / 1200, "1h": 3 * ENTRY_CO / 3600}
    )
    assert [(row["id"], row["code"]) for row in rows("rejects", *db)] == [("4", "unknown_vehicle")]
    assert [(row["id"], row["status"]) for row in rows("checks", *db)] == [("6", "fail")]
    assert "two buses" in depotair("explain", *db, "--id", "2").stdout
    depotair("report", *db, "--number", 1, "--out", tmp_path / "filed.xlsx")
    assert "2026" in load_workbook(tmp_path / "filed.xlsx").worksheets[0]["A2"].value
    assert rows("report", *db, "--changes") == []


def test_a_ledger_of_format_1_goes_on_from_where_it_was(format_1):
    with Park(format_1) as park:
        assert park.send(entry("1"), entry("3", "2026-02-10T09:00:00")) == (0, 2, 0)
        # The new entry joins the stored minutes; the void has its day rebuilt from the stored cells.
        for event, entries in ((entry("7", "2026-01-15T08:10:00"), 4), (void("1", revision=1), 3)):
            assert park.send(event) == (1, 0, 0)
            assert park.co() == approx(entries * ENTRY_CO + VISIT_CO)
            peaks = {
                row["window"]: row["grams_per_second"] for row in park.peaks(source="yard", pollutant="CO")
            }
            assert peaks["20m"] == approx(entries * ENTRY_CO / 1200)


def test_a_ledger_of_a_later_format_is_refused(db):
    with Ledger(db, create=True) as ledger, ledger.writing() as database:
        database.run("UPDATE ledger SET format = 999")
    with pytest.raises(CannotRun, match="format 999"):
        Ledger(db, create=True)
