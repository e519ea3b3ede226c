"""Every history panel through a real Prometheus, for days long before it started."""

import os
import subprocess
import time
from datetime import datetime, timedelta
from types import SimpleNamespace

import httpx
import pytest
import yaml
from pytest import approx

from deploy.kafka.broker import is_listening
from tests.deploy.boards import BOARDS, OPTIONAL, offered, queries
from tests.deploy.compose import DEPLOY
from tests.support.air import AIR, park_with
from tests.support.command import serving
from tests.support.park import ENTRY_CO, VISIT_CO, at, entry
from tests.support.servers import free_port, require, wait_until

TODAY = datetime.now().date()
SITE = park_with(
    f"""{AIR}
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"

[sources.traction]
type = "locomotives"

[adverse_weather]
cuts_pct = [10, 20, 40]
periods = [{{ start = {TODAY - timedelta(2)}, end = {TODAY + timedelta(2)} }}]

[[limits]]
pollutant = "CO"
grams_per_second = 0.5
tonnes_per_year = 0.01

[[changes]]
from = 2025-07-20
limits = [{{ pollutant = "CO", grams_per_second = 0.1, tonnes_per_year = 0.002 }}]
""",
    'country = "RU"\ncategory = 3',
    yard="at = [0, 0]",
).replace("[fuels.diesel]", "[fuels.diesel]\nsulphur_pct = 0.001")
# The peak of 100 buses lasts one minute, from 08:19.
EVENTS = [
    entry("june", "2025-06-30T08:00", count=7),
    entry("early", "2025-07-10T08:00", count=60),
    entry("late", "2025-07-10T08:19", count=40),
    entry("after the new permit", "2025-07-25T10:00", count=30),
    entry("visit", "2025-07-25T15:00", source="to", type="service_visit"),
    entry("off site", "2025-07-25T10:00", source="terminus", count=2),
]
JULY = at("2025-07-01T00:00"), at("2025-07-25T23:00")
ONE, TOKEN = ENTRY_CO / 1200, "t" * 32
JULY_CO = 130 * ENTRY_CO + VISIT_CO
CHOSEN = {"site": "park", "pollutant": "CO", "window": "20m", "period": "month"}

# For each query: a graph's highest points over July, or else the values at its end.
EXPECTED = {
    ("site", "Site rate of $pollutant", "A"): {"20m": 100 * ONE, "1h": 100 * ONE / 3},
    ("site", "Site rate of $pollutant", "B"): {"20m": 0.5},
    ("site", "$window rate of $pollutant by source", "A"): {
        "yard": 100 * ONE,
        "terminus": 2 * ONE,
        "to": VISIT_CO / 1200,
    },
    ("site", "Rates against limits", "A"): {"CO whole site 20m": 30 * ONE / 0.1},
    ("site", "Peaks of the site", "A"): {"CO 20m": 30 * ONE, "CO 1h": 10 * ONE},
    ("site", "Peaks of the site", "B"): {"CO 20m": 100 * ONE, "CO 1h": 100 * ONE / 3},
    ("site", "Peaks of the site", "C"): {"CO 20m": 0.1},
    ("site", "Peaks of $pollutant", "A"): {"yard 20m": 30 * ONE, "whole site 1h": 10 * ONE},
    ("site", "Peaks of $pollutant", "B"): {"yard 20m": 100 * ONE, "terminus 20m": 2 * ONE},
    ("site", "Peaks of $pollutant", "C"): {"whole site 20m": 0.1},
    ("site", "$pollutant each day", "A"): {"yard": 100 * ENTRY_CO, "to": VISIT_CO},
    ("site", "$pollutant since 1 January", "A"): {"park": JULY_CO + 7 * ENTRY_CO},
    ("site", "$pollutant since 1 January", "B"): {"park": 10_000},
    ("site", "Emitted on site", "A"): {"CO": 30 * ENTRY_CO + VISIT_CO},
    ("site", "Emitted on site", "B"): {"CO": JULY_CO},
    ("site", "Emitted on site", "C"): {"CO": JULY_CO},
    ("site", "Emitted on site", "D"): {"CO": JULY_CO + 7 * ENTRY_CO},
    ("site", "Top sources of $pollutant this $period", "A"): {"yard": 130 * ENTRY_CO, "to": VISIT_CO},
    ("site", "Yearly limits used", "A"): {"CO whole site": (JULY_CO + 7 * ENTRY_CO) / 2000},
    ("sites", "$window rate of $pollutant", "A"): {"park": 100 * ONE},
    ("sites", "$pollutant this $period", "A"): {"park": JULY_CO},
}


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    """With the shipped configuration, less the workers and Alertmanager."""
    folder, port = tmp_path_factory.mktemp("history"), free_port()
    (folder / "site.toml").write_text(SITE, "utf-8")
    (folder / "token").write_text(TOKEN)
    options = ["--config", folder / "site.toml", "--db", folder / "ledger.db"]
    options += ["--read-token", TOKEN, "--write-token", f"*={TOKEN[::-1]}w"]
    with serving("serve", *options) as url, httpx.Client(trust_env=False, timeout=120) as http:

        def send(*events):
            headers = {"Authorization": f"Bearer {TOKEN}w"}
            assert http.post(f"{url}/v1/events", json=events, headers=headers).json()["accepted"] == len(
                events
            )

        def get(path, **parameters):
            return http.get(f"http://127.0.0.1:{port}/api/v1/{path}", params=parameters).json()

        def ask(expr, moment=None):
            return get("query", query=expr, time=moment or time.time())["data"]["result"]

        fuel = {
            "id": "fill",
            "site": "park",
            "source": "traction",
            "type": "fuel_dispensed",
            "fuel": "diesel",
        }
        recent = {"time": time.time() - 8 * 86_400, "group": "shunter", "kg": 1000}
        visit = entry("now", time.time() - 120, source="to", type="service_visit")
        send(*EVENTS, fuel | recent, visit, entry("now too", time.time() - 120))
        text = (DEPLOY / "prometheus/prometheus.yml").read_text().replace(": 15s", ": 5s")
        text = text.replace("http://query:8000", url).replace("/secrets/prometheus", folder.as_posix())
        config = yaml.safe_load(text)
        del config["alerting"], config["scrape_configs"][1:]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
        command = [require("prometheus", "Debian: apt-get install prometheus")]
        command += [f"--config.file={folder / 'prometheus.yml'}", f"--storage.tsdb.path={folder / 'data'}"]
        command += [f"--web.listen-address=127.0.0.1:{port}"]
        with subprocess.Popen(command, env={"PATH": os.defpath}) as server:
            try:
                ready = f"http://127.0.0.1:{port}/-/ready"
                wait_until(lambda: is_listening(port) and http.get(ready).is_success, "Prometheus")
                yield SimpleNamespace(get=get, ask=ask, send=send)
            finally:
                server.kill()


