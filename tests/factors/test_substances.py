"""Codes, classes and limits by country."""

import pytest

from factors.substances import hydrocarbons, substances
from phrases import render


def test_russia_has_its_own_classes_and_limits():
    russian, belarusian = substances("RU"), substances("BY")
    assert (russian["NO2"].hazard_class, russian["NO2"].limit_once_ug_m3) == (3, 200)
    assert (belarusian["NO2"].hazard_class, belarusian["NO2"].limit_once_ug_m3) == (2, 250)
    assert [russian[each].hazard_class for each in ("methane", "mineral_oil", "wood_dust")] == [None] * 3
    assert (russian["NH3"].class_mark, russian["NH3"].limit_once_ug_m3) == ("borrowed", None)
    assert russian["iron_oxide"].limit_once_ug_m3 is None


@pytest.mark.parametrize("country", ["RU", "BY"])
def test_with_a_country_every_pollutant_but_a_sum_has_a_code(country):
    assert list(substances(country)) == list(substances())
    assert {each.id for each in substances(country).values() if not each.code} == {"NMVOC", "N2O", "CO2"}
    assert substances(country)["paint_aerosol"].hazard_class == 3
    assert substances()["paint_aerosol"].code is None


def test_the_misprinted_limits_are_mended_and_are_no_default():
    names = ("phenol", "formaldehyde")
    assert [(substances()[each].limit_once_ug_m3, substances()[each].limit_mark) for each in names] == [
        (10, "from_memory"),
        (30, "from_memory"),
    ]
    assert [substances("BY")[each].limit_once_ug_m3 for each in names] == [None, None]
    assert [substances("RU")[each].limit_once_ug_m3 for each in names] == [10, 50]


def test_belarus_reports_an_engines_hydrocarbons_as_alkanes():
    codes = {fuel: substances("BY")[name].code for fuel, name in hydrocarbons("BY").items()}
    assert codes == {"petrol": "0401", "lpg": "0401", "diesel": "2754"}
    assert hydrocarbons("RU") == hydrocarbons(None) == {}


def test_a_name_is_in_the_readers_language():
    label = substances()["SO2"].label
    assert (label, render(label, "ru")) == ("Sulphur dioxide", "Серы диоксид")


def test_a_code_has_its_name_in_each_country():
    assert "C12-C19" in substances("RU")["heavy_alkanes"].name_ru
    assert "C11-C19" in substances("BY")["heavy_alkanes"].name_ru
    assert "20-70%" in substances("RU")["inorganic_dust"].name
