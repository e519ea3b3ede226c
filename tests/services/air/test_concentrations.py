"""Concentrations at receptors and on the plan, from a ledger."""

import numpy as np
import pytest
from pytest import approx

from phrases import render
from services.air.concentrations import at_present, concentrations
from services.air.map import air_map
from services.air.surroundings import Surroundings
from services.errors import CannotRun
from services.ledger.sites import one_site
from services.periods import Period
from services.queries.selection import Selection
from services.site.build import build_site
from tests.support.air import AIR, OPEN_CM, OPEN_XM, park_with
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO, NOW, VISIT_CO, Park, at, entry
from tests.support.service import client_of

ONE_CO = ENTRY_CO / 1200 * OPEN_CM
# An entry gives 3.5 g/km and 0.8 g/min of NOx, and 0.45 g/km and 0.10 g/min of SO2: tables 2.14 and 2.15.
ONE_NO2 = 0.8 * (3.5 * 0.2 + 0.8) / 1200 * OPEN_CM
ONE_SO2 = (0.45 * 0.2 + 0.10) / 1200 * OPEN_CM
VISIT = {"source": "to", "type": "service_visit"}


@pytest.fixture
def park(tmp_path):
    with Park(str(tmp_path / "ledger.db"), park_with(yard="at = [0, 0]")) as park:
        yield park


def air(park, period="2026-01", **filters):
    return park.ask(concentrations, Selection(period=Period.select(period), **filters))


def row_of(park, pollutant, **filters):
    (row,) = air(park, pollutant=pollutant, **filters).rows
    return row


def test_the_busiest_window_gives_cm_at_xm(park):
    park.send(
        entry("1", count=2), entry("2", "2026-01-20T09:05:00"), entry("3", "2026-01-20T09:10:00", count=2)
    )
    row = row_of(park, "CO")
    assert (row.receptor, row.code, row.wind_from_deg, row.wind_m_per_s) == ("school", "0337", 270, 0.5)
    assert (row.mg_per_m3, row.share) == approx((3 * ONE_CO, 3 * ONE_CO / 5))
    assert (row.start, row.end) == ("2026-01-20T08:51:00+03:00", "2026-01-20T09:11:00+03:00")
    assert [each.mg_per_m3 for each in air(park, pollutant="CO", by="day").rows] == approx(
        [2 * ONE_CO, 3 * ONE_CO]
    )


def test_sources_add_only_in_one_window_and_under_one_wind(park):
    park.publish(park_with(yard="at = [0, 0]", to="at = [0, 0]"))
    park.send(entry("1"), entry("2", "2026-01-15T12:00:00", **VISIT))
    assert row_of(park, "CO").mg_per_m3 == approx(VISIT_CO / 1200 * OPEN_CM)
    park.send(entry("3", "2026-01-15T12:10:00"))
    row = row_of(park, "CO")
    assert row.mg_per_m3 == approx((VISIT_CO + ENTRY_CO) / 1200 * OPEN_CM)
    assert {p.source: p.fraction for p in row.parts}["yard"] == approx(ENTRY_CO / (VISIT_CO + ENTRY_CO))
    assert row_of(park, "CO", source="yard").mg_per_m3 == approx(ONE_CO)
    park.publish(park_with(yard="at = [0, 0]", to=f"at = [{2 * OPEN_XM}, 0]"))
    assert row_of(park, "CO").mg_per_m3 == approx(VISIT_CO / 1200 * OPEN_CM)


@pytest.mark.parametrize(
    ("country", "code", "no2", "factor"), [("RU", "6204", 0.2, 1.6), ("BY", "6009", 0.25, 1)]
)
def test_limits_groups_and_background_follow_the_country(park, country, code, no2, factor):
    own = AIR.replace("[rec", 'background = { "0301" = 0.05 }\nlimits = { CO = 2 }\n[rec')
    park.publish(park_with(own, f'country = "{country}"', yard="at = [0, 0]"))
    park.send(entry())
    row = row_of(park, "NO2")
    assert (row.own_mg_per_m3, row.mg_per_m3, row.share) == approx(
        (ONE_NO2, ONE_NO2 + 0.05, (ONE_NO2 + 0.05) / no2)
    )
    assert row_of(park, "CO").share == approx(ONE_CO / 2)
    group = row_of(park, code)
    assert (group.pollutant, group.mg_per_m3) == ("NO2+SO2", None)
    assert group.share == approx(((ONE_NO2 + 0.05) / no2 + ONE_SO2 / 0.5) / factor)


def test_what_is_left_out_is_named(park):
    fuel = {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "litres": 100}
    park.send(entry(), entry("2", **VISIT), entry("3", **fuel), entry("4", source="terminus", count=50))
    answer = air(park, pollutant="CO")
    assert {(each.source, each.cause) for each in answer.left_out} >= {("to", "no_place")}
    assert "terminus" not in {each.source for each in answer.left_out}
    assert answer.rows[0].mg_per_m3 == approx(ONE_CO)
    park.send(entry("5", "2026-02-01T08:00:00", estimated="the gate was dead"))
    assert [(each.source, each.cause) for each in air(park, "2026-02").left_out] == [("yard", "no_rate_data")]
    said = " ".join(render(each, "ru") for each in answer.notices)
    assert "Без учёта фона" in said and "не измерение" in said


