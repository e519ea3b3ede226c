from pytest import approx

from tests.support.workshops import fault, gross, job, peak, refusal, shop


def test_group_b_of_100_kw():
    """No printed result was found, so this is the method's arithmetic on a calculator's default inputs."""
    site = shop("diesel_generator", "power_kw = 100", "kg_per_year = 117936")
    by_work = {"NO2": 9.6 * 0.8, "NO": 9.6 * 0.13, "CO": 6.2, "kerosene": 2.9, "soot": 0.5, "SO2": 1.2}
    by_work |= {"formaldehyde": 0.12, "BaP": 1.2e-5}
    by_fuel = {"NO2": 32, "NO": 5.2, "CO": 26, "kerosene": 12, "soot": 2, "SO2": 5}
    by_fuel |= {"formaldehyde": 0.5, "BaP": 5.5e-5}
    assert peak(site) == approx({each: e * 100 / 3600 for each, e in by_work.items()})
    assert gross(site) == approx({each: q * 0.117936 for each, q in by_fuel.items()})
    assert job(site, kg=10) == approx({each: q * 10 for each, q in by_fuel.items()})
    assert job(site) == approx({each: e * 100 * 2 for each, e in by_work.items()})


def test_an_overhauled_foreign_engine_by_the_litre():
    fuel = "[fuels.diesel]; density_kg_per_l = 0.84"
    site = shop("diesel_generator", "power_kw = 30; overhauled = true; foreign = true", rest=fuel)
    grams = job(site, litres=10)
    expected = (36 / 2 * 8.4, 41 * 0.8 / 2.5 * 8.4, 3.75 / 3.5 * 8.4, 4.6 * 8.4)
    assert (grams["CO"], grams["NO2"], grams["soot"], grams["SO2"]) == approx(expected)


def test_what_power_cannot_tell_is_asked_for():
    assert "give engine_group" in fault("diesel_generator", "power_kw = 1000")
    site = shop("diesel_generator", 'power_kw = 1000; engine_group = "В"')
    assert job(site, kg=1)["CO"] == approx(22)
    assert "give kg, litres or hours" in refusal(site, time="2026-01-15", end="2026-01-16")
    assert "density_kg_per_l" in refusal(site, litres=1)
