from collections import Counter
from itertools import count

import pytest
from prometheus_client.parser import text_string_to_metric_families
from pytest import approx

from services.ledger.sites import stamps
from services.metrics import scrape as scraping
from services.metrics import shards
from services.metrics.scrape import scrape
from services.metrics.shards import Shard
from services.pipeline.publish import publish_sites
from services.site.build import build_site
from tests.support.air import AIR, OPEN_CM, park_with
from tests.support.park import ENTRY_CO, PARK, Park, at, entry, void
from tests.support.service import client_of

INCOMPLETE = "depotair_incomplete_sites"
LIMITED = (
    PARK.replace("[sources.yard]", '[sources.yard]\ndevices = ["north", "south"]')
    + """
[[limits]]
source = "yard"
pollutant = "CO"
tonnes_per_year = 1.2
grams_per_second = 0.5

[[limits]]
pollutant = "CO"
grams_per_second = 0.7
"""
)


@pytest.fixture
def park(db):
    with Park(db, LIMITED) as park:
        yield park


def metric(park, name, by, **labels):
    """The samples that have these labels, by one more."""
    families = text_string_to_metric_families(scrape(park.ledger, park.now).decode())
    samples = [each for family in families for each in family.samples if each.name == f"depotair_{name}"]
    return {each.labels[by]: each.value for each in samples if labels.items() <= each.labels.items()}


def test_totals_and_peaks_are_those_of_the_current_periods(park):
    days = ["2026-06-15", "2026-06-01", "2026-04-01", "2026-01-01", "2025-12-31"]
    park.send(*(entry(day, f"{day}T08:00", count=2**n) for n, day in enumerate(days)))
    park.send(entry("off site", "2026-06-15T08:00", source="terminus", count=100))

    def expected(counts, seconds=1):
        grams = (count * ENTRY_CO / seconds for count in counts)
        return approx(dict(zip(("day", "month", "quarter", "year"), grams, strict=True)))

    assert metric(park, "emissions_grams", "period", source="yard", pollutant="CO") == expected([1, 3, 7, 15])
    assert metric(park, "site_emissions_grams", "period", pollutant="CO") == expected([1, 3, 7, 15])
    peaks = metric(park, "peak_grams_per_second", "period", source="yard", pollutant="CO", window="20m")
    assert peaks == expected([1, 2, 4, 8], 1200)
    peaks = metric(park, "site_peak_grams_per_second", "period", pollutant="CO", window="1h")
    assert peaks == expected([1, 2, 4, 8], 3600)


def test_a_rate_falls_to_zero_in_silence(park):
    park.send(entry(time="2026-06-15T11:41"))
    for name in ("rate_grams_per_second", "site_rate_grams_per_second"):
        assert metric(park, name, "window", pollutant="CO") == approx(
            {"20m": ENTRY_CO / 1200, "1h": ENTRY_CO / 3600}
        )
    park.now += 60
    assert metric(park, "rate_grams_per_second", "window", pollutant="CO")["20m"] == 0
    park.now += 5 * 365 * 86_400
    assert metric(park, "rate_grams_per_second", "window", pollutant="CO") == {"20m": 0, "1h": 0}


def test_limits_take_their_sources_window(park):
    assert metric(park, "limit_grams", "source") == {"yard": 1_200_000}
    assert metric(park, "limit_grams_per_second", "window") == {"1h": 0.5, "20m": 0.7}


def test_last_events_ignore_stand_ins_voids_and_undeclared_devices(park):
    park.send(
        entry("1", "2021-03-01T08:00", device="north"),
        entry("2", "2026-06-01T08:00", device="stranger"),
        entry("3", "2026-06-14T08:00", device="north", estimated="dead gate"),
        entry("4", "2026-06-15T08:00", device="south"),
        entry("5", source="terminus"),
    )
    park.send(void("4", device="south"), void("5"))
    assert metric(park, "last_event_timestamp_seconds", "source") == {"yard": at("2026-06-01T08:00")}
    devices = metric(park, "device_last_event_timestamp_seconds", "device")
    assert devices == {"north": at("2021-03-01T08:00"), "south": 0}
    assert set(metric(park, "emissions_grams", "source")) == {"yard"}


def test_deliveries_are_counted_and_no_label_comes_from_an_event(park):
    park.send(entry(), entry(), entry("2", site="intruder"), entry("3", source="intruder"), b"{")
    assert metric(park, "events_total", "outcome") == {"accepted": 1, "duplicates": 1, "rejected": 3}
    assert metric(park, "site_events_total", "site", outcome="rejected") == {"park": 1, "": 2}
    text = scrape(park.ledger, park.now)
    assert b"depotair_rejects_stored 3.0" in text
    assert b"intruder" not in text


def samples(text):
    families = text_string_to_metric_families(text.decode())
    return [(each.name, *each.labels.items(), each.value) for family in families for each in family.samples]


@pytest.fixture
def railway(tmp_path):
    with Park(str(tmp_path / "ledger.db"), LIMITED) as park:
        names = [f"депо-{number}" for number in range(24)]
        publish_sites(park.ledger, [build_site(LIMITED.replace('"park"', f'"{name}"')) for name in names])
        park.send(*(entry(site=name, time="2026-06-15T11:50", count=n + 1) for n, name in enumerate(names)))
        yield park


