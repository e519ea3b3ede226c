"""Opening a figure further: by vehicle, by page, over any minutes, and across sources and months."""

import pytest
from pytest import approx

from tests.services.queries.test_explain import client_of, event
from tests.support.command import depotair
from tests.support.park import ENTRY_CO, PARK, Park, entry

MORE = """
[sources.smithy]
type = "general"
name = "Кузница"
on_site = false
activities.coal = { unit = "kg", grams_per_unit = { CO = 10 }, origin = "test" }

[sources.vapour]
type = "filling_point"
zone = 2
tanks = "buried"
serves = ["pump"]
"""
FLEET = '[vehicles]\n"B 2" = { model = "МАЗ-203", fleet_number = "0412" }\n'
TEXT = PARK.replace("[vehicles]\n", FLEET) + MORE


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db", TEXT) as opened:
        yield opened


def ask(park, **params):
    answer = client_of(park).get("/v1/explain", params={"pollutant": "CO", **params})
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_a_workshop_is_no_vehicle_and_goes_by_its_name(park):
    job = {
        "id": "j",
        "site": "park",
        "source": "smithy",
        "type": "job",
        "time": "2026-01-15T09:00",
        "amount": 3,
    }
    assert park.send(entry(), job) == (2, 0, 0)
    answer = ask(park, language="ru")
    assert [row["source_name"] for row in answer["sources"]] == ["Кузница", "yard"]
    assert [(row["vehicle"], row["grams"]) for row in answer["vehicles"]] == [("АВ 1234-7", approx(ENTRY_CO))]
    assert answer["notes"] == ["Сюда входят источники вне площадки, не учитываемые в её нормативах: Кузница."]


def test_a_vehicle_s_or_a_group_s_row_opens(park):
    park.send(
        entry("1"), entry("2", count=2), entry("3", vehicle="B2"), entry("4", vehicle=None, group="bus")
    )
    answer = ask(park, vehicle="ab 1234 7")
    assert (answer["vehicle"], answer["grams"]) == ("АВ 1234-7", approx(3 * ENTRY_CO))
    assert [(row["id"], row["share"]) for row in answer["events"]] == [
        ("2", approx(2 / 3)),
        ("1", approx(1 / 3)),
    ]
    assert [row["id"] for row in ask(park, vehicle="412")["events"]] == ["3"]
    assert [row["id"] for row in ask(park, group="bus", vehicle="")["events"]] == ["4"]
    assert ask(park, group="bus", peak=True)["grams_per_second"] == approx(4 * ENTRY_CO / 1200)


def test_events_come_in_pages(park):
    park.send(*(entry(str(count), count=count) for count in range(1, 6)))
    pages = [ask(park, top=2, offset=offset)["events"] for offset in (0, 2, 4, 6)]
    assert [[row["id"] or row["others"] for row in page] for page in pages] == [
        ["5", "4", 3],
        ["3", "2", 1],
        ["1"],
        [],
    ]
    assert pages[1][-1]["grams"] == approx(ENTRY_CO)


def test_the_hour_that_autumn_repeats_opens_whole(tmp_path):
    with Park(tmp_path / "ledger.db", PARK.replace("Europe/Minsk", "Europe/Riga")) as park:
        times = ("03:10+03:00", "03:10+02:00", "03:40+02:00", "04:00+02:00")
        park.send(*(entry(time, f"2025-10-26T{time}") for time in times))
        answer = ask(park, start="2025-10-26T03:00+03:00", end="2025-10-26T04:00+02:00")
        backwards = {"pollutant": "CO", "start": "2025-10-26T05:00", "end": "2025-10-26T04:00"}
        assert client_of(park).get("/v1/explain", params=backwards).status_code == 400
    assert (answer["window"], answer["grams"]) == ("120m", approx(3 * ENTRY_CO))
    assert answer["grams_per_second"] == approx(3 * ENTRY_CO / 7200)


def test_a_long_span_is_traced_month_by_month(park):
    park.send(entry(type="parking_exit", time="2026-02-01T00:00", end="2026-04-01T00:00", count=59))
    answer = event(park)
    steps = [(step["start"][:10], step["grams"]) for step in answer["steps"] if step["pollutant"] == "CO"]
    february, march = 8.2 * 12 + 6.2 * 0.2 + 3.5, 0.9 * (8.2 * 6 + 6.2 * 0.2) + 3.5
    assert steps == [("2026-02-01", approx(28 * february)), ("2026-03-01", approx(31 * march))]
    assert answer["matches"]


def test_a_shared_feed_is_traced_at_both_its_sources(park):
    park.send(entry(source="pump", type="fuel_dispensed", fuel="diesel", litres=100))
    answer = event(park)
    assert {step["source"] for step in answer["steps"]} == {"pump", "vapour"}
    vapour = next(step["pollutant"] for step in answer["steps"] if step["source"] == "vapour")
    for only in ({}, {"source": "vapour"}):
        figure = ask(park, pollutant=vapour, **only)
        assert [(row["source"], row["id"]) for row in figure["events"]] == [("vapour", "1")]
        assert figure["notes"] == []


def test_an_event_tells_its_group_s_choices_in_russian(park):
    park.send(entry(vehicle="0412"))
    assert {each["mark"] for each in event(park)["choices"]} == {None, "one_source", "assumed"}
    text = depotair("explain", "--db", park.ledger.name, "--id", "1", "--language", "ru").stdout
    for words in ("принят низший для этой модели, Евро-3", "Методика НИИАТ 1998, формула 2.2", "4,9 г/км"):
        assert words in text
