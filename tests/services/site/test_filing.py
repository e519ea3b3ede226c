"""The country, the requisites and own rates in a site file."""

import pytest

from services.site.build import build_site
from services.site.errors import SiteError
from services.site.estimate import warnings
from tests.support.works import REQUISITES, site_file


def doubts(text):
    return [each for each in warnings(build_site(site_file(more=text))) if "requisites" in each]


def test_true_numbers_raise_no_doubt():
    assert doubts(REQUISITES) == []
    assert doubts('[requisites]\ninn = "500100732259"\nogrn = "304500116000157"\nokpo = "47296611"') == []


@pytest.mark.parametrize(
    ("key", "number", "said"),
    [
        ("inn", "7707083894", "wrong check digit"),
        ("inn", "500100732258", "wrong check digit"),
        ("ogrn", "1027700132196", "wrong check digit"),
        ("okpo", "00032538", "wrong check digit"),
        ("unp", "200988542", "wrong check digit"),
        ("okpo", "32537", "does not look like 00032537"),
        ("register_code", "40-0178-1234", "does not look like"),
    ],
)
def test_a_slip_is_a_warning_at_its_key(key, number, said):
    (doubt,) = doubts(f'[requisites]\n{key} = "{number}"')
    assert doubt.startswith(f"requisites.{key}: ")
    assert said in doubt


def test_a_rate_for_an_unknown_substance_is_a_fault():
    with pytest.raises(SiteError, match=r"fees.rates.2026.substances: unknown substance 'N02'"):
        build_site(site_file(more="[fees.rates.2026]\nsubstances = { N02 = 1 }"))


@pytest.mark.parametrize(
    ("country", "hazard", "code"), [(None, 2, "2732"), ("RU", 3, "2732"), ("BY", 2, "2754")]
)
def test_the_country_chooses_no2s_class_and_diesels_hydrocarbons(country, hazard, code):
    depot = build_site(site_file(country, None)).depot
    assert depot.substances["NO2"].hazard_class == hazard
    assert depot.substances[depot.hydrocarbons["diesel"]].code == code
