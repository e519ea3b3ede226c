import pytest
from prometheus_client.parser import text_string_to_metric_families
from pytest import approx

from services.metrics.scrape import scrape
from tests.support.park import ENTRY_CO, PARK, Park, at, entry, void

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
