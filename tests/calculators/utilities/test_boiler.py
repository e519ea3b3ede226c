from math import exp, sqrt

import pytest
from pytest import approx

from calculators.core.result import emitted
from calculators.core.trace import Basis
from calculators.shapes.meter import Reading
from tests.support import sites
from tests.support.workshops import fault, gross, job, peak, refusal, result, shop, warnings

GAS = 'fuel = "gas"'
PRINTED = f"{GAS}; heat_mj = 33.65988; combustion_air_c = 22"
YEAR = "m3_per_year = 30048; hours_per_year = 4344"
GRATE = (
    "grate_m2 = 2; chemical_loss_pct = 1; mechanical_loss_pct = 7; carried_loss_pct = 3; fly_ash_share = 0.15"
)
COAL = f'fuel = "coal"; coal = "hard_coal"; heat_mj = 22; sulphur_pct = 0.4; ash_pct = 14; {GRATE}'
MONTH = {"time": "2026-01-01", "end": "2026-02-01"}


def gas_nox(m3_per_s):
    return 33.66 * (0.0113 * sqrt(m3_per_s * 33.66) + 0.03) * 1.225


def test_the_printed_gas_boilers():
    """With the method's 0.0113 for the workbook's 0.013, and its yearly CO mended."""
    site = shop("boiler", PRINTED, YEAR)
    assert gross(site) == approx({"NO2": 0.0320626, "NO": 0.00521017, "CO": 0.101141}, rel=1e-5)
    assert peak(site) == approx({"NO2": 0.00205025, "NO": 0.00033317, "CO": 0.00646749}, rel=2e-5)
    live = job(site, time="2025-01-01", end="2026-01-01", m3=30048, hours=4344)
    assert live["NO2"] == approx(32062.6, rel=1e-5)


def test_the_printed_benzopyrene():
    """The workbook takes the steam row, and leaves out α/1.4."""
    steam = 'kind = "steam"; steam_t_per_h = 0.1; max_fuel_per_hour = 6.917127'
    furnace = "furnace_m3 = 3; excess_air = 1.05; bap_correction = 3.15; flue_gas_m3 = 13.1007"
    site = shop("boiler", f"{PRINTED}; {steam}; {furnace}", YEAR)
    assert peak(site)["BaP"] == approx(3.980e-9 * 1.05 / 1.4, rel=1e-3, abs=0)
    assert gross(site)["BaP"] == approx(6.225e-8 * 1.05 / 1.4, rel=1e-3, abs=0)


def test_the_peak_takes_the_greatest_load_and_the_year_the_mean():
    site = shop(
        "boiler", f"{GAS}; rated_mw = 1; efficiency = 0.9", "m3_per_year = 2e5; hours_per_year = 5000"
    )
    greatest = 1 / (33.66 * 0.9)
    assert peak(site)["NO2"] == approx(0.8 * gas_nox(greatest) * greatest)
    assert gross(site)["NO2"] == approx(0.8 * gas_nox(2e5 / 5000 / 3600) * 2e5 * 1e-6)


def test_a_steam_boiler_with_every_correction():
    settings = (
        'kind = "steam"; steam_t_per_h = 4; max_fuel_per_hour = 300; burner = "injection"; tuned = true'
    )
    site = shop("boiler", f"{GAS}; {settings}; recirculation_pct = 9; staged_air_pct = 10")
    nox = 33.66 * (0.01 * sqrt(4 * 150 / 300) + 0.03) * 1.6 * (1 - 0.16 * 3) * (1 - 0.022 * 10)
    assert job(site, m3=300)["NO2"] == approx(0.8 * nox * 300)


def test_fuel_oil():
    site = shop("boiler", 'fuel = "fuel_oil"; sulphur_pct = 2.5')
    nox = 0.999 * 39.9 * (0.0113 * sqrt(100 / 3600 * 0.999 * 39.9) + 0.1) * 1.113
    per_kg = {"NO2": 0.8 * nox, "NO": 0.13 * nox, "CO": 0.2 * 0.65 * 39.9 * 0.999, "SO2": 20 * 2.5 * 0.98}
    per_kg |= {"soot": 10 * 0.1 * 39.9 / 32.68, "fuel_oil_ash": 2222 * 0.14 * 0.95 / 1000}
    assert job(site, tonnes=0.2) == approx({each: grams * 200 for each, grams in per_kg.items()})


def test_diesel_takes_the_sites_fuel_and_is_marked_as_from_memory():
    site = shop(
        "boiler", 'fuel = "diesel"', rest="[fuels.diesel]; density_kg_per_l = 0.84; sulphur_pct = 0.001"
    )
    grams = job(site, litres=100)
    assert grams["SO2"] == approx(20 * 0.001 * 0.98 * 84)
    assert "fuel_oil_ash" not in grams
    assert result(site, litres=100).terms[0][0].basis & Basis.FROM_MEMORY


