"""Sites that share their rules, or push one another out of memory, still each get their own figures."""

from datetime import date

import pytest
from pytest import approx

from calculators.registry import SOURCES
from services.figures.series import Catalogue
from services.ledger.sites import one_site
from services.pipeline import loaded
from services.pipeline.entries import Calculation
from services.pipeline.lean import Packed
from services.readers.messages import decode
from services.reference.sources import example_events, example_site
from services.simulation.days import simulated
from services.site.build import build_site
from tests.support.park import ENTRY_CO, PARK, Park, entry

SITES = {
    "park": (PARK, ENTRY_CO),
    "twin": (PARK.replace('"АВ 1234-7" = "bus"', '"ZZ 1" = "bus"'), None),
    "longer": (PARK.replace("entry_km = 0.2", "entry_km = 1.0"), 5.1 * 1.0 + 3.5),
    # NIIAT tables 2.14 and 2.15, a small diesel bus.
    "smaller": (PARK.replace("size = 4", "size = 2"), 3.5 * 0.2 + 1.5),
    "same": (PARK, ENTRY_CO),
}


@pytest.mark.parametrize(("most_bytes", "roomy_bytes"), [(1, 10**9), (10**9, 10**9), (10**9, -1)])
def test_each_site_keeps_its_own_register_and_settings(db, monkeypatch, most_bytes, roomy_bytes):
    monkeypatch.setattr(loaded, "ROOMY_BYTES", roomy_bytes)
    monkeypatch.setattr(loaded, "MOST_BYTES", most_bytes)
    with Park(db) as park:
        for site, (text, _) in SITES.items():
            park.publish(text.replace('id = "park"', f'id = "{site}"'))
        for id in "12":
            assert park.send(*(entry(id, site=site) for site in SITES)) == (4, 0, 1)
        found = {row["site"]: row["grams"] for row in park.totals(pollutant="CO")}
    assert found == approx({site: 2 * grams for site, (_, grams) in SITES.items() if grams})


@pytest.mark.parametrize("model", SOURCES, ids=lambda model: f"{model.TYPE}-{model.METHOD}")
def test_a_lean_site_gives_the_grams_and_marks_of_the_whole_one(model, tmp_path, monkeypatch):
    monkeypatch.setattr(loaded, "ROOMY_BYTES", -1)
    site = build_site(example_site(model))
    days = simulated([site], 1, date(2025, 1, 9), date(2025, 1, 10))
    raws = [line.encode() for line in example_events(model)] + [raw for _, raw in days][:50]
    with Park(tmp_path / "ledger.db", site.text) as park:
        lean = park.ask(lambda db: loaded.Loaded().calculation(db, one_site(db, None)))
    whole = Calculation(site, lean.version, Catalogue(lean.catalogue.text))
    for raw in raws * 2:
        assert lean.entry(decode(raw), raw, 3e9) == whole.entry(decode(raw), raw, 3e9)
    assert lean.catalogue.series == whole.catalogue.series


def test_a_packed_register_is_the_same_mapping():
    pairs = {f"АВ {number}": f"автобус-{number % 7}" for number in range(100)} | {"a\nb": "АВ 1", "": "none"}
    packed = Packed(pairs)
    assert (dict(packed), len(packed), dict(Packed({}))) == (pairs, 102, {})
    assert not any(name in packed for name in ("АВ", "В 1", "АВ 100", "автобус-1", "a", "\ud800"))


def test_a_packed_register_knows_other_spellings_and_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(loaded, "ROOMY_BYTES", -1)
    text = PARK.replace('"АВ 1234-7" = "bus"', '"АВ 1234-7" = "bus"\n0412 = "bus"')
    with Park(tmp_path / "ledger.db", text) as park:
        names = ("АВ 1234-7", "ab12347", "412", "413")
        assert park.send(*(entry(name, vehicle=name) for name in names)) == (3, 0, 1)
        assert park.totals(pollutant="CO")[0]["grams"] == approx(3 * ENTRY_CO)
