"""The compose stack as plain processes: from the simulator, through Kafka and PostgreSQL, to every panel."""

import html
import json
import math
import re
import tempfile
import time
import tomllib
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from services.ledger.ledger import Ledger
from services.metrics.scrape import scrape
from services.simulation import DEMO_SITES
from tests.deploy.boards import BOARDS, OPTIONAL, defaults, offered, queries, variables
from tests.deploy.compose import DEPLOY, promtool
from tests.deploy.stack import SCRAPE_S, Stack
from tests.support.receivers import receivers
from tests.support.servers import wait_until

SITES = ("bus-park", "loco-depot")
# The locomotive depot has no checks, and need have no alert.
ONLY_AT_THE_BUS_PARK = ("Standings", "Verdicts this month", "Alerts")


class Running:
    def __init__(self, stack, http):
        self.stack, self.http = stack, http
        shown = stack.run("secrets", *stack.entrypoint("secrets"), "--show").stdout
        self.reader, self.writer = (
            {"Authorization": f"Bearer {re.search(line, shown, re.M)[1]}"}
            for line in (r"^read (\w+)", r"^write \*=(\w+)")
        )
        self.moment = None

    def prometheus(self, path, **parameters):
        answer = self.http.get(f"{self.stack.url('prometheus')}/api/v1/{path}", params=parameters)
        assert answer.status_code == 200, (parameters, answer.text)
        return answer.json()["data"]

    def ask(self, expr, at=None):
        return self.prometheus("query", query=expr, time=at or self.moment or time.time())["result"]

    def wait(self, expr, ago_s=0):
        """The moment at which the expression first gives anything."""
        return wait_until(lambda: self.ask(expr, now := time.time() - ago_s) and now, expr, every_s=0.5)

    def ledger(self, path, **parameters):
        answer = self.http.get(self.stack.url("query") + path, params=parameters, headers=self.reader)
        return answer.raise_for_status()

    def panel(self, board, title, ref="A", **chosen):
        """The values by their sorted labels' values."""
        (expr,) = (
            e for name, target, e in queries(board, **chosen) if (name, target["refId"]) == (title, ref)
        )
        return {
            tuple(dict(sorted(each["metric"].items())).values()): float(each["value"][1])
            for each in self.ask(expr)
        }


@pytest.fixture(scope="module")
def running():
    """The demo's history, 5,000 buses leaving at once, and then one worker is stopped."""
    # Not under pytest's own folder, which PostgreSQL's user may not enter.
    with (
        tempfile.TemporaryDirectory(prefix="depotair-stack-") as folder,
        httpx.Client(trust_env=False, timeout=60) as http,
        receivers() as mocks,
    ):
        Path(folder).chmod(0o711)
        stack = Stack(Path(folder), mocks)
        try:
            stack.up()
            running = Running(stack, http)
            due = stack.run("simulator", "depotair", "simulate", "--config", "/sites", "--days", "45").stdout
            rush = {"id": "rush", "site": "bus-park", "source": "yard", "type": "parking_exit"}
            rush |= {"group": "city-bus", "count": 5000, "time": time.time()}
            sent = http.post(f"{stack.url('query')}/v1/events", json=rush, headers=running.writer)
            assert sent.status_code == 202, sent.text
            running.wait('ALERTS{alertname="DepotairRateOverLimit", source="yard", pollutant="CO"}')
            running.wait(f'depotair_events_total{{outcome="accepted"}} > {len(due.splitlines())}')
            running.wait(
                "count(rate(depotair_worker_messages_total[1m]) and depotair_worker_partitions > 0) == 2"
            )
            assert stack.stop("worker-2") == 0
            running.moment = running.wait(
                'ALERTS{alertname="DepotairWorkerDown"} and on () ALERTS{alertname="DepotairRateOverLimit"}'
                ' and on () up{job="depotair-query"} == 1 and on () depotair_worker_lag_messages',
                ago_s=SCRAPE_S + 1,  # No scrape that is still under way can then change that moment.
            )
            yield running
        finally:
            stack.down()


