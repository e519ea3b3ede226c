"""Plans of departures, from the ledger and from timetables."""

from io import BytesIO

import pytest
from openpyxl import Workbook, load_workbook
from pytest import approx

from services.errors import CannotRun
from services.planning.plan import PlanRequest
from services.planning.schedule import schedule, with_timetable
from services.readers.inputs import Input
from tests.support.air import COLD_EXIT_CO, exits, rate_limit, weather
from tests.support.command import rows
from tests.support.park import NOW, PARK, VISIT_CO, entry
from tests.support.service import client_of

ONE = COLD_EXIT_CO / 1200
RUSH = ("06:00:10", "06:00:20", "06:10:30", "06:10:40")


def plan(park, file=None, **settings):
    asked = PlanRequest(**{"period": "2026-01-15", "pollutant": "CO", **settings})
    if file is not None:
        content = file.encode("cp1251") if isinstance(file, str) else file
        asked = park.ask(with_timetable, asked, Input("график.csv", BytesIO(content)), NOW)
    return park.ask(schedule, asked, NOW)


def shifts(found):
    return [row.shift_min for row in found.rows]


def test_the_rush_is_split_with_the_fewest_minutes(park):
    park.send(*exits(*RUSH))
    before = park.peaks()
    found = plan(park)
    assert (found.grams_per_second, found.new_grams_per_second) == approx((4 * ONE, 2 * ONE))
    assert found.bound_grams_per_second == approx(2 * ONE)
    assert shifts(found) == [-10, -10, 0, 0] and found.is_least_change
    assert (found.rows[0].vehicle, found.rows[0].new_time) == ("АВ 1234-7", "2026-01-15T05:50:10+03:00")
    assert (max(found.chart.before), max(found.chart.after)) == approx((4 * ONE, 2 * ONE))
    assert park.peaks() == before


def test_nothing_moves_where_it_cannot_help(park):
    park.send(*exits(*RUSH))
    assert shifts(plan(park, earlier=9)) == [0] * 4
    park.send(
        *(entry(f"v{n}", "2026-01-15T14:00:00", source="to", type="service_visit", count=100) for n in "12")
    )
    found = plan(park)
    assert shifts(found) == [0] * 4 and found.new_grams_per_second == approx(200 * VISIT_CO / 1200)


def test_other_sources_are_a_fixed_background(park):
    park.send(*exits("06:00:00"), entry("v", "2026-01-15T05:50:00", source="to", type="service_visit"))
    found = plan(park, later=15)
    assert shifts(found) == [10] and found.new_grams_per_second == approx(ONE)


def test_only_departures_that_count_in_the_sites_rate_are_planned(park):
    park.send(*exits("06:00:00"), entry("in"), entry("far", source="terminus", type="parking_exit"))
    park.send(entry("guess", type="parking_exit", estimated="the gate was dead"))
    assert [row.id for row in plan(park).rows] == ["2026-01-15/0"]


def test_a_departure_stays_within_its_day(park):
    park.send(*exits("00:03:00", "00:10:00"))
    assert shifts(plan(park)) == [0, 0]


def test_keeping_the_limit_changes_least(park):
    park.publish(PARK + rate_limit(3))
    park.send(*exits(*RUSH))
    found = plan(park, keep_limit=True, pollutant=None)
    assert (found.pollutant, found.minutes_moved, found.keeps_limit) == ("CO", 10, True)
    assert found.new_limit_share == approx(1) and found.chart.limit[0] == approx(3 * ONE)
    assert plan(park, keep_limit=True, limit_grams_per_second=4 * ONE).minutes_moved == 0


@pytest.mark.parametrize("keep_limit", [False, True])
def test_it_says_when_no_plan_keeps_the_limit(park, keep_limit):
    park.publish(PARK + rate_limit(1.5))
    park.send(*exits(*RUSH))
    found = plan(park, keep_limit=keep_limit)
    assert found.keeps_limit is False and found.new_limit_share == approx(2 / 1.5)
    assert any("No plan keeps the limit" in each for each in found.notices)


def test_a_window_that_others_overfill_does_not_excuse_the_rest(park):
    park.publish(PARK + rate_limit(2))
    park.send(*exits(*RUSH), entry("v", "2026-01-15T14:00:00", source="to", type="service_visit", count=500))
    found = plan(park, keep_limit=True)
    assert shifts(found) == [-10, -10, 0, 0] and found.keeps_limit is False


def test_departures_are_not_hidden_in_a_window_that_others_overfill(park):
    park.publish(PARK + rate_limit(2))
    park.send(*exits(*["06:00:00"] * 4))
    park.send(entry("v", "2026-01-15T05:25:00", source="to", type="service_visit", count=500))
    # Only a move of 20 minutes parts them, and it would add to the visits' peak, which is the worst.
    found = plan(park, keep_limit=True, earlier=20)
    assert found.new_grams_per_second == approx(500 * VISIT_CO / 1200) and found.keeps_limit is False


