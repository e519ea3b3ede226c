from datetime import date

import pytest
from pytest import approx

from services.site import fleet
from services.site.build import build_site, with_overlay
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
        (PARK.replace('engine = "diesel"', 'engine = "cng"\nlike = { size = 3 }'), "groups.bus", "like"),
        (PARK + LIMIT.replace("CO", "NOx"), "limits[1]", "NO2"),
        (PARK + LIMIT + LIMIT, "limits[2]", "repeats"),
        (PARK + LIMIT.replace("= 1", "= 1e-320"), "limits[1].tonnes_per_year", "too small"),
        (PARK + LIMIT.replace("= 1", "= 1e308"), "limits[1].tonnes_per_year", "less than"),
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


def test_a_table_for_a_built_in_substance_changes_only_what_it_gives():
    no2 = build_site(PARK + "[substances.NO2]\nhazard_class = 3").depot.substances["NO2"]
    assert (no2.code, no2.kind, no2.hazard_class) == ("0301", "NOx", 3)
    assert no2.name_ru == build_site(PARK).depot.substances["NO2"].name_ru


def test_an_overlay_holds_on_every_date_and_over_every_change():
    site = build_site(
        PARK
        + """
        [[changes]]
        from = 2026-02-01
        sources.yard.entry_km = 1.0
        vehicles."AB 12347" = false
        sources.second = { type = "parking", storage = "open", exit_km = 0.1, entry_km = 0.1 }
        """
    )
    overlay = {
        "sources": {"yard": {"entry_km": 2.0}, "second": {"exit_km": 0.5}},
        "vehicles": {"ab12347": "bus"},
    }
    other = with_overlay(site, overlay)
    for time in ("2026-01-15T10:00", "2026-02-15T10:00"):
        assert grams(other, **ENTRY, time=time)["CO"] == approx(5.1 * 2.0 + 3.5)
    assert "second" not in other.depot.sources
    assert other.epochs[1].depot.sources["second"].exit_km == 0.5
    assert other.digest != site.digest
    with pytest.raises(SiteError, match=r"overlay: sources\.yerd\.type: is required"):
        with_overlay(site, {"sources": {"yerd": {"entry_km": 2.0}}})


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("exit_km = 0.2", "exit_km = 0.3", True),
        ("exit_km = 0.2", "exit_km = 0.2\nstationary = true", False),
        ("exit_km = 0.2", "exit_km = 0.2\nplace = { at = [1, 2], height_m = 3 }", False),
        ("[site]", "[site]\ncategory = 2", False),
        ("[site]", "[site]\nnox_split = [1, 0]", True),
    ],
)
def test_only_what_can_change_grams_changes_the_digest_of_the_calculation(old, new, matters):
    assert (build_site(PARK.replace(old, new)).calculation != build_site(PARK).calculation) == matters


@pytest.mark.parametrize("copied", [0, 4, 1000])
def test_each_date_has_its_own_register_however_it_is_kept(copied, monkeypatch):
    monkeypatch.setattr(fleet, "_MOST_COPIED", copied)
    changes = ('vehicles.b = "bus"', "site.category = 1", 'vehicles."AB 12347" = false', 'vehicles.c = "bus"')
    text = "".join(f"[[changes]]\nfrom = 2026-0{n}-01\n{change}\n" for n, change in enumerate(changes, 1))
    registers = [epoch.depot.vehicles for epoch in build_site(PARK + text).epochs]
    assert list(map(list, registers)) == [["АВ 1234-7"], *[["АВ 1234-7", "b"]] * 2, ["b"], ["b", "c"]]
    assert [sizes["bus"] for sizes in fleet.group_sizes(registers)] == [1, 2, 2, 1, 2]
