"""The fee on given tonnes, against the rates in the acts and arithmetic written out."""

from decimal import Decimal

import pytest

from services.errors import CannotRun
from services.fees.pricing import price
from services.site.build import build_site
from tests.support.works import limit, site_file

AMPLE = limit("NO2", 1000)


def priced(more=AMPLE, year=2026, country="RU", category=2, grams=None, **tonnes):
    grams = (grams or {}) | {("котельная", name): each * 1e6 for name, each in tonnes.items()}
    return price(build_site(site_file(country, category, more)), year, grams)


def lines(found):
    return [(row.pollutant, str(row.tonnes), row.coefficient, str(row.amount)) for row in found.rows]


def notice(found, code):
    (text,) = [each for each in found.notices if each.code == code]
    return text


def test_two_tonnes_of_no2_against_a_permit_of_one_and_a_half():
    found = priced(limit("NO2", 1.5), NO2=2)
    assert lines(found) == [("NO2", "1.5", 1, "328.50"), ("NO2", "0.5", 100, "10950.00")]
    assert (found.amount, found.currency) == (Decimal("11278.50"), "RUB")
    row = found.rows[1]
    assert (row.code, row.rate, row.rate_year, row.mark, row.hazard_class) == (
        "0301",
        219,
        2026,
        "confirmed",
        3,
    )
    assert ("2409-р" in row.act, row.formula) == (True, "0.5 × 219 × 100 = 10,950.00")


def test_a_temporary_allowance_is_the_band_between_and_a_protected_area_doubles_all():
    found = priced(limit("NO2", 1, temporary=1.5) + "[fees]\nprotected_area = true\n", NO2=2)
    assert [(row.coefficient, row.amount) for row in found.rows] == [
        (1, 1 * 219 * 2),
        (25, 0.5 * 219 * 25 * 2),
        (100, 0.5 * 219 * 100 * 2),
    ]


@pytest.mark.parametrize(
    ("year", "substance", "amount", "mark"),
    [
        (2018, "NO2", "1388.00", "one_source"),
        (2022, "NO2", "1651.72", "one_source"),  # 138.8 × 1.19
        (2024, "NO2", "1832.16", "one_source"),  # 138.8 × 1.32
        (2025, "NO2", "2190.22", "one_source"),  # 209.59 × 1.045, and no 1.32
        (2025, "ethoxyethanol", "98.50", "one_source"),  # The factor does not apply to it.
        (2030, "NO2", "19659.00", "one_source"),
        (2024, "soot", "483.12", "from_memory"),  # As suspended solids: 36.6 × 1.32
        (2024, "xylene", "394.68", "restored"),  # 29.9 × 1.32
        (2026, "wood_dust", "655.00", "confirmed"),  # As suspended solids.
    ],
)
def test_ten_tonnes_at_each_years_rate_and_factor(year, substance, amount, mark):
    (row,) = priced(limit(substance, 10), year, **{substance: 10}).rows
    assert (str(row.amount), row.mark, row.rate_year) == (amount, mark, year)


def test_each_line_rounds_half_a_kopeck_up_and_float_noise_opens_no_band():
    # 0.015 × 219 = 3.285, which as floats is just under.
    assert lines(priced(NO2=0.015)) == [("NO2", "0.015", 1, "3.29")]
    assert lines(priced(limit("NO2", 0.3), NO2=0.1 + 0.2)) == [("NO2", "0.3", 1, "65.70")]


def test_mobile_sources_and_greenhouse_gases_pay_nothing():
    found = priced(grams={("погрузчик", "NO2"): 5e6}, NO2=1, CO2=900)
    assert (lines(found), found.notices) == ([("NO2", "1", 1, "219.00")], [])


def test_a_source_is_held_to_its_own_limit_and_all_of_them_to_the_sites():
    own, other = limit("NO2", 1, "котельная"), {("цех", "NO2"): 0.25e6}
    within = [
        priced(more, grams=other, NO2=1.5).rows[0].tonnes
        for more in (own + limit("NO2", 1, "цех"), own + limit("NO2", 1.125), own)
    ]
    assert within == [1.25, 1.125, 1]


def test_substances_that_share_a_code_share_its_limit():
    found = priced(limit("particulates", 1), particulates=0.5, paint_aerosol=0.75)
    assert lines(found) == [("particulates", "1", 1, "65.50"), ("particulates", "0.25", 100, "1637.50")]


def test_in_category_3_only_the_two_worst_classes_need_a_limit():
    found = priced(limit("manganese", 0.01) + limit("NO2", 1), category=3, NO2=2, CO=1, manganese=0.03)
    assert lines(found) == [
        ("manganese", "0.01", 1, "98.30"),
        ("manganese", "0.02", 25, "4914.75"),
        ("NO2", "2", 1, "438.00"),
        ("CO", "1", 1, "3.30"),
    ]


def test_category_4_pays_nothing_and_is_doubted_if_it_emits_class_2():
    found = priced("", category=4, manganese=0.01)
    assert (found.rows, [each.code for each in found.notices]) == ([], ["category_4", "doubtful_category"])


