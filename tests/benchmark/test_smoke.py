"""The benchmark at a tiny scale: it runs, and its check of the totals can fail. No time is asserted."""

import json
import subprocess
import sys
from collections import Counter
from datetime import datetime

import pytest

from benchmark import workloads
from benchmark.commands import ROOT, Failed, check_totals, ingest
from benchmark.depot import Depot, write_site_files
from benchmark.results import Figure

END = datetime.fromisoformat("2026-03-01T00:00:00+03:00").timestamp()


def test_the_command_prints_a_row_for_each_figure(tmp_path):
    options = [
        "backfill",
        "varied",
        "tables",
        "late",
        "--scale",
        "0.0005",
        "--repeats",
        "1",
        "--folder",
        tmp_path,
    ]
    done = subprocess.run(
        [sys.executable, "-m", "benchmark", *options], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == ("MISSED" in done.stdout), done.stderr
    for name in (
        "backfill: ingest / floor",
        "varied: ledger / JSON Lines",
        "gate xlsx: ingest / floor",
        "100 events, a week late / on time",
    ):
        assert f"| {name} " in done.stdout
    assert not list(tmp_path.iterdir())


def test_a_lost_event_fails_the_check_of_the_totals(tmp_path):
    workload, file, db = workloads.live(2000, END, sites=3), tmp_path / "live.jsonl", tmp_path / "live.db"
    file.write_bytes(b"\n".join(raw for _, raw in workload))
    ingest(file, write_site_files(tmp_path / "sites", workload.depots), db, workload)
    list(workload.more(5))
    with pytest.raises(Failed, match="wrong total"):
        check_totals(db, workload)


def test_a_railways_depots_have_nothing_in_common_and_each_gives_its_own_totals(tmp_path):
    workload, file = workloads.Railway(20, 2000, END, untidy=True), tmp_path / "live.jsonl"
    file.write_bytes(b"\n".join(raw for _, raw in workload))
    ingest(file, write_site_files(tmp_path / "sites", workload.depots), tmp_path / "live.db", workload)
    depots = [Depot.own(number) for number in range(10_000)]
    assert len({each.bus(0) for each in depots}) == len({each.mean_c for each in depots}) == 10_000


def test_the_live_workload_has_every_family_with_repeats_and_late_events():
    raws = [raw for _, raw in workloads.live(20_000, END)]
    events = [json.loads(raw) for raw in set(raws)]
    assert 1 - len(events) / len(raws) == pytest.approx(0.05, abs=0.005)
    assert len({event["site"] for event in events}) == 200
    kinds = {"parking_exit", "parking_entry", "service_visit", "fuel_dispensed", "loco_duty"}
    assert {event["type"] for event in events} == kinds
    # The events on time cover the last 53 minutes.
    hours_old = Counter(int(END - datetime.fromisoformat(e["time"]).timestamp()) // 3600 for e in events)
    assert 1 - hours_old[0] / len(events) == pytest.approx(0.02, abs=0.005)
    assert 160 < max(hours_old) <= 168


def test_a_target_is_judged_by_the_median():
    assert Figure("rate", [0.1, 0.2, 0.9], at_least=0.25).verdict.endswith("MISSED")
    assert Figure("cost", [1, 2, 9], at_most=3).verdict.endswith("met")
