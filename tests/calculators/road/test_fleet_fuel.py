"""CO2 from the road fleet's fuel."""

import pytest
from pytest import approx

from calculators.core.result import Timing
from calculators.core.trace import Basis
from tests.calculators.road.fleet import BUS, SHUNTER, load_error, plan, rejection
from tests.support.sites import calculate, estimate, grams, simulated_year, site

PUMP = """
[fuels]
diesel = { density_kg_per_l = 0.84, sulphur_pct = 0.001 }
petrol = { density_kg_per_l = 0.74 }
lpg = { density_kg_per_l = 0.54 }
cng = {}
hvo = { density_kg_per_l = 0.78 }

[sources.pump]
type = "fleet_fuel"
"""
FILL = {"source": "pump", "type": "fuel_dispensed"}


@pytest.mark.parametrize(
    ("fields", "co2"),
    [
        ({"fuel": "diesel", "litres": 100}, 100 * 0.84 * 3130),
        ({"fuel": "diesel", "litres": 100, "density_kg_per_l": 0.81}, 100 * 0.81 * 3130),
        ({"fuel": "diesel", "kg": 50}, 50 * 3130),
        ({"fuel": "petrol", "litres": 40, "group": "bus"}, 40 * 0.74 * 3170),
        ({"fuel": "lpg", "litres": 60}, 60 * 0.54 * 3170),
        ({"fuel": "cng", "kg": 70}, 70 * 3170),
    ],
)
def test_co2_goes_by_the_events_fuel_and_is_bookkeeping(fields, co2):
    depot = site(BUS + PUMP)
    assert grams(depot, **FILL, **fields) == approx({"CO2": co2})
    assert calculate(depot, **FILL, **fields).timing is Timing.BOOKKEEPING


def test_a_site_adds_a_fuel_of_its_own():
    override = (
        '[[overrides]]\ntable = "labs A.9"\nrow = "hvo"\nvalues = { CO2 = 3100 }\norigin = "supplier"\n'
    )
    assert grams(site(PUMP + override), **FILL, fuel="hvo", litres=10) == approx({"CO2": 10 * 0.78 * 3100})


def test_an_unregistered_vehicle_takes_the_default_group():
    result = calculate(site(BUS + PUMP + 'default_group = "bus"'), **FILL, fuel="diesel", kg=1, vehicle="X")
    assert (result.group, result.basis) == ("bus", Basis.DEFAULT_GROUP)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"fuel": "coal", "kg": 1}, "unknown_fuel", "[fuels.coal]"),
        ({"fuel": "hvo", "kg": 1}, "unknown_fuel", 'row = "hvo"'),
        ({"fuel": "diesel"}, "missing_field", "litres or kg"),
        ({"fuel": "diesel", "kg": 1, "litres": 1}, "invalid_field", "not both"),
        ({"fuel": "diesel", "litres": 1e9}, "invalid_field", "litres"),
        ({"fuel": "cng", "litres": 1}, "missing_field", "density_kg_per_l"),
        ({"fuel": "diesel", "kg": 1, "vehicle": "X"}, "unknown_vehicle", "default_group"),
        ({"fuel": "diesel", "kg": 1, "group": "shunter"}, "wrong_group", "locomotive"),
    ],
)
def test_a_bad_fill_is_rejected_with_its_cause(fields, code, words):
    got, reason = rejection(site(SHUNTER + PUMP), **FILL, **fields)
    assert got == code
    assert words in reason


def test_a_simulated_year_totals_to_the_plan_which_has_no_peak():
    plans = plan("pump", fuel="diesel", litres_per_year=90_000) + plan("pump", fuel="cng", kg_per_year=2000)
    depot = site(BUS + '[vehicles]\nA = "bus"\n' + PUMP + plans)
    co2 = 90_000 * 0.84 * 3130 + 2000 * 3170
    assert estimate(depot, "pump") == {"CO2": (approx(co2 * 1e-6), None)}
    assert simulated_year(depot, "pump") == approx({"CO2": co2}, rel=1e-4)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"fuel": "diesel"}, "either litres_per_year or kg_per_year"),
        ({"fuel": "cng", "litres_per_year": 1}, "needs density_kg_per_l"),
        ({"fuel": "hvo", "kg_per_year": 1}, "gives no CO2"),
    ],
)
def test_a_plan_that_cannot_be_calculated_does_not_load(row, words):
    assert words in load_error(PUMP + plan("pump", **row))
