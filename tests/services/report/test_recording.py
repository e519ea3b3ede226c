"""Recording reports, writing them out again, and what has changed since."""

import csv
import errno
import os
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pytest import approx

from services.errors import CannotRun, Unavailable
from services.periods import Period
from services.report import filing, records
from services.report.facts import gather
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO
from tests.support.report import DEPOT, depot_at, entry, event

Q1 = Period.parse("2026-Q1")


def facts_of(park, period=Q1):
    return park.ask(gather, None, period, park.now)


def changes_of(park, number=None):
    (record,) = park.ask(records.baselines, None, Q1, number)
    found = park.ask(records.changes, record, park.now)
    return {(row["figure"], row["source"], row["pollutant"], row["detail"]): row for row in found}


def values(row):
    return row["reported"], row["current"], row["change"]


def test_a_filed_report_shows_a_late_event_and_is_written_again_as_filed(db, tmp_path):
    filed, again = tmp_path / "отчёт.xlsx", tmp_path / "again.xlsx"
    with depot_at(db) as park:
        (made,) = rows("report", "--db", db, "--period", "2026-q1", "--out", filed, "--language", "ru")
        assert (made["number"], made["period"], made["language"]) == (1, "2026-Q1", "ru")
        assert load_workbook(filed)["Сводка"]["A2"].value.endswith("I квартал 2026 г. · отчёт № 1")
        park.send(entry("late", "2026-02-20T08:00:00", count=2))
    found = rows("report", "--db", db, "--changes")
    assert next(row for row in found if (row["source"], row["pollutant"]) == ("двор", "CO")) == {
        **{"site": "парк", "period": "2026-Q1", "number": 1, "figure": "emitted", "source": "двор"},
        **{"pollutant": "CO", "code": "0337", "detail": None, "unit": "g", "reported": approx(16 * ENTRY_CO)},
        **{"current": approx(18 * ENTRY_CO), "change": approx(2 * ENTRY_CO), "share": approx(2 / 16)},
    }
    depotair("report", "--db", db, "--number", 1, "--out", again)
    assert again.read_bytes() == filed.read_bytes()


def test_tables_csv_drafts_and_the_list(depot, tmp_path):
    db, out = depot.ledger.name, tmp_path / "draft.xlsx"
    filing.record(depot.ledger, facts_of(depot), "en")
    depot.send(entry("late", "2026-02-20T08:00:00", count=2))
    depotair("report", "--db", db, "--period", "2026-Q1", "--out", out, "--draft")
    assert load_workbook(out)["Summary"]["A2"].value.endswith("draft")
    assert [row["number"] for row in rows("report", "--db", db, "--list")] == [1]
    table = depotair("report", "--db", db, "--changes", "--period", "2026-Q1")
    assert "72.32 g 81.36 g +9.040 g +12.5%" in " ".join(table.stdout.split())
    assert "changed since report 1 of парк for 2026-Q1" in table.stderr
    lines = depotair("report", "--db", db, "--changes", "--format", "csv").stdout.splitlines()
    events = next(row for row in csv.DictReader(lines) if row["figure"] == "events")
    assert (events["source"], float(events["reported"]), float(events["current"])) == ("двор", 3, 4)


def test_time_repeats_and_other_periods_change_nothing(db):
    with depot_at(db) as park:
        filing.record(park.ledger, facts_of(park), "en")
        park.now += 86_400 * 400
        park.send(entry("ten", count=10, device="ворота"), entry("may", "2026-05-01T08:00:00"))
        assert changes_of(park) == {}