@pytest.mark.parametrize(
    ("settings", "code", "asked"),
    [
        ({"more": ""}, "no_permit", "no_permit = true under"),
        ({"more": limit("NO2", 9, "погрузчик")}, "no_permit", r"tonnes_per_year in \[\[limits"),
        ({"more": limit("NO2", 1), "category": None}, "no_category", "category = 1, 2, 3 or 4"),
        ({"country": None, "category": None}, "no_country", "give country"),
        ({"year": 2031}, "no_rates", r"no rates for 2031.*2018–2030.*\[fees.rates.2031\]"),
        ({"year": 2017}, "no_rates", "no rates for 2017"),
        (
            {"country": "BY", "category": None},
            "no_rates",
            "no rates for 2026: the built-in ones are for 2024",
        ),
        (
            {"country": "BY", "category": None, "more": "[fees.rates.2026]\nclass_3 = 1"},
            "no_rates",
            "class_2 under",
        ),
    ],
)
def test_it_asks_rather_than_guess(settings, code, asked):
    with pytest.raises(CannotRun, match=asked) as raised:
        priced(**settings, NO2=2)
    assert raised.value.message.code == code


def test_no_permit_once_confirmed_and_a_substance_outside_the_permit_cost_100_times():
    assert lines(priced("[fees]\nno_permit = true", NO2=2)) == [("NO2", "2", 100, "43800.00")]
    found = priced(CO=1)
    assert lines(found) == [("CO", "1", 100, "330.00")]
    assert "Carbon monoxide" in notice(found, "not_in_permit")


def test_a_substance_with_no_rate_is_named_and_an_own_rate_charges_it():
    found = priced(limit("alkanes", 9), alkanes=2)
    assert found.rows == []
    assert "Alkanes C1-C10 (2 t)" in notice(found, "no_rate")
    own = '[fees.rates.2031]\nact = "Decree 1"\nfactor = 1.1\nsubstances = { "0401" = 170.4 }\n'
    (row,) = priced(limit("alkanes", 9) + own, 2031, alkanes=2).rows
    assert (str(row.amount), row.act, row.mark) == ("374.88", "Decree 1", "overridden")


def test_the_bands_fill_from_what_came_before():
    site = build_site(site_file(more=limit("NO2", 1.5)))
    found = price(site, 2026, {("котельная", "NO2"): 1e6}, before={("котельная", "NO2"): 1e6})
    assert lines(found) == [("NO2", "0.5", 1, "109.50"), ("NO2", "0.5", 100, "10950.00")]


def test_a_belarusian_bakerys_january_2024():
    tonnes = {"NO2": 0.0624, "NO": 0.01014, "acetic_acid": 0.081779, "particulates": 0.014897}
    found = priced("", 2024, "BY", None, **tonnes, ethanol=0.663355, CO=0.086982)
    assert {row.pollutant: (row.hazard_class, str(row.amount)) for row in found.rows} == {
        **{"NO2": (2, "82.82"), "NO": (3, "4.45"), "acetic_acid": (3, "35.88")},
        **{"particulates": (3, "6.54"), "ethanol": (4, "144.62"), "CO": (4, "18.96")},
    }
    assert (str(found.amount), found.currency) == ("293.27", "BYN")


def test_belarus_shows_an_excess_unpriced_and_has_no_rate_for_class_1():
    rates = "[fees.rates.2026]\nclass_2 = 1500\n"
    found = priced(limit("NO2", 1.5) + rates, 2026, "BY", None, NO2=2, BaP=1e-6)
    assert lines(found) == [("NO2", "1.5", 1, "2250.00"), ("NO2", "0.5", None, "None")]
    assert ("Benzo" in notice(found, "no_rate"), "dioxide" in notice(found, "excess_unpriced")) == (
        True,
        True,
    )


@pytest.mark.parametrize(("category", "times"), [(1, 100), (3, 25)])
def test_best_available_techniques_are_free_within_the_limit_only(category, times):
    more = limit("NO2", 1.5) + limit("CO", 1) + '[fees]\nbest_techniques = ["NO2"]\n'
    found = priced(more, category=category, NO2=2, CO=1)
    assert [(row.coefficient, row.amount) for row in found.rows] == [
        (0, 0),
        (times, 0.5 * 219 * times),
        (1, Decimal("3.30")),
    ]
    assert "from memory" in notice(found, "best_techniques")
    assert priced(more.replace('["NO2"]', '["0301"]'), NO2=1).amount == 0


def test_reductions_that_are_not_applied_are_named():
    assert "best_techniques" in notice(priced(category=1, NO2=1), "no_best_techniques")
    assert "0.27" in notice(priced("", 2024, "BY", None, NO2=4), "no_relief")


def test_an_exempt_payer_in_belarus_owes_nothing_and_needs_no_rates():
    exempt = "[fees]\nexempt = true\n"
    found = priced(exempt, 2026, "BY", None, NO2=1)
    assert (found.rows, [each.code for each in found.notices]) == ([], ["exempt"])
    assert priced(AMPLE + exempt, NO2=1).amount == 219
