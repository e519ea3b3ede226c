"""Schemes 2 and 3: formulas 2.11-2.16. The factors and seasons are listed in fleet.py."""

import pytest
from pytest import approx

from calculators.core.trace import Basis
from tests.calculators.road.fleet import BUS, CAR, JANUARY, JULY, MARCH, plan
from tests.support.sites import calculate, estimate, grams, simulated_year, site

DRIVE = '[sources.drive]\ntype = "driveway"\nlength_km = 0.35\n'
PASSES = plan("drive", group="bus", passes_per_day=4, passes_in_peak=3) + plan(
    "drive", group="bus", direction="in", passes_per_day=5, passes_in_peak=1
)
UPHILL = (
    '[[overrides]]\ntable = "niiat 2.21"\nrow = "petrol-up"\nvalues = { CH = 7, NOx = 9 }\norigin = "test"\n'
)
PARKED = plan("garage", group="car", exits_per_day=4, exits_in_peak=3, entries_in_peak=2)


def garage(floors, storage="closed_heated"):
    return (
        f'[sources.garage]\ntype = "multistorey_parking"\nstorage = "{storage}"\nfloors = "{floors}"\n'
        "exit_km = 0.05\nentry_km = 0.04\nramp_km = 0.08\n"
    )


@pytest.mark.parametrize(
    ("setting", "direction", "time", "per_km"),
    [
        ("", "out", JANUARY, 6.2),
        ("", "out", MARCH, 0.9 * 6.2),
        ("", "out", JULY, 5.1),
        ("", "in", JANUARY, 5.1),
        ('storage = "closed_heated"', "out", JANUARY, 5.1),
    ],
)
def test_only_a_vehicle_leaving_cold_storage_runs_cold(setting, direction, time, per_km):
    event = {"source": "drive", "type": "driveway_pass", "direction": direction, "time": time}
    assert grams(site(BUS + DRIVE + setting), **event, group="bus", count=2)["CO"] == approx(
        2 * per_km * 0.35
    )


def test_a_driveways_plan_follows_formulas_2_11_to_2_13():
    depot = site(BUS + DRIVE + PASSES)
    gross = 0.35 * (4 * (59 * 6.2 + 92 * 0.9 * 6.2 + 214 * 5.1) + 5 * 365 * 5.1)
    assert estimate(depot, "drive")["CO"] == approx((gross * 1e-6, 0.35 * (3 * 6.2 + 1 * 5.1) / 3600))
    assert simulated_year(depot, "drive")["CO"] == approx(gross)


@pytest.mark.parametrize(("floors", "k_out", "k_in"), [("underground", 2.0, 0.5), ("above_ground", 0.5, 2.0)])
def test_the_ramp_is_climbed_one_way_and_descended_the_other(floors, k_out, k_in):
    depot = site(CAR + garage(floors, "closed_unheated") + UPHILL)
    leaving = grams(depot, source="garage", type="parking_exit", group="car")
    measured = grams(depot, source="garage", type="parking_exit", group="car", warmup_min=2)
    returning = grams(depot, source="garage", type="parking_entry", group="car")
    assert leaving["CO"] == approx(3.4 * 10 + 8.3 * (0.05 + 0.5 * k_out * 0.08) + 1.1)
    assert measured["CO"] == approx(3.4 * 2 + 8.3 * (0.05 + 0.5 * k_out * 0.08) + 1.1)
    assert returning["CO"] == approx(6.6 * (0.04 + 0.5 * k_in * 0.08) + 1.1)


def test_a_garages_peak_counts_exits_and_entries_with_each_pollutants_own_ramp_factor():
    depot = site(CAR + garage("underground") + PARKED + UPHILL)
    leaving = 0.8 * (0.02 * 1.5 + 0.17 * (0.05 + 0.5 * 9 * 0.08) + 0.02)
    returning = 0.8 * (0.17 * (0.04 + 0.5 * 0.2 * 0.08) + 0.02)
    gross = 4 * 365 * (leaving + returning)
    assert estimate(depot, "garage")["NO2"] == approx((gross * 1e-6, (3 * leaving + 2 * returning) / 3600))
    assert simulated_year(depot, "garage")["NO2"] == approx(gross)


def test_the_uphill_factors_are_from_memory_and_say_so():
    depot = site(BUS + CAR + garage("underground"))
    [(leaving, _)] = calculate(depot, source="garage", type="parking_exit", group="bus").terms
    assert leaving.grams["CO"] == approx(4.6 * 1.5 + 5.1 * (0.05 + 0.5 * 1.5 * 0.08) + 3.5)
    assert leaving.grams["NO2"] == approx(0.8 * (1.0 * 1.5 + 3.5 * (0.05 + 0.5 * 3.5 * 0.08) + 0.8))
    assert leaving.grams["soot"] == approx(0.04 * 1.5 + 0.25 * (0.05 + 0.5 * 4.0 * 0.08) + 0.04)
    assert leaving.grams["CO"].basis == Basis.FROM_MEMORY
    assert calculate(depot, source="garage", type="parking_entry", group="bus").terms[0][0].basis == 0
    assert "from memory" in depot.depot.sources["garage"].warnings(depot.depot)[0]