def test_the_simulated_history_is_stored_with_no_reject(running):
    assert {row["site"] for row in running.ledger("/v1/totals").json()} == set(SITES)
    assert running.ledger("/v1/rejects").json() == []


def test_a_command_in_the_query_container_backs_up_the_ledger(running):
    assert running.stack.run("query", "depotair", "backup", "copy.db").returncode == 0
    done = running.stack.run("query", "depotair", "totals", "--db", "copy.db", "--format", "json")
    assert {row["site"] for row in json.loads(done.stdout)} == set(SITES)


def test_the_service_needs_a_token_and_the_database_a_password(running):
    assert running.http.get(f"{running.stack.url('query')}/metrics").status_code == 401
    assert "no password" in running.stack.run("query", "env", "-u", "PGPASSFILE", "depotair", "totals").stderr


def test_no_log_holds_a_secret(running):
    secrets = re.findall(
        "[0-9a-f]{48}", "\n".join(f.read_text() for f in running.stack.folder.glob("secrets/*/*"))
    )
    logs = "".join(file.read_text() for file in running.stack.folder.glob("*.log"))
    assert len(set(secrets)) == 6
    assert not [secret for secret in secrets if secret in logs]


def test_the_health_check_fails_for_the_stopped_worker_only(running):
    assert not running.stack.is_healthy("worker-2")
    running.stack.wait_for("worker-1")
    (down,) = running.ask('ALERTS{alertname="DepotairWorkerDown"}')
    assert running.stack.url("worker-2").endswith(down["metric"]["instance"])


def test_the_rush_fires_the_alert_for_its_source_and_its_site(running):
    firing = running.ask('ALERTS{alertname="DepotairRateOverLimit", site="bus-park", pollutant="CO"}')
    assert {(each["metric"].get("source"), each["metric"]["alertstate"]) for each in firing} == {
        ("yard", "firing"),
        (None, "firing"),
    }


def test_the_rush_reaches_the_parks_people_with_a_link_that_opens(running):
    def links():
        texts = [
            each["text"]
            for each in running.stack.mocks.telegrams
            if "yard: мощность выброса CO" in each["text"]
        ]
        return texts and [html.unescape(each) for each in re.findall('href="(.*?)"', texts[0])]

    link = "http://127.0.0.1:8000/?language=ru&site=bus-park&source=yard&pollutant=CO#limits"
    assert link in wait_until(links, "the telegram")
    assert "<html" in running.ledger("/", **dict(parse_qsl(urlsplit(link).query))).text


def test_a_new_stack_shows_the_demos_45_days_at_once(running):
    chosen = {"site": "bus-park", "pollutant": "NO2", "__interval": "1d"}
    (expr,) = (e for title, t, e in queries("sites", **chosen) if title == "$window rate of $pollutant")
    span = {"start": running.moment - 44 * 86_400, "end": running.moment, "step": 86_400}
    (series,) = running.prometheus("query_range", query=expr, **span)["result"]
    assert [float(value) > 0 for _, value in series["values"]] == [True] * 45


def test_every_rule_runs_and_selects_series_that_exist(running):
    rules = [rule for group in running.prometheus("rules")["groups"] for rule in group["rules"]]
    assert len(rules) == sum(file.read_text().count(" expr:") for file in DEPLOY.glob("prometheus/rules/*"))
    for rule in rules:
        assert rule["health"] == "ok", rule
        for selector in re.findall(r"\b(?:depotair[_:][\w:]+|up)(?:\{.*?\})?", rule["query"]):
            assert OPTIONAL.match(selector) or running.ask(selector), selector


@pytest.mark.parametrize("board", sorted(BOARDS))
def test_every_variable_offers_values(running, board):
    for name, variable in variables(board).items():
        for site in SITES if variable["type"] == "query" else ():
            values = offered(board, name, running.ask, site=site)
            assert values
            assert defaults(board)[name] in (None, ".+", *values)


