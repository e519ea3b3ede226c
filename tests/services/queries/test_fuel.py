"""Fuel dispensed beside fuel modelled. A ЧМЭ3 idles on 2.3 g/s, which is 8.28 kg an hour."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest
from pytest import approx

from services.ledger.ledger import Ledger
from services.periods import Period
from services.pipeline.process import Pipeline
from services.pipeline.publish import publish_sites
from services.queries.fuel import FIELDS, fuel
from services.queries.peaks import peaks
from services.queries.selection import Selection
from services.queries.totals import totals
from tests.support.service import client_of
from tests.support.sites import site

DEPOT = site("""
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.05

[groups.logged]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"

[groups.fuelled]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "fuel"

[vehicles]
"ЧМЭ3-1" = "logged"
"ЧМЭ3-2" = "fuelled"

[sources.pump]
type = "locomotives"
default_group = "fuelled"

[sources.yard]
type = "locomotives"

[sources.stand]
type = "engine_tests"
test = "rheostat_test"
counted_at = "stand"
""")


def fill(name, vehicle, kg, time="2025-01-15T18:00", **more):
    fields = {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "kg": kg}
    return {"id": name, "vehicle": vehicle, "time": time, **fields, **more}


def idle(name, vehicle, time="2025-01-15T08:00", end="2025-01-15T18:00", **more):
    fields = {"source": "yard", "type": "loco_duty", "mode": "idle"}
    return {"id": name, "vehicle": vehicle, "time": time, "end": end, **fields, **more}


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as opened:
        yield opened


def send(ledger, *events):
    publish_sites(ledger, [DEPOT])
    outcome = Pipeline(ledger).process([json.dumps({"site": "test", **each}).encode() for each in events])
    assert outcome.rejects == []


def ask(ledger, *fields, vehicle=None, **filters):
    with ledger.reading() as db:
        return [tuple(row[field] for field in fields) for row in fuel(db, Selection(**filters), vehicle)]


def test_both_bases_show_both_kinds_of_record_from_any_source(db):
    with Ledger(db, create=True) as ledger:
        send(
            ledger,
            fill("a", "чмэ3 1", 100),
            idle("b", "ЧМЭ3-1"),
            fill("c", "ЧМЭ3-2", 60),
            idle("d", "ЧМЭ3-2"),
        )
        assert ask(ledger, *FIELDS) == [
            approx(("test", None, "ЧМЭ3-1", "logged", 100, 82.8, None, 17.2, 17.2)),
            approx(("test", None, "ЧМЭ3-2", "fuelled", 60, 82.8, None, -22.8, -38)),
        ]
        assert ask(ledger, "vehicle", vehicle="чмэ32") == [("ЧМЭ3-2",)]
        assert ask(ledger, "fuel_dispensed_kg", source="yard") == [(None,), (None,)]


def test_no_record_is_null_and_a_record_of_nothing_is_zero(ledger):
    send(ledger, fill("a", "ЧМЭ3-1", 100), fill("b", "ЧМЭ3-2", 0), idle("c", "ЧМЭ3-2", fuel_kg=90))
    assert ask(ledger, "fuel_dispensed_kg", "fuel_modelled_kg", "gap_kg", "gap_pct") == [
        (100, None, None, None),
        (0, 90, -90, None),
    ]


def test_spans_are_shared_among_local_periods(ledger):
    send(
        ledger,
        idle("a", "ЧМЭ3-1", "2025-01-31T23:00", "2025-02-01T03:00"),
        fill("b", "ЧМЭ3-1", 590, "2025-01-01", end="2025-03-01"),
        fill("c", "ЧМЭ3-1", 7, "2025-02-01T00:00"),
    )
    fields = ("period", "fuel_dispensed_kg", "fuel_modelled_kg")
    january, february = approx(("2025-01", 310, 8.28)), approx(("2025-02", 287, 3 * 8.28))
    assert ask(ledger, *fields, by="month") == [january, february]
    assert ask(ledger, *fields, period=Period.parse("2025-01")) == [january]
    assert ask(ledger, *fields, period=Period.parse("2025-02")) == [february]
    assert ask(ledger, *fields, period=Period.parse("2025-03")) == []


def test_repeats_corrections_and_voids_count_as_they_do_for_grams(ledger):
    send(ledger, fill("a", "ЧМЭ3-1", 100), fill("b", "ЧМЭ3-1", 50), fill("c", "ЧМЭ3-2", 30))
    send(ledger, fill("a", "ЧМЭ3-1", 100), fill("b", "ЧМЭ3-1", 5, revision=1), {"id": "c", "type": "void"})
    assert ask(ledger, "vehicle", "fuel_dispensed_kg") == [("ЧМЭ3-1", 105)]


def test_unregistered_and_unnamed_locomotives_have_rows_and_tests_a_column(ledger):
    test = {
        "source": "stand",
        "type": "engine_test",
        "vehicle": "ЧМЭ3-2",
        "time": "2025-01-15",
        "fuel_kg": 40,
    }
    unnamed = fill("c", None, 4, group="logged")
    send(ledger, fill("a", "ТЭМ2-7", 1), fill("b", "тэм2 7", 2), unnamed, {"id": "d", **test})
    assert ask(ledger, "vehicle", "group", "fuel_dispensed_kg", "fuel_tested_kg") == [
        (None, "logged", 4, None),
        ("ТЭМ2-7", "fuelled", 3, None),
        ("ЧМЭ3-2", "fuelled", None, 40),
    ]


def test_tallies_are_never_taken_for_emissions(ledger):
    send(ledger, fill("a", "ЧМЭ3-1", 100), idle("b", "ЧМЭ3-1"))
    with ledger.reading() as db:
        rows = [*totals(db, Selection(), cleaning=True), *peaks(db, Selection())]
    assert {row["pollutant"] for row in rows} == {
        *("NO", "NO2", "CO", "soot", "SO2", "alkanes", "alkenes", "aromatics", "BaP")
    }


def test_the_command_prints_a_table_or_json(ledger):
    send(ledger, fill("a", "ЧМЭ3-1", 100), idle("b", "ЧМЭ3-1"), fill("c", "ЧМЭ3-2", 60))

    def run(*options):
        command = [
            sys.executable,
            "-m",
            "services",
            "fuel",
            "--db",
            ledger.name,
            "--period",
            "2025-Q1",
            *options,
        ]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout

    assert [line.split()[2:] for line in run().splitlines()[2:]] == [
        ["ЧМЭ3-1", "logged", "100.0", "82.80", "+17.2", "+17.2%"],
        ["ЧМЭ3-2", "fuelled", "60.00", "-"],
    ]
    (row,) = json.loads(run("--vehicle", "ЧМЭ3-1", "--format", "json"))
    assert (row["period"], row["gap_kg"]) == ("2025-Q1", approx(17.2))


def test_the_route_takes_the_commands_filters(ledger):
    send(ledger, fill("a", "ЧМЭ3-1", 100), idle("b", "ЧМЭ3-1"), fill("c", "ЧМЭ3-2", 60))
    client = client_of(SimpleNamespace(ledger=ledger, pipeline=Pipeline(ledger)))
    (row,) = client.get("/v1/fuel", params={"vehicle": "ЧМЭ3-1", "by": "day", "from": "2025-01-15"}).json()
    assert tuple(row) == FIELDS
    assert (row["period"], row["gap_kg"]) == ("2025-01-15", approx(17.2))
    assert client.get("/v1/fuel", params={"to": "2025-01-15"}).json() == []
    assert client.get("/v1/fuel", params={"period": "winter"}).status_code == 400
