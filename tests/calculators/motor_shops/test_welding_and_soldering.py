import pytest
from pytest import approx

from calculators.core.trace import Basis
from tests.support.workshops import fault, gross, job, peak, refusal, result, shop, warnings

UONI = 'electrode = "УОНИ 13/45"'


def test_arc_welding_emits_the_solids_and_not_their_sum_as_well():
    per_kg = {"manganese": 0.92, "iron_oxide": 10.69, "inorganic_dust": 1.4, "fluorides": 3.3}
    per_kg |= {"hydrogen_fluoride": 0.75, "NO2": 1.5, "CO": 13.3}
    site = shop("welding", UONI, "kg_per_year = 500; kg_in_peak = 4; peak_hours = 3")
    assert job(site, kg=2) == approx({each: g * 2 for each, g in per_kg.items()})
    assert gross(site) == approx({each: g * 500e-6 for each, g in per_kg.items()})
    assert peak(site) == approx({each: g * 4 / (3 * 3600) for each, g in per_kg.items()})


def test_gas_work_at_a_post_that_usually_uses_electrodes():
    site = shop("welding", UONI)
    assert job(site, gas="acetylene", kg=3) == approx({"NO2": 22 * 3})
    assert job(site, gas="propane_butane", kg=3) == approx({"NO2": 15 * 3})
    assert job(site, cutting="alloy_steel_20mm") == approx(
        {"chromium_6": 5 * 2, "iron_oxide": 217 * 2, "CO": 57.2 * 2, "NO2": 44.9 * 2}
    )
    assert "only one of" in refusal(site, gas="acetylene", electrode="АНО-4", kg=1)


def test_a_year_of_cutting():
    site = shop("welding", UONI, 'cutting = "carbon_steel_20mm"; hours_per_year = 120')
    assert gross(site)["iron_oxide"] == approx(197 * 120 * 1e-6)
    assert peak(site)["iron_oxide"] == approx(197 / 3600)


def test_a_result_says_when_it_rests_on_a_restored_cell():
    site = shop("welding")
    assert result(site, electrode="ANO-1", kg=1).terms[0][0].basis == Basis.RESTORED
    assert result(site, electrode="UONI 13/45", kg=1).terms[0][0].basis == 0


def test_todays_consumables():
    site = shop("welding")
    mr3 = {"manganese": 1.73, "iron_oxide": 9.77, "hydrogen_fluoride": 0.4}
    assert job(site, electrode="МР-3", kg=1) == approx(mr3)
    assert job(site, electrode="Св-08Г2С", kg=1) == approx(
        {"iron_oxide": 7.67, "manganese": 1.9, "inorganic_dust": 0.43}
    )
    for brand in ("ОК 46.00", "АНО-21"):
        assert job(site, electrode=brand, kg=1) == approx(mr3)
        assert result(site, electrode=brand, kg=1).terms[0][0].basis == Basis.BORROWED
        assert "takes the factors of МР-3" in warnings(shop("welding", f'electrode = "{brand}"'))[0]


def test_the_printed_example_without_stubs_and_with_settling():
    """241.36 kg over 365 hours. The print lets hydrogen fluoride settle too, but it is a gas."""
    settings = 'electrode = "МР-3"; without_stubs = true; settles_indoors = true'
    site = shop("welding", settings, "kg_per_year = 241.36; hours_per_year = 365")
    assert gross(site) == approx(
        {"iron_oxide": 802e-6, "manganese": 142e-6, "hydrogen_fluoride": 82.1e-6}, rel=2e-3
    )
    assert peak(site) == approx(
        {"iron_oxide": 610e-6, "manganese": 108e-6, "hydrogen_fluoride": 62.5e-6}, rel=2e-3
    )
    assert job(site, electrode="Св-08Г2С", kg=1)["iron_oxide"] == approx(7.67 * 0.4)


def test_only_what_a_local_exhaust_catches_is_cleaned_and_only_the_rest_settles():
    settings = 'electrode = "МР-3"; local_exhaust = true; capture = 0.9'
    assert job(shop("welding", settings), kg=1)["iron_oxide"] == approx(9.77 * (0.8 * 0.1 + 0.2))
    grams = job(shop("welding", settings + "; settles_indoors = true"), kg=1)
    assert (grams["iron_oxide"], grams["hydrogen_fluoride"]) == approx((9.77 * (0.8 * 0.1 + 0.2 * 0.4), 0.4))


def test_a_return_to_the_stores_is_negative_and_no_rate():
    site = shop("welding", UONI)
    assert job(site, kg=-2)["CO"] == approx(-26.6)
    assert result(site, kg=-2).timing.value == "bookkeeping"


@pytest.mark.parametrize(
    ("operation", "row", "fields", "grams", "tonnes", "rate"),
    [
        ("heated_iron", "kg_per_year = 30; ", {"kg": 2}, 0.51 * 2, 0.51 * 30e-6, 0.51 * 30 / (100 * 3600)),
        ("electric_iron", "", {}, 0.005e-3 * 7200, 0.005e-3 * 100 * 3600e-6, 0.005e-3),
        ("tinning", "", {}, 0.11e-3 * 0.2 * 7200, 0.11e-3 * 0.2 * 100 * 3600e-6, 0.11e-3 * 0.2),
    ],
)
def test_lead_from_soldering(operation, row, fields, grams, tonnes, rate):
    settings = f'operation = "{operation}"; solder = "POS-40"; area_m2 = 0.2'
    site = shop("soldering niiat", settings, row + "hours_per_year = 100")
    assert (job(site, **fields)["Pb"], gross(site)["Pb"], peak(site)["Pb"]) == approx((grams, tonnes, rate))


def test_brass_needs_a_heated_iron():
    site = shop("soldering niiat", 'solder = "Л62"')
    assert job(site, operation="heated_iron", kg=2) == approx({"copper_oxide": 0.144, "zinc_oxide": 12.8})
    assert "choose from ПОС-30, ПОС-40, ПОС-60;" in refusal(site, operation="electric_iron")
    assert "has no solder 'ПОС-45'" in fault("soldering niiat", 'solder = "ПОС-45"')