def every_query(boards):
    """With each choice of site, window and period."""
    return {
        (title, expr, target["range"])
        for board, site, window, period in product(
            boards, SITES, ("20m", "1h"), ("day", "month", "quarter", "year")
        )
        for title, target, expr in queries(board, site=site, window=window, period=period)
        if site == "bus-park" or title not in ONLY_AT_THE_BUS_PARK
        if not OPTIONAL.search(expr)
    }


@pytest.mark.parametrize("board", sorted(BOARDS))
def test_every_panel_has_data(running, board):
    span = {"start": running.moment - 600, "end": running.moment, "step": 15}
    for title, expr, is_range in every_query([board]):
        found = (
            running.prometheus("query_range", query=expr, **span)["result"] if is_range else running.ask(expr)
        )
        values = [float(value) for each in found for _, value in each.get("values") or [each["value"]]]
        assert values and all(map(math.isfinite, values)), (title, expr)


def test_the_panels_show_the_ledgers_figures(running):
    year = datetime.fromtimestamp(running.moment, ZoneInfo("Europe/Minsk")).year
    (row,) = running.ledger("/v1/totals", site="bus-park", source="yard", pollutant="CO", period=year).json()
    chosen = {"site": "bus-park", "pollutant": "CO", "period": "year"}
    # The rush is most of it, and the simulator may have sent a few buses since the scrape.
    top = running.panel("site", "Top sources of $pollutant this $period", **chosen)
    assert top["yard",] == pytest.approx(row["grams"], rel=0.01)
    limits = tomllib.loads((DEMO_SITES / "bus-park.toml").read_text("utf-8"))["limits"]
    (limit,) = (each for each in limits if (each.get("source"), each["pollutant"]) == ("yard", "CO"))
    used = running.panel("site", "Yearly limits used", **chosen)
    assert used["CO", "yard"] == pytest.approx(top["yard",] / (limit["tonnes_per_year"] * 1e6))
    assert ("CO", "whole site") in used
    peak = running.panel("site", "Peaks of $pollutant", **chosen)["yard", "1h"]
    closest = running.panel("sites", "Closest to a limit", "B")
    assert closest["bus-park",] >= peak / limit["grams_per_second"] > 1


def test_the_link_to_the_ledger_opens_its_page(running):
    (link,) = (each["url"] for each in BOARDS["site"]["links"] if each["title"] == "Ledger")
    assert link == "${ledger:raw}/?site=${site:percentencode}&period=${__to:date:YYYY-MM}"
    assert "<html" in running.ledger("/", site="bus-park", period="2026-01").text


def test_panels_have_data_in_a_day_and_a_year_with_no_event_yet(running, tmp_path, monkeypatch):
    """The ledger is scraped as of those moments, and promtool's engine runs the queries."""
    environment = running.stack.environment("query")
    monkeypatch.setenv("PGPASSFILE", environment["PGPASSFILE"])
    soon = datetime.now(ZoneInfo("Europe/Minsk")).replace(hour=0, minute=0, second=30) + timedelta(2)
    checks = [
        {"expr": f"count({expr}) > bool 0", "exp_samples": [{"labels": "{}", "value": 1}]}
        for title, expr, _ in every_query(["site", "sites"])
        if title != "Alerts" and "depotair_history" not in expr
    ]
    tests = []
    with Ledger(environment["DEPOTAIR_DB"]) as ledger:
        for moment in (soon, soon.replace(year=soon.year + 1, month=1, day=1)):
            families = text_string_to_metric_families(scrape(ledger, moment.timestamp()).decode())
            series = [
                {
                    "series": f"{name}{{{','.join(f'{k}={v!r}' for k, v in labels.items() if v)}}}",
                    "values": f"{value:f}",
                }
                for family in families
                for name, labels, value, *_ in family.samples
            ]
            tests.append({"interval": "1m", "input_series": series, "promql_expr_test": checks})
    (tmp_path / "quiet.yml").write_text(json.dumps({"tests": tests}))
    promtool("test", "rules", tmp_path / "quiet.yml")
