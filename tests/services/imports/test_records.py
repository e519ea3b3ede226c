"""Imports as records: listing, replacing and undoing them, and clearing rejects."""

import json
from datetime import date

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from services.errors import CannotRun
from services.imports import records
from services.imports.mending import mend
from services.ledger.scratch import Scratch
from services.periods import Period
from services.pipeline.process import Pipeline
from services.queries import rejects
from services.queries.rejects import RejectFilter
from tests.support.imports import FUEL, A, B, Depot, counts, event, table


def fuel(*rows):
    """Each row is a day of January, a plate and litres."""
    return table(
        "Время;Госномер;Литры", *(f"{day:02}.01.2026 20:00;{plate};{litres}" for day, plate, litres in rows)
    )


def test_an_import_is_listed_undone_and_made_again(stored):
    first, second = fuel((12, A, 100), (13, B, 80), (13, "?", 1)), fuel((13, B, 80), (14, A, 60))
    summary = stored.ingest(first, mapping=FUEL, name="first.csv")
    stored.ingest(second, mapping=FUEL)
    assert (summary.number, summary.first, summary.last) == (1, date(2026, 1, 12), date(2026, 1, 13))
    assert (stored.undo(1, dry_run=True).withdrawn, stored.litres) == (1, 240)
    assert (stored.undo(1).cleared, stored.litres, stored.rejects) == (1, 140, [])
    row = vars(stored.read(records.imports)[0])
    assert [row[name] for name in records.FIELDS[:11] if name != "received"] == [
        *(
            1,
            "test",
            "first.csv",
            "m",
            "2026-01-12T20:00:00+03:00",
            "2026-01-13T20:00:00+03:00",
            2,
            0,
            1,
            "undone",
        )
    ]
    assert counts(stored.ingest(first, mapping=FUEL)) == (1, 1, 1, 0)


def test_an_event_that_a_live_feed_also_delivered_stays(depot):
    depot.ingest(f"{event(1)}\n{event(2)}", name="a.jsonl")
    Pipeline(depot.ledger).process([event(2).encode()])
    depot.undo(1)
    assert depot.field("id") == ["e2"]


def test_a_replace_is_the_whole_truth_for_its_days_and_its_mapping(stored):
    stored.ingest(
        fuel((11, A, 1), (12, A, 2), (13, B, 4), (13, B, "много"), (14, A, 8), (15, B, 16)), mapping=FUEL
    )
    stored.ingest(fuel((13, A, 32)), mapping=FUEL, called="cards")
    corrected = fuel((12, A, 2), (14, B, 64))
    trial = stored.ingest(corrected, mapping=FUEL, replace=True, dry_run=True)
    assert (trial.withdrawn, trial.number, stored.litres) == (2, None, 63)
    before = sum(grams for key, grams in stored.grams().items() if key[2] == trial.changes[0].pollutant)
    summary = stored.ingest(corrected, mapping=FUEL, replace=True)
    assert (stored.litres, stored.rejects, summary.changes) == (1 + 2 + 64 + 16 + 32, [], trial.changes)
    assert trial.changes[0].new_grams - trial.changes[0].grams == pytest.approx(before / 63 * (64 - 4 - 8))
    stored.undo(summary.number)
    assert (stored.litres, len(stored.rejects)) == (63, 1)


def test_a_replace_corrects_events_that_have_ids(depot):
    depot.ingest("\n".join([event(1), event(2), event(3, vehicle=B)]), name="a.jsonl")
    depot.ingest("\n".join([event(1, idle_min=9), event(3, vehicle=B)]), name="a.jsonl", replace=True)
    assert (depot.field("idle_min"), depot.rejects) == ([9, None], [])


@pytest.mark.parametrize(("every_vehicle", "litres"), [(False, 2 + 8), (True, 8)])
def test_one_vehicle_s_card_replaces_only_that_vehicle(depot, every_vehicle, litres):
    depot.ingest(fuel((12, A, 1), (12, B, 2)), mapping=FUEL)
    card = table("Автобус: AB 1234-7", "Время;Литры", "12.01.2026 21:00;8")
    depot.ingest(card, mapping=FUEL, replace=True, every_vehicle=every_vehicle)
    assert depot.litres == litres


@pytest.mark.parametrize("mistyped", ["13.01.2025", "13.01.2062", "13.07.2026"])
def test_an_outlying_date_stops_a_replace(depot, mistyped):
    with pytest.raises(CannotRun, match=r"log\.csv:3: \S+ lies \d+ days from the file's other rows"):
        depot.ingest(
            fuel((12, A, 1), (13, B, 2), (14, A, 3)).replace("13.01.2026", mistyped),
            mapping=FUEL,
            replace=True,
        )
    assert not depot.read(records.imports)


def test_a_return_after_midnight_belongs_to_its_waybill_s_day(depot):
    header = "Дата;Госномер;Выезд;Возвращение"
    january = table(header, f"30.01.2026;{B};6:00;15:00", f"31.01.2026;{A};15:00;0:40")
    february = table(header, f"01.02.2026;{B};6:00;15:00", f"02.02.2026;{A};6:00;15:00")
    depot.ingest(january, february)
    assert [depot.ingest(each, replace=True).withdrawn for each in (january, february)] == [0, 0]
    assert depot.ingest(january.replace("0:40", "24:50"), replace=True).withdrawn == 1
    assert len(depot.passages) == 8 and "entry 01 00:50" in depot.passages


