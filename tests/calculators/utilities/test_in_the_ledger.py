"""Meters and shared feeds, whose events depend on more than themselves."""

from math import sqrt
from random import Random

import pytest
from pytest import approx

from services.queries.notices import notices
from services.queries.selection import Selection
from tests.support import sites
from tests.support.park import Park, at
from tests.support.service import client_of

SITE = f"""{sites.HEADER}
[fuels.diesel]
density_kg_per_l = 0.84
[sources.boiler]
type = "boiler"
fuel = "gas"
max_fuel_per_hour = 60
[sources.pump]
type = "fleet_fuel"
on_site = false
[sources.filling]
type = "filling_point"
zone = 2
tanks = "buried"
serves = ["pump"]
"""
READINGS = {"2026-01-01": 1000, "2026-01-11": 9640, "2026-02-01": 18712, "2026-03-01": 30808}


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db", SITE) as park:
        park.now = at("2026-12-01T00:00")
        yield park


def reading(day, shown, **more):
    fields = {"source": "boiler", "type": "meter_reading", "time": day, "reading": shown}
    return {"id": day, "site": "test", **fields, **more}


def grams(park, source, period=None):
    return {row["pollutant"]: row["grams"] for row in park.totals(period, source=source)}


def no2(m3, days):
    return 0.8 * 33.66 * (0.0113 * sqrt(m3 / days / 86400 * 33.66) + 0.03) * 1.225 * m3


@pytest.mark.parametrize("seed", range(4))
def test_readings_give_the_same_in_any_order(park, seed):
    events = [reading(*each) for each in READINGS.items()]
    events += [events[1], reading("2026-01-20", 999_999)]
    events.append({"id": "2026-01-20", "site": "test", "type": "void", "revision": 1})
    Random(seed).shuffle(events)
    for event in events:
        park.send(event)
    assert grams(park, "boiler", "2026-01")["NO2"] == approx(no2(8640, 10) + no2(9072, 21))
    assert grams(park, "boiler")["CO"] == approx(0.2 * 0.5 * 33.66 * (30808 - 1000))


def test_a_slip_in_a_reading_is_told_until_it_is_corrected(park):
    park.send(*(reading(*each) for each in (READINGS | {"2026-01-11": 96400}).items()))
    assert {each.code for each in park.ask(notices, Selection())} == {"meter_leapt", "meter_went_back"}
    park.send(reading("2026-01-11", 9640, revision=1))
    assert park.ask(notices, Selection()) == []


def test_a_forecast_from_winter_months_minds_the_heating_season(park):
    park.publish(SITE + '[[limits]]\npollutant = "CO"\ntonnes_per_year = 1')
    park.send(*(reading(*each) for each in READINGS.items()))
    means, days = (-6.9, -6.4, -2.2, 5.3, 5.6, 0.0, -4.5), (31, 28, 31, 30, 31, 30, 31)
    cold = [(18 - mean) * length for mean, length in zip(means, days, strict=True)]
    park.now = at("2026-03-01T12:00")
    (row,) = client_of(park).get("/v1/limits?period=2026").json()
    assert row["forecast_grams"] == approx(grams(park, "boiler")["CO"] * sum(cold) / sum(cold[:2]), rel=0.02)


def test_one_feed_gives_the_fleets_co2_and_the_filling_points_vapour(park):
    fill = {
        "site": "test",
        "source": "pump",
        "type": "fuel_dispensed",
        "fuel": "diesel",
        "time": "2026-01-15",
    }
    park.send(fill | {"id": "1", "litres": 1200}, fill | {"id": "2", "litres": -200})
    assert list(grams(park, "pump")) == ["CO2"]
    assert sum(grams(park, "filling").values()) == approx(1.6 + 0.8 + 50)
    park.send({"id": "2", "site": "test", "type": "void", "revision": 1})
    assert sum(grams(park, "filling").values()) == approx(1.2 * 52.4)
