"""From a group's settings to its factors."""

import re

import pytest
from pytest import approx

from calculators.core.trace import Basis, inputs
from factors.table import load_table
from tests.calculators.road.fleet import JULY, load_error, yard
from tests.support.sites import calculate, grams, site

GAS_BUS = 'category = "bus"; design = "cis"; size = 4; engine = "cng"'
DIESEL_BUS = 'category = "bus"; design = "cis"; size = 4; engine = "diesel"'
TRUCK = 'category = "truck"; design = "cis"; size = 2; engine = "carburettor"'
EXIT = {"source": "yard", "type": "parking_exit", "group": "g", "time": JULY}


def toml(settings):
    return "[groups.g]\n" + settings.replace("; ", "\n") + "\n" + yard()


def described(settings):
    depot = site(toml(settings)).depot
    return depot.groups["g"].describe(depot)


def summer_exit(settings):
    return grams(site(toml(settings)), **EXIT)


def warnings(settings):
    depot = site(toml(settings)).depot
    return depot.sources["yard"].warnings(depot)


@pytest.mark.parametrize(
    ("settings", "line"),
    [
        ('category = "car"; design = "cis"; engine_l = 1.2; engine = "carburettor"', "2.1-2.3, size 1"),
        ('category = "car"; design = "cis"; engine_l = 1.6; engine = "injection"', "2.4-2.6, size 2"),
        ('category = "car"; engine_l = 4; engine = "injection"', "2.4-2.6, size 4"),
        ('category = "truck"; design = "cis"; payload_t = 8; engine = "diesel"', "2.7-2.9, size 3"),
        ('category = "truck"; design = "modern"; payload_t = 20; engine = "diesel"', "2.10-2.12, size 5"),
        ('category = "bus"; design = "modern"; length_m = 12; engine = "diesel"', "2.16-2.18, size 4"),
        (DIESEL_BUS + "; length_m = 14.5", "2.13-2.15, size 4"),
        ('category = "truck"; model = "МАЗ-5551"', "2.7-2.9, size 4, diesel"),
        ('category = "truck"; model = "maz 5551"; design = "modern"', "2.10-2.12, size 4, diesel"),
        ('category = "bus"; model = "МАЗ-103"; length_m = 12', "2.13-2.15, size 4, diesel"),
    ],
)
def test_a_group_resolves_to_its_line(settings, line):
    assert f"NIIAT tables {line}" in described(settings)


def test_every_listed_model_with_an_engine_and_one_size_has_a_line():
    for name, row in load_table("niiat 2.models").rows.items():
        category, size, engine = (row.cells[key] for key in ("category", "size", "engine"))
        if engine != "-" and size.isdigit():
            assert f"size {size}, {engine}" in described(f'category = "{category}"; model = "{name}"')


def test_lpg_takes_petrols_factors_and_gas_diesel_the_diesels():
    lpg = summer_exit(TRUCK.replace("carburettor", "lpg"))
    assert (lpg["CO"], lpg["petrol"]) == approx((15.0 * 4 + 29.7 * 0.2 + 10.2, 1.5 * 4 + 5.5 * 0.2 + 1.7))
    dual = summer_exit(DIESEL_BUS.replace('"diesel"', '"gas_diesel"') + "; eco_control = true")
    assert dual["CO"] == approx(0.9 * 4.6 * 4 + 5.1 * 0.2 + 0.9 * 3.5)


def test_compressed_gas_gives_methane_and_takes_petrols_row_of_table_2_19():
    got = summer_exit('category = "truck"; design = "cis"; size = 3; engine = "cng"; eco_control = true')
    assert got.keys() == {"CO", "methane", "NO2", "NO", "SO2"}
    assert got["CO"] == approx(0.8 * 9.2 * 4 + 24.2 * 0.2 + 0.8 * 6.9)
    assert got["methane"] == approx(0.9 * 1.53 * 4 + 5.1 * 0.2 + 0.9 * 1.3)


def test_an_electric_vehicle_is_accepted_and_emits_nothing():
    assert summer_exit('category = "bus"; engine = "electric"') == {}


def test_a_missing_class_names_the_nearest_and_its_advice_works_when_pasted():
    petrol_bus = 'category = "bus"; design = "cis"; size = 5; engine = "carburettor"'
    error = load_error(toml(petrol_bus))
    assert "groups.g: the tables have no cis bus of size 5 with engine carburettor" in error
    advice = re.search(r"add (like = \{.*?\}) and origin", error)[1]
    assert advice == 'like = { category = "bus", design = "cis", size = 4, engine = "carburettor" }'
    assert summer_exit(f'{petrol_bus}; {advice}; origin = "same engine"')["CO"] == approx(
        22.8 * 4 + 55.3 * 0.2 + 17.2
    )