def test_files_of_the_same_days_replace_together(depot):
    depot.ingest(fuel((12, A, 1), (12, B, 2), (20, A, 4)), mapping=FUEL)
    files = fuel((12, A, 8), (12, B, 16)), fuel((12, B, 32), (13, A, 64)), fuel((25, A, 128), (25, B, 256))
    assert depot.ingest(*files, mapping=FUEL, replace=True).numbers == [2, 3]
    assert depot.litres == 511 - 1 - 2


def test_a_dry_run_of_several_files_sees_the_ledger_and_each_other(depot):
    depot.ingest(fuel((12, A, 1)), mapping=FUEL)
    trial = depot.ingest(fuel((12, A, 1), (13, A, 2)), fuel((13, A, 2)), mapping=FUEL, dry_run=True)
    assert (counts(trial), depot.litres, len(depot.read(records.imports))) == ((1, 2, 0, 0), 1, 1)


def test_a_refused_row_is_dated_by_its_own_time(depot):
    depot.ingest(fuel((12, A, "много"), (13, A, 1)), mapping=FUEL)
    (row,) = depot.read(rejects.rejects, RejectFilter("test", period=Period.parse("2026-Q1")))
    assert (row["time"], row["import_number"]) == ("2026-01-12T20:00:00+03:00", 1)


def test_a_dismissed_reject_comes_back_only_with_an_explicit_import(depot):
    content = fuel((12, "X 1", 1), (13, "x1", 1), (13, "Y 2", 1))
    depot.ingest(content, mapping=FUEL)
    assert [vars(each) for each in depot.read(rejects.unknown_vehicles, RejectFilter())] == [
        {"vehicle": "X 1", "count": 2, "first": "2026-01-12", "last": "2026-01-13"},
        {"vehicle": "Y 2", "count": 1, "first": "2026-01-13", "last": "2026-01-13"},
    ]
    key = depot.read(rejects.rejects, RejectFilter())[0]["key"]
    with depot.ledger.writing() as db:
        assert rejects.dismiss(db, RejectFilter(), [key]) == 1
        with pytest.raises(CannotRun, match="there is no reject with the key"):
            rejects.dismiss(db, RejectFilter(), [key])
    assert len(depot.rejects) == 2
    depot.ingest(content, mapping=FUEL)
    assert len(depot.rejects) == 3


def test_a_mended_reject_counts_once_even_beside_the_corrected_file(depot):
    depot.ingest(fuel((12, "АВ 1243-7", 50), (12, B, 1)), mapping=FUEL)
    (row,) = depot.read(rejects.rejects, RejectFilter())
    with pytest.raises(CannotRun, match="unknown vehicle"):
        mend(depot.ledger, row["key"], json.loads(row["raw"]))
    mend(depot.ledger, row["key"], json.loads(row["raw"]) | {"vehicle": A})
    assert (depot.litres, depot.rejects) == (51, [])
    assert counts(depot.ingest(fuel((12, A, 50), (12, B, 1)), mapping=FUEL)) == (0, 2, 0, 0)


def test_a_void_that_cancels_nothing_says_so(depot):
    assert "1 void cancels nothing yet" in next(depot.ingest("id,type\n007,void\n").lines())


_ROW = st.tuples(st.integers(10, 14), st.sampled_from([A, B, B, "?"]), st.sampled_from([10, 20, "много"]))
_IMPORT = st.tuples(st.lists(_ROW, min_size=1, max_size=5), st.sampled_from("mmn"), st.booleans())


def held_by(history):
    """The rows that stand, each with its occurrence: the rules, with no ledger."""
    holdings = []
    for rows, mapping, replace in history:
        days, plates = [day for day, _, _ in rows], {plate for _, plate, _ in rows}
        for earlier, held in holdings if replace else ():
            if earlier == mapping:
                held -= {
                    row
                    for row in held
                    if min(days) <= row[0] <= max(days) and (len(plates) > 1 or row[1] in plates)
                }
        holdings.append((mapping, {(*row, rows[:n].count(row)) for n, row in enumerate(rows)}))
    return set().union(*(held for _, held in holdings))


@settings(
    max_examples=30, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(st.lists(_IMPORT | st.integers(0, 5), min_size=2, max_size=7))
@example(
    [
        ([(10, A, 10), (11, B, 20)], "m", False),
        ([(10, B, 10), (11, A, 10)], "m", True),
        ([(11, B, 20), (11, A, 20)], "m", True),
        1,
    ]
)
def test_any_imports_replaces_and_undos_leave_what_a_clean_ledger_has(steps):
    with Scratch() as ledger, Scratch() as fresh:
        depot, clean, standing = Depot(ledger), Depot(fresh), {}

        def run(into, rows, mapping, replace):
            settings = FUEL + 'group_rows = "count"'
            return into.ingest(
                fuel(*rows),
                mapping=settings,
                called=mapping,
                replace=replace,
                name=f"{rows}"[:200].replace(",", "") + ".csv",
            ).number

        for step in steps:
            if not isinstance(step, int):
                standing[run(depot, *step)] = step
            elif standing:
                depot.undo(number := list(standing)[step % len(standing)])
                del standing[number]
        clean.publish()
        for step in standing.values():
            run(clean, *step)
        good = [row for row in held_by(standing.values()) if row[1] != "?" and row[2] != "много"]
        assert depot.litres == sum(row[2] for row in good)
        assert depot.grams(by="day") == pytest.approx(clean.grams(by="day"))
        assert sorted(each[1:] for each in depot.rejects) == sorted(each[1:] for each in clean.rejects)
