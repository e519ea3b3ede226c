"""Limits, forecasts, episodes and plans. The pump turns 1 kg of diesel into 3,130 g of CO2."""

from datetime import date, timedelta

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from pytest import approx

from services.api.app import create_app
from services.api.service import Service
from services.metrics.scrape import scrape
from services.periods import Period
from services.pipeline.publish import SiteFiles
from services.queries.limits.plan import against_plan
from services.queries.limits.usage import EPISODE_FIELDS, FIELDS, episodes, limits
from services.queries.selection import Selection
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO, PARK, Park, at, entry, void

KG = 3130
# A large diesel bus's CO on leaving, NIIAT tables 2.13-2.15 and 2.20: warm-up, 0.2 km and a minute's idling.
COLD = 8.2 * 12 + 6.2 * 0.2 + 3.5 + ENTRY_CO
TRANSITIONAL = 0.9 * 8.2 * 6 + 0.9 * 6.2 * 0.2 + 3.5 + ENTRY_CO
WARM = 4.6 * 4 + 5.1 * 0.2 + 3.5 + ENTRY_CO
BUS_YEAR = (31 + 28) * COLD + (31 + 30 + 31) * TRANSITIONAL + (30 + 31 + 30 + 31 + 31 + 30 + 31) * WARM
PLAN = '[[sources.yard.plan]]\ngroup = "bus"\nexits_per_day = 2\nexits_in_peak = 2\n'


def limit(pollutant="CO", table="limits", **settings):
    lines = "".join(f"{key} = {value!r}\n" for key, value in settings.items())
    return f"[[{table}]]\npollutant = {pollutant!r}\n{lines}"


def permit(since, **settings):
    return f"[[changes]]\nfrom = {since}\n" + limit(table="changes.limits", **settings)


CO2 = limit("CO2", source="pump", tonnes_per_year=1)
RATE = limit(source="yard", grams_per_second=0.005, window="20m")  # 6 g in a window: two entries, not one.


