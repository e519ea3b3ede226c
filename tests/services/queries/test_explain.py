"""Tracing an event, a total and a peak."""

import csv
import io
import json
import struct
from random import Random

import pytest
from fastapi.testclient import TestClient
from pytest import approx

from calculators.registry import SOURCE_TYPES
from services.api.app import create_app
from services.api.service import Service
from services.errors import CannotRun
from services.ledger import events as stored_events
from services.periods import Period
from services.pipeline.publish import SiteFiles
from services.queries.explain.event import explain_event
from services.queries.explain.figures import explain_peak, explain_total
from services.queries.explain.parts import LISTS
from services.queries.selection import Selection
from tests.support.command import depotair, rows
from tests.support.ledger import tamper
from tests.support.park import ENTRY_CO, PARK, VISIT_CO, Park, at, entry, void
from tests.support.sites import HEADER

CO = Selection(pollutant="CO")


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as opened:
        yield opened


def event(park, event_id="1", device=None, revision=None):
    return park.ask(explain_event, None, event_id, device, revision)


def of_co(rows):
    return next(row for row in rows if row["pollutant"] == "CO")


def client_of(park):
    service = Service(park.ledger, park.pipeline, SiteFiles([], park.ledger))
    return TestClient(create_app(service), base_url="http://127.0.0.1")


def test_an_event_shows_its_formula_and_where_each_factor_stands(db):
    with Park(db) as park:
        park.send(entry(count=2))
        answer = event(park)
    assert (answer["status"], answer["version"], answer["matches"]) == ("counted", 1, True)
    step = of_co(answer["steps"])
    assert step["method"] == "NIIAT 1998, formula 2.2"
    assert step["formula"] == "(m_run · L_entry + m_idle · t_idle) · amount"
    assert step["filled"] == "(5.1 · 0.2 + 3.5 · 1) · 2"
    assert step["grams"] == approx(2 * ENTRY_CO) == of_co(answer["emissions"])["grams"]
    running, distance = step["inputs"][:2]
    cited = [running[key] for key in ("value", "unit", "document", "table", "row", "column")]
    assert cited == [5.1, "g/km", "NIIAT 1998", "2.14", "4-diesel-warm", "CO"]
    assert (distance["value"], distance["document"]) == (0.2, None)


def test_overridden_and_confirmed_factors_and_defaults_say_so(park):
    override = 'table = "niiat 2.14"\nrow = "4-diesel-warm"\nvalues = { CO = 2.0 }\norigin = "test report 7"'
    park.publish(f"{PARK}[[overrides]]\n{override}")
    park.send(entry())
    steps = {step["pollutant"]: step for step in event(park)["steps"]}
    running = steps["CO"]["inputs"][0]
    assert (running["value"], running["status"], running["note"]) == (2, "overridden", "test report 7")
    assert "confirmed" in [each["status"] for each in steps["NO2"]["inputs"]]
    documents = {each["symbol"]: each["document"] for each in steps["NO2"]["inputs"]}
    assert documents["share_NO2"] == "Method for boilers under 30 t/h (1999)"
    assert documents["t_idle"] == "NIIAT 1998, section 2"


def test_an_event_is_traced_with_the_version_that_calculated_it(park):
    park.send(entry())
    park.publish(PARK.replace("entry_km = 0.2", "entry_km = 0.9"))
    answer = event(park)
    assert (answer["version"], answer["current_version"], answer["matches"]) == (1, 2, True)
    assert "5.1 · 0.2" in of_co(answer["steps"])["filled"]
    assert "recalculate" in answer["notes"][0]


def test_what_another_release_stored_is_told_from_what_this_one_calculates(park):
    park.send(entry())

    def doubled(stored):
        return {
            "cells": b"".join(
                struct.pack("<Id", n, 2 * g) for n, g in struct.iter_unpack("<Id", stored.cells)
            )
        }

    tamper(park.ledger, "1", doubled)
    answer = event(park)
    row = of_co(answer["emissions"])
    assert (row["grams"], row["recalculated_grams"]) == approx((2 * ENTRY_CO, ENTRY_CO))
    assert answer["matches"] is False
    assert "calculates the event otherwise" in answer["notes"][0]
    assert "The events add up to" in park.ask(explain_total, CO)["notes"][0]


