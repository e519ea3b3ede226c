"""Sites that share their rules, or push one another out of memory, still each get their own figures."""

import pytest
from pytest import approx

from services.pipeline import loaded
from tests.support.park import ENTRY_CO, PARK, Park, entry

SITES = {
    "park": (PARK, ENTRY_CO),
    "twin": (PARK.replace('"АВ 1234-7" = "bus"', '"ZZ 1" = "bus"'), None),
    "longer": (PARK.replace("entry_km = 0.2", "entry_km = 1.0"), 5.1 * 1.0 + 3.5),
    # NIIAT tables 2.14 and 2.15, a small diesel bus.
    "smaller": (PARK.replace("size = 4", "size = 2"), 3.5 * 0.2 + 1.5),
    "same": (PARK, ENTRY_CO),
}


@pytest.mark.parametrize("most_bytes", [1, loaded.MOST_BYTES])
def test_each_site_keeps_its_own_register_and_settings(db, monkeypatch, most_bytes):
    monkeypatch.setattr(loaded, "MOST_BYTES", most_bytes)
    with Park(db) as park:
        for site, (text, _) in SITES.items():
            park.publish(text.replace('id = "park"', f'id = "{site}"'))
        for id in "12":
            assert park.send(*(entry(id, site=site) for site in SITES)) == (4, 0, 1)
        found = {row["site"]: row["grams"] for row in park.totals(pollutant="CO")}
    assert found == approx({site: 2 * grams for site, (_, grams) in SITES.items() if grams})
