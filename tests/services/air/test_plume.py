"""The formulas, against ОНД-86's appendix 3 and arithmetic written out."""

from math import pi

import numpy as np
import pytest
from pytest import approx

from services.air.cells import Outline, pairs
from services.air.plume import Mouth, Plume, across, wind_factors
from services.air.winds import Winds, unit_field, worst_case
from tests.support.air import OPEN_CM, OPEN_XM

BOILER = Mouth(35, 1.4, 7, 125 - 25)
OPEN = Plume.of(Mouth(5), 160, 1, "mrr-2017")
WINDS = Winds(7)


def s1(t, settling=1, method="ond-86"):
    return float(Plume.of(BOILER, 200, settling, method).on_axis(np.array([t], float))[0])


def on_axis(plume, x):
    return float(plume.mg_per_m3(np.array([x], float), np.zeros(1), np.array([plume.dangerous_m_per_s]))[0])


def test_the_boiler_house_of_example_1():
    plume = Plume.of(BOILER, 200, 1, "ond-86")
    assert 12 * plume.highest_mg_per_m3 == approx(0.19, abs=0.005)
    assert plume.distance_m == approx(430, rel=0.02)
    assert plume.dangerous_m_per_s == approx(2.04 * (1 + 0.12 * 0.56**0.5), rel=0.01)
    printed = {50: 0.069, 100: 0.232, 200: 0.633, 400: 1, 1000: 0.664, 3000: 0.154}
    assert {x: on_axis(plume, x) / plume.highest_mg_per_m3 for x in printed} == approx(printed, rel=0.02)
    assert [12 * on_axis(plume, x) for x in (50, 100)] == approx([0.01, 0.04], abs=0.005)


@pytest.mark.parametrize(
    ("settling", "printed"),
    [
        (1, {0.149: 0.108, 0.298: 0.345, 0.597: 0.817, 1.19: 0.954, 2.98: 0.524}),
        (3, {0.595: 0.815, 2.38: 0.651, 5.95: 0.202, 13.95: 0.028}),
    ],
)
def test_the_printed_values_of_s1(settling, printed):
    assert {t: s1(t, settling) for t in printed} == approx(printed, rel=0.02)


def test_a_cold_vent():
    plume = Plume.of(Mouth(6, 0.5, 6.5, 0), 180, 3, "ond-86")
    assert (0.1 * plume.highest_mg_per_m3, plume.distance_m) == approx((0.46, 23.94), rel=0.02)


@pytest.mark.parametrize(("height", "printed"), [(10, 0.114), (30, 0.019), (40, 0.012)])
def test_a_hot_exhaust(height, printed):
    plume = Plume.of(Mouth(height, 0.35, 25, 300), 140, 1, "ond-86")
    assert 1.17 * plume.highest_mg_per_m3 == approx(printed, rel=0.02, abs=0.0005)


def test_dust_near_a_stack():
    plume = Plume.of(Mouth(13, 1, 15, 275), 200, 2, "mrr-2017")
    assert [15.72 * on_axis(plume, x) for x in (5, 10, 15)] == approx(
        [0.006019, 0.023284, 0.050637], rel=0.02
    )


def test_an_open_source_and_one_below_two_metres():
    assert (OPEN.highest_mg_per_m3, OPEN.distance_m, OPEN.dangerous_m_per_s) == approx(
        (OPEN_CM, OPEN_XM, 0.5)
    )
    assert Plume.of(Mouth(0.5), 160, 1, "ond-86").highest_mg_per_m3 == approx(144 / 2 ** (7 / 3))


def test_a_warm_source_in_very_low_wind():
    flow, v_cold = pi * 0.1**2 / 4, 1.3 * 0.1 / 10
    assert 0.65 * (flow * 20 / 10) ** (1 / 3) < 0.5
    f_e = 800 * v_cold**3
    m = 1 / (0.67 + 0.1 * f_e**0.5 + 0.34 * f_e ** (1 / 3))
    plume = Plume.of(Mouth(10, 0.1, 1, 20), 160, 1, "mrr-2017")
    assert plume.highest_mg_per_m3 == approx(160 * 2.86 * m / 10 ** (7 / 3))
    assert plume.distance_m == approx(2.48 * (1 + 0.28 * f_e ** (1 / 3)) * 10)


