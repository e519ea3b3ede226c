"""Remote read as a client sees it. tests/deploy/test_history.py asks through a real Prometheus."""

from dataclasses import dataclass, field
from random import Random
from typing import Annotated

import cramjam
import numpy as np
import pytest
from pure_protobuf.annotations import Field, double
from pure_protobuf.message import BaseMessage
from pytest import approx

from services.api.tokens import Tokens
from services.metrics.read_protocol import Hints, Matcher, Query
from services.metrics.remote_read import may_be_highest
from tests.support.park import ENTRY_CO, PARK, Park, at, entry
from tests.support.service import client_of

LIMITED = (
    PARK
    + """
[[limits]]
pollutant = "CO"
grams_per_second = 0.5
tonnes_per_year = 2

[[changes]]
from = 2026-02-01
limits = [{pollutant = "CO", grams_per_second = 0.25}]
"""
)
KINDS = {"=": 0, "!=": 1, "=~": 2, "!~": 3}


@dataclass
class Asked(BaseMessage):
    queries: Annotated[list[Query], Field(1)]


@dataclass
class Label(BaseMessage):
    name: Annotated[str, Field(1)]
    value: Annotated[str, Field(2)]


@dataclass
class Sample(BaseMessage):
    value: Annotated[double, Field(1)]
    ms: Annotated[int, Field(2)]


@dataclass
class Series(BaseMessage):
    labels: Annotated[list[Label], Field(1)]
    samples: Annotated[list[Sample], Field(2)]


@dataclass
class Result(BaseMessage):
    series: Annotated[list[Series], Field(1)] = field(default_factory=list)


@dataclass
class Answer(BaseMessage):
    results: Annotated[list[Result], Field(1)]


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db", LIMITED) as park:
        park.client = client_of(park)
        yield park


def body(start, end, *matchers, hints=None):
    """Matchers are written as "label = value"."""
    parsed = [Matcher(KINDS[kind], label, value) for label, kind, value in (m.split(" ") for m in matchers)]
    query = Query(int(at(start) * 1000), int(at(end) * 1000), parsed, hints or Hints())
    return bytes(cramjam.snappy.compress_raw(bytes(Asked([query]))))


def read(park, name, start, end, *matchers, hints=None):
    """Each series as its labels, and its values by Unix second."""
    asked = body(start, end, f"__name__ =~ depotair_history_{name}", *matchers, hints=hints)
    answer = park.client.post("/v1/prometheus/read", content=asked)
    assert answer.status_code == 200, answer.text
    assert answer.headers["content-type"] == "application/x-protobuf"
    (result,) = Answer.loads(bytes(cramjam.snappy.decompress_raw(answer.content))).results
    return [
        ({each.name: each.value for each in one.labels}, {s.ms / 1000: s.value for s in one.samples})
        for one in result.series
    ]


def test_every_minute_is_sent_and_a_late_event_shows_at_once(park):
    park.send(entry("first", "2026-06-01T08:00"))
    chosen = "2026-01-15T07:58", "2026-01-15T08:21", "pollutant = CO", "window = 20m"
    ((_, before),) = read(park, "rate_grams_per_second", *chosen)
    park.send(entry("late", "2026-01-15T08:00:30"))
    ((labels, after),) = read(park, "rate_grams_per_second", *chosen)
    assert list(labels.items()) == [
        ("__name__", "depotair_history_rate_grams_per_second"),
        ("origin", "ledger"),
        ("pollutant", "CO"),
        ("site", "park"),
        ("source", "yard"),
        ("window", "20m"),
    ]
    assert list(before.values()) == [0] * 24
    assert list(after) == [at("2026-01-15T07:58") + 60 * n for n in range(24)]
    assert list(after.values()) == approx([0] * 2 + [ENTRY_CO / 1200] * 20 + [0] * 2)


def test_the_site_rate_leaves_out_what_is_off_site_and_stops_at_now(park):
    park.send(entry("1", "2026-06-15T11:50"), entry("2", "2026-06-15T11:50", source="terminus"))
    chosen = "2026-06-15T11:59", "2026-06-16T00:00", "pollutant = CO", "window = 1h"
    ((labels, rates),) = read(park, "site_rate_grams_per_second", *chosen)
    assert "source" not in labels
    assert rates == approx({at("2026-06-15T11:59"): ENTRY_CO / 3600, at("2026-06-15T12:00"): ENTRY_CO / 3600})


@pytest.mark.parametrize(
    ("matcher", "sources"),
    [
        ("source != yard", {"terminus", None}),
        ("source =~ y|term.*", {"terminus"}),
        ("source !~ .+", {None}),
        ("source = ", {None}),
        ("job = ", {"yard", "terminus", None}),
        ("job = any", set()),
        ("period != ", set()),
        ("origin != ledger", set()),
        ("site = elsewhere", set()),
        ("site =~ (a+)+b|p\\pL+", {"yard", "terminus", None}),
    ],
)
def test_matchers_are_anchored_and_a_missing_label_is_empty(park, matcher, sources):
    park.send(entry("1"), entry("2", source="terminus"))
    found = read(park, "(site_)?rate_grams_per_second", "2026-01-15T08:00", "2026-01-15T08:00", matcher)
    assert {labels.get("source") for labels, _ in found} == sources


