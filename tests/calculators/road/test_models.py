"""Groups given by their model. A July exit is 4 minutes of warm-up, 0.2 km and a minute of idling."""

import pytest
from pytest import approx

from calculators.core.trace import Basis, inputs
from factors.table import load_table
from factors.vehicles_catalogue import MODELS, find_models
from phrases import render
from tests.calculators.road.test_groups import EXIT, described, summer_exit, toml
from tests.support.sites import calculate, site

TODAYS = [row for row in load_table(MODELS).rows.values() if row.names]
OLD_BUS, NEW_BUS = 4.6 * 4 + 5.1 * 0.2 + 3.5, 1.49 * 4 + 4.9 * 0.2 + 0.93
"""CO of a size 4 diesel by tables 2.13-2.15, and by 2.16-2.18."""


def carbon_monoxide(settings):
    return calculate(site(toml(settings)), **EXIT).terms[0][0].grams["CO"]


def explained(settings):
    return site(toml(settings)).depot.fleet_warnings()


def test_all_84_models_load_alone_and_in_each_of_their_classes():
    assert len(TODAYS) == 84
    groups = [
        f'model = "{row.key}"\n{euro}'
        for row in TODAYS
        for euro in ("", *(f"euro = {each}" for each in row.cells["euro"].strip("-").split()))
    ]
    depot = site("".join(f"[groups.g{number}]\n{each}\n" for number, each in enumerate(groups))).depot
    for group in depot.groups.values():
        assert bool(group.table_factors(depot)) == (group.fuel(depot) != "electric")


def test_every_listed_spelling_finds_its_model_however_it_is_typed():
    for row in TODAYS:
        for name in (row.key, *row.names):
            for typed in (name, name.upper(), name.lower().replace("-", " "), name.replace(".", "")):
                assert [(each.row, each.is_version) for each in find_models(load_table(MODELS), typed)] == [
                    (row, False)
                ]


@pytest.mark.parametrize(
    ("typed", "models"),
    [
        ("MA3-203", ["МАЗ-203"]),
        ("Автобус МАЗ 203067", ["МАЗ-203"]),
        ("МАЗ 203965", ["МАЗ-203.965"]),
        ("ЛиАЗ 529265-03", ["ЛиАЗ-5292.65"]),
        ("МАЗ-5440Е8", ["МАЗ-5440"]),
        ("Mercedes Sprinter 515", ["Mercedes-Benz Sprinter автобус"]),
        ("Автобус ГАЗель Next", ["ГАЗель Next автобус"]),
        ("Ford Transit", ["Ford Transit автобус", "Ford Transit фургон"]),
        *((name, []) for name in ("МАЗ-203Т", "МАЗ-2035", "МАЗ", "ГАЗ-2410", "Lada Vestal", "")),
    ],
)
def test_a_version_is_its_model_and_a_neighbour_is_not(typed, models):
    assert [each.row.key for each in find_models(load_table(MODELS), typed)] == models


@pytest.mark.parametrize(
    ("settings", "grams", "basis"),
    [
        ('model = "МАЗ-203"; euro = 5', NEW_BUS, Basis.ONE_SOURCE),
        ('model = "МАЗ-203"; euro = 5; engine = "diesel"; length_m = 12', NEW_BUS, 0),
        ('model = "МАЗ-203"', NEW_BUS, Basis.ONE_SOURCE | Basis.ASSUMED),
        ('model = "ЛиАЗ-5256"', OLD_BUS, Basis.FROM_MEMORY | Basis.ASSUMED),
        ('model = "ЛиАЗ-5256"; euro = 1', NEW_BUS, Basis.FROM_MEMORY),
        ('model = "МАЗ-103"', OLD_BUS, Basis.ONE_SOURCE),
        ('model = "МАЗ-103"; length_m = 12', OLD_BUS, 0),
        ('model = "МАЗ-103"; length_m = 12; euro = 3', NEW_BUS, 0),
        ('model = "МАЗ-103 Евро-3"', NEW_BUS, Basis.ONE_SOURCE | Basis.ASSUMED),
        ('length_m = 12.4; engine = "diesel"; euro = 0', OLD_BUS, Basis.ASSUMED),
        ('model = "Икарус-260"; length_m = 11; engine = "diesel"; euro = 0', OLD_BUS, 0),
        (
            'model = "ЛиАЗ-5292.67"; euro = 5; length_m = 12; engine = "cng"',
            9.2 * 4 + 24.2 * 0.2 + 6.9,
            Basis.BORROWED,
        ),
        ('model = "ГАЗ-3302"; euro = 4', 5.0 * 4 + 22.7 * 0.2 + 4.5, Basis.FROM_MEMORY),
    ],
)
def test_the_passport_then_the_list_choose_the_tables_and_mark_the_result(settings, grams, basis):
    found = carbon_monoxide(settings)
    assert (found, found.basis & ~Basis.RESTORED) == (approx(grams), basis)


@pytest.mark.parametrize(
    ("length_m", "size"), [(5.7, 1), (5.75, 2), (7.6, 2), (7.8, 3), (12.43, 4), (14.48, 5)]
)
def test_a_length_between_classes_takes_the_nearest(length_m, size):
    assert f"size {size}," in described(f'length_m = {length_m}; engine = "diesel"; euro = 2')


def test_a_fuel_in_the_name_is_heeded():
    assert "soot" in summer_exit('model = "ПАЗ-32053 дизель"')
    assert "methane" in summer_exit('model = "МАЗ-203 метан"')
    assert summer_exit('model = "КамАЗ-6282"') == {}


def test_each_choice_is_in_the_trace_and_is_explained_once_in_either_language():
    factor = next(inputs(carbon_monoxide('model = "МАЗ-203.965"'))).factor
    assert (factor.table, factor.status) == ("2.7", "borrowed")
    said = site('[groups.a]\nmodel = "МАЗ-303"\n[groups.b]\nmodel = "МАЗ-216"').depot.fleet_warnings()
    for words in ("overstate Euro-5", "Euro-5, is assumed"):
        (one,) = [each for each in said if words in each]
        assert one.startswith("groups a, b: ") and render(one, "ru").startswith("группы a, b: ")
    assert any("12.43 m, so the nearest, size 4" in each for each in said)
    assert explained('category = "truck"; model = "МАЗ-5551"') == []


def test_a_passport_s_padded_version_keeps_its_fuel():
    loaded = site('[groups.g]\nmodel = "НЕФАЗ 5299-0000040-57"').depot
    assert loaded.groups["g"].fuel(loaded) == "cng"
