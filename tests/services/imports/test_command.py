"""`depotair ingest`, as a process."""

import csv
import gzip
import io
import json
import subprocess
import time
from contextlib import suppress
from functools import partial

import pytest

from services.errors import CannotRun
from services.ledger.ledger import Ledger
from tests.support.command import COMMAND, rows
from tests.support.imports import SITE, event

CSV = "source,type,time,vehicle\nyard,parking_exit,15.01.2026 6:42,AB1234-7\n"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "site.toml").write_text(SITE, encoding="utf-8")
    (tmp_path / "a.csv").write_text(CSV)
    started = []

    def start(*arguments):
        command = [*COMMAND, "ingest", "--config", "site.toml", "--format", "json"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen([*command, *arguments], cwd=tmp_path, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def finish(process, content=b""):
    output, errors = process.communicate(content)
    return process.returncode, json.loads(output or "null"), errors.decode()


def wait_for_an_event(process, path):
    while process.poll() is None:
        with suppress(CannotRun), Ledger(path) as ledger, ledger.reading() as db:
            if db.run("SELECT 1 FROM blocks"):
                return
        time.sleep(0.1)
    pytest.fail(process.stderr.read().decode())


def test_counts_go_to_standard_output_and_causes_to_standard_error(start):
    status, counts, errors = finish(
        start("a.csv", "-"), gzip.compress((CSV + CSV.replace("AB", "XX")).encode())
    )
    assert (status, counts) == (1, {"accepted": 1, "duplicates": 1, "rejected": 1, "skipped": 1})
    assert "1 event: 1 unknown vehicle\n  -:4: unknown vehicle 'XX1234-7'" in errors


@pytest.mark.parametrize(("name", "message"), [("absent.csv", "absent.csv"), ("b.csv", "date_order")])
def test_a_fault_in_the_last_file_stops_the_run_before_a_ledger_exists(start, tmp_path, name, message):
    (tmp_path / "b.csv").write_text(CSV.replace("15.01.", "03/04/"))
    status, _, errors = finish(start("a.csv", name))
    assert status == 2 and message in errors
    assert not (tmp_path / "depotair.db").exists()


def test_a_dry_run_shows_the_rows_and_stores_nothing(start, tmp_path):
    status, result, _ = finish(start("a.csv", "--dry-run"))
    assert (status, result["accepted"], result["preview"][0]["time"]) == (0, 1, "2026-01-15T06:42:00")
    assert not (tmp_path / "depotair.db").exists()


def test_a_slow_pipe_is_stored_while_it_is_still_open(start, tmp_path):
    process = start("-")
    process.stdin.write(f"{event(1)}\n{event(2)[:20]}".encode())
    process.stdin.flush()
    wait_for_an_event(process, tmp_path / "depotair.db")
    assert finish(process, event(2)[20:].encode())[:2] == (
        0,
        {"accepted": 2, "duplicates": 0, "rejected": 0, "skipped": 0},
    )


def test_watching_ends_with_its_counts(start, tmp_path):
    process = start("--watch", ".")
    while b"a.csv: 1 accepted" not in (line := process.stderr.readline()):
        assert line
    process.terminate()
    assert finish(process)[:2] == (0, {"accepted": 1, "duplicates": 0, "rejected": 0, "skipped": 0})


def test_replacing_listing_undoing_and_dismissing(tmp_path):
    (tmp_path / "site.toml").write_text(SITE, encoding="utf-8")
    (tmp_path / "a.csv").write_text(CSV)
    (tmp_path / "b.jsonl").write_text(event(1) + "\n" + event(2, id="a\r=1+1"), encoding="utf-8")
    run = partial(rows, cwd=tmp_path)
    run("ingest", "a.csv", "--config", "site.toml")
    assert run("ingest", "b.jsonl", "--config", "site.toml", "--replace", status=1)["withdrawn"] == 1
    listed = subprocess.run(
        [*COMMAND, "rejects", "--format", "csv"], cwd=tmp_path, capture_output=True
    ).stdout
    _, row = csv.reader(io.StringIO(listed.decode(), newline=""))
    assert row[1] == "a\r=1+1"
    assert run("rejects", "--dismiss", row[8]) == [{"dismissed": 1}]
    assert run("imports", "--undo", 2)["restored"] == 1
    assert [(each["file"], each["state"]) for each in run("imports")] == [
        ("a.csv", "done"),
        ("b.jsonl", "undone"),
    ]
    assert run("gaps") == []
