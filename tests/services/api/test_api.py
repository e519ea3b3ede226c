import gzip
import sqlite3
from contextlib import closing

import pytest
from pytest import approx

from tests.support.park import ENTRY_CO, PARK, Park, entry, raw
from tests.support.service import client_of


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        yield park


@pytest.fixture
def client(park):
    return client_of(park)


def test_an_object_an_array_and_json_lines_are_taken(client):
    assert client.post("/v1/events", json=entry("1")).json()["accepted"] == 1
    assert client.post("/v1/events", json=[entry("1"), entry("2")]).json()["duplicates"] == 1
    lines = b"\n".join([raw(entry("3")), raw(entry("4", vehicle="ZZ")), b"{"])
    answer = client.post("/v1/events", content=gzip.compress(lines), headers={"Content-Encoding": "gzip"})
    receipt = answer.json()
    errors = [(error["index"], error["id"], error["code"]) for error in receipt.pop("errors")]
    assert (answer.status_code, receipt) == (
        200,
        {"accepted": 1, "duplicates": 0, "rejected": 2, "skipped": 0},
    )
    assert errors == [(1, "4", "unknown_vehicle"), (2, None, "bad_json")]

    (total,) = client.get("/v1/totals?pollutant=CO&from=2026-01-15&to=2026-01-16&by=month").json()
    assert (total["period"], total["code"], total["grams"]) == ("2026-01", "0337", approx(3 * ENTRY_CO))
    peaks = client.get("/v1/peaks?pollutant=CO&source=yard").json()
    assert [row["grams_per_second"] for row in peaks] == approx([3 * ENTRY_CO / 1200, 3 * ENTRY_CO / 3600])
    assert [row["id"] for row in client.get("/v1/rejects?site=park").json()] == ["4"]
    assert {row["code"] for row in client.get("/v1/rejects/causes").json()} == {"unknown_vehicle", "bad_json"}


def test_a_series_holds_an_event_for_just_its_window(park, client):
    park.send(entry(), entry("2", "2026-06-15T11:59"))
    points = client.get("/v1/series?period=2026-01-15&pollutant=CO&window=20m").json()
    raised = {row["time"][11:16]: row["grams_per_second"] for row in points if row["grams_per_second"]}
    assert len(points) == 1440
    assert raised == {f"08:{minute:02}": approx(ENTRY_CO / 1200) for minute in range(20)}
    latest = client.get("/v1/series?pollutant=CO&window=1h").json()[-1]
    assert (latest["time"], latest["grams_per_second"]) == (
        "2026-06-15T12:00:00+03:00",
        approx(ENTRY_CO / 3600),
    )


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("/v1/totals?period=2026-13", "not a period"),
        ("/v1/totals?polutant=CO", "pollutant"),
        ("/v1/peaks?site=%27%20OR%201=1--", "no site"),
        ("/v1/peaks?site=%00", "no site"),
        ("/v1/series?from=2001-01-01", "at most"),
    ],
)
def test_a_wrong_query_is_told_why(client, path, words):
    answer = client.get(path)
    assert answer.status_code == 400
    assert words in answer.json()["detail"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: {"content": b" " * (16 * 1024 * 1024 + 1)},
        lambda: {"content": (b" " * 1024 * 1024 for _ in range(17))},
        lambda: {"content": gzip.compress(b" " * 20_000_000), "headers": {"Content-Encoding": "gzip"}},
        lambda: {"content": b"[" + b"0," * 100_000 + b"0]"},
        lambda: {"content": b"[" + b"0," * 5_000_000 + b"0]"},
    ],
)
def test_a_request_past_the_limits_is_refused_whole(park, client, make):
    assert client.post("/v1/events", **make()).status_code == 413
    assert park.rejects() == []


def test_a_locked_ledger_means_send_again_and_shows_in_health(park, client, monkeypatch):
    monkeypatch.setenv("DEPOTAIR_LOCK_TIMEOUT", "0.05")
    with closing(sqlite3.connect(park.ledger.name)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert client.post("/v1/events", json=entry()).status_code == 503
        assert client.get("/healthz").status_code == 503
    assert client.get("/healthz").json() == {"status": "ok", "ledger": "ok"}
    assert client.post("/v1/events", json=entry()).json()["accepted"] == 1
    assert park.rejects() == []


def test_answers_say_when_the_ledger_is_mixed(park, client):
    park.send(entry())
    assert "Depotair-Mixed" not in client.get("/v1/totals").headers
    park.publish(PARK.replace("0.2", "0.3"))
    assert client.get("/v1/totals").headers["Depotair-Mixed"] == "park=1"


def test_openapi_lists_the_routes(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert {"/v1/events", "/v1/totals", "/v1/peaks", "/v1/rejects", "/v1/series"} <= set(paths)


@pytest.mark.parametrize(
    "body", [b"[broken\n%s\n%s\n", b'[\n%s,\n%s,\n{"id": "cut'], ids=["json lines", "cut array"]
)
def test_an_unclosed_bracket_does_not_take_good_events_with_it(client, body):
    receipt = client.post("/v1/events", content=body % (raw(entry("1")), raw(entry("2")))).json()
    assert (receipt["accepted"], receipt["rejected"]) == (2, 1)