def test_revisions_voids_and_rejects(db):
    with Park(db) as park:
        park.send(entry(), entry(revision=1, count=3, reason="miscounted"), entry("bad", vehicle="ZZ"))
        answer = event(park)
        assert (answer["revision"], answer["reason"]) == (1, "miscounted")
        assert [json.loads(each["raw"]) for each in answer["superseded"]] == [entry()]
        old = event(park, revision=0)
        row = of_co(old["emissions"])
        assert (old["status"], row["grams"], row["recalculated_grams"]) == (
            "superseded",
            None,
            approx(ENTRY_CO),
        )
        park.send(void(revision=2), void("early"))
        answer = event(park)
        assert (answer["status"], answer["emissions"]) == ("void", [])
        assert [each["revision"] for each in answer["superseded"]] == [1, 0]
        assert "has not arrived" in event(park, "early")["notes"][0]
        bad = event(park, "bad")
        assert (bad["status"], bad["rejects"][0]["code"]) == ("rejected", "unknown_vehicle")
        with pytest.raises(CannotRun, match="the ledger has 0, 1, 2"):
            event(park, revision=7)


def test_a_device_is_needed_only_to_tell_events_apart(park):
    park.send(entry(device="north"), entry(device="east", vehicle="ZZ"), entry("lost", site="elsewhere"))
    assert (event(park)["device"], event(park)["rejects"]) == ("north", [])
    assert event(park, device="east")["status"] == "rejected"
    assert event(park, "lost")["site"] == "elsewhere"
    park.send(entry(device="south"))
    with pytest.raises(CannotRun, match="say which device: north, south"):
        event(park)


@pytest.mark.parametrize(
    "kind",
    [kind for methods in SOURCE_TYPES.values() for kind in methods.values()],
    ids=lambda kind: f"{kind.TYPE}-{kind.METHOD}",
)
def test_the_filled_formulas_of_every_source_type_give_the_stored_grams(tmp_path, kind):
    with Park(tmp_path / "ledger.db", HEADER + kind.EXAMPLE) as park:
        park.now = at("2030-01-01T00:00")
        park.send(*({**each, "id": str(n), "site": "test"} for n, each in enumerate(kind.EXAMPLE_EVENTS)))
        for number in range(len(kind.EXAMPLE_EVENTS)):
            answer = event(park, str(number))
            assert answer["matches"] is True
            json.dumps(answer, allow_nan=False)
            for row in answer["emissions"]:
                formulas = [
                    step["filled"] for step in answer["steps"] if step["pollutant"] == row["pollutant"]
                ]
                worked_out = eval(" + ".join(formulas).replace("·", "*").replace("^", "**"))
                assert worked_out == approx(row["grams"], rel=1e-7)


def test_a_total_takes_only_the_part_of_each_event_that_is_in_the_period(db):
    with Park(db) as park:
        park.send(
            entry("whole"),
            entry("span", "2026-01-31T23:00", end="2026-02-01T03:00", count=4),
            entry("long", "2026-01-27T00:00", end="2026-02-06T00:00", count=10),
            entry("halves", "2026-01-31T20:00", end="2026-02-01T08:00", source="to", type="service_visit"),
            entry("later", "2026-02-01T00:00"),
            entry("away", source="terminus", count=3),
        )
        january = Selection(pollutant="0337", period=Period.parse("2026-01"))
        answer = park.ask(explain_total, january)
        assert answer["grams"] == approx(park.co("2026-01")) == approx(10 * ENTRY_CO + VISIT_CO / 2)
        expected = {"long": 5 * ENTRY_CO, "away": 3 * ENTRY_CO, "whole": ENTRY_CO, "span": ENTRY_CO}
        assert {row["id"]: row["grams"] for row in answer["events"]} == approx(
            expected | {"halves": VISIT_CO / 2}
        )
        assert [row["source"] for row in answer["sources"]] == ["yard", "terminus", "to"]
        assert park.ask(explain_total, january, 20, True)["grams"] == approx(7 * ENTRY_CO + VISIT_CO / 2)


def test_a_peak_holds_no_bookkeeping_and_nothing_off_site(park):
    park.send(
        entry("first", "2026-01-15T08:00:00"),
        entry("last", "2026-01-15T08:19:59", count=2),
        entry("outside", "2026-01-15T08:20:00", idle_min=0),
        entry("stand-in", "2026-01-15T08:10", count=50, estimated="dead gate"),
        entry("away", "2026-01-15T08:10", count=50, source="terminus"),
    )
    answer = park.ask(explain_peak, CO)
    assert (answer["window"], answer["start"][11:16], answer["end"][11:16]) == ("20m", "08:00", "08:20")
    assert [row["id"] for row in answer["events"]] == ["last", "first"]
    assert answer["grams_per_second"] == approx(3 * ENTRY_CO / 1200)
    assert park.ask(explain_peak, Selection(source="yard", pollutant="CO"))["window"] == "1h"
    later = park.ask(explain_peak, CO, None, 20, "2026-01-15T08:21")
    assert (later["kind"], later["grams"]) == ("window", approx(2 * ENTRY_CO + 5.1 * 0.2))
    assert park.ask(explain_peak, CO, None, 20, "2026-03-01T00:00")["events"] == []


