"""Results are a function of the set of events, whatever their order, repetition and batching."""

from datetime import datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from services.pipeline import recalculate
from tests.services.pipeline import naive
from tests.support.park import PARK, Park, entry, void

MOMENTS = [
    ("Europe/Minsk", "2026-01-15T00:00"),
    ("Europe/Minsk", "2026-01-01T00:00"),
    ("Europe/Berlin", "2026-03-29T02:00"),
    ("Europe/Berlin", "2025-10-26T02:30"),
    ("Asia/Kathmandu", "2026-04-01T00:00"),
    ("America/Santiago", "2025-09-07T00:00"),
    ("America/Santiago", "2025-04-06T00:00"),
    ("Australia/Lord_Howe", "2025-10-05T02:00"),
]


def some_event(id, centre, random):
    start = centre + random.choice([0, 0, 0, -86_400, 86_400]) + random.randint(-7200, 7200)
    start -= start % random.choice([1, 60, 1800])
    length = random.choice([0, 0, 0, 0, 1, 59, 60, 1200, 5000, random.choice([600, 86_401, 200_000])])
    event = entry(id, start, **({"end": start + length} if length else {}))
    if random.random() < 0.1:
        event["estimated"] = "the gate was dead"
    if random.random() < 0.25:
        return {**event, "source": "to", "type": "service_visit"}
    source = random.choice(["yard", "yard", "terminus"])
    return {**event, "source": source, "count": random.randint(1, 3), "idle_min": random.choice([1, 1, 2.5])}


def history(centre, random):
    """Everything that was sent, and the events that stand."""
    sent, standing = [], []
    for number in range(50):
        id, device = str(number // 2), "ab"[number % 2]
        revisions = [
            {**(void(id) if random.random() < 0.15 else some_event(id, centre, random)), "revision": revision}
            for revision in range(random.choice([1, 1, 1, 2, 3]))
        ]
        if random.random() < 0.1:
            revisions.append(void(id, revision=len(revisions) - 1))
        standing += [] if revisions[-1]["type"] == "void" else [revisions[-1]]
        if random.random() < 0.1:
            revisions.append(entry(id, centre, revision=9, count=-1))
        sent += [{**event, "device": device} for event in revisions]
    return sent, standing


def deliver(park, sent, zone, random):
    feed = [
        {**event, **{key: naive.spelt(event[key], zone, random) for key in ("time", "end") if key in event}}
        for event in sent
        for _ in range(random.choice([1, 1, 2, 3]))
    ]
    random.shuffle(feed)
    while feed:
        size = random.choice([1, 2, 7, 40])
        assert sum(park.send(*feed[:size])) == len(feed[:size])
        del feed[:size]


def assert_equal_to_naive(park, standing, zone):
    rates = naive.windows(standing)
    for by in (None, "day", "month", "quarter", "year"):
        totals = {(row["source"], row["period"]): row["grams"] for row in park.totals(pollutant="CO", by=by)}
        assert totals == pytest.approx(naive.totals(standing, zone, by), rel=1e-9)
        peaks = {
            (row["source"], row["period"], row["window"]): (row["grams_per_second"], naive.instants(row))
            for row in park.peaks(pollutant="CO", by=by)
        }
        expected = naive.peaks(rates, zone, by)
        assert peaks == {key: (pytest.approx(rate, rel=1e-9), span) for key, (rate, span) in expected.items()}


@pytest.mark.parametrize(("zone", "moment"), MOMENTS)
def test_any_delivery_equals_a_naive_recomputation(db, zone, moment):
    random, text, zone = (
        Random(f"{zone} {moment} {db.startswith('postgres')}"),
        PARK.replace("Europe/Minsk", zone),
        ZoneInfo(zone),
    )
    sent, standing = history(int(datetime.fromisoformat(moment).replace(tzinfo=zone).timestamp()), random)
    with Park(db, text) as park:
        deliver(park, sent, zone, random)
        assert_equal_to_naive(park, standing, zone)
        assert {row["code"] for row in park.rejects()} <= {"invalid_field"}


def test_recalculating_in_a_new_timezone_equals_a_naive_recomputation(db, monkeypatch):
    monkeypatch.setattr(recalculate, "STEP_EVENTS", 4)
    sent, standing = history(1_767_214_800, Random(7))
    with Park(db, PARK.replace("0.2", "0.7")) as park:
        park.send(*sent)
        park.publish(PARK.replace("Europe/Minsk", "Asia/Kathmandu"))
        recalculate.Recalculation(park.ledger, "park").run()
        assert_equal_to_naive(park, standing, ZoneInfo("Asia/Kathmandu"))


def test_voiding_everything_leaves_no_residue(db):
    random = Random(3)
    sent, _ = history(1_767_214_800, random)
    with Park(db) as park:
        park.send(*sent)
        deliver(park, [void(e["id"], device=e["device"], revision=5) for e in sent], None, random)
        assert park.totals(by="day") == park.peaks(by="day") == []
        for table in ("hours", "days", "months"):
            assert park.ask(lambda db, table=table: db.run(f"SELECT * FROM {table}")) == []