def name_of(series):
    return " ".join(value for _, value in sorted(series["metric"].items()))


def drawn(prometheus, expr, step_s, start=JULY[0], end=JULY[1]):
    answer = prometheus.get("query_range", query=expr, start=start, end=end, step=step_s)
    assert "warnings" not in answer
    return {name_of(each): [float(value) for _, value in each["values"]] for each in answer["data"]["result"]}


@pytest.mark.parametrize("step_s", [300, 7200, 6 * 3600])
def test_every_history_query_gives_the_ledgers_figures_at_any_step(prometheus, step_s):
    found = {}
    for board in BOARDS:
        for title, target, expr in queries(board, **CHOSEN, __interval=f"{step_s}s"):
            if "depotair_history" in expr:
                key = board, title, target["refId"]
                if target["range"]:
                    values = {name: max(each) for name, each in drawn(prometheus, expr, step_s).items()}
                else:
                    values = {
                        name_of(each): float(each["value"][1]) for each in prometheus.ask(expr, JULY[1])
                    }
                found[key] = {name: values.get(name) for name in EXPECTED[key]}
    assert found == {key: approx(values, rel=1e-9) for key, values in EXPECTED.items()}


def test_a_late_duty_log_shows_in_the_minutes_that_it_covers(prometheus):
    log = {"id": "log", "site": "park", "source": "traction", "type": "loco_duty", "group": "shunter"}
    prometheus.send(log | {"mode": "idle", "time": "2025-05-05T08:00", "end": "2025-05-05T10:00"})
    expr = 'sum(depotair_history_rate_grams_per_second{origin="ledger", source="traction", window="20m"})'
    (rates,) = drawn(prometheus, expr, 1800, at("2025-05-05T07:30"), at("2025-05-05T10:30")).values()
    # At 08:00 the window holds one minute of the log, and at 10:00 it has lost one.
    assert [rate / rates[2] for rate in rates] == approx([0, 1 / 20, 1, 1, 1, 19 / 20, 0])


def test_the_variables_offer_values_for_those_days(prometheus):
    def ask(expr):
        return prometheus.ask(expr, JULY[1])

    for board in ("site", "sites"):
        assert offered(board, "site", ask) == ["park"]
        assert {"CO", "NO2"} <= set(offered(board, "pollutant", ask, site="park"))


def test_too_much_history_comes_back_as_a_warning_that_says_what_to_do(prometheus):
    expr = 'count(depotair_history_rate_grams_per_second{origin="ledger"})'
    answer = prometheus.get("query_range", query=expr, start=JULY[0] - 1e8, end=JULY[0], step=86_400)
    assert "choose a shorter time range" in answer["warnings"][0]


def test_the_panels_of_air_weather_fee_and_fuel_have_data(prometheus):
    wait_until(lambda: prometheus.ask("depotair_source_info"), "a scrape through the discovered target")
    asked = [expr for _, _, expr in queries("site", **CHOSEN) if OPTIONAL.search(expr)]
    assert len(asked) == 7
    assert [expr for expr in asked if not prometheus.ask(expr)] == []
