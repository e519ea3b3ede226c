"""Checks from event to answer: the query, the command, HTTP and metrics."""

import csv
import json
import subprocess
from itertools import permutations

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from services.api.app import create_app
from services.api.service import Service
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.metrics.checks import check_lines
from services.periods import Period
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles, publish_sites
from services.pipeline.recalculate import Recalculation
from services.queries.checks import CheckFilter, checks
from tests.support.command import COMMAND
from tests.support.park import at
from tests.support.sites import site

SITE = """
[groups.bus]
category = "bus"
design = "cis"
size = 4
engine = "diesel"

[vehicles]
"АВ 1234-7" = "bus"

[sources.garage]
type = "parking"
storage = "closed_heated"
exit_km = 0.1
entry_km = 0.1
capture = { soot = 0.95 }

[sources.filter]
type = "gas_cleaner"
rated_pct = 80
substance = "soot"
hours_per_year = 2000
serves = "garage"

[sources.post-1]
type = "smoke_test"

[sources.post-2]
type = "smoke_test"

[sources.analyser]
type = "exhaust_test"
"""
READINGS = {"pass": [0.5] * 4, "fail": [1.1] * 4, "unstable": [0.2, 0.7] * 2}


NOW = at("2026-03-10T12:00")


def smoke(id, day, status, vehicle="АВ 1234-7", source="post-1", **more):
    return {
        "id": id,
        "site": "test",
        "source": source,
        "type": "smoke_test",
        "time": f"2026-{day}T00:30:00",
        "vehicle": vehicle,
        "eco_class": 3,
        "mileage_km": 1000,
        "turbo": True,
        "readings_per_m": READINGS[status],
        **more,
    }


def inspection(id, date, efficiency_pct, **more):
    return {
        "id": id,
        "site": "test",
        "source": "filter",
        "type": "cleaner_inspection",
        "time": f"{date}T10:00:00",
        "sections": [{"concentration_mg_m3": each, "flow_m3_s": 1} for each in (100, 100 - efficiency_pct)],
        **more,
    }


def void(id, revision=0):
    return {"id": id, "site": "test", "type": "void", "revision": revision}


class Depot:
    def __init__(self, ledger):
        self.ledger, self.pipeline = ledger, Pipeline(ledger, lambda: NOW)
        self.publish(SITE)

    def publish(self, text):
        publish_sites(self.ledger, [site(text)])

    def send(self, *events):
        outcome = self.pipeline.process([json.dumps(each).encode() for each in events])
        assert not outcome.rejects

    def ask(self, *fields, now=NOW, **filters):
        with self.ledger.reading() as db:
            rows = checks(db, CheckFilter(**filters), now)
        return [tuple(row[field] for field in fields) if fields[1:] else row[fields[0]] for row in rows]

    def vehicles(self, **filters):
        return self.ask("subject", "id", "problems", kind="vehicle", latest=True, **filters)

    def cleaner(self, **filters):
        (problems,) = self.ask("problems", kind="cleaner", latest=True, **filters)
        return problems

    def client(self):
        return TestClient(
            create_app(Service(self.ledger, self.pipeline, SiteFiles([], self.ledger), clock=lambda: NOW)),
            base_url="http://127.0.0.1",
        )


@pytest.fixture
def depot(db):
    with Ledger(db, create=True) as ledger:
        yield Depot(ledger)