def test_shards_together_are_the_whole_scrape_and_prometheus_is_told_of_them(railway, monkeypatch):
    monkeypatch.setattr(shards, "SITES_A_SHARD", 7)
    monkeypatch.setattr(scraping, "LOADING_S", 1e9)
    client = client_of(railway)
    found = client.get("/v1/prometheus/targets").json()
    assert [(each["targets"], each["labels"]["instance"]) for each in found] == [
        (["127.0.0.1:8000"], f"127.0.0.1:8000/{number}") for number in range(4)
    ]
    asked = [{name: each["labels"][f"__param_{name}"] for name in ("shard", "shards")} for each in found]
    parts = [each for query in asked for each in samples(client.get("/metrics", params=query).content)]
    assert sorted(parts) == sorted(samples(client.get("/metrics").content) + [(INCOMPLETE, 0)] * 3)
    assert client.get("/metrics?shard=4&shards=4").status_code == 400


def test_a_shard_with_no_time_to_load_files_gives_the_figures_and_says_what_it_lacks(railway, monkeypatch):
    monkeypatch.setattr(scraping, "LOADING_S", -1)
    found = [each for n in (0, 1) for each in samples(scrape(railway.ledger, railway.now, 0, Shard(n, 2)))]
    names = {each[0] for each in found}
    assert "depotair_rate_grams_per_second" in names and "depotair_limit_grams" not in names
    assert sum(each[-1] for each in found if each[0] == INCOMPLETE) == 25


def test_a_shard_gives_every_sites_limits_before_any_forecast_and_in_the_end_all(railway, monkeypatch):
    monkeypatch.setattr(scraping, "monotonic", count().__next__)
    shard, rounds = Shard(0, 2), []
    sites = sum(map(shard.has, railway.ask(stamps)))
    # Each file and each of the four slow parts takes one tick, and a scrape has time for one of each site's.
    monkeypatch.setattr(scraping, "LOADING_S", sites - 0.5)
    for _ in range(5):
        found = samples(scrape(railway.ledger, railway.now, 0, shard))
        rounds.append((Counter(each[0] for each in found), (INCOMPLETE, 0) in found))
    (first, _), (last, _) = rounds[0], rounds[-1]
    assert [is_whole for _, is_whole in rounds] == [False] * 4 + [True]
    assert first["depotair_limit_grams"] == last["depotair_limit_grams"] >= sites
    assert (first["depotair_forecast_grams"], last["depotair_forecast_grams"]) == (
        0,
        first["depotair_limit_grams"],
    )


def test_in_a_large_ledger_totals_follow_at_once_and_forecasts_soon(railway, monkeypatch):
    monkeypatch.setattr(scraping, "SLOW_S", (15, 15))
    monkeypatch.setattr(scraping, "LOADING_S", 1e9)

    def now():
        chosen = {"site": "депо-0", "source": "yard", "pollutant": "CO"}
        return [
            metric(railway, name, "period", **chosen)["year"]
            for name in ("emissions_grams", "forecast_grams")
        ]

    grams, forecast = now()
    railway.send(entry("more", "2026-06-15T11:55", site="депо-0", count=2))
    assert now() == approx([3 * grams, forecast])
    railway.now += 15
    assert now() == approx([3 * grams, 3 * forecast])


def test_a_fault_at_one_site_leaves_the_others_watched(railway, monkeypatch, caplog):
    def faulty(db, site, now):
        return [] if site.id != "депо-3" else 1 / 0

    monkeypatch.setattr(scraping, "SLOW_PARTS", [faulty, *scraping.SLOW_PARTS])
    assert len(metric(railway, "forecast_grams", "site")) == 25
    assert (INCOMPLETE, 1) in samples(scrape(railway.ledger, railway.now))
    assert caplog.text.count("site депо-3 lacks some metrics: division by zero") == 1


def test_the_air_and_the_reduced_limits_follow_the_clock(tmp_path):
    weather = "[adverse_weather]\ncuts_pct = [10, 20, 40]\n"
    weather += "periods = [{ start = 2026-06-15T12:01:00, end = 2026-06-15T12:02:00, degree = 2 }]\n"
    limit = '[[limits]]\npollutant = "CO"\ngrams_per_second = 0.5\n'
    with Park(str(tmp_path / "ledger.db"), park_with(AIR + weather + limit, yard="at = [0, 0]")) as park:
        park.send(entry(time="2026-06-15T11:50"))
        mg_per_m3 = ENTRY_CO / 1200 * OPEN_CM
        assert metric(park, "air_mg_per_m3", "receptor", pollutant="CO") == approx({"school": mg_per_m3})
        assert metric(park, "air_to_limit_ratio", "pollutant")["CO"] == approx(mg_per_m3 / 5)
        for degree, reduced in ((0, {}), (2, {"20m": 0.4}), (0, {})):
            assert metric(park, "adverse_weather_degree", "site") == {"park": degree}
            assert metric(park, "reduced_limit_grams_per_second", "window") == reduced
            park.now += 60


def test_fuel_with_no_duty_logs_shows_with_the_mass_at_stake(tmp_path):
    """A ЧМЭ3 in yard shunting gives 63.5 g of NO2 for each kilogram."""
    shunter = 'category = "locomotive"\nseries = "ЧМЭ3"\nwork = "yard_shunting"\nbasis = "duty_log"\n'
    text = f'{PARK}[groups.shunter]\n{shunter}[sources.line]\ntype = "locomotives"\n'
    text = text.replace("[fuels.diesel]", "[fuels.diesel]\nsulphur_pct = 0.001")
    fill = {"source": "line", "type": "fuel_dispensed", "fuel": "diesel", "kg": 1000, "group": "shunter"}
    with Park(str(tmp_path / "ledger.db"), text) as park:
        assert park.send({"id": "1", "site": "park", "time": "2026-06-01T08:00", **fill}) == (1, 0, 0)
        assert metric(park, "doubted_fuel_kilograms", "kind") == approx({"unlogged_fuel": 1000})
        assert metric(park, "doubted_grams", "pollutant", source="line")["NO2"] == approx(63_500)