def test_a_place_changes_from_its_date(park):
    moved = f"[[changes]]\nfrom = 2026-01-20\nsources.yard.place.at = [{-OPEN_XM}, 0]\n"
    park.publish(park_with(AIR + moved, yard="at = [0, 0]"))
    park.send(entry("1"), entry("2", "2026-01-25T08:00:00"))
    near, far = air(park, pollutant="CO", by="day").rows
    assert near.mg_per_m3 == approx(ONE_CO)
    assert 1.13 / (0.13 * 4 + 1) * ONE_CO <= far.mg_per_m3 < 0.8 * ONE_CO
    assert row_of(park, "CO").start == near.start


def test_dust_settles_by_its_cleaning_and_fume_does_not():
    more = '[sources.saw]\ntype = "woodworking"\ncapture = 0.8\n[sources.arc]\ntype = "welding"\n'
    site = build_site(park_with(AIR + more))
    around = Surroundings(site, site.epochs[0])
    asked = [("saw", "wood_dust"), ("arc", "iron_oxide"), ("yard", "soot"), ("yard", "particulates")]
    assert [around.settling(*each) for each in asked] == [2.5, 1, 1, 3]


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        (park_with(""), r"\[air\]"),
        (park_with(header=""), "country"),
        (park_with(AIR.partition("[rec")[0]), r"\[receptors.NAME\]"),
    ],
)
def test_it_asks_for_what_is_missing(park, text, setting):
    park.publish(text)
    with pytest.raises(CannotRun, match=setting):
        air(park)


def test_the_present_window(park):
    park.send(entry("1", "2026-06-15T11:41:00"), entry("2", "2026-06-15T11:40:59"))
    found = park.ask(lambda db: at_present(db, one_site(db, None), NOW))
    assert {row.pollutant: row.mg_per_m3 for row in found}["CO"] == approx(ONE_CO)
    later = park.ask(lambda db: at_present(db, one_site(db, None), at("2026-06-15T13:00:00")))
    assert {row.share for row in later if row.pollutant == "CO"} == {0}


def test_a_map_has_a_ring_at_the_distance_that_the_formula_gives(park):
    park.send(entry(count=1000))
    drawn = park.ask(air_map, None, "CO", Period.parse("2026-01"), "peak", NOW)
    share = 1000 * ONE_CO / 5
    assert drawn.highest == approx(share, rel=0.02)
    assert drawn.receptors[0].share == approx(share)
    # Before xm, s1 rises from 0.625; it is 2 / share where 3t⁴ - 8t³ + 6t² has made up the rest.
    t = np.linspace(0, 1, 1001)
    inner = OPEN_XM * t[np.abs(0.625 + 0.375 * (3 * t**4 - 8 * t**3 + 6 * t**2) - 2 / share).argmin()]
    (contour,) = [each for each in drawn.contours if each.level == 2]
    radii = [np.hypot(*np.array(ring).T).mean() for ring in contour.rings]
    assert min(radii) == approx(inner, abs=1)


def test_a_map_of_the_estimate(park):
    plan = '[[sources.yard.plan]]\ngroup = "bus"\nexits_per_day = 10\nexits_in_peak = 10\n'
    park.publish(park_with(AIR + plan, yard="at = [0, 0]"))
    drawn = park.ask(air_map, None, "CO", Period(), "estimate", NOW)
    # A January exit: 12 minutes at 8.2 g/min, 0.2 km at 6.2 g/km and a minute at 3.5; ten of them an hour.
    assert drawn.receptors[0].mg_per_m3 == approx((12 * 8.2 + 0.2 * 6.2 + 3.5) * 10 / 3600 * OPEN_CM)


def test_the_command_and_the_route(park):
    park.send(entry())
    asked = ("air", "--db", park.ledger.name, "--period", "2026-01", "--pollutant", "CO")
    (row,) = rows(*asked)
    assert row["mg_per_m3"] == approx(ONE_CO)
    client = client_of(park)
    assert client.get("/v1/air?period=2026-01&pollutant=CO").json() == [row]
    assert "not a measurement" in client.get("/v1/air?whole=true").json()["notices"][-1]
    assert client.get("/v1/air/map?pollutant=NO2").json()["contours"]
    done = depotair(*asked, "--parts", "--language", "ru")
    assert "мг/м³" in done.stdout and "не измерение" in done.stderr


def test_input_past_the_limits_is_refused_and_spares_the_scrape(park):
    park.send(entry())
    zigzag = [[x, x % 2 * 100 + x / 10] for x in range(100)]
    many = "".join(f"[receptors.r{n}]\nat = [{n}, 9]\n" for n in range(100))
    for text, said in (
        (park_with(yard=f"area = {[*zigzag, [99, -50], [0, -50]]}"), "too intricate"),
        (park_with(AIR + many, yard="at = [0, 0]"), "more than 100 receptors"),
    ):
        park.publish(text)
        with pytest.raises(CannotRun, match=said):
            air(park)
        assert client_of(park).get("/metrics").status_code == 200