@pytest.fixture
def sqlite_depot(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        yield Depot(ledger)


def test_verdicts_are_listed_and_counted_by_local_period(depot):
    depot.send(
        smoke("c", "03-01", "pass", "ab-12347", "post-2"),
        smoke("a", "01-31", "fail"),
        smoke("b", "02-01", "pass", "Guest 1"),
        inspection("i", "2026-02-28", 96),
    )
    assert depot.ask("id") == ["a", "b", "i", "c"]
    assert depot.ask("id", period=Period.parse("2026-02")) == ["b", "i"]
    assert depot.ask("id", subject="ав12347") == ["a", "c"]
    assert depot.ask("id", source="post-1", status="pass") == ["b"]
    assert depot.ask("id", "due", kind="cleaner") == [("i", "2027-02-28")]
    assert depot.ask("id", subject="nobody") == depot.ask("id", source="no\0where") == []
    assert depot.ask("period", "source", "status", "count", by="quarter", kind="vehicle") == [
        ("2026-Q1", "post-1", "fail", 1),
        ("2026-Q1", "post-1", "pass", 1),
        ("2026-Q1", "post-2", "pass", 1),
    ]
    assert depot.ask("period", by="month", period=Period.select(None, "2026-02-02")) == ["2026-02", "2026-03"]


def test_a_pass_at_any_post_clears_a_failure_and_unstable_readings_do_not(depot):
    depot.send(smoke("1", "03-01", "fail", "guest 1"), smoke("2", "03-02", "unstable", "GUEST-1"))
    assert depot.vehicles() == [("guest 1", "1", ["failed"])]
    depot.send(smoke("3", "03-03", "pass", "Guest1", "post-2"))
    assert depot.vehicles() == [("Guest1", "3", [])]
    assert depot.vehicles(source="post-1") == depot.vehicles(attention=True) == []
    assert depot.vehicles(period=Period.parse("2026-03-02")) == [("guest 1", "1", ["failed"])]
    depot.send(smoke("4", "03-04", "unstable", "Guest1"))
    assert depot.vehicles(problem="retest") == [("Guest1", "4", ["retest"])]
    assert depot.vehicles(problem="failed") == []


def test_the_standing_does_not_depend_on_the_order_of_arrival(sqlite_depot):
    days = {"a": ("03-01", "pass"), "b": ("03-02", "fail"), "c": ("03-02", "pass")}
    for number, order in enumerate(permutations(days)):
        for id in order:
            sqlite_depot.send(smoke(f"{number}{id}", *days[id], vehicle=f"V{number}"))
    assert sqlite_depot.vehicles() == [(f"V{number}", f"{number}b", ["failed"]) for number in range(6)]


def test_revisions_and_voids_change_the_list_and_the_standing(depot):
    depot.send(smoke("1", "03-01", "fail"), smoke("2", "03-02", "pass"))
    depot.send(smoke("2", "03-02", "pass", "Other", revision=1))
    assert depot.vehicles() == [("Other", "2", []), ("АВ 1234-7", "1", ["failed"])]
    depot.send(smoke("1", "03-01", "pass", revision=2), smoke("1", "03-01", "fail", revision=1))
    assert depot.ask("id", "status") == [("1", "pass"), ("2", "pass")]
    depot.send(void("2", 1), void("3"), smoke("4", "03-04", "fail"), void("4"))
    depot.send(smoke("3", "03-03", "fail"))
    assert depot.vehicles() == [("АВ 1234-7", "1", [])]
    assert depot.ask("id") == ["1"]


def test_a_cleaner_is_overdue_from_the_day_after_its_due_date_or_if_never_inspected(depot):
    assert depot.ask("status", "summary", problem="overdue") == [(None, "no inspection on record")]
    depot.send(inspection("1", "2025-03-09", 95), inspection("2", "2026-03-01", 99, estimated="a guess"))
    assert depot.cleaner(now=at("2026-03-09T23:59")) == []
    assert depot.ask("id", "summary", problem="overdue", now=at("2026-03-10T00:00")) == [
        ("1", "overdue by 1 day")
    ]
    assert depot.cleaner(period=Period.parse("2026-03-09")) == []
    depot.send(inspection("3", "2026-03-10", 95))
    assert depot.cleaner() == []
    depot.send(void("3"))
    assert depot.cleaner() == ["overdue"]


def test_a_cleaner_is_compared_with_the_claim_in_force(depot):
    depot.send(inspection("1", "2026-03-01", 94.9))
    assert depot.ask("status", "summary", problem="below_claim") == [
        ("pass", "captures 94.9 %, and sources.garage claims 95 %")
    ]
    depot.publish(SITE + "[[changes]]\nfrom = 2026-03-05\nsources.garage.capture.soot = 0.949")
    assert depot.ask("problems", "summary", latest=True) == [([], "")]
    assert depot.cleaner(period=Period.parse("2026-03-04")) == ["below_claim"]
    depot.send(inspection("2", "2026-03-06", 79))
    assert depot.cleaner() == ["failed", "below_claim"]


def test_recalculation_judges_stored_checks_by_the_corrected_file(depot):
    depot.send(inspection("1", "2026-03-01", 96))
    Recalculation(depot.ledger, "test", site(SITE.replace("rated_pct = 80", "rated_pct = 97"))).run()
    assert depot.ask("id", "status") == [("1", "fail")]
    assert depot.cleaner() == ["failed"]


def test_what_has_left_the_site_needs_no_attention_and_keeps_its_history(sqlite_depot):
    depot = sqlite_depot
    depot.send(smoke("1", "03-01", "fail"), inspection("2", "2024-03-01", 50))
    depot.publish(
        SITE + '[[changes]]\nfrom = 2026-03-05\nsources.filter = false\nvehicles."АВ 1234-7" = false'
    )
    assert depot.ask("id", attention=True, now=at("2026-03-04T12:00")) == ["1", "2"]
    assert depot.ask("id", attention=True) == []
    assert depot.ask("id") == ["2", "1"]


def test_one_kind_of_test_does_not_clear_another(sqlite_depot):
    exhaust = {
        key: value
        for key, value in smoke("1", "03-01", "pass").items()
        if key not in ("turbo", "readings_per_m")
    }
    exhaust |= {"source": "analyser", "type": "exhaust_test", "fuel": "petrol", "category": "M3"}
    sqlite_depot.send(
        {**exhaust, "catalyst": "three_way", "fault_lamp": "stays_lit"}, smoke("2", "03-02", "pass")
    )
    assert sqlite_depot.ask("type", problem="failed") == ["exhaust_test"]


def test_http_takes_checks_and_answers_with_value_limit_and_rule(sqlite_depot):
    client = sqlite_depot.client()
    events = [
        smoke("1", "03-01", "fail"),
        smoke("2", "03-02", "pass", "B"),
        smoke("3", "03-03", "pass", turbo=None),
    ]
    counts = client.post("/v1/events", json=events).json()
    assert (counts["accepted"], counts["rejected"]) == (2, 1)
    (row,) = client.get("/v1/checks?problem=failed").json()
    assert (row["subject"], row["time"]) == ("АВ 1234-7", "2026-03-01T00:30:00+03:00")
    assert row["summary"] == "smoke 1.1 1/m (must be ≤ 0.8)"
    (finding,) = row["findings"]
    assert (finding["value"], finding["maximum"], finding["passed"]) == (1.1, 0.8, False)
    assert finding["rule"].startswith("СТБ 2169")
    assert [each["id"] for each in client.get("/v1/checks?period=2026-03&limit=1&offset=1").json()] == ["2"]
    for query in (
        "status=failed",
        "latest=true&by=day",
        "latest=true&from=2026-03-01",
        "vehicel=B",
        "site=x",
    ):
        assert client.get(f"/v1/checks?{query}").status_code in (400, 422)


def test_metrics_are_counts_and_name_no_vehicle(depot):
    depot.send(
        smoke("1", "02-01", "fail"),
        smoke("2", "03-01", "fail", "Guest"),
        smoke("3", "03-10", "pass", "Guest"),
        inspection("4", "2025-01-01", 90),
    )
    text = depot.client().get("/metrics").text
    samples = {
        (sample.name, *(sample.labels[key] for key in sorted(sample.labels) if key != "site")): sample.value
        for family in text_string_to_metric_families(text)
        if family.name.startswith("depotair_check")
        for sample in family.samples
    }
    assert {key: value for key, value in samples.items() if value} == {
        ("depotair_checks", "day", "post-1", "pass"): 1,
        ("depotair_checks", "month", "post-1", "pass"): 1,
        ("depotair_checks", "month", "post-1", "fail"): 1,
        ("depotair_check_subjects", "vehicle"): 2,
        ("depotair_check_subjects", "cleaner"): 1,
        ("depotair_check_problems", "vehicle", "failed"): 1,
        ("depotair_check_problems", "cleaner", "overdue"): 1,
        ("depotair_check_problems", "cleaner", "below_claim"): 1,
    }
    assert samples["depotair_check_problems", "cleaner", "failed"] == 0
    assert "Guest" not in text and "1234-7" not in text


def test_a_scrape_does_no_more_work_as_history_grows(sqlite_depot):
    def sqlite_steps():
        steps = []
        with sqlite_depot.ledger.reading() as db:
            db._connection.set_progress_handler(lambda: steps.append(1), 1)
            list(check_lines(db, stored_sites(db)[0], NOW))
            db._connection.set_progress_handler(None, 1)
        return len(steps)

    def history(numbers):
        # V0 never gives a decided verdict, so a search for its last one must not walk through the rest.
        return (
            smoke(
                str(n),
                "01-01",
                "pass" if n % 5 else "unstable",
                f"V{n % 5}",
                time=at("2026-02-01T00:00") - n * 3600,
            )
            for n in numbers
        )

    sqlite_depot.send(*history(range(10)))
    short = sqlite_steps()
    sqlite_depot.send(*history(range(10, 3000)))
    assert sqlite_steps() <= short * 1.1


def test_the_command_prints_each_format_and_says_why_nothing_matches(sqlite_depot):
    def run(*arguments):
        command = [*COMMAND, "checks", "--db", sqlite_depot.ledger.name, *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True)

    sqlite_depot.send(smoke("1", "03-01", "fail"))
    table = run("--attention").stdout
    assert "smoke 1.1 1/m (must be ≤ 0.8)" in table and "no inspection on record" in table
    assert [row["status"] for row in json.loads(run("--period", "2026-03", "--format", "json").stdout)] == [
        "fail"
    ]
    (finding,) = csv.DictReader(run("--findings", "--format", "csv").stdout.splitlines())
    assert (finding["quantity"], finding["value"], finding["maximum"]) == ("smoke", "1.1", "0.8")
    assert (
        "has never been checked; choose from АВ 1234-7" in run("--attention", "--vehicle", "АВ 1243-7").stderr
    )
