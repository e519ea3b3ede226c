"""What-ifs and the ranking of measures."""

import pytest
from pytest import approx

from services.errors import CannotRun
from services.periods import Period
from services.planning.ranking import one_measure, ranking
from services.planning.whatif import read_overlay, what_if
from services.queries.selection import Selection
from tests.support.air import COLD_EXIT_CO, GARAGE_EXIT_CO, HEATED_EXIT_CO, exits, park_with, rate_limit
from tests.support.command import depotair, rows
from tests.support.park import NOW, PARK, VISIT_CO, entry
from tests.support.service import client_of

HEATING = 'sources.yard.storage = "open_heated"'
JANUARY_CO = Selection(pollutant="CO", period=Period.parse("2026-01"))


def tried(park, overlay, selection=JANUARY_CO):
    return park.ask(what_if, selection, read_overlay(overlay.encode()), NOW)


def figures(row):
    return row.grams, row.new_grams, row.grams_per_second, row.new_grams_per_second


def test_engine_heating_changes_its_source_and_the_site_and_not_the_ledger(park):
    visit = entry("visit", "2026-01-15T06:05:00", source="to", type="service_visit")
    park.send(*exits("06:00:00", "06:10:00", "09:00:00"), visit, *exits("06:00:00", day="2026-02-01"))
    before = park.totals(), park.peaks()
    found = {row.source: figures(row) for row in tried(park, HEATING).rows}
    cold, heated = COLD_EXIT_CO, HEATED_EXIT_CO
    assert found["yard"] == approx((3 * cold, 3 * heated, 2 * cold / 1200, 2 * heated / 1200))
    assert found["to"] == approx((VISIT_CO, VISIT_CO, VISIT_CO / 1200, VISIT_CO / 1200))
    assert found[None][1::2] == approx((3 * heated + VISIT_CO, (2 * heated + VISIT_CO) / 1200))
    assert (park.totals(), park.peaks()) == before


def test_a_window_that_began_before_the_period_is_whole(park):
    park.send(*exits("23:55:00", day="2025-12-31"), *exits("00:05:00", day="2026-01-01"))
    (_, site) = tried(park, 'sources.yard.storage = "closed_heated"').rows
    assert (site.new_grams, site.new_grams_per_second) == approx((GARAGE_EXIT_CO, 2 * GARAGE_EXIT_CO / 1200))


def test_a_pending_correction_is_not_taken_for_the_overlays_effect(park):
    park.send(*exits("06:00:00"))
    park.publish(PARK.replace('storage = "open"', 'storage = "closed_heated"', 1))
    assert figures(tried(park, HEATING).rows[0])[:2] == approx((GARAGE_EXIT_CO, HEATED_EXIT_CO))


def test_events_that_the_overlay_cannot_count_are_said(park):
    park.send(*exits("06:00:00", "07:00:00"))
    outcome = tried(park, "sources.yard = false")
    assert outcome.lost_events == 2 and "unknown source" in outcome.notices[0]


def test_what_becomes_of_the_limits(park):
    park.publish(PARK + rate_limit(1.5) + "tonnes_per_year = 0.001\n")
    park.send(*exits("06:00:00", day="2026-01-05"), *exits("06:00:00", "06:01:00"))
    asked = Selection(pollutant="CO", period=Period.parse("2026-01-15"))
    found = {each.window: each for each in tried(park, HEATING, asked).limits}
    rate, year = found["20m"], found["year"]
    assert (rate.share, rate.new_share) == approx((2 / 1.5, 2 * HEATED_EXIT_CO / (1.5 * COLD_EXIT_CO)))
    assert (rate.status, rate.minutes_above, rate.new_status) == ("exceeded", 19, "within")
    assert (year.share, year.new_share) == approx(
        (3 * COLD_EXIT_CO / 1e3, (COLD_EXIT_CO + 2 * HEATED_EXIT_CO) / 1e3)
    )


def test_a_garage_is_charged_for_the_period_alone(park):
    rates = "[fees.rates.2026]\nsubstances = { CO = 1000 }\n"
    park.publish(park_with(rates, 'country = "RU"\ncategory = 3'))
    park.send(*exits("06:00:00", count=100_000), *exits("06:00:00", day="2026-02-02", count=100_000))
    before = tried(park, HEATING).fees[0]
    assert (before.amount, before.new_amount) == (0, 0)
    january = tried(park, 'sources.yard.storage = "closed_heated"').fees[0].new_amount
    both = tried(park, 'sources.yard.storage = "closed_heated"', Selection(period=Period.parse("2026"))).fees[
        0
    ]
    assert january > 1000 * GARAGE_EXIT_CO * 0.1
    assert float(both.new_amount) == approx(2 * float(january), abs=0.1)


