"""Events that depend on those beside them come out alike in any order."""

from random import Random

import pytest
from pytest import approx

from services.pipeline.importing import importing, undo_import
from services.pipeline.recalculate import Recalculation
from services.site.build import build_site
from tests.support.park import ENTRY_CO, PARK, Park, at, entry, raw, void

BOILER = """
[sources.boiler]
type = "boiler"
fuel = "gas"
rated_mw = 0.5
efficiency = 0.92
furnace_m3 = 1.2
excess_air = 1.15
"""
SHUNTER = """
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"

[sources.traction]
type = "locomotives"
"""


def in_any_order(tmp_path, events, text=PARK, orders=4):
    random = Random(1)
    for order in range(orders):
        with Park(tmp_path / f"{order}.db", text) as park:
            feed = random.sample(events * 2, 2 * len(events))
            while feed:
                size = random.choice([1, 1, 3])
                park.send(*feed[:size])
                del feed[:size]
            assert park.rejects() == []
            yield park


def read(id, second, **more):
    return entry(id, at("2026-01-15T23:59:58") + second, repeat_s=5, **more)


def test_a_cameras_repeats_are_one_passage(tmp_path):
    other = {"vehicle": "ZZ 1", "group": "bus"}
    reads = [
        read("a", 0),
        read("b", 4, vehicle="AB1234-7"),
        read("c", 8),
        read("d", 3, **other),
        read("e", 14),
    ]
    for park in in_any_order(tmp_path, reads):
        assert (park.co("2026-01-15"), park.co("2026-01-16")) == approx((ENTRY_CO, 2 * ENTRY_CO))


def test_a_repeat_counts_once_the_read_before_it_has_gone(db):
    with Park(db) as park:
        with importing(park.ledger, "camera.csv") as run:
            outcome = run.process([raw(read("a", 0)), raw(read("b", 4))])
        assert (outcome.accepted, outcome.duplicates, park.send(read("c", 8))) == (1, 1, (0, 1, 0))
        park.send(void("b"))
        assert park.co() == approx(2 * ENTRY_CO)
        park.send(read("d", 3))
        Recalculation(park.ledger, "park").run()
        assert park.co() == approx(ENTRY_CO)
        undo_import(park.ledger, 1)
        assert (park.co("2026-01-15"), park.co("2026-01-16")) == approx((0, ENTRY_CO))


@pytest.mark.parametrize(
    ("spans", "seconds"),
    [
        ([(0, 20), (20, 60)], 60),
        ([(0, 40), (25, 60)], 60),
        ([(0, 60), (0, 30), (45, 60)], 60),
        ([(0, 9), (30, 41)], 20),
    ],
)
def test_downloads_that_share_a_minute_count_each_second_once(tmp_path, spans, seconds):
    minute, site = at("2026-01-15T08:00"), PARK.replace("0.84", "0.84\nsulphur_pct = 0.05") + SHUNTER
    duty = {"source": "traction", "type": "loco_duty", "vehicle": "ЧМЭ3-1", "group": "shunter", "repeat_s": 0}
    logs = [
        entry(f"{a}-{b}", minute + a, end=minute + b, mode_seconds={"idle": b - a}, **duty) for a, b in spans
    ]
    for park in in_any_order(tmp_path, logs, site, orders=2):
        # 2.3 g of fuel a second at idle, by table Б.1, and SO2 is 0.02 of it for each per cent of sulphur.
        assert park.totals(pollutant="SO2")[0]["grams"] == approx(seconds * 2.3 * 0.02 * 0.05)


def reading(id, time, dial, **more):
    return {
        "id": id,
        "site": "park",
        "source": "boiler",
        "type": "meter_reading",
        "time": time,
        "reading": dial,
        **more,
    }


def gas(start, end, m3):
    return {
        "id": start,
        "site": "park",
        "source": "boiler",
        "type": "job",
        "time": start,
        "end": end,
        "m3": m3,
    }


def test_each_reading_counts_from_the_one_before_it(tmp_path):
    first, second, third = "2026-01-10T00:00", "2026-01-10T12:00", "2026-02-10T12:00"
    with Park(tmp_path / "spans.db", PARK + BOILER) as park:
        park.send(gas(first, second, 300), gas(second, third, 20_000))
        expected = {row["period"]: row["grams"] for row in park.totals(pollutant="CO", by="day")}
    readings = [reading("1", first, 1000), reading("2", second, 1300), reading("3", third, 21_300)]
    readings += [
        reading("wrong", "2026-01-20T00:00", 9e6),
        void("wrong"),
        reading("new", second, 5, meter="2"),
    ]
    for park in in_any_order(tmp_path, readings, PARK + BOILER):
        for _ in range(2):
            assert {row["period"]: row["grams"] for row in park.totals(pollutant="CO", by="day")} == approx(
                expected
            )
            changes = Recalculation(park.ledger, "park", build_site(PARK + BOILER)).run()
            assert changes.before["boiler", "CO"] == approx(sum(expected.values()))
            assert changes.after["boiler", "CO"] == approx(sum(expected.values()))


def test_a_correction_early_in_a_span_of_years_between_two_readings(tmp_path):
    """As a mistyped year makes."""
    exit_ = entry("x", "2016-04-01T08:00:00")
    with Park(tmp_path / "ledger.db", PARK + BOILER) as park:
        park.send(reading("1", "2016-03-01T00:00", 0), reading("2", "2026-03-01T00:00", 500_000), exit_)
        with_both = park.co()
        assert park.send(void("x"), reading("late", "2016-04-01T00:00", 9000)) == (2, 0, 0)
        assert with_both - park.co() == approx(ENTRY_CO)
