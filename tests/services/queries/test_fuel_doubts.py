"""A ЧМЭ3 in yard shunting gives 63.5 g/kg of NO2. It idles on 8.28 kg an hour, and burns 63.8 g/s at most."""

import json
from datetime import datetime
from types import SimpleNamespace

import pytest
from pytest import approx

from phrases import render
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site
from services.periods import Period
from services.pipeline.process import Pipeline
from services.pipeline.publish import publish_sites
from services.queries.fuel_doubts.doubts import fuel_doubts, recent_doubts
from services.queries.notices import fuel_notices
from services.queries.selection import Selection
from tests.services.queries.test_fuel import DEPOT, fill, idle, send
from tests.support.service import client_of
from tests.support.sites import site

LOGGED, FUELLED = "ЧМЭ3-1", "ЧМЭ3-2"


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as opened:
        yield opened


def doubts(ledger, period=None, **filters):
    with ledger.reading() as db:
        rows = fuel_doubts(db, Selection(period=Period.select(period), **filters))
    return [(row.kind, row.period, row.vehicle, approx(row.fuel_kg)) for row in rows]


def shifts(month, days, vehicle=LOGGED, **more):
    """Ten hours of idling a day: 82.8 kg."""
    dates = (f"2025-{month:02}-{day:02}" for day in days)
    return [idle(f"{vehicle}{day}", vehicle, f"{day}T08:00", f"{day}T18:00", **more) for day in dates]


def stand(name, vehicle, kg=100):
    times = {"time": "2025-01-15T10:00", "end": "2025-01-15T12:00"}
    return {"id": name, "source": "stand", "type": "engine_test", "vehicle": vehicle, "fuel_kg": kg, **times}


def test_fuel_with_no_logs_is_told_with_its_mass(ledger):
    send(ledger, fill("a", LOGGED, 18_000), fill("b", FUELLED, 5000))
    with ledger.reading() as db:
        (row,) = fuel_doubts(db, Selection())
        (notice,) = fuel_notices(db, Selection(pollutant="NO2"))
        assert fuel_notices(db, Selection(period=Period.parse("2025-02"))) == []
        assert recent_doubts(db, one_site(db, None), datetime(2025, 2, 10).timestamp()) == [row]
        assert recent_doubts(db, one_site(db, None), datetime(2025, 3, 10).timestamp()) == []
    assert (row.source, row.vehicle, row.events) == ("pump", LOGGED, ["a"])
    assert row.grams["NO2"] == approx(63.5 * 18_000)
    assert notice.code == "unlogged_fuel"
    assert "18.00 t of fuel" in notice and "1.143 t of NO2" in notice
    assert "1,143 т" in render(notice, "ru")


def test_missing_days_are_told_and_a_tank_s_lag_is_not(ledger):
    send(ledger, fill("a", LOGGED, 30 * 82.8), *shifts(1, range(1, 28)))
    assert doubts(ledger) == []
    send(ledger, fill("b", LOGGED, 28 * 82.8, "2025-02-10"), *shifts(2, range(1, 19)))
    assert doubts(ledger) == [("unlogged_fuel", "2025-02", LOGGED, 828)]
    assert doubts(ledger, "2025-02-10") == [("unlogged_fuel", "2025-02", LOGGED, 828)]
    assert doubts(ledger, "2025-02-11") == []


def test_the_next_month_s_logs_account_for_a_last_day_s_fill(ledger):
    send(ledger, fill("a", LOGGED, 800, "2025-01-31T22:00"), *shifts(2, range(1, 11)))
    assert doubts(ledger, "2025-01") == []


def test_a_month_with_fuel_and_no_logs_is_told_whatever_its_neighbours_burnt(ledger):
    send(ledger, *shifts(1, range(1, 31)), fill("a", LOGGED, 800, "2025-02-10"), *shifts(3, range(1, 31)))
    assert doubts(ledger, "2025-02") == [("unlogged_fuel", "2025-02", LOGGED, 800)]


def test_a_neighbouring_month_accounts_only_for_fuel_near_its_edge(ledger):
    fills = fill("a", LOGGED, 1000, "2025-02-03"), fill("b", LOGGED, 1000, "2025-02-20")
    send(ledger, *shifts(1, range(1, 31)), *fills, *shifts(2, [1]))
    assert doubts(ledger, "2025-02") == [("unlogged_fuel", "2025-02", LOGGED, 1000 - 82.8)]


def test_one_unit_with_no_logs_does_not_hide_in_its_group(ledger):
    fills = fill("a", None, 2484, group="logged"), fill("b", "ЧМЭ3-9", 50, group="logged")
    send(ledger, *fills, *shifts(1, range(1, 31)))
    assert doubts(ledger) == [("unlogged_fuel", "2025-01", "ЧМЭ3-9", 50)]


