"""Formulas 2.7-2.10. The factors and seasons are listed in fleet.py."""

import json
import subprocess
from datetime import date
from random import Random

import pytest
from pytest import approx

from calculators.core.trace import inputs, origin_of
from calculators.road.parking import Parking
from tests.calculators.road.fleet import BUS, CAR, header, load_error, plan, yard
from tests.support.command import COMMAND
from tests.support.sites import HEADER, estimate, simulated_year, site

BUSES = plan("yard", group="bus", exits_per_day=40, exits_in_peak=12)
COLD_EXIT = 8.2 * 12 + 6.2 * 0.2 + 3.5
TRANSITIONAL_EXIT = 0.9 * 8.2 * 6 + 0.9 * 6.2 * 0.2 + 3.5
WARM_EXIT = 4.6 * 4 + 5.1 * 0.2 + 3.5
ENTRY = 5.1 * 0.3 + 3.5
FROSTY_JANUARY = [-17] + [10] * 11


def test_the_year_is_summed_month_by_month_and_the_peak_is_the_worst_months():
    gross = 40 * (59 * COLD_EXIT + 92 * TRANSITIONAL_EXIT + 214 * WARM_EXIT + 365 * ENTRY) * 1e-6
    assert estimate(site(BUS + yard() + BUSES), "yard")["CO"] == approx((gross, 12 * COLD_EXIT / 3600))


def test_groups_add_up_in_the_peak_over_the_averaging_time():
    cars = plan("yard", group="car", exits_per_day=9, exits_in_peak=5)
    depot = site(BUS + CAR + yard(more="averaging_min = 20") + BUSES + cars)
    peak = (12 * COLD_EXIT + 5 * (3.4 * 10 + 8.3 * 0.2 + 1.1)) / 1200
    assert estimate(depot, "yard")["CO"].grams_per_second == approx(peak)
    assert depot.depot.sources["yard"].window == "20m"


def test_a_month_without_work_gives_neither_tonnes_nor_the_peak():
    summer = header(FROSTY_JANUARY, f"working_days = {[0] * 5 + [21, 23, 20] + [0] * 4}")
    expected = (40 * 64 * (WARM_EXIT + ENTRY) * 1e-6, 12 * WARM_EXIT / 3600)
    assert estimate(site(summer + BUS + yard() + BUSES), "yard")["CO"] == approx(expected)


def test_what_the_plan_leaves_out_is_not_estimated():
    no_peak = site(BUS + yard() + plan("yard", group="bus", exits_per_day=40))
    assert estimate(no_peak, "yard")["CO"].grams_per_second is None
    assert estimate(site(BUS + yard()), "yard") == {}


@pytest.mark.parametrize(("in_exit", "peak_min"), [("false", 8), ("true", 8 + 2 * 15)])
def test_periodic_warmups_count_in_the_year_either_way(in_exit, peak_min):
    source = yard(more=f"periodic_warmups_in_exit = {in_exit}")
    depot = site(header(FROSTY_JANUARY) + BUS + "periodic_warmup = true\n" + source + BUSES)
    gross = 40 * (31 * (8.2 * (8 + 2 * 15) + 6.2 * 0.2 + 3.5) + 334 * WARM_EXIT + 365 * ENTRY) * 1e-6
    peak = 12 * (8.2 * peak_min + 6.2 * 0.2 + 3.5) / 3600
    assert estimate(depot, "yard")["CO"] == approx((gross, peak))


def test_a_cleaner_that_is_sometimes_down_leaves_the_peak_uncleaned():
    depot = site(BUS + yard("closed_heated", "capture = 0.9\ncleaner_availability = 0.8") + BUSES)
    leaving, returning = 0.04 * 1.5 + 0.25 * 0.2 + 0.04, 0.25 * 0.3 + 0.04
    gross = 40 * 365 * (leaving + returning) * (1 - 0.8 * 0.9) * 1e-6
    assert estimate(depot, "yard")["soot"] == approx((gross, 12 * leaving / 3600))


@pytest.mark.parametrize("seed", range(10))
def test_a_simulated_days_busiest_hour_has_the_plans_exits_and_no_more(seed):
    depot = site(BUS + yard() + BUSES).depot
    day = depot.sources["yard"].simulate(depot, date(2026, 1, 15), Random(seed))
    exits = [draft["time"] for draft in day if draft["type"] == "parking_exit"]
    assert len(exits) == 40
    assert max(sum(start <= other < start + 3600 for other in exits) for start in exits) == 12