def test_limits_are_those_in_force_at_the_time(park):
    park.send(entry(time="2026-01-31T23:55"))
    across = "2026-01-31T23:59", "2026-02-01T00:00"

    def values(name):
        ((_, found),) = read(park, name, *across)
        return list(found.values())

    rate = ENTRY_CO / 1200
    assert values("limit_grams_per_second") == [0.5, 0.25]
    assert values("limit_grams") == [2e6]
    assert values("rate_to_limit_ratio") == approx([rate / 0.5, rate / 0.25])


def test_totals_and_peaks_run_to_the_end_of_each_local_day_and_start_again_with_each_period(park):
    days = ["2025-06-30", "2025-07-01", "2025-07-31", "2025-08-01"]
    park.send(*(entry(day, f"{day}T08:00", count=2**n) for n, day in enumerate(days)))
    park.send(entry("off site", "2025-07-31T08:00", source="terminus", count=100))
    found = read(park, "site_emissions_grams", "2025-07-31T23:59", "2025-08-01T00:00", "pollutant = CO")
    counts = {labels["period"]: [round(g / ENTRY_CO, 9) for g in grams.values()] for labels, grams in found}
    assert counts == {"day": [4, 8], "month": [6, 8], "quarter": [6, 14], "year": [7, 15]}
    park.send(entry("rush", "2025-06-29T08:00", count=5))
    chosen = "2025-07-31T23:59", "2025-08-01T00:00", "pollutant = CO", "window = 1h", "source = yard"
    counts = {
        labels["period"]: [round(rate * 3600 / ENTRY_CO, 9) for rate in rates.values()]
        for labels, rates in read(park, "peak_grams_per_second", *chosen)
    }
    assert counts == {"day": [4, 8], "month": [4, 8], "quarter": [4, 8], "year": [5, 8]}


def test_a_query_for_each_steps_highest_gets_few_samples_and_the_same_peak(park):
    park.send(entry("1", "2026-06-01T08:00"), entry("2", "2026-06-01T08:19"))
    chosen = "2026-05-01T00:00", "2026-06-15T00:00", "pollutant = CO", "window = 20m"
    ((_, rates),) = read(park, "rate_grams_per_second", *chosen, hints=Hints("max_over_time", 7_200_000))
    assert rates[at("2026-06-01T08:19")] == max(rates.values()) == approx(2 * ENTRY_CO / 1200)
    assert len(rates) < 45 * 1440 / 50


def test_thinning_keeps_the_highest_of_every_run():
    random = np.random.default_rng(1)
    for length in (10, 17, 60, 500):
        values = random.integers(0, 9, (200, 3)).cumsum(axis=0) % 40.0
        thinned = np.where(may_be_highest(values, length), values, -1)
        for start in range(1 - length, 200):
            run = slice(max(0, start), start + length)
            assert (thinned[run].max(axis=0) == values[run].max(axis=0)).all()


def test_too_much_history_is_refused_with_what_to_do(park):
    park.send(entry())
    asked = body("2016-01-01T00:00", "2026-01-01T00:00", "origin = ledger")
    answer = park.client.post("/v1/prometheus/read", content=asked)
    assert (answer.status_code, answer.json()["code"]) == (400, "too_much_history")
    assert "5,000,000 samples); choose a shorter time range" in answer.json()["detail"]


def test_it_needs_the_read_token(park, tmp_path):
    (tmp_path / "tokens").write_text(f"read {'r' * 32}\nwrite *={'w' * 32}\n")
    client = client_of(park, Tokens(file=tmp_path / "tokens"))
    asked = body("2026-01-01T00:00", "2026-01-01T00:00")
    statuses = [
        client.post("/v1/prometheus/read", content=asked, headers={"Authorization": f"Bearer {letter * 32}"})
        for letter in "rwx"
    ]
    assert [each.status_code for each in statuses] == [200, 403, 401]


def test_a_damaged_request_is_answered_or_refused_and_never_fails(park):
    park.send(entry())
    hints, random = Hints("max_over_time", 3_600_000), Random(1)
    sound = body("2026-01-15T08:00", "2026-01-15T09:00", "source =~ y.*", "pollutant = CO", hints=hints)
    bodies = [b"", b"{}", b"\xff\xff\xff\xff\x0f", bytes(200_000)]
    for _ in range(300):
        plain = bytearray(cramjam.snappy.decompress_raw(sound))
        plain[random.randrange(len(plain))] = random.randrange(256)
        bodies.append(bytes(cramjam.snappy.compress_raw(plain[: random.randrange(1, 2 * len(plain))])))
    assert {park.client.post("/v1/prometheus/read", content=each).status_code for each in bodies} == {
        200,
        400,
    }
