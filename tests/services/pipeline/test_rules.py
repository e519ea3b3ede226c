"""The rules of identity, time and windows, one at a time."""

from itertools import permutations

import pytest
from pytest import approx

from services.ledger.aside import superseded
from services.ledger.events import find_event
from services.periods import Period
from services.queries.notices import mixed_sites
from services.queries.selection import Selection
from services.queries.totals import totals
from tests.support.park import ENTRY_CO, PARK, VISIT_CO, Park, entry, raw, void


@pytest.fixture
def park(db):
    with Park(db) as park:
        yield park


def peak(park, window="20m", source="yard", period=None):
    rows = park.peaks(period, pollutant="CO")
    return next((row for row in rows if (row["source"], row["window"]) == (source, window)), None)


def test_a_repeat_is_a_duplicate_however_it_is_spelt(park):
    assert park.send(entry(), entry()) == (1, 1, 0)
    respelt = entry(1, "2026-01-15T05:00:00Z", count=1, idle_min=1.0, meta={"retry": 2}, device="")
    assert park.send(respelt) == (0, 1, 0)
    assert park.send(entry(device="north")) == (1, 0, 0)
    assert park.co() == approx(2 * ENTRY_CO)


def test_a_revision_may_move_an_event_and_a_lower_one_is_a_duplicate(park):
    park.send(entry(count=5))
    assert park.send(entry(time="2026-02-01T08:00", revision=2)) == (1, 0, 0)
    assert park.send(entry(count=9, revision=1)) == (0, 1, 0)
    assert (park.totals("2026-01"), park.peaks("2026-01"), park.co("2026-02")) == ([], [], approx(ENTRY_CO))
    assert [each.revision for each in park.ask(superseded, park.ask(find_event, "park", "", "1"))] == [1, 0]


def test_a_void_cancels_an_event_yet_to_come_until_a_higher_revision(park):
    assert park.send(void()) == (1, 0, 0)
    assert park.send(entry()) == (0, 1, 0)
    assert park.totals() == []
    park.send(entry(revision=1))
    assert park.co() == approx(ENTRY_CO)


def test_a_conflict_has_one_winner_whichever_came_first(tmp_path):
    results = []
    for number, order in enumerate(permutations([entry(count=1), entry(count=2), entry(count=4)])):
        with Park(tmp_path / f"{number}.db") as park:
            for event in order:
                park.send(event)
            results.append((round(park.co() / ENTRY_CO, 9), {(r["code"], r["raw"]) for r in park.rejects()}))
    winner = int(results[0][0])
    losers = {("conflict", raw(entry(count=count)).decode()) for count in {1, 2, 4} - {winner}}
    assert len(losers) == 2
    assert results == [(winner, losers)] * 6


@pytest.mark.parametrize(("second", "together"), [("08:19:59", 2), ("08:20:00", 1)])
def test_a_window_is_twenty_whole_minutes(park, second, together):
    park.send(entry("1"), entry("2", f"2026-01-15T{second}"))
    assert peak(park)["grams_per_second"] == approx(together * ENTRY_CO / 1200)
    assert peak(park, "1h")["grams_per_second"] == approx(2 * ENTRY_CO / 3600)
    start, end = ("08:00", "08:20") if together == 2 else ("07:41", "08:01")
    assert (peak(park)["start"], peak(park)["end"]) == tuple(f"2026-01-15T{t}:00+03:00" for t in (start, end))


def test_a_peak_belongs_to_the_period_of_its_last_minute(park):
    park.send(entry(time="2025-12-31T23:50"))
    assert park.totals("2026") == []
    assert peak(park, period="2026")["end"] == "2026-01-01T00:01:00+03:00"


def test_the_site_peak_is_the_maximum_of_the_sum(park):
    visit = entry("2", "2026-01-15T09:00", source="to", type="service_visit")
    park.send(entry(), visit, entry("3", source="terminus", count=50))
    assert peak(park, source=None)["grams_per_second"] == approx(VISIT_CO / 1200)


def test_fuel_counts_in_totals_and_never_in_a_rate(park):
    park.send(entry(source="pump", type="fuel_dispensed", fuel="diesel", litres=100))
    assert [(row["pollutant"], row["grams"]) for row in park.totals()] == [("CO2", approx(100 * 0.84 * 3130))]
    assert park.peaks() == []


def test_a_span_of_just_a_day_is_a_rate_and_a_longer_one_is_not(park):
    park.send(entry(end="2026-01-16T08:00:00"), entry("2", "2026-02-01T00:00", end="2026-02-02T00:00:01"))
    assert peak(park)["grams_per_second"] == approx(ENTRY_CO / 86_400)
    assert park.co("2026-01-15") == approx(ENTRY_CO * 16 / 24)
    assert park.peaks("2026-02") == []


def test_from_is_included_and_to_is_not(park):
    days = ["2026-01-30", "2026-01-31", "2026-02-14", "2026-03-01", "2026-03-02"]
    park.send(*(entry(day, f"{day}T00:00", count=2**n) for n, day in enumerate(days)))
    (row,) = park.ask(totals, Selection(pollutant="0337", period=Period.select(None, days[1], days[4])))
    assert (row["period"], row["grams"]) == (None, approx((2 + 4 + 8) * ENTRY_CO))


def test_an_events_own_time_selects_the_change_that_applies(park):
    park.publish(PARK + "[[changes]]\nfrom = 2026-02-01\nsources.yard.entry_km = 1.0")
    park.send(entry("1", "2026-02-01T00:00:00"), entry("2", "2026-01-31T23:59:59"))
    assert (park.co("2026-01"), park.co("2026-02")) == approx((ENTRY_CO, 5.1 * 1.0 + 3.5))


def test_a_correction_removes_what_was_added_though_the_file_has_changed(park):
    park.send(entry("1"), entry("2"))
    park.publish(PARK.replace("entry_km = 0.2", "entry_km = 1.0"))
    park.send(void("1"), entry("3"))
    assert park.co() == approx(ENTRY_CO + 5.1 * 1.0 + 3.5)
    assert park.ask(mixed_sites) == {"park": 1}


def test_a_new_limit_does_not_make_the_ledger_mixed(park):
    park.send(entry())
    park.publish(PARK + '[[limits]]\npollutant = "CO"\ntonnes_per_year = 1')
    assert park.ask(mixed_sites) == {}


def test_totals_say_what_they_rest_on(park):
    park.publish(PARK.replace("on_site = false", 'default_group = "bus"'))
    park.send(entry(), entry("2", source="terminus", vehicle="stranger", estimated="dead gate"))
    basis = {row["source"]: row["basis"] for row in park.totals(pollutant="CO")}
    assert basis == {"yard": None, "terminus": "estimated, default_group"}
    # The idling NOx of table 2.15 is damaged in our copy, and confirmed by another.
    assert park.totals(source="yard", pollutant="NO2")[0]["basis"] is None
