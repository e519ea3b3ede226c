"""`format-1.db.gz` stands for what users have stored. Never make it again: migrate it.

It holds two versions of the park's file, and these events: 1, an entry at 08:00 on 15 January 2026; 2, one at
08:05, corrected to two buses; 3, one that was voided; 4, a stranger's, rejected; 5, a service visit across
the end of January; 6, a failed smoke test. The first quarter's report is filed.
"""

import gzip
import json
import re
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pytest
from openpyxl import load_workbook
from pytest import approx

from services.errors import CannotRun, Unavailable
from services.ledger.imports import Cover
from services.ledger.ledger import Ledger
from services.ledger.publications import publications
from services.pipeline.importing import importing, undo_import
from services.pipeline.mixed import outdated_events
from services.site import row_ids
from tests.services.cli.test_surroundings import co, read_only
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO, PARK, VISIT_CO, Park, at, entry, raw, void

TYPES = {"TEXT": 'TEXT COLLATE "C"', "BLOB": "BYTEA", "REAL": "DOUBLE PRECISION", "INTEGER": "BIGINT"}


def unpacked(path):
    path.write_bytes(gzip.decompress((Path(__file__).parents[2] / "ledger" / "format-1.db.gz").read_bytes()))
    return path


@pytest.fixture
def format_1(db, tmp_path):
    path = unpacked(tmp_path / "format-1.db")
    if "://" not in db:
        return str(path)
    with closing(sqlite3.connect(path)) as old, psycopg.connect(db) as new:
        for kind, name, sql in old.execute("SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL"):
            new.execute(re.sub("|".join(TYPES), lambda found: TYPES[found[0]], sql))
            for row in old.execute(f"SELECT * FROM {name}") if kind == "table" else ():
                new.execute(f"INSERT INTO {name} VALUES ({', '.join(['%s'] * len(row))})", row)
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


def test_a_kill_during_the_upgrade_leaves_format_1_and_several_may_then_start_at_once(format_1):
    dying = "import os, sys; from services.ledger.ledger import Ledger; Ledger(sys.argv[1], tell=%s)"
    kill = "lambda text: 'upgraded' in text and os.kill(os.getpid(), 9)"
    assert subprocess.run([sys.executable, "-c", dying % kill, format_1]).returncode == -9
    said = []

    def start(_):
        with Ledger(format_1, tell=said.append) as ledger, ledger.reading() as db:
            return co(db), [each.version for each in publications(db, "park")], outdated_events(db)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(start, range(4))) == [(approx(3 * ENTRY_CO + VISIT_CO), [1, 2], {})] * 4
    assert [each for each in said if "upgraded" in each] == ["Events upgraded: 5 of 5."]


def test_format_1_in_a_read_only_folder_is_read_and_left_as_it_is():
    with TemporaryDirectory() as folder:
        before = (path := unpacked(Path(folder, "archive.db"))).read_bytes()
        # Another user may not be able to load what the upgrade needs.
        Ledger(unpacked(Path(folder, "warm-up.db"))).close()
        with read_only(path.parent), Ledger(path) as ledger:
            with ledger.reading() as db:
                assert co(db) == approx(3 * ENTRY_CO + VISIT_CO)
            with pytest.raises(Unavailable, match="read-only"), ledger.writing():
                pass
        assert path.read_bytes() == before


def test_rows_of_format_1_are_not_counted_again_and_a_replace_mends_a_double_count(tmp_path):
    """Entry 1 is made into two rows of tables, as a re-export gave them, with the ids of that time."""
    path, old_ids = unpacked(tmp_path / "old.db"), ["a" * 24 + "-1", "b" * 24 + "-1"]
    row = {key: value for key, value in entry(time="2026-01-15T08:00:00+03:00").items() if key != "id"}
    with closing(sqlite3.connect(path)) as old, old:
        for each, id, count in zip(("1", "2"), old_ids, (1, 2), strict=True):
            text = json.dumps({**row, "id": id, "count": count}).encode()
            old.execute("UPDATE events SET id = ?, raw = ?, revision = 0 WHERE id = ?", (id, text, each))
    again = {
        **row,
        "id": row_ids.stem(int(at("2026-01-15T08:00")) + 3 * 3600, None, row_ids.digest(row)) + "1",
    }
    cover = Cover(at("2026-01-15T00:00"), at("2026-01-16T00:00"), frozenset({("yard", "")}))
    with Park(path) as park:
        for replace, entries in ((None, 3), (cover, 1)):
            with importing(park.ledger, "gate.csv", site="park", replace=replace) as run:
                assert run.process([raw(again)]).duplicates == 1
            assert park.co("2026-01-15") == approx(entries * ENTRY_CO)
        assert park.send({**row, "id": old_ids[1], "count": 2}) == (0, 1, 0)
        undo_import(park.ledger, 2)
        assert park.co("2026-01-15") == approx(3 * ENTRY_CO)


def test_a_dry_run_leaves_format_1_as_it_is(tmp_path):
    before = (path := unpacked(tmp_path / "old.db")).read_bytes()
    assert rows("recalculate", "--db", path, "--dry-run")["recalculated"] == 5
    (site := tmp_path / "park.toml").write_text(PARK, encoding="utf-8")
    (file := tmp_path / "new.jsonl").write_bytes(raw(entry("1")) + b"\n" + raw(entry("new")))
    tried = rows("ingest", file, "--config", site, "--db", path, "--dry-run")
    assert (tried["accepted"], tried["duplicates"]) == (1, 1)
    assert path.read_bytes() == before