def days(first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [first + timedelta(number) for number in range((last - first).days + 1)]


def fill(day, kg=1, source="pump"):
    event = entry(f"{source}-{day}", f"{day}T08:00", source=source, type="fuel_dispensed")
    return event | {"fuel": "diesel", "kg": kg}


def trips(first, last):
    kinds = ("parking_exit", "parking_entry")
    return [entry(f"{kind}-{day}", f"{day}T07:00", type=kind) for day in days(first, last) for kind in kinds]


class Limited(Park):
    def __init__(self, db, text, now="2026-06-15T12:00"):
        super().__init__(db, PARK + text)
        self.now = at(now)

    def send(self, *events):
        assert super().send(*events)[2] == 0, self.rejects()

    def rows(self, query=limits, period=None, start=None, stop=None, **filters):
        return self.ask(query, Selection(period=Period.select(period, start, stop), **filters), self.now)

    def row(self, query=limits, **filters):
        (only,) = self.rows(query, **filters)
        return only

    def gauges(self, name):
        families = text_string_to_metric_families(scrape(self.ledger, self.now).decode())
        samples = next(family.samples for family in families if family.name == name)
        return {tuple(sorted(sample.labels.items())): sample.value for sample in samples}


@pytest.fixture
def park(tmp_path):
    opened = []

    def open_park(*arguments, **options):
        opened.append(Limited(tmp_path / "ledger.db", *arguments, **options))
        return opened[-1]

    yield open_park
    for each in opened:
        each.ledger.close()


@pytest.mark.parametrize(("plan", "profile"), [("", "method"), (PLAN, "plan")])
def test_january_is_not_a_twelfth_of_the_year(park, plan, profile):
    depot = park(plan + limit(source="yard", tonnes_per_year=0.02), now="2026-02-01T03:00")
    depot.send(*trips("2026-01-01", "2026-01-31"))
    row = depot.row()
    assert tuple(row) == FIELDS
    assert (row["used_grams"], row["share"]) == approx((31 * COLD, 31 * COLD / 20_000))
    assert (row["forecast_grams"], row["forecast_profile"]) == (approx(BUS_YEAR), profile)
    assert 12 * row["used_grams"] > row["limit_grams"]
    assert (row["status"], row["unmonitored_grams"], row["notes"]) == ("within", 0, [])


def test_monitoring_that_began_in_summer_forecasts_the_winters_too(park):
    depot = park(limit(source="yard", tonnes_per_year=0.01))
    depot.send(*trips("2026-06-01", "2026-06-15"))
    row = depot.row()
    assert (row["used_grams"], row["forecast_grams"]) == approx((15 * WARM, BUS_YEAR))
    assert row["unmonitored_grams"] == approx(59 * COLD + 31 * TRANSITIONAL + 61 * WARM)
    assert (row["status"], row["forecast_days"]) == ("at_risk", 14)
    assert "2026-06-01" in row["notes"][0]


@pytest.mark.parametrize(
    ("first", "last", "now"),
    [
        ("2026-01-01", "2026-01-31", "2026-12-25T12:00"),  # Only January's log was ever imported.
        ("2026-03-17", "2026-06-14", "2026-06-15T00:01"),
        ("2026-06-15", "2026-06-15", "2026-06-15T12:00"),
        ("2025-11-20", "2025-12-31", "2026-01-01T00:01"),
        ("2025-12-20", "2026-01-02", "2026-01-02T12:00"),
        ("2026-01-01", "2026-12-31", "2027-03-01T12:00"),
    ],
)
def test_a_kilogram_a_day_is_365_a_year_whenever_it_was_seen(park, first, last, now):
    depot = park(CO2, now=now)
    depot.send(*map(fill, days(first, last)))
    row = depot.row(period="2026")
    assert (row["forecast_grams"], row["forecast_profile"]) == (approx(365 * KG), "even")
    assert row["status"] == ("exceeded" if last == "2026-12-31" else "at_risk")


def test_a_stray_event_last_year_does_not_dilute_the_forecast(park):
    depot = park(CO2)
    depot.send(fill("2025-01-02"), *map(fill, days("2026-05-01", "2026-06-14")))
    assert depot.row()["forecast_grams"] == approx(365 * KG)


def test_last_year_gives_the_seasons_and_this_year_the_level(park):
    depot = park(CO2, now="2026-03-01T01:00")
    depot.send(*(fill(day, 5 if day.month == 7 else 1) for day in days("2025-01-01", "2025-12-31")))
    depot.send(*(fill(day, 2) for day in days("2026-01-01", "2026-02-28")))
    row = depot.row()
    assert (row["forecast_grams"], row["forecast_profile"]) == (approx(2 * (365 + 4 * 31) * KG), "last_year")


def test_a_summer_source_is_expected_back_in_summer(park):
    depot = park(CO2, now="2026-03-01T01:00")
    depot.send(*trips("2024-06-01", "2026-02-28"), fill("2024-07-10", 90), fill("2025-07-10", 100))
    assert depot.row()["forecast_grams"] == approx(100 * KG)


def test_one_job_at_a_new_source_is_not_a_job_every_day(park):
    depot = park(CO2)
    depot.send(*trips("2026-01-01", "2026-06-15"), fill("2026-06-14", 8))
    # The week up to and including today has six whole days.
    assert depot.row()["forecast_grams"] == approx(8 / 6 * 365 * KG)


def test_a_source_counts_only_while_the_site_file_has_it(park):
    added = '[[changes]]\nfrom = 2026-06-01\nsources.new.type = "fleet_fuel"\n'
    depot = park(limit("CO2", tonnes_per_year=1) + added)
    depot.send(*(fill(day, source="new") for day in days("2026-06-01", "2026-06-14")))
    row = depot.row()
    assert (row["forecast_grams"], row["unmonitored_grams"]) == (approx(214 * KG), 0)


def test_months_without_events_and_silent_sources_are_pointed_out(park):
    depot = park(CO2)
    depot.send(fill("2026-01-01"), *trips("2026-04-01", "2026-06-15"))
    assert [note[:40] for note in depot.row()["notes"]] == [
        "The site has no events in 2026-02, 2026-",
        "pump has been silent since 2026-01-01, w",
    ]


def test_a_part_of_the_year_is_judged_as_of_its_end(park):
    depot = park(CO2)
    depot.send(*(fill(day, 1 if day.month < 3 else 9) for day in days("2026-01-01", "2026-06-14")))
    row = depot.row(period="2026-02")
    assert (row["period"], row["last_day"], row["status"]) == ("2026-02", "2026-02-28", "at_risk")
    assert (row["period_grams"], row["used_grams"]) == approx((28 * KG, 59 * KG))
    assert row["forecast_grams"] == approx(365 * KG)
    assert depot.row(period="2026-01-10")["forecast_grams"] == approx(365 * KG)
    assert depot.row()["status"] == "exceeded"


def test_years_without_events_have_no_data(park):
    depot = park(CO2 + RATE)
    assert [row["status"] for row in depot.rows()] == ["no_data"] * 2
    depot.send(fill("2025-12-10"))
    for year in ("2024", "2026", "2027", "2040"):
        assert [(row["status"], row["share"]) for row in depot.rows(period=year)] == [("no_data", None)] * 2
    assert [row["period"] for row in depot.rows(start="2000", source="pump")] == ["2025", "2026"]


def test_off_site_sources_count_in_their_own_limits_and_not_the_sites(park):
    both = {"tonnes_per_year": 1, "grams_per_second": 0.005, "window": "20m"}
    depot = park(limit(**both) + limit(source="terminus", **both))
    depot.send(entry("1"), entry("2", source="terminus", count=100))
    found = {(row["source"], row["window"]): row for row in depot.rows()}
    assert found[None, "year"]["used_grams"] == approx(ENTRY_CO)
    assert found[None, "year"]["forecast_grams"] == approx(ENTRY_CO * BUS_YEAR / COLD)
    assert found["terminus", "year"]["used_grams"] == approx(100 * ENTRY_CO)
    assert (found[None, "20m"]["status"], found["terminus", "20m"]["status"]) == ("within", "exceeded")


def test_each_episode_has_its_start_length_and_height(db):
    with Limited(db, RATE) as depot:
        times = ["01-15T08:00", "01-15T08:05", "01-15T08:10", "02-01T12:00", "03-31T23:50", "03-31T23:55"]
        depot.send(*(entry(time, f"2026-{time}") for time in times))
        first, second = depot.rows(episodes)
        assert tuple(first) == EPISODE_FIELDS
        # Two entries share a window from the second's minute until the last but one has left it.
        assert (first["start"][:16], first["end"][:16]) == ("2026-01-15T08:05", "2026-01-15T08:25")
        assert (first["minutes"], first["peak_grams_per_second"]) == (20, approx(3 * ENTRY_CO / 1200))
        assert (first["peak_start"][11:16], first["peak_end"][11:16]) == ("07:51", "08:11")
        assert (second["start"][:16], second["end"][:16]) == ("2026-03-31T23:55", "2026-04-01T00:10")
        row = depot.row()
        assert (row["status"], row["minutes_above"], row["episodes"]) == ("exceeded", 35, [first, second])
        assert depot.row(period="2026-02")["status"] == "within"
        assert depot.row(episodes, period="2026-04")["minutes"] == 10
        depot.send(void("03-31T23:55"))
        assert depot.rows(episodes) == [first]


def test_a_rate_equal_to_its_limit_keeps_it(park):
    depot = park(limit(source="yard", grams_per_second=3 * ENTRY_CO / 3600))
    depot.send(entry("1"), entry("2"), entry("3"))
    row = depot.row()
    assert (row["window"], row["status"], row["share"]) == ("1h", "within", approx(1))


def test_a_new_permit_applies_from_its_date(park):
    def terms(tonnes, rate):
        return {"source": "yard", "window": "20m", "tonnes_per_year": tonnes, "grams_per_second": rate}

    permits = permit("2026-03-01", **terms(2, 0.001)) + permit("2026-11-01", **terms(3, 1))
    depot = park(limit(**terms(1, 0.005)) + permits + '[[changes]]\nfrom = 2026-04-01\nsite.name = "New"\n')
    depot.send(entry("1", "2026-02-10T08:00"), entry("2", "2026-03-10T08:00"))
    yearly, old, new = depot.rows()
    assert yearly["limit_grams"] == 2e6
    assert "3 t from 2026-11-01" in yearly["notes"][-1]
    assert (old["last_day"], old["status"]) == ("2026-02-28", "within")
    assert (new["first_day"], new["last_day"], new["status"]) == ("2026-03-01", "2026-10-31", "exceeded")
    assert depot.rows(period="2026-02")[0]["limit_grams"] == 1e6


def test_bookkeeping_alone_is_not_keeping_a_limit(park):
    depot = park(RATE)
    depot.send(entry("1", count=500, estimated="the gate was dead"))
    row = depot.row()
    assert (row["status"], row["share"], row["peak_grams_per_second"]) == ("no_rate_data", None, None)
    depot.send(entry("2"))
    row = depot.row()
    assert (row["status"], row["unrated_grams"]) == ("within", approx(500 * ENTRY_CO))
    assert "leaves out" in row["notes"][0]


def test_the_plan_is_set_beside_the_days_that_were_monitored(park):
    depot = park(PLAN, now="2026-02-01T00:00")
    depot.send(*trips("2026-01-11", "2026-01-31"))
    row = depot.row(against_plan, pollutant="CO")
    assert (row["plan_grams"], row["expected_grams"]) == approx((2 * BUS_YEAR, 2 * 21 * COLD))
    assert (row["grams"], row["share"]) == approx((21 * COLD, 0.5))
    assert row["plan_grams_per_second"] == approx(2 * (COLD - ENTRY_CO) / 3600)
    assert row["peak_grams_per_second"] == approx(COLD / 3600)
    assert depot.row(against_plan, pollutant="CO", period="2026-Q3")["expected_grams"] is None


def test_the_gauge_pairs_with_each_yearly_limit(db):
    with Limited(
        db, CO2 + RATE + limit(tonnes_per_year=1) + limit("SO2", source="to", tonnes_per_year=1)
    ) as depot:
        depot.send(*trips("2026-05-01", "2026-06-15"), *map(fill, days("2026-05-01", "2026-06-15")))
        forecasts = depot.gauges("depotair_forecast_grams")
        assert forecasts.keys() == depot.gauges("depotair_limit_grams").keys()
        assert sorted(forecasts.values()) == approx([0, BUS_YEAR, 365 * KG])


def test_the_command_and_the_api_give_the_same_rows(park, tmp_path):
    depot = park(PLAN + RATE + limit(tonnes_per_year=1))
    depot.send(*trips("2025-01-01", "2025-01-10"))
    service = Service(depot.ledger, depot.pipeline, SiteFiles([], depot.ledger))
    client = TestClient(create_app(service), base_url="http://127.0.0.1")
    command = ("limits", "--db", tmp_path / "ledger.db", "--period", "2025")
    for path, flags in (("", ()), ("/episodes", ("--episodes",)), ("/plan", ("--plan",))):
        answer = client.get(f"/v1/limits{path}?period=2025").json()
        assert answer
        assert answer == rows(*command, *flags)
    table = depotair(*command).stdout
    assert all(text in table for text in ("(whole site)", "EXCEEDED", "2025-01-10 07:00", "The plan beside"))
    assert client.get("/v1/limits?site=nowhere").status_code == 400
