from datetime import date

import pytest
from pytest import approx

from services.site.build import build_site
from services.site.errors import SiteError
from tests.support.park import ENTRY_CO, PARK
from tests.support.sites import grams

ENTRY = {"source": "yard", "type": "parking_entry", "vehicle": "ab1234 7"}
LIMIT = '[[limits]]\npollutant = "CO"\ntonnes_per_year = 1\n'


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("[site", "not valid TOML", "Expected"),
        (PARK + "[limit]", "limit", "limits"),
        (PARK.replace("timezone", "time_zone"), "site.time_zone", "timezone"),
        (PARK.replace("Europe/Minsk", "localtime"), "site.timezone", "IANA"),
        (PARK.replace("-6.9, ", ""), "site.monthly_mean_c", "12"),
        (PARK.replace("0.84", "840"), "fuels.diesel.density_kg_per_l", "1.2"),
        (PARK.replace('"open"', '"roofed"'), "sources.yard.storage", "closed_heated"),
        (PARK.replace("exit_km = 0.2", "exit_km = nan"), "sources.yard.exit_km", "finite"),
        (PARK.replace('"parking"', '"parkin"'), "sources.yard.type", "parking"),
        (PARK.replace('7" = "bus"', '7" = "buss"'), 'vehicles."АВ 1234-7"', "bus"),
        (PARK.replace('engine = "diesel"', 'engine = "cng"'), "groups.bus", "like"),
        (PARK + LIMIT.replace("CO", "NOx"), "limits[1]", "NO2"),
        (PARK + LIMIT + LIMIT, "limits[2]", "repeats"),
        (PARK + LIMIT.replace("CO", "0337"), "limits[1]", "write 'CO'"),
        (PARK + LIMIT.replace("CO", "СО"), "limits[1]", "the nearest are CO,"),
        (PARK.replace('id = "park"', 'id = "park 3"'), "site.id", "letters, digits"),
        (PARK + '[[changes]]\nfrom = "2026-01-01"', "changes[1].from", "no quotation marks"),
        (PARK + '[sources.yard.plan]\ngroup = "bus"', "sources.yard.plan", "[[double brackets]]"),
        (
            PARK + "[[changes]]\nfrom = 2026-01-01\nvehicles.x = false",
            "after the change",
            "not in the register",
        ),
        (PARK + LIMIT + 'source = "yeard"', "limits[1]", "yard"),
        (
            PARK + '[[changes]]\nfrom = 2026-01-01\nsite.timezone = "UTC"',
            "changes[1].site.timezone",
            "cannot",
        ),
        (
            PARK + "[[changes]]\nfrom = 2026-01-01\nsources.to.distance_km = -1",
            "after the change",
            "distance_km",
        ),
        (
            PARK + '[[overrides]]\ntable = "niiat 2.15"\nrow = "x"\nvalues = {CO = 1}',
            "overrides[1].origin",
            "required",
        ),
    ],
)
def test_a_fault_names_the_file_the_key_and_what_is_allowed(text, place, words):
    with pytest.raises(SiteError) as error:
        build_site(text, file="depot.toml")
    assert any(
        line.startswith(f"depot.toml: {place}") and words in line for line in str(error.value).splitlines()
    )


def test_changes_apply_in_date_order_and_can_remove_a_vehicle():
    site = build_site(
        PARK
        + """
        [[changes]]
        from = 2026-03-01
        vehicles."AB 12347" = false

        [[changes]]
        from = 2026-02-01
        sources.yard.entry_km = 1.0
        """
    )
    assert grams(site, **ENTRY)["CO"] == approx(ENTRY_CO)
    assert grams(site, **ENTRY, time="2026-02-28T23:59")["CO"] == approx(5.1 + 3.5)
    march = site.on(date(2026, 3, 1)).depot
    assert (march.vehicles, march.sources["yard"].entry_km) == ({}, 1.0)


def test_an_override_replaces_one_cell_for_its_own_site_only():
    own = '[[overrides]]\ntable = "niiat 2.15"\nrow = "4-diesel"\nvalues = { CO = 2.0 }\norigin = "measured"'
    assert grams(build_site(PARK + own), **ENTRY)["CO"] == approx(5.1 * 0.2 + 2.0)
    assert grams(build_site(PARK), **ENTRY)["CO"] == approx(ENTRY_CO)


def test_a_site_chooses_how_nox_and_hydrocarbons_are_reported():
    choices = '[site]\nnox_split = [1, 0]\nhydrocarbons = { diesel = "0401" }'
    result = grams(build_site(PARK.replace("[site]", choices)), **ENTRY)
    assert (result["NO2"], result["alkanes"]) == approx((3.5 * 0.2 + 0.80, 0.9 * 0.2 + 0.40))
    assert not {"NO", "kerosene"} & set(result)
