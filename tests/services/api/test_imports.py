"""The routes for uploads, imports, rejects, gaps and typed figures."""

import gzip
import json
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from services.api.tokens import Tokens
from services.ledger.ledger import Ledger
from services.pipeline.process import Pipeline
from tests.support.imports import FUEL, SITE, A, B, Depot, event, table
from tests.support.service import client_of

NOW = datetime(2026, 4, 10, tzinfo=UTC).timestamp()
TEXT = f"""{SITE}
[sources.welding]
type = "welding"
electrode = "АНО-4"

[sources.boiler]
type = "boiler"
fuel = "gas"
rated_mw = 1
efficiency = 0.9

[imports.fuel]
{FUEL}
[imports.tracker]
only = {{ "event.geofenceId" = [3] }}
id = {{ column = "event.id" }}
type = {{ column = "event.type", values = {{ geofenceExit = "parking_exit" }} }}
time = {{ column = "event.eventTime" }}
vehicle = {{ column = "device.name" }}
"""
FILLS = table(
    "Время;Госномер;Литры", f"12.01.2026 20:00;{A};100", f"13.01.2026 20:00;{B};50", "13.01.2026 21:00;X 1;7"
)


@pytest.fixture
def depot(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        depot = Depot(ledger, TEXT)
        depot.publish()
        yield depot


def client_for(depot, tokens=None):
    client = client_of(SimpleNamespace(ledger=depot.ledger, pipeline=Pipeline(depot.ledger), now=NOW), tokens)

    def call(method, path, body=None, status=200, token=None, **query):
        sent = {"content": body} if isinstance(body, str | bytes) else {"json": body}
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        answer = client.request(
            method, f"/v1/{path}", params={"site": "test", **query}, headers=headers, **sent
        )
        assert answer.status_code == status, answer.text
        return answer.json() if "json" in answer.headers["content-type"] else answer.content

    return call


@pytest.fixture
def call(depot):
    return client_for(depot)


def test_an_upload_is_previewed_tried_stored_replaced_and_undone(depot, call):
    shown = call("POST", "upload/preview", FILLS)
    assert (shown["mapping"], shown["question"], shown["events"][0]["litres"]) == ("fuel", None, 100)
    assert [(each["heading"], each["field"]) for each in shown["columns"]] == [
        ("Время", "time"),
        ("Госномер", "vehicle"),
        ("Литры", "litres"),
    ]
    trial = call("POST", "upload", FILLS, mapping="fuel", dry_run=True)
    assert (trial["number"], trial["changes"][0]["grams"], depot.litres) == (None, 0, 0)
    receipt = call("POST", "upload", FILLS, mapping="fuel")
    assert receipt == trial | {"number": 1}
    assert (receipt["first"], receipt["last"]) == ("2026-01-12", "2026-01-13")
    corrected = FILLS.replace(";100", ";10")
    assert call("POST", "upload", corrected, mapping="fuel", dry_run=True)["overlaps"][0]["number"] == 1
    assert call("POST", "upload", corrected, mapping="fuel", replace=True)["withdrawn"] == 1
    assert (depot.litres, call("POST", "imports/2/undo")["restored"], depot.litres) == (60, 1, 150)
    assert [each["state"] for each in call("GET", "imports")] == ["done", "undone"]


@pytest.mark.parametrize("header", ["Когда;Часы;Кто;Куда;Водитель\n", ""])
def test_strange_columns_are_guessed_by_their_cells(depot, call, header):
    log = header + f"15.01.2026;06:00;{A};выезд;Иванов\n15.01.2026;21:00;{A};въезд;Иванов\n"
    shown = call("POST", "upload/preview", log)
    assert [each["field"] for each in shown["columns"]] == ["time", "time", "vehicle", "type", None]
    call("POST", "upload", log, settings=json.dumps(shown["settings"]))
    assert depot.passages == ["exit 15 06:00", "entry 15 21:00"]


def test_the_column_that_gives_the_direction_wins_over_one_that_is_only_named_like_a_type(depot, call):
    log = table("Время;Госномер;Направление;Операция", f"15.01.2026 06:00;{A};Выезд;Проезд")
    shown = call("POST", "upload/preview", log, language="ru")
    assert [each["field"] for each in shown["columns"]] == ["time", "vehicle", "type", None]
    assert not [each["title"] for each in shown["fields"] if each["title"].isascii()]
    call("POST", "upload", log, settings=json.dumps(shown["settings"]))
    assert depot.passages == ["exit 15 06:00"]


def test_a_rare_word_far_down_a_column_is_offered_for_a_meaning(call):
    rows = [f"15.01.2026 06:00;{A};{word}" for word in ["выезд"] * 300 + ["разворот"]]
    shown = call("POST", "upload/preview", table("Время;Госномер;Событие", *rows))
    assert shown["columns"][2]["values"] == ["выезд", "разворот"]


def test_a_question_comes_with_its_answers(depot, call):
    log = table("Время;Госномер;Событие", f"03/04/2026 06:00;{A};выезд")
    shown = call("POST", "upload/preview", log)
    assert shown["rows"] == [{"line": 2, "cells": ["03/04/2026 06:00", A, "выезд"]}]
    assert [each["label"] for each in shown["question"]["choices"]] == ["3 April 2026", "4 March 2026"]
    call(
        "POST",
        "upload",
        log,
        settings=json.dumps(shown["settings"] | shown["question"]["choices"][1]["settings"]),
    )
    assert depot.field("time") == ["2026-03-04T06:00:00"]
    assert "settings.vehicel" in call("POST", "upload", log, 400, settings='{"vehicel": 1}')["detail"]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_sample_file_imports_as_it_is(call, language):
    names = [each["name"] for each in call("GET", "samples")]
    assert names == ["gate", "waybills", "fuel", "write-off", "meter"]
    for name in names:
        receipt = call("POST", "upload", call("GET", f"samples/{name}", language=language), dry_run=True)
        assert receipt["accepted"] and not receipt["rejected"]


def test_an_upload_of_endless_lines_is_refused_at_once(call):
    assert "2,000,000 rows" in call("POST", "upload", gzip.compress(b"{}\n" * 2_100_000, 1), 413)["detail"]


def test_rejects_are_counted_by_vehicle_mended_and_dismissed(depot, call):
    call("POST", "upload", FILLS + f"14.01.2026 20:00;{A};много\n", mapping="fuel")
    assert call("GET", "rejects/vehicles") == [
        {"vehicle": "X 1", "count": 1, "first": "2026-01-13", "last": "2026-01-13"}
    ]
    whole = call("GET", "completeness", period="2026-01")
    assert (whole["counted"], whole["rejected_share"]) == (2, 0.5) and "2 rejected records" in whole[
        "warning"
    ]
    unknown, unread = call("GET", "rejects")
    call("POST", f"rejects/{unknown['key']}/mend", json.loads(unknown["raw"]) | {"vehicle": A})
    assert call("POST", "rejects/dismiss", {"keys": [unread["key"]]}) == {"dismissed": 1}
    assert (depot.litres, depot.rejects) == (157, [])


def test_typed_figures_are_corrected_taken_away_and_undone(depot, call):
    def grid():
        return {row["source"]: row for row in call("GET", "figures", year=2026)}

    rows = grid()
    assert [(rows[name]["label"], rows[name]["unit"]) for name in ("welding", "boiler")] == [
        ("Consumption: АНО-4", "kg"),
        ("Consumption", "m³"),
    ]

    def put(status=200, **months):
        cells = [
            {"key": rows["welding"]["key"], "month": f"2026-{name[1:]}", "value": value}
            for name, value in months.items()
        ]
        return call("PUT", "figures", cells, status)

    put(m01=31, m02=14, m03=5)
    put(m01=30.5, m03=None)
    assert "has not begun" in put(400, m02=1, m12=1)["detail"]
    assert grid()["welding"]["months"][:4] == [30.5, 14, None, None]
    assert not any(grid()["welding"]["measured"])
    # Table 3.6.1 gives АНО-4 1.66 g of manganese a kilogram.
    assert [g for key, g in depot.grams().items() if key[2] == "manganese"] == pytest.approx([44.5 * 1.66])
    call("POST", "imports/2/undo")
    assert (grid()["welding"]["months"][:3], depot.rejects) == ([31, 14, 5], [])


def test_a_device_s_own_json_is_read_by_a_mapping(depot, call):
    def crossing(number, fence=3, time="2026-01-15T03:02:00.000+00:00"):
        own = {"id": number, "type": "geofenceExit", "geofenceId": fence, "eventTime": time}
        return {"event": own, "device": {"name": "0412"}}

    receipt = call(
        "POST",
        "events",
        [crossing(1), crossing(2, fence=9), crossing(3, time="03/04/2026")],
        mapping="tracker",
    )
    assert [receipt[name] for name in ("accepted", "skipped", "rejected")] == [1, 1, 1]
    assert receipt["errors"][0]["index"] == 2
    assert (
        call("POST", "events", {"page": 1, "data": [crossing(1), crossing(4)]}, mapping="tracker")[
            "duplicates"
        ]
        == 1
    )
    assert depot.field("id") == ["1", "4"]
    assert "cancels nothing yet" in call("POST", "events", {"id": "none", "type": "void"})["notes"][0]


def test_a_device_s_token_cannot_take_anything_back(depot):
    call = client_for(depot, Tokens(write=["test=device-token-123456789"], admin=["admin-token-123456789"]))
    call("POST", "upload", event(1), token="device-token-123456789")
    for method, path, body, query in [
        ("POST", "imports/1/undo", None, {}),
        ("POST", "upload", event(2), {"replace": True}),
        ("POST", "rejects/dismiss", {"code": "x"}, {}),
        ("POST", "rejects/abc/mend", {}, {}),
        ("PUT", "figures", [], {}),
        ("POST", "gaps/fill", None, {"source": "yard", "first": "2026-01-01", "last": "2026-01-02"}),
    ]:
        call(method, path, body, 403, "device-token-123456789", **query)
    call("POST", "imports/1/undo", token="admin-token-123456789")