def test_coal_on_a_grate_behind_a_cyclone():
    site = shop("boiler", f"{COAL}; excess_air = 1.4; outlet_water_c = 95; capture = 0.8")
    kg = 2 / (0.93 * 22) * 7200  # It gives qR = 1 MW/m², for which K is 0.1426.
    bap = 1e-3 * (2.5 * 22 / exp(2.5 * 1.4) + 290 / 95) * 0.365 * 22 * 0.93 / 1000
    per_kg = {"NO2": 0.8 * 0.93 * 22 * 0.1426, "NO": 0.13 * 0.93 * 22 * 0.1426, "CO": 22 * 0.93}
    per_kg |= {"SO2": 20 * 0.4 * 0.9, "inorganic_dust": 10 * 0.15 * 14 * 0.2, "soot": 30 * 22 / 32.68 * 0.2}
    per_kg["BaP"] = bap * 0.2
    assert job(site, kg=kg) == approx({each: grams * kg for each, grams in per_kg.items()}, rel=3e-4)


def test_firewood_by_the_stacked_cubic_metre():
    wood = f'fuel = "wood"; {GRATE}'
    grams = job(shop("boiler", f'{wood}; wood_measure = "stacked"'), m3=1)
    assert grams["particulates"] == approx(10 * 0.15 * 0.6 * 0.75 * 670)
    assert "SO2" not in grams
    assert "wood_measure" in refusal(shop("boiler", wood), m3=1)


def test_a_measured_concentration_replaces_the_formula():
    site = shop("boiler", f"{GAS}; measured_mg_m3 = {{ NOx = 80 }}")
    assert job(site, m3=100)["NO2"] == approx(0.8 * 80 * 0.345 * 33.66 / 1000 * 100)


@pytest.mark.parametrize(
    ("settings", "asked"),
    [
        ('fuel = "fuel_oil"', "give sulphur_pct:"),
        (
            'fuel = "coal"',
            "give heat_mj, sulphur_pct, ash_pct, chemical_loss_pct, mechanical_loss_pct, coal,",
        ),
        ('fuel = "wood"', "give chemical_loss_pct, mechanical_loss_pct, grate_m2, fly_ash_share and carried"),
        (f"{GAS}; rated_mw = 1", "give efficiency"),
        (f'{GAS}; kind = "steam"', "give steam_t_per_h and max_fuel_per_hour"),
        (f"{GAS}; grate_m2 = 2", "grate_m2 does not apply"),
        (f"{GAS}; sulphur_pct = 0.01", "density_kg_per_l"),
    ],
)
def test_what_was_not_found_is_asked_for(settings, asked):
    assert asked in fault("boiler", settings)


def test_benzopyrene_is_never_negative_or_left_out_in_silence():
    assert "until you give furnace_m3 and excess_air" in warnings(shop("boiler", GAS))[0]
    roomy = shop("boiler", f"{GAS}; max_fuel_per_hour = 10; furnace_m3 = 5; excess_air = 1.1")
    assert "BaP" not in job(roomy, m3=20)
    assert "this one has 19" in warnings(roomy)[0]


def test_fuel_with_no_time_takes_the_greatest_load_and_gives_no_rate():
    assert "give end or hours" in refusal(shop("boiler", GAS), end=None, m3=9000)
    site = shop("boiler", f"{GAS}; max_fuel_per_hour = 36")
    for times in ({"end": None}, {"time": "2026-01-31", "end": "2026-02-01"}):
        found = result(site, m3=9000, **times)
        assert emitted(found.terms)["NO2"] == approx(0.8 * gas_nox(0.01) * 9000)
        assert (found.timing.value, found.basis) == ("bookkeeping", Basis.ASSUMED)
    assert "336 times what the boiler can burn" in refusal(site, m3=9e6, **MONTH)
    assert "tonnes does not apply" in refusal(site, tonnes=1)


def test_a_correction_takes_back_what_the_same_fuel_gave():
    site = shop("boiler", GAS)
    assert job(site, m3=-500, **MONTH) == approx({k: -v for k, v in job(site, m3=500, **MONTH).items()})


def test_a_meter_gives_the_difference_between_its_readings():
    site = shop("boiler", f"{GAS}; max_fuel_per_hour = 60")
    boiler = site.depot.sources["shop"]
    first, second, lower = (
        Reading(
            id="1", site="test", source="shop", type="meter_reading", time=1.8e9 + 3600 * n, reading=shown
        )
        for n, shown in enumerate((1000, 1036, 5))
    )
    assert not boiler.calculate(first.since(None), site.depot, 1).terms
    grams = emitted(boiler.calculate(second.since(first), site.depot, 1).terms)
    assert grams["NO2"] == approx(0.8 * gas_nox(0.01) * 36)
    assert boiler.calculate(lower.since(second), site.depot, 1).tallies == {"meter_went_back": 1}
    both = {"previous_reading": 1000, "reading": 1036, "end": "2026-01-15T09:00:00"}
    assert sites.grams(site, source="shop", type="meter_reading", **both) == approx(grams)


def test_the_year_follows_the_heating_season():
    site = shop("boiler", GAS, YEAR)
    shares = site.depot.sources["shop"].monthly_shares(site.depot)
    assert shares[4:9] == [0] * 5
    assert (sum(shares), shares[0] / shares[9]) == approx((1, (18 + 6.9) / (18 - 5.6)))
    assert sites.simulated_year(site, "shop")["CO"] == approx(gross(site)["CO"] * 1e6, rel=0.01)
    hot_water = shop("boiler", f"{GAS}; all_year_share = 0.2")
    assert hot_water.depot.sources["shop"].monthly_shares(site.depot)[6] == approx(0.2 * 31 / 365)
    assert site.depot.sources["shop"].is_organised
