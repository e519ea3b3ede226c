import pytest
from pytest import approx

from calculators.core.result import Timing
from tests.support.workshops import fault, gross, job, peak, refusal, result, shop, warnings

SAW = 'machine = "Ц6-2"'  # 2.97 g/s
PUMPS = 'rig = "pumps"'  # 317 g/kg
RIG = "fuel_equipment_test niiat"


def test_net_hours_and_a_count_replace_the_span():
    assert job(shop("woodworking", SAW), hours=0.5, count=3) == approx({"wood_dust": 2.97 * 1800 * 3})


def test_a_month_of_machine_time_needs_its_net_hours():
    site = shop("woodworking", SAW)
    assert "give hours" in refusal(site, end="2026-02-15T08:00:00")
    assert job(site, end="2026-02-15T08:00:00", hours=40) == approx({"wood_dust": 2.97 * 3600 * 40})


def test_work_with_no_end_is_bookkeeping():
    assert result(shop(RIG, PUMPS), kg=5, end=None).timing is Timing.BOOKKEEPING
    assert result(shop("woodworking", SAW), hours=5, end=None).timing is Timing.BOOKKEEPING
    assert result(shop(RIG, PUMPS), kg=5).timing is Timing.SPREAD


@pytest.mark.parametrize(
    ("kind", "settings", "fields", "words"),
    [
        ("woodworking", SAW, {"hours": 3}, "invalid_field: hours is 3, but time to end is only 2 h"),
        ("woodworking", SAW, {"end": None}, "missing_field: give end or hours"),
        ("woodworking", "", {}, "missing_field: give machine"),
        (RIG, PUMPS, {}, "missing_field: give kg"),
        (RIG, PUMPS, {"kg": -1e6}, "invalid_field"),
        (RIG, PUMPS, {"kg": 5e7}, "invalid_field: kg is 5e+07"),
        ("welding", 'electrode = "АНО-4"', {"kg": 1, "count": 3}, "not_applicable: count"),
        ("welding", 'cutting = "carbon_steel_5mm"', {"kg": 1}, "not_applicable: kg"),
    ],
)
def test_a_job_that_cannot_be_counted_says_why(kind, settings, fields, words):
    assert refusal(shop(kind, settings), **fields).startswith(words)


@pytest.mark.parametrize(
    ("row", "kg_per_second"),
    [
        ("kg_in_peak = 2; peak_hours = 4", 2 / (4 * 3600)),
        ("kg_in_peak = 2", 2 / 3600),
        ("hours_per_year = 500", 100 / (500 * 3600)),
    ],
)
def test_the_peak_of_an_amount(row, kg_per_second):
    site = shop(RIG, PUMPS, "kg_per_year = 100; " + row)
    assert gross(site) == approx({"kerosene": 317 * 100 * 1e-6})
    assert peak(site) == approx({"kerosene": 317 * kg_per_second})


def test_a_plan_with_no_peak_has_no_g_and_one_with_some_warns():
    assert peak(shop(RIG, PUMPS, "kg_per_year = 100")) == {"kerosene": None}
    assert warnings(shop(RIG, PUMPS, "kg_per_year = 9; kg_in_peak = 1", "kg_per_year = 100")) == [
        "G leaves out the plan rows that give no peak: 2"
    ]


def test_peaks_add_up_unless_the_rows_take_turns():
    rows = ("hours_per_year = 10; count = 3; at_once = 2", 'machine = "УП"; hours_per_year = 20')
    assert gross(shop("woodworking", SAW, *rows)) == approx({"wood_dust": (2.97 * 30 + 1.75 * 20) * 3600e-6})
    assert peak(shop("woodworking", SAW, *rows)) == approx({"wood_dust": 2.97 * 2 + 1.75})
    assert peak(shop("woodworking", SAW + "; simultaneous = false", *rows)) == approx({"wood_dust": 2.97 * 2})


@pytest.mark.parametrize(
    ("kind", "settings", "row", "words"),
    [
        (RIG, PUMPS, "kg_per_year = 1; kg_in_peak = 2", "kg_in_peak is more than kg_per_year"),
        (RIG, PUMPS, "kg_per_year = 1; peak_hours = 2", "peak_hours needs kg_in_peak"),
        ("woodworking", SAW, "hours_per_year = 9; at_once = 2", "at_once is 2, but count is only 1"),
        ("woodworking", SAW, "count = 2", "give hours_per_year"),
        ("welding", 'gas = "acetylene"', "kg_per_year = 9; count = 2", "count does not apply"),
    ],
)
def test_an_impossible_plan_row_is_named(kind, settings, row, words):
    assert f"plan row 1: {words}" in fault(kind, settings, row)
