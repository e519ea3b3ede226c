"""The commands, as real processes."""

import csv
import gzip
import json
import os
import subprocess
import time
from pathlib import Path

import httpx
import pytest
from pytest import approx

from services.cli.main import command_line
from services.units import mass
from tests.support.command import COMMAND, depotair, rows, serving
from tests.support.park import ENTRY_CO, PARK, entry, raw

CONFIG = ("--config", "site.toml")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(PARK, encoding="utf-8")
    return tmp_path


def lines(*events):
    return "".join(raw(event).decode() + "\n" for event in events)


def test_from_a_log_with_unknown_vehicles_to_whole_totals(folder):
    (folder / "log.jsonl").write_text(lines(entry("1"), entry("1"), entry("=1+1", vehicle="ZZ 1")), "utf-8")
    assert rows("ingest", "log.jsonl", *CONFIG, status=1) == {
        "accepted": 1,
        "duplicates": 1,
        "rejected": 1,
        "skipped": 0,
    }
    (reject,) = csv.DictReader(depotair("rejects", "--format", "csv").stdout.splitlines())
    assert (reject["id"], reject["code"]) == ("'=1+1", "unknown_vehicle")
    assert "log.jsonl" in reject["place"]

    (folder / "site.toml").write_text(PARK.replace("[vehicles]", '[vehicles]\n"zz-1" = "bus"'), "utf-8")
    result = rows("recalculate", *CONFIG)
    change = next(row for row in result["changes"] if row["pollutant"] == "CO")
    assert (result["recovered"], change["change_grams"]) == (1, approx(ENTRY_CO))
    table = depotair("totals", env={**os.environ, "DEPOTAIR_POLLUTANT": "CO"})
    assert table.stdout.splitlines()[2].split() == ["park", "yard", "CO", "0337", "9.040", "g"]
    assert (table.stderr, rows("rejects")) == ("", [])


def test_processes_that_create_and_fill_one_ledger_at_once_lose_nothing(folder, db):
    feeds = []
    for start in range(0, 1200, 300):
        events = [entry(str(n), 1_768_453_200 + n * 90) for n in range(start, start + 600)]
        (folder / f"{start}.jsonl").write_text(lines(*events), "utf-8")
        line = [*COMMAND, "ingest", f"{start}.jsonl", *CONFIG, "--db", db, "--format", "json"]
        feeds.append(subprocess.Popen(line, stdout=subprocess.PIPE))
    assert sum(json.loads(feed.communicate()[0])["accepted"] for feed in feeds) == 1500
    assert rows("totals", "--db", db, "--pollutant", "CO")[0]["grams"] == approx(1500 * ENTRY_CO)
    hourly = rows("peaks", "--db", db, "--pollutant", "CO")[1]
    assert hourly["grams_per_second"] == approx(40 * ENTRY_CO / 3600)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["totals"], "no ledger"),
        (["recalculate", *CONFIG], "no ledger"),
        (["peaks", "--db", "site.toml"], "not a depotair ledger"),
        (["ingest", "missing.jsonl", *CONFIG], "missing.jsonl"),
        (["estimate", "--config", "missing.toml"], "missing.toml"),
        (["serve", *CONFIG, "--host", "0.0.0.0"], "needs tokens"),
        (["sources", "parkng"], "parking"),
        (["init"], "exists"),
    ],
)
def test_what_cannot_run_says_why_in_a_line_and_creates_nothing(folder, arguments, words):
    done = depotair(*arguments, status=2)
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)
    assert words in done.stderr
    assert [(path.name, path.read_text("utf-8")) for path in folder.iterdir()] == [("site.toml", PARK)]


@pytest.mark.parametrize(("kind", "row"), [("bus", "2.13"), ("truck", "2.7"), ("locomotive", "ЧМЭ3")])
def test_a_new_site_file_checks_and_its_simulated_year_follows_its_estimate(kind, row):
    config = ("--config", "new.toml")
    depotair("init", kind, "--out", "new.toml")
    assert row in rows("check", *config)[0]["resolves_to"]
    year = depotair("simulate", *config, "--period", "2025").stdout
    assert rows("ingest", "-", *config, input=year)["accepted"] == year.count("\n")
    estimate = {
        r["source"]: r["tonnes_per_year"] * 1e6 for r in rows("estimate", *config, "--pollutant", "CO")
    }
    totals = {r["source"]: r["grams"] for r in rows("totals", "--pollutant", "CO", "--period", "2025")}
    assert totals == approx(estimate, rel=0.02)


def test_a_simulation_depends_on_its_seed_and_not_on_its_range():
    def days(first, seed=1):
        return depotair("simulate", *CONFIG, "--from", first, "--to", "2025-03-04", "--seed", seed).stdout

    last = days("2025-03-03")
    assert set() < set(last.splitlines()) < set(days("2025-03-01").splitlines())
    assert days("2025-03-03", 2).replace("sim2", "sim1") != last


def test_check_reports_every_fault_at_once(folder):
    broken = (
        PARK.replace("Europe/Minsk", "Minsk").replace("size = 4", "size = 9").replace("distance_km", "km")
    )
    (folder / "site.toml").write_text(broken, "utf-8")
    said = depotair("check", *CONFIG, status=2).stderr
    assert all(f"site.toml: {key}" in said for key in ("site.timezone", "groups.bus", "sources.to.km"))


def test_a_running_service_takes_an_edited_file_and_outlives_a_broken_one(folder):
    def eventually(condition):
        for _ in range(300):
            if condition():
                return
            time.sleep(0.1)
        pytest.fail("the edit was not noticed")

    with serving("serve", *CONFIG) as url, httpx.Client(base_url=url, trust_env=False) as client:

        def is_accepted(id):
            return client.post("/v1/events", json=entry(id, vehicle="ZZ 1")).json()["accepted"] == 1

        assert not is_accepted("1")
        (folder / "site.toml").write_text(PARK.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"'), "utf-8")
        eventually(lambda: client.get("/v1/totals").json())  # The reject is tried again.
        (folder / "site.toml").write_text("[site", "utf-8")
        eventually(lambda: "depotair_broken_site_files 1" in client.get("/metrics").text)
        assert is_accepted("2")


def test_every_option_has_a_variable():
    options = [p for c in command_line().commands.values() for p in c.params if p.param_type_name == "option"]
    assert len(options) > 50
    assert all(option.envvar.startswith("DEPOTAIR_") for option in options)


@pytest.mark.parametrize(
    ("grams", "text"),
    [(2_500_000, "2.500 t"), (1234.5678, "1.235 kg"), (0.002, "2.000 mg"), (3e-10, "0.0003000 µg")],
)
def test_a_small_mass_is_never_shown_as_zero(grams, text):
    assert mass(grams) == text


def test_a_dry_run_of_positions_does_not_upgrade_the_ledger(tmp_path):
    old = gzip.decompress((Path(__file__).parents[2] / "ledger" / "format-1.db.gz").read_bytes())
    (path := tmp_path / "old.db").write_bytes(old)
    run = depotair("positions", "--db", path, "--from", "2026-01-15", "--dry-run", status=2)
    assert "needs --broker" in run.stderr and path.read_bytes() == old
