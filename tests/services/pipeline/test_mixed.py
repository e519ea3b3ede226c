"""A site is mixed only where a recalculation could change something."""

import pytest

from calculators.road import parking
from services.ledger import methods, sites
from services.pipeline import mixed
from services.pipeline.recalculate import Recalculation, site_changed
from services.queries.notices import mixed_sites
from tests.support.park import PARK, Park, entry

SITE = PARK.replace("on_site = false", 'default_group = "bus"')
VAN = '[groups.van]\ncategory = "bus"\ndesign = "cis"\nsize = 2\nengine = "diesel"\n'


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db", SITE) as park:
        park.send(entry("1"), entry("2", source="terminus", vehicle="ZZ 1"))
        yield park


@pytest.mark.parametrize(
    ("edited", "is_mixed"),
    [
        (SITE.replace('storage = "open"', 'storage = "open"\nstationary = true'), False),
        (SITE.replace("[vehicles]", '[vehicles]\n"ZZ 2" = "bus"'), False),
        (SITE.replace("distance_km = 0.03", "distance_km = 0.3"), False),
        (SITE.replace("exit_km = 0.2", "exit_km = 0.9"), False),
        (SITE + VAN, False),
        (SITE + "[[changes]]\nfrom = 2026-02-01\nsources.yard.entry_km = 1.0", False),
        (SITE + "[[changes]]\nfrom = 2026-01-10\nsources.yard.entry_km = 1.0", True),
        (SITE.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "van"') + VAN, True),
        (SITE.replace('"АВ 1234-7" = "bus"', ""), True),
        (SITE.replace("size = 4", "size = 3"), True),
        (SITE.replace("[site]", "[site]\nnox_split = [1, 0]"), True),
    ],
    ids=lambda value: "" if isinstance(value, str) else str(value),
)
def test_an_edit_makes_it_mixed_only_if_it_changes_a_stored_event(park, edited, is_mixed):
    park.publish(edited)
    assert park.ask(mixed_sites) == ({"park": 2} if is_mixed else {})
    park.publish(SITE)
    assert park.ask(mixed_sites) == {}


@pytest.mark.parametrize("corrects", [False, True])
def test_a_release_makes_it_mixed_only_if_it_corrects_a_formula(park, monkeypatch, corrects):
    for module in (methods, mixed):
        monkeypatch.setattr(module, "methods_digest", lambda: "the next release")
    if corrects:
        monkeypatch.setattr(parking, "entry_grams", lambda rates, km, minutes: rates.running * km)
    monkeypatch.setattr(sites, "_loaded", type(sites._loaded)())
    assert park.ask(mixed_sites) == ({"park": 2} if corrects else {})
    site_changed(park.ledger, "park")
    assert [(each.checked[:8], each.outdated) for each in park.ask(sites.versions, "park")] == [
        ("the next", corrects)
    ]
    Recalculation(park.ledger, "park").run()
    assert park.ask(mixed_sites) == {}