def test_a_fast_jet_counts_as_cold():
    # f = 1000 * 400 * 1 / (100 * 10) = 400, and v'm = 2.6.
    plume = Plume.of(Mouth(10, 1, 20, 10), 160, 1, "mrr-2017")
    assert plume.highest_mg_per_m3 == approx(160 / (8 * pi * 5) / 10 ** (4 / 3))
    assert (plume.distance_m, plume.dangerous_m_per_s) == approx((160 * 2.6**0.5, 2.2 * 2.6))


def test_other_winds_and_points_off_the_axis():
    r, p = wind_factors(np.array([0.2, 0.5, 2]))
    assert r[1:] == approx([0.585, 0.75])
    assert p == approx([3, 1.2634, 1.32], abs=1e-4)
    assert across(np.array([0.01])) == approx(0.9048, abs=1e-4)


def test_a_low_source_is_raised_before_its_maximum():
    assert on_axis(OPEN, OPEN_XM / 2) == approx(OPEN_CM * (0.625 + 0.375 * (3 / 16 - 1 + 1.5)))


def test_the_methods_differ_in_the_far_tail():
    assert s1(200, method="mrr-2017") == approx(144.3 * 200 ** (-7 / 3))
    assert s1(200) == approx(200 / (3.58 * 200**2 - 35.2 * 200 + 120))
    assert s1(200, 3, "mrr-2017") == approx(37.76 * 200 ** (-7 / 3))
    for t in (1, 8, 100):
        assert s1(t * 1.000001, method="mrr-2017") == approx(s1(t, method="mrr-2017"), rel=0.003)


def field(*points, area=False, at=(0, 0)):
    return unit_field(OPEN, Outline(points, area), at, WINDS)


def test_the_worst_wind_blows_from_the_source():
    from_west = field((-OPEN_XM, 0))
    assert from_west.max() == approx(OPEN_CM)
    assert WINDS.wind(int(from_west.argmax())) == approx((270, 0.5))
    assert WINDS.wind(int(field((0, 100)).argmax()))[0] == 0


def test_sources_on_opposite_sides_do_not_add_and_one_at_the_receptor_gives_nothing():
    assert (field((-50, 0)) + field((50, 0))).max() == approx(field((50, 0)).max())
    assert not field((0, 0)).any()


def test_a_far_small_area_acts_as_a_point():
    square = ((495, -5), (505, -5), (505, 5), (495, 5))
    assert field(*square, area=True).max() == approx(field((500, 0)).max(), rel=1e-3)


def test_a_line_is_the_mean_of_many_points():
    points = [field((x, 40)) for x in np.arange(-49.5, 50).tolist()]
    assert field((-50, 40), (0, 40), (50, 40)).max() == approx(np.mean(points, axis=0).max(), rel=0.005)


def test_an_area_of_any_shape_keeps_its_centre_of_mass():
    # An L: 20 by 10 with its centre at (10, 5), and 10 by 10 at (5, 15).
    corners = ((0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20))
    for receptor in ((5.0, 5.0), (300.0, 0.0)):
        _, offsets, shares = pairs(Outline(corners, True), np.array([receptor]), 0.1, 1)
        assert shares.sum() == approx(1)
        assert shares @ (receptor - offsets) == approx([25 / 3, 25 / 3])


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_what_trying_everything_finds(seed):
    random = np.random.default_rng(seed)
    rates = random.random((700, 6)) ** (seed % 5) * (random.random((700, 6)) < 0.7)
    rates[500:] = rates[:200]
    fields = random.random((6, 3000)) ** 8
    sums = rates @ fields
    worst = worst_case(rates, fields)
    assert worst.value == approx(sums.max(), rel=1e-9)
    assert worst.window == np.flatnonzero(sums.max(axis=1) >= sums.max() * (1 - 1e-9))[0]
    assert sums[worst.window, worst.wind] == approx(sums.max(), rel=1e-9)
    assert worst_case(rates, fields, above=sums.max()) is None