def test_the_months_mean_is_mentioned_only_where_a_row_has_no_temperature(park):
    head = "Госномер;Время;Температура\nАВ 1234-7;06:00;-12\n"
    said = [" ".join(plan(park, head + more).notices) for more in ("", "АВ 1234-7;09:00;\n")]
    assert ["month's mean" in each for each in said] == [False, True]


def test_adverse_weather_lowers_the_limit_to_keep(park):
    park.publish(PARK + rate_limit(4) + weather("2026-01-15T05:00:00", "2026-01-15T12:00:00", 2))
    park.send(*exits(*RUSH, "15:00:00", "15:00:00", "15:00:00"))
    found = plan(park, keep_limit=True)
    assert shifts(found) == [-10, -10, 0, 0, 0, 0, 0] and found.keeps_limit


def test_fixed_vehicles_and_the_gate(park):
    other = [each | {"vehicle": "77", "group": "bus"} for each in exits(*RUSH)[2:]]
    park.send(*exits(*RUSH[:2]), *other)
    assert shifts(plan(park, later=15, fixed=["ab1234-7"])) == [0, 0, 10, 10]
    # The two pairs must each part by a minute, and each of the first be 20 minutes from one of the second.
    found = plan(park, gate_per_minute=1)
    assert len({row.new_time[:16] for row in found.rows}) == 4 and found.minutes_moved == 10 + 11 + 1
    with pytest.raises(CannotRun, match="no plan passes the gate"):
        plan(park, gate_per_minute=1, fixed=["77"])
    with pytest.raises(CannotRun, match="neither in the register"):
        plan(park, fixed=["78"])


TIMETABLE = """График выезда

№;Гос. номер;Время выезда;Не сдвигать
1;АВ 1234-7;6:00;да
2;AB1234-7;06:05;
Диспетчер Иванова
"""


def test_a_timetable_with_a_forecast_and_a_like_day(park):
    park.send(
        *exits(*RUSH, day="2026-01-08"), entry("v", "2026-01-08T06:21:00", source="to", type="service_visit")
    )
    found = plan(park, TIMETABLE, later=15, air_temp_c=-22)
    frosty = (8.2 * 30 + 6.2 * 0.2 + 3.5) / 1200
    assert (found.grams_per_second, found.new_grams_per_second) == approx((2 * frosty, frosty))
    assert [(row.fixed, row.shift_min) for row in found.rows] == [(True, 0), (False, 15)]
    found = plan(park, TIMETABLE, later=15, like="2026-01-08")
    assert found.new_grams_per_second == approx(ONE + VISIT_CO / 1200)
    assert park.totals("2026-01-15") == []


def test_a_timetable_as_a_workbook_is_for_tomorrow(park):
    from datetime import time

    book, content = Workbook(), BytesIO()
    for row in (["Группа", "Время", "Количество"], ["bus", time(6), 3], ["bus", time(6, 10), 2]):
        book.active.append(row)
    book.save(content)
    found = plan(park, content.getvalue(), period=None)
    assert [row.new_time[:16] for row in found.rows] == ["2026-06-16T05:50", "2026-06-16T06:10"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a;b\n1;2", "needs a header"),
        ("Госномер;Время\nАВ 1234-7;утром", "line 2: .*утром"),
        ("Госномер;Время\nАВ 1234-7;06:00\nХХ 1;06:00", "график.csv:3: unknown vehicle"),
        ("Госномер;Время\nАВ 1234-7;16.01.2026 06:00", "the plan is for 2026-01-15"),
    ],
)
def test_a_faulty_timetable_is_refused_at_its_line(park, text, said):
    with pytest.raises(CannotRun, match=said):
        plan(park, text)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"period": "2026-01"}, "one day"),
        ({"period": "2026-01-16"}, "no departures"),
        ({"earlier": -1}, "from 0 to 120"),
        ({"keep_limit": True}, "no limit in g/s"),
        ({"pollutant": "N02"}, "unknown substance"),
    ],
)
def test_a_wrong_request_says_what_to_do(park, settings, said):
    park.send(*exits(*RUSH))
    with pytest.raises(CannotRun, match=said):
        plan(park, **settings)


def test_the_command_the_route_and_the_sheet(park, tmp_path):
    park.send(*exits(*RUSH, vehicle="=1+1", group="bus"))
    asked = ("--period", "2026-01-15", "--pollutant", "NO2", "--earlier", 15, "--later", 0)
    printed = rows(
        "schedule", "--db", park.ledger.name, *asked, "--out", tmp_path / "a.xlsx", "--language", "ru"
    )
    assert [row["new_time"][11:16] for row in printed] == ["05:50", "05:50", "06:10", "06:10"]
    client = client_of(park)
    assert client.get("/v1/schedule?period=2026-01-15").json() == printed
    assert len(client.post("/v1/schedule?period=2026-01-16", content=TIMETABLE.encode()).json()) == 2
    cells = [cell for row in load_workbook(tmp_path / "a.xlsx").active for cell in row if cell.value]
    assert "на 10 мин раньше" in [cell.value for cell in cells]
    assert "yard" not in [cell.value for cell in cells]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