def test_a_void_lowers_the_peak_and_a_chosen_report_still_shows_it(depot):
    filing.record(depot.ledger, facts_of(depot), "en")
    depot.send({"id": "ten", "site": "парк", "type": "void", "device": "ворота"})
    depot.send({"id": "visit", "site": "парк", "type": "void"})
    filing.record(depot.ledger, facts_of(depot), "en")
    assert changes_of(depot) == {}
    found = changes_of(depot, 1)
    assert values(found["peak", None, "CO", "20m"]) == approx([n * ENTRY_CO / 1200 for n in (10, 1, -9)])
    assert values(found["peak", "зона", "CO", "1h"])[1:] == (None, None)
    assert found["emitted", "зона", "CO", None]["current"] == 0
    assert values(found["above_rate_limit", None, "CO", "20m from 2026-01-01"]) == (20, 0, -20)


def test_a_correction_that_moves_an_event_between_months_is_seen(depot):
    filing.record(depot.ledger, facts_of(depot), "en")
    depot.send(event("sand", "куча", "job", "2026-01-05T10:00:00", activity="песок", amount=2, revision=1))
    assert {key: row["change"] for key, row in changes_of(depot).items()} == {
        ("emitted_in_month", None, "particulates", "2026-01"): approx(14),
        ("emitted_in_month", None, "particulates", "2026-03"): approx(-14),
    }


def test_an_edited_site_file_and_its_recalculation_are_seen(depot, tmp_path):
    filing.record(depot.ledger, facts_of(depot), "en")
    text = DEPOT.replace("particulates = 7", "particulates = 10").replace("year = 0.5", "year = 0.4")
    (config := tmp_path / "site.toml").write_text(text, encoding="utf-8")
    depot.publish(text)
    assert {key: values(row) for key, row in changes_of(depot).items()} == {
        ("yearly_limit", None, "CO", None): approx((5e5, 4e5, -1e5))
    }
    depotair("recalculate", "--db", depot.ledger.name, "--config", config)
    assert values(changes_of(depot)["emitted", "куча", "particulates", None]) == approx((14, 20, 6))


def test_reports_recorded_at_once_each_bear_their_own_number(db):
    with depot_at(db) as park, ThreadPoolExecutor(3) as pool:
        facts = facts_of(park, Period.parse("2026-05"))
        made = list(pool.map(lambda _: filing.record(park.ledger, facts, "en"), range(3)))
        assert sorted(each.number for each in made) == [1, 2, 3]
        for each in made:
            book = load_workbook(BytesIO(park.ask(records.workbook_of, each)))
            assert book["Summary"]["A2"].value.endswith(f"report No. {each.number}")


@pytest.mark.parametrize(
    ("owner", "step", "error"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device")),
        (Path, "replace", PermissionError(errno.EACCES, "Permission denied")),
        (records, "add", Unavailable("the ledger is locked")),
    ],
)
def test_a_failed_write_keeps_the_old_file_and_records_nothing(
    depot, tmp_path, monkeypatch, owner, step, error
):
    def fail(*_):
        raise error

    (folder := tmp_path / "reports").mkdir()
    (out := folder / "q1.xlsx").write_bytes(b"the old one")
    facts = facts_of(depot, Period.parse("2026-05"))
    with monkeypatch.context() as patch, pytest.raises(CannotRun, match=error.args[-1]):
        patch.setattr(owner, step, fail)
        filing.record_to(out, depot.ledger, facts, "en")
    assert (list(folder.iterdir()), out.read_bytes()) == ([out], b"the old one")
    assert depot.ask(records.listed, None, None) == []


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--period 2026", "give one of --out"),
        ("--out r.xlsx", "say which period"),
        ("--period 2026 --out ledger.db", "must end in .xlsx"),
        ("--period 2026 --out no/r.xlsx", "there is no folder no"),
        ("--changes --period 2026", "no report for 2026 has been recorded"),
    ],
)
def test_a_command_that_cannot_run_says_why(depot, tmp_path, arguments, reason):
    done = depotair("report", "--db", depot.ledger.name, *arguments.split(), status=2, cwd=tmp_path)
    assert reason in done.stderr
    assert not list(tmp_path.glob("*.xlsx"))