def test_an_hour_of_exits_peaks_in_the_ledger_at_formula_2_10(tmp_path):
    config, log, ledger = (tmp_path / name for name in ("site.toml", "gate.jsonl", "ledger.db"))
    config.write_text(HEADER + BUS + yard() + BUSES)
    leaving = {"site": "test", "source": "yard", "type": "parking_exit", "group": "bus"}
    events = [leaving | {"id": str(n), "time": f"2026-01-15T06:{5 * n + 2:02}:30"} for n in range(12)]
    log.write_text("\n".join(map(json.dumps, events)))

    def depotair(*words):
        command = [*COMMAND, *words, "--db", ledger, "--format", "json"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    assert depotair("ingest", log, "--config", config)["accepted"] == 12
    peaks = depotair("peaks", "--source", "yard", "--pollutant", "CO")
    rates = {row["window"]: row["grams_per_second"] for row in peaks if row["source"]}
    assert rates == approx({"1h": 12 * COLD_EXIT / 3600, "20m": 4 * COLD_EXIT / 1200})


FEW = plan("yard", group="bus", exits_per_day=3, exits_in_peak=2)
EDGES = [-25, -10.1, -10, -5, 4.9, 5, 5.1, 20, 5, -5.1, -15, -30]


@pytest.mark.parametrize(
    "toml",
    [
        BUS + CAR + yard() + FEW + plan("yard", group="car", exits_per_day=2),
        header(EDGES) + BUS + "periodic_warmup = true\n" + yard() + FEW,
        header(EDGES) + BUS + "periodic_warmup = true\n" + yard(more="periodic_warmups_in_exit = true") + FEW,
        header(EDGES, f"working_days = {[21] * 12}") + BUS + yard("open_heated") + FEW,
        BUS + yard("closed_heated", "capture = 0.9\ncleaner_availability = 0.8") + FEW,
    ],
    ids=["two groups", "night warm-ups", "night warm-ups in the exit", "weekdays", "cleaner"],
)
def test_a_simulated_year_totals_to_its_estimate(toml):
    depot = site(toml)
    planned = {name: each.tonnes_per_year * 1e6 for name, each in estimate(depot, "yard").items()}
    assert simulated_year(depot, "yard") == approx(planned, rel=1e-9)


def test_a_fractional_plan_is_followed_on_average():
    depot = site(BUS + yard() + plan("yard", group="bus", exits_per_day=2.37))
    gross = 2.37 * (59 * COLD_EXIT + 92 * TRANSITIONAL_EXIT + 214 * WARM_EXIT + 365 * ENTRY)
    assert simulated_year(depot, "yard")["CO"] == approx(gross, rel=0.005)


def test_without_a_plan_each_registered_vehicle_leaves_and_returns():
    depot = site(BUS + '[vehicles]\nA = "bus"\nB = "bus"\n' + yard()).depot
    day = list(depot.sources["yard"].simulate(depot, date(2026, 1, 15), Random(1)))
    for vehicle in "AB":
        assert [each["type"] for each in day if each["vehicle"] == vehicle] == [
            "parking_exit",
            "parking_entry",
        ]


def test_a_plan_for_an_unknown_group_does_not_load():
    assert "unknown group 'bas'" in load_error(BUS + yard() + plan("yard", group="bas", exits_per_day=1))


def test_a_plan_s_own_times_hold_in_the_estimate_and_in_a_simulated_year():
    depot = site(BUS + yard() + BUSES + "warmup_min = 2\nidle_min = 0.5\n")
    cold, warm = 8.2 * 2 + 6.2 * 0.2, 4.6 * 2 + 5.1 * 0.2
    gross = 40 * ((59 + 0.9 * 92) * cold + 214 * warm + 365 * (5.1 * 0.3 + 2 * 3.5 * 0.5))
    assert estimate(depot, "yard")["CO"] == approx((gross * 1e-6, 12 * (cold + 3.5 * 0.5) / 3600))
    assert simulated_year(depot, "yard")["CO"] == approx(gross)


@pytest.mark.parametrize(
    ("more", "origin"),
    [("", "depotair's default"), (f"working_days = {[21] * 12}", "the event or the site file")],
)
def test_a_trace_says_whence_the_working_days_come(more, origin):
    loaded = site(HEADER + more + "\n" + Parking.EXAMPLE)
    tonnes, _ = estimate(loaded, next(iter(loaded.depot.sources)))["CO"]
    assert {origin_of(each).partition(";")[0] for each in inputs(tonnes) if each.symbol == "D"} == {origin}