def test_borrowed_factors_say_so_and_stay_restored():
    settings = GAS_BUS.replace("4", "5") + '; like = { engine = "diesel" }; origin = "converted diesel"'
    [(profile, _)] = calculate(site(toml(settings)), **EXIT | {"time": "2026-01-15T08:00:00"}).terms
    assert profile.grams["CO"] == approx(8.2 * 12 + 9.3 * 0.2 + 3.5)
    assert profile.grams["CO"].basis == Basis.BORROWED | Basis.RESTORED
    warmup = next(inputs(profile.grams["CO"])).factor
    assert (warmup.table, warmup.status) == ("2.13", "borrowed")
    assert warmup.note.startswith("converted diesel")


def test_a_van_that_borrows_a_cars_factors_keeps_a_trucks_warmup_time():
    van = 'category = "truck"; engine = "injection"; like = { category = "car", size = 2 }; origin = "a van"'
    assert summer_exit(van)["CO"] == approx(1.7 * 4 + 6.6 * 0.2 + 1.1)


def test_own_factors_replace_only_the_cells_given():
    settings = DIESEL_BUS + '; factors = { CO = { idle = 0.5 } }; origin = "measured"'
    [(profile, _)] = calculate(site(toml(settings)), **EXIT).terms
    assert profile.grams["CO"] == approx(4.6 * 4 + 5.1 * 0.2 + 0.5)
    assert profile.grams["CO"].basis & Basis.OVERRIDDEN
    assert not profile.grams["SO2"].basis & Basis.OVERRIDDEN


def test_a_full_set_of_own_factors_needs_no_class():
    cells = "warmup_warm = 1, warmup_cold = 2, warmup_cold_heated = 3, run_warm = 5, run_cold = 6, idle = 7"
    factors = "; ".join(f"factors.{each} = {{ {cells} }}" for each in ("CO", "CH", "NOx", "SO2"))
    got = summer_exit(f'category = "bus"; engine = "cng"; origin = "type approval"; {factors}')
    assert got["methane"] == approx(1 * 4 + 5 * 0.2 + 7)


def test_a_site_may_override_a_cell_for_all_its_groups():
    override = (
        '[[overrides]]\ntable = "niiat 2.20"\nrow = "bus"\nvalues = { from_5 = 2.5 }\norigin = "timed"\n'
    )
    assert grams(site(toml(DIESEL_BUS) + override), **EXIT)["CO"] == approx(4.6 * 2.5 + 5.1 * 0.2 + 3.5)


def test_doubtful_cells_and_models_give_warnings():
    assert "0.481" in " ".join(warnings('category = "car"; design = "modern"; size = 4; engine = "diesel"'))
    assert "give engine" in warnings('category = "car"; model = "VW Polo"')[0]
    assert warnings('category = "car"; model = "VW Polo"; engine = "injection"') == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('category = "bus"; design = "cis"; size = 4', "give engine"),
        ('category = "bus"; size = 4; engine = "diesel"', "give design"),
        ('category = "bus"; design = "cis"; engine = "diesel"', "give size, length_m"),
        ('category = "bus"; model = "МАЗ-999"', "'МАЗ-999' is not in our list"),
        ('category = "truck"; model = "МАЗ-5552"', "МАЗ-5551"),
        ('category = "bus"; model = "МАЗ-5551"', "listed as a truck"),
        (DIESEL_BUS + "; length_m = 7", "size gives 4, length_m gives 2"),
        (DIESEL_BUS + "; engine_l = 7", "for a bus give length_m"),
        (DIESEL_BUS + '; leaded = "A92"', "only for petrol"),
        (DIESEL_BUS + '; catalyst = "two_way"', "unleaded petrol"),
        (TRUCK + '; catalyst = "two_way"; leaded = "A92"', "unleaded petrol"),
        (TRUCK + '; catalyst = "three_way"', "no multipliers for a three_way"),
        (TRUCK + '; leaded = "AI93"', 'use leaded = "A92"'),
        (TRUCK + "; periodic_warmup = true", "only for route buses"),
        (GAS_BUS + '; like = { engine = "diesel" }', "need origin"),
        (GAS_BUS + '; like = { size = 3 }; origin = "x"', "no cis bus of size 3"),
        (GAS_BUS + '; factors = { CO = { idle = 1 } }; origin = "x"', "no CO (warmup_warm"),
        ('category = "bus"; engine = "electric"; like = { size = 4 }; origin = "x"', "no exhaust"),
    ],
)
def test_what_the_tables_cannot_serve_does_not_load(settings, words):
    assert words in load_error(toml(settings))
