"""Every series of table Б.1, what a group may borrow or measure, and the yearly estimate."""

import pytest
from pytest import approx

from factors.table import load_table
from factors.traction import MODES, WORKS, engines
from services.site.errors import SiteError
from tests.support.sites import estimate, grams, site

ENGINES = {engine.key: engine for engine in engines(load_table("rail B.1"))}
FUEL = {"source": "traction", "type": "fuel_dispensed", "fuel": "diesel", "group": "g", "kg": 1}
DUTY = {"source": "traction", "type": "loco_duty", "group": "g", "end": "2026-01-15T09:00:00"}


def depot(series="ЧМЭ3", work="yard_shunting", basis="fuel", more="", plan=""):
    return site(f"""
        [fuels.diesel]
        sulphur_pct = 0.1
        [groups.g]
        category = "locomotive"
        series = "{series}"
        work = "{work}"
        basis = "{basis}"
        {more}
        [sources.traction]
        type = "locomotives"
        plan = [{plan}]
    """)


def of_engine(key, work, basis, more=""):
    return depot(ENGINES[key].series[0], work, basis, f'diesel = "{ENGINES[key].diesels[0]}"\n{more}')


@pytest.mark.parametrize("row", load_table("rail B.5").rows)
def test_a_log_of_the_average_duty_reproduces_table_b5(row):
    key, work = row.split("/")
    shares = load_table("rail B.4").factors(work, MODES)
    seconds = {mode: share.value * 36 for mode, share in shares.items()}
    by_mode = grams(of_engine(key, work, "duty_log"), **DUTY, mode_seconds=seconds, fuel_kg=1)
    printed = {pollutant: each.value for pollutant, each in load_table("rail B.5").factors(row).items()}
    assert {pollutant: by_mode[pollutant] for pollutant in printed} == approx(printed, rel=0.005)
    assert grams(of_engine(key, work, "fuel"), **FUEL) == approx(by_mode, rel=0.005)


@pytest.mark.parametrize("key", ENGINES)
def test_every_engine_loads_in_every_work(key):
    for work in WORKS:
        assert len(grams(of_engine(key, work, "duty_log"), **DUTY, mode="full")) == 9
        assert len(grams(of_engine(key, work, "fuel"), **FUEL)) == 9


def test_a_borrowed_series_keeps_its_own_sections():
    more = 'like = { series = "2ТЭ10М", diesel = "10Д100" }\norigin = "the same engine"'
    emitted = grams(depot("3ТЭ10М", "freight", "duty_log", more), **DUTY, mode="idle")
    assert emitted["CO"] == approx(3 * 20 * 5.33 * 3.6)


def test_measured_shares_take_formula_4_and_set_the_peaks_mode():
    more = 'mode_shares_pct = { low = 20, idle = 80 }\norigin = "recorders, 2025"'
    loaded = depot(more=more, plan='{ group = "g", fuel_t_per_year = 50 }')
    idle, low = 2.3 * 80, 0.18 * 63.8 * 20
    factor = (12 * idle + 10 * low) / (idle + low)
    assert grams(loaded, **FUEL)["CO"] == approx(factor)
    assert estimate(loaded, "traction")["CO"] == approx((factor * 50 / 1000, 10 * 0.18 * 63.8 / 1000))
    assert estimate(loaded, "traction")["SO2"] == approx((0.02 * 50 * 0.1, 0.02 * 63.8 * 0.1))


def test_the_peak_counts_every_section_of_every_unit_and_rows_add_up():
    plan = """{ group = "g", fuel_t_per_year = 900, units_in_peak = 3 },
              { group = "g", fuel_t_per_year = 100, work = "transfer" }"""
    loaded = depot("2М62", "freight", more='diesel = "14Д40"', plan=plan)
    assert estimate(loaded, "traction")["CO"] == approx((70.5 * 0.9 + 97.2 * 0.1, 120 * 0.0915 * 2 * 4))


def test_a_diesel_train_peaks_in_its_highest_mode_not_its_worst():
    loaded = depot("ДР1", "suburban", more="sections = 2", plan='{ group = "g", fuel_t_per_year = 10 }')
    assert estimate(loaded, "traction")["CO"] == approx((1.23, 2 * 25 * 0.63 * 47.2 / 1000))


def test_tep70s_official_peak_is_warned_of():
    loaded = depot("ТЭП 70", "passenger", plan='{ group = "g", fuel_t_per_year = 1 }').depot
    warning, main_line = loaded.sources["traction"].warnings(loaded)
    assert "on_site = false" in main_line
    assert "89.1" in warning and "1.86 times" in warning


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"series": "ТЭМ18В"}, r"882 kW\) the nearest are ТЭМ2.*like"),
        ({"series": "ТЭМ31", "more": "power_kw = 1455"}, r"nearest are ЧМЭ3 \(995 kW\)"),
        ({"series": "ТЭ33А", "work": "freight", "more": "power_kw = 3350"}, 'series = "2ТЭ10М", diesel'),
        ({"series": "ТЭМ31"}, r"give power_kw.*ЧМЭ3 \(995 kW\)"),
        (
            {"series": "М62", "work": "freight", "more": 'diesel = "Д50"'},
            'diesel = "14Д40" or diesel = "2-2Д49"',
        ),
        ({"more": 'diesel = "14Д40"'}, "no ЧМЭ3 with the diesel"),
        ({"more": "factors.CO.idle = 20"}, "origin"),
        ({"more": 'factors.CO = 20\norigin = "x"'}, "by mode"),
        ({"more": 'mode_shares_pct = { idle = 0.7, low = 0.3 }\norigin = "x"'}, "add up to 100"),
        ({"basis": "duty_log", "more": 'fuel = "winter"'}, r"fuels\.winter"),
        ({"plan": '{ group = "h", fuel_t_per_year = 1 }'}, "plan row 1: unknown group"),
    ],
)
def test_a_wrong_group_stops_the_file_from_loading(settings, words):
    with pytest.raises(SiteError, match=words):
        depot(**settings)
