"""Long spans, dates with no time, refunds, and a feed that two sources share."""

import pytest
from pytest import approx

from services.ledger.events import events_between
from services.queries.notices import mixed_sites
from tests.support.park import ENTRY_CO, PARK, VISIT_CO, Park, entry, void

# NIIAT formula 2.1 for a large diesel bus: warm-up g/min · min + g/km · km + idling g/min · min.
JANUARY_EXIT = 8.2 * 12 + 6.2 * 0.2 + 3.5
MARCH_EXIT = 0.9 * (8.2 * 6 + 6.2 * 0.2) + 3.5
JUNE_EXIT = 4.6 * 4 + 5.1 * 0.2 + 3.5


@pytest.fixture
def park(db):
    with Park(db) as park:
        yield park


def half_year(id="1", kind="parking_exit"):
    return entry(id, "2026-01-01T00:00", end="2026-07-01T00:00", type=kind, count=181)


def test_each_months_part_of_a_span_takes_its_own_season(park):
    park.send(half_year())
    expected = 31 * JANUARY_EXIT, 31 * MARCH_EXIT, 30 * JUNE_EXIT, JUNE_EXIT
    assert [park.co(each) for each in ("2026-01", "2026-03", "2026-06", "2026-06-30")] == approx(expected)
    assert (park.peaks(), park.totals("2026-07")) == ([], [])


def test_each_part_takes_its_own_changes_and_outlives_its_vehicle(park):
    changes = "[[changes]]\nfrom = 2026-02-11\nsources.yard.entry_km = 1.0\n[[changes]]\nfrom = 2026-05-01\n"
    park.publish(PARK + changes + 'vehicles."АВ 1234-7" = false')
    park.send(half_year(kind="parking_entry"))
    assert (park.co("2026-02"), park.co("2026-06")) == approx((10 * ENTRY_CO + 18 * 8.6, 30 * 8.6))
    assert park.ask(mixed_sites) == {}


def test_voiding_a_span_leaves_the_other_spans_and_the_days_own_events(park):
    park.send(half_year("1"), half_year("2"), entry("3", "2026-06-02T08:00"))
    park.send(void("1"))
    assert park.co("2026-06") == approx(30 * JUNE_EXIT + ENTRY_CO)
    park.send(void("2"))
    assert [(row["period"], row["grams"]) for row in park.totals(pollutant="CO", by="day")] == [
        ("2026-06-02", approx(ENTRY_CO))
    ]


def test_a_date_with_no_time_is_that_days_bookkeeping(park):
    visit = {"source": "to", "type": "service_visit"}
    park.send(entry("1", "2026-01-15", **visit), entry("2", "2026-01-15", end="2026-01-16", **visit))
    assert (park.co("2026-01-15"), park.totals("2026-01-16"), park.peaks()) == (approx(2 * VISIT_CO), [], [])


def fuel(id, litres):
    return entry(id, source="pump", type="fuel_dispensed", fuel="diesel", litres=litres)


def test_a_refund_nets_off(park):
    assert park.send(fuel("1", 150), fuel("2", -30), fuel("3", 80)) == (3, 0, 0)
    assert park.totals()[0]["grams"] == approx(200 * 0.84 * 3130)


def test_one_fuel_feed_also_gives_the_filling_points_vapour(park):
    park.publish(
        PARK + '[sources.point]\ntype = "filling_point"\nzone = 2\ntanks = "buried"\nserves = ["pump"]'
    )
    park.send({**fuel("own", 100), "source": "point", "time": "2026-01-16T08:00"}, fuel("1", 100))
    own, shared = (
        {row["pollutant"]: row["grams"] for row in park.totals(day, source="point")}
        for day in ("2026-01-16", "2026-01-15")
    )
    assert shared == approx(own) and own
    found = park.ask(
        lambda db: [each.id for page in events_between(db, "park", 0, 2e9, "point") for each in page]
    )
    assert sorted(found) == ["1", "own"]
    park.send(void("1"))
    assert park.totals("2026-01-15") == []