def test_every_list_adds_up_to_every_figure_however_it_is_cut(park, monkeypatch):
    monkeypatch.setattr(stored_events, "PAGE_EVENTS", 25)
    park.publish(PARK.replace('type = "parking"', 'type = "parking"\ndefault_group = "bus"'))
    random, sent = Random(8), []
    for number in range(200):
        start = at("2026-01-14T00:00") + random.uniform(0, 3 * 86_400)
        end = start + random.choice([0, 0, 600, 30_000, 200_000])
        who = {"vehicle": f"X{random.randrange(9)}", "source": random.choice(["yard", "terminus"])}
        sent.append(entry(str(number), start, end=end, count=random.randint(1, 9), **who))
    assert park.send(*sent) == (200, 0, 0)
    day = Period.parse("2026-01-15")
    answers = []
    for row in park.totals("2026-01-15", pollutant="CO"):
        answers.append(park.ask(explain_total, Selection(None, row["source"], "CO", day), 4))
        assert answers[-1]["grams"] == row["grams"]
    for row in park.peaks("2026-01-15", pollutant="CO"):
        answers.append(park.ask(explain_peak, Selection(None, row["source"], "CO", day), row["window"], 1))
        assert (answers[-1]["grams_per_second"], answers[-1]["end"]) == (row["grams_per_second"], row["end"])
    for answer in answers:
        assert answer["notes"] == []
        assert answer["events"][-1]["others"] == answer["event_count"] - len(answer["events"]) + 1
        for name in LISTS:
            assert sum(row["grams"] for row in answer[name]) == approx(answer["grams"], rel=1e-12)
            assert sum(row["event_count"] for row in answer[name]) == answer["event_count"]
    client = client_of(park)
    whole = client.get("/v1/explain?pollutant=CO&all=true").json()
    assert (len(whole["events"]), len(whole["vehicles"])) == (200, 9)
    assert sum(row["grams"] for row in whole["events"]) == approx(sum(e["count"] for e in sent) * ENTRY_CO)
    top = client.get("/v1/explain?pollutant=CO&top=3").json()["events"][:3]
    assert [row["grams"] for row in top] == approx([9 * ENTRY_CO] * 3)

    for point in client.get("/v1/series?pollutant=CO&window=1h&period=2026-01-15&step=360").json():
        clicked = {"pollutant": "CO", "window": "1h", "time": point["time"], "step": 360}
        answer = client.get("/v1/explain", params=clicked).json()
        assert (answer["grams_per_second"], answer["notes"]) == (approx(point["grams_per_second"]), [])


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("", "say which pollutant"),
        ("pollutant=C0", "unknown pollutant"),
        ("pollutant=CO&source=yrad", "yard"),
        ("pollutant=CO&window=1h", "it goes with peak"),
        ("pollutant=CO&peak=true&period=2025", "has no peak"),
        ("pollutant=CO&end=noon", "is not a time"),
        ("pollutant=CO&end=2026-01-15T08:20&time=2026-01-15T08:20", "not both"),
        ("pollutant=C0&all=true", "unknown pollutant"),
        ("id=2", "has no event '2'"),
        ("id=%00", "no event has such characters"),
        ("id=1&site=prak", "has no site"),
        ("id=1&peak=true", "an event takes no peak"),
        ("id=1&pollutant=Pb", "emits no 'Pb'"),
        ("device=north", "it goes with id"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(park, query, said):
    park.send(entry())
    response = client_of(park).get(f"/v1/explain?{query}")
    assert response.status_code == 400
    assert said in response.json()["detail"]


def test_the_command_prints_what_the_api_answers(park, tmp_path):
    park.send(entry("=1+1"), entry("2", count=2))
    command, client = ("explain", "--db", tmp_path / "ledger.db"), client_of(park)
    assert rows(*command, "--id", "2") == client.get("/v1/explain?id=2").json()
    assert "(5.1 · 0.2 + 3.5 · 1) · 2\n  = 9.04 g" in depotair(*command, "--id", "2").stdout
    assert "(1 more)" in depotair(*command, "--pollutant", "CO", "--peak", "--top", "1").stdout
    text = depotair(*command, "--pollutant", "CO", "--all", "--format", "csv").stdout
    listed = [row["id"] for row in csv.DictReader(io.StringIO(text)) if row["list"] == "events"]
    assert listed == ["2", "'=1+1"]