@pytest.mark.parametrize(
    ("overlay", "said"),
    [
        ('sources.yrad.storage = "open"', "no 'yrad'.*yard"),
        ("groups.bsu.eco_control = true", "no 'bsu'.*bus"),
        ('sources.yard.storag = "open"', "storag"),
        ("sources.yard.storage = open", "TOML"),
        ("{", "JSON"),
    ],
)
def test_a_faulty_overlay_is_refused(park, overlay, said):
    with pytest.raises(CannotRun, match=said):
        tried(park, overlay)


def test_the_measures_are_ranked_by_their_replays(park):
    park.send(*exits("06:00:00", "09:00:00"))
    found = park.ask(ranking, JANUARY_CO, NOW).rows
    each_exit = {row.measure: row.new_grams / 2 for row in found}
    assert each_exit["electric_vehicles:bus"] == 0
    assert each_exit["heated_garage:yard"] == approx(GARAGE_EXIT_CO)
    assert each_exit["engine_heating:yard"] == approx(HEATED_EXIT_CO)
    assert each_exit["shorter_warmups"] == approx(8.2 * 6 + 6.2 * 0.2 + 3.5)
    # Table 2.19: 0.9 for a diesel's CO, in warm-up and idling.
    assert each_exit["eco_control"] == approx(0.9 * (8.2 * 12 + 3.5) + 6.2 * 0.2)
    assert {"newer_vehicles:bus", "gas_vehicles:bus"} < each_exit.keys()
    assert [row.new_grams for row in found] == sorted(row.new_grams for row in found)
    assert [row.cut_pct for row in found] == approx([100 * (1 - r.new_grams / r.grams) for r in found])
    assert all(row.assumes for row in found)


def test_idling_and_cleaners_are_offered_only_where_they_fit(park):
    more = """
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"
[sources.traction]
type = "locomotives"
[sources.arc]
type = "welding"
"""
    park.publish(PARK.replace("= 0.84", "= 0.84\nsulphur_pct = 0.001") + more)
    duty = {"source": "traction", "type": "loco_duty", "group": "shunter", "mode": "idle"}
    duty |= {"site": "park", "time": "2026-01-15T08:00:00", "end": "2026-01-15T09:00:00"}
    weld = {"id": "3", "site": "park", "source": "arc", "type": "job", "time": duty["time"]}
    events = [duty | {"id": "1"}, duty | {"id": "2", "fuel_kg": 50}, weld | {"electrode": "АНО-4", "kg": 2}]
    assert park.send(*events) == (3, 0, 0)
    january = Selection(period=JANUARY_CO.period)
    assert {row.measure for row in park.ask(ranking, january, NOW).rows} == {"less_idling", "cleaner:arc"}
    for measure, source, kept in (("less_idling", "traction", 0.7), ("cleaner:arc", "arc", 0.15)):
        changed = [row for row in park.ask(one_measure, january, measure, NOW).rows if row.source == source]
        assert changed and [row.new_grams / row.grams for row in changed] == approx([kept] * len(changed))


def test_the_command_and_the_routes(park, tmp_path):
    park.send(*exits("06:00:00"))
    overlay = tmp_path / "heating.toml"
    overlay.write_text("# подогрев\r\n" + HEATING, encoding="utf-16")
    asked = ("whatif", "--db", park.ledger.name, "--period", "2026-01", "--pollutant", "CO")
    printed = rows(*asked, "--with", overlay)
    assert [(row["source"], row["new_grams"]) for row in printed] == [
        ("yard", approx(HEATED_EXIT_CO)),
        (None, approx(HEATED_EXIT_CO)),
    ]
    client, path = client_of(park), "/v1/whatif?period=2026-01&pollutant=CO"
    assert client.post(path, content=HEATING).json() == printed
    assert client.post(path, json={"sources": {"yard": {"storage": "open_heated"}}}).json() == printed
    assert client.get(path + "&measure=engine_heating:yard").json() == printed
    assert client.get(path).json()[0]["measure"] == "electric_vehicles:bus"
    assert "Подогрев двигателей" in depotair(*asked, "--language", "ru").stdout


def test_too_long_a_history_is_refused(park, monkeypatch):
    monkeypatch.setattr("services.planning.whatif.MOST_EVENTS", 2)
    park.send(*exits("06:00:00", "07:00:00"))
    assert tried(park, HEATING).rows
    park.send(entry())
    with pytest.raises(CannotRun, match="choose a shorter period"):
        tried(park, HEATING)