def test_logs_that_a_guessed_basis_leaves_out_are_told_until_fuel_comes(ledger):
    text = '[fuels.diesel]\nsulphur_pct = 0.1\n[vehicles]\n"ЧМЭ3-1" = { series = "ЧМЭ3" }\n'
    publish_sites(ledger, [site(text + '[sources.yard]\ntype = "locomotives"')])

    def load(event):
        Pipeline(ledger).process([json.dumps({**event, "site": "test", "source": "yard"}).encode()])

    load(idle("a", LOGGED))
    assert doubts(ledger) == [("uncounted_logs", "2025-01", LOGGED, 82.8)]
    load(fill("b", LOGGED, 900, "2025-02-02"))
    assert doubts(ledger) == []


def test_fuel_for_a_whole_group_is_held_against_its_vehicles_logs(ledger):
    send(ledger, fill("a", None, 828, group="logged"), *shifts(1, range(1, 11)))
    assert doubts(ledger) == []


def test_overlapping_logs_count_their_common_time(ledger):
    late = idle("late", LOGGED, "2025-01-15T16:00", "2025-01-15T20:00")
    touching = idle("next", LOGGED, "2025-01-15T20:00", "2025-01-15T21:00")
    send(ledger, idle("a", LOGGED), late, touching, idle("b", FUELLED), idle("c", FUELLED))
    assert doubts(ledger) == [("overlapping_duty", "2025-01", LOGGED, 2 * 8.28)]


def test_two_sections_may_run_at_once(ledger):
    send(ledger, idle("a", LOGGED, section="А"), idle("b", LOGGED, section="Б"))
    assert doubts(ledger) == []
    send(ledger, idle("c", LOGGED))
    assert doubts(ledger) == [("overlapping_duty", "2025-01", LOGGED, 82.8)]


def test_an_unmarked_test_is_flagged_on_either_basis_until_it_is_marked(ledger):
    send(ledger, stand("t1", LOGGED), idle("a", LOGGED), stand("t2", FUELLED), fill("b", FUELLED, 900))
    assert doubts(ledger) == [
        ("test_counted_twice", "2025-01", LOGGED, 2 * 8.28),
        ("test_counted_twice", "2025-01", FUELLED, 100),
    ]
    send(
        ledger,
        idle("a", LOGGED, work="rheostat_test", revision=1),
        fill("b", FUELLED, 900, test_kg=100, revision=1),
    )
    assert doubts(ledger) == []


def test_fuel_beyond_the_engine(ledger):
    send(ledger, idle("a", LOGGED, fuel_kg=5000), fill("b", FUELLED, 500_000), fill("c", "ТЭМ2-7", 18_000))
    assert doubts(ledger) == [
        ("excess_fuel", "2025-01", LOGGED, 5000 - 0.0638 * 36_000 * 1.1),
        ("excess_fuel", "2025-01", FUELLED, 500_000 - 0.0638 * 33 * 86_400),
    ]


@pytest.mark.parametrize(
    ("setting", "warned"), [("", True), ("on_site = false", False), ("on_site = true", False)]
)
def test_main_line_fuel_on_site_is_warned_of_until_the_file_says(ledger, setting, warned):
    text = DEPOT.text.replace('"yard_shunting"', '"freight"').replace(
        "[sources.pump]", f"[sources.pump]\n{setting}"
    )
    loaded = site(text[text.index("[fuels.diesel]") :])
    assert any("main-line" in each for each in loaded.depot.sources["pump"].warnings(loaded.depot)) == warned
    publish_sites(ledger, [loaded])
    Pipeline(ledger).process([json.dumps({"site": "test", **fill("a", FUELLED, 900)}).encode()])
    assert doubts(ledger) == [("main_line_on_site", "2025-01", FUELLED, 900)] * warned


def test_the_route_gives_the_rows(ledger):
    send(ledger, fill("a", LOGGED, 1000))
    client = client_of(SimpleNamespace(ledger=ledger, pipeline=Pipeline(ledger)))
    (row,) = client.get("/v1/fuel/doubts", params={"period": "2025", "vehicle": "чмэ3 1"}).json()
    assert (row["kind"], row["grams"]["NO2"]) == ("unlogged_fuel", approx(63_500))


def test_among_many_events_a_month_with_no_logs_is_still_told_and_the_rest_said_to_be_unchecked(
    ledger, monkeypatch
):
    monkeypatch.setattr("services.queries.fuel_doubts.glance.MOST_EVENTS", 3)
    send(ledger, fill("a", LOGGED, 18_000), *shifts(6, range(1, 6)))
    with ledger.reading() as db:
        unlogged, unchecked = fuel_notices(db, Selection(pollutant="NO2"))
    assert "1.143 t of NO2" in unlogged and "in 5 events" in unchecked
