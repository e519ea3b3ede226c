"""An import can be undone or replaced, and what is left is what there would have been without it."""

import json
from random import Random

import pytest
from pytest import approx

from calculators.core.model import Invalid
from phrases import msg, render
from services.errors import CannotRun
from services.imports.importer import trying
from services.imports.summary import Summary
from services.imports.target import Target
from services.ledger.events import every_event
from services.ledger.imports import Cover, import_records
from services.ledger.rejects import RejectsWanted, dismiss, kept_rejects
from services.pipeline import importing as module
from services.pipeline.importing import importing, undo_import
from services.pipeline.recalculate import Recalculation
from services.pipeline.refusals import refusal
from services.site.build import build_site
from services.site.row_ids import vehicle_key
from tests.support.park import ENTRY_CO, NOW, PARK, Park, at, entry, raw, void

YARD = frozenset({("yard", "")})
BUS = "АВ 1234-7"


@pytest.fixture
def park(db):
    with Park(db) as park:
        yield park


def on(day, id=None, **more):
    return entry(id or f"d{day}", f"2026-01-{day:02}T08:00", **more)


def days(first, last, **more):
    return Cover(at(f"2026-01-{first:02}T00:00"), at(f"2026-01-{last + 1:02}T00:00"), YARD, **more)


def load(park, *events, file="gate.csv", mapping="gate", refused=None, **options):
    with importing(park.ledger, file, mapping, "park", clock=lambda: NOW, **options) as run:
        run.outcome = run.process(
            [raw(each) for each in events], lambda index: f"{file}:{index + 2}", refused
        )
    return run


def counts(run):
    return run.record.accepted, run.record.duplicates, run.record.rejected


def entries(park):
    return round(park.co() / ENTRY_CO, 9)


def test_an_undo_keeps_what_another_import_or_a_live_feed_also_delivered(park):
    load(park, on(1), on(2), on(3), on(4, vehicle="stranger"))
    assert counts(load(park, on(2), on(5))) == (1, 1, 0)
    park.send(on(3))
    changes = undo_import(park.ledger, 1)
    assert (entries(park), park.rejects(), park.totals("2026-01-01"), park.peaks("2026-01-01")) == (
        3,
        [],
        [],
        [],
    )
    assert (changes.withdrawn, changes.cleared, changes.before["park", "yard", "CO"]) == (
        1,
        1,
        approx(ENTRY_CO),
    )
    first, second = park.ask(import_records)
    assert (first.state, first.first, first.last) == (
        "undone",
        at("2026-01-01T08:00"),
        at("2026-01-04T08:00"),
    )
    assert (second.number, second.state, second.site, second.file) == (2, "done", "park", "gate.csv")
    with pytest.raises(CannotRun, match="already"):
        undo_import(park.ledger, 1)
    assert counts(load(park, on(1), on(2), on(4, vehicle="stranger"))) == (1, 1, 1)


def test_a_replace_takes_only_its_mapping_source_and_days_and_can_be_undone(park):
    load(
        park,
        on(1),
        on(2),
        on(3),
        on(3, "fixed", count=5),
        on(3, "bad", count=-1),
        on(3, "t", source="terminus"),
    )
    load(park, on(2, "other"), mapping="camera")
    park.send(on(2, "live"))
    run = load(park, on(2), on(3, "fixed", count=2), on(3, "bad"), replace=days(2, 3))
    assert (counts(run), run.record.withdrawn, run.changes.cleared) == ((2, 1, 0), 2, 1)
    assert (entries(park), park.rejects()) == (1 + 1 + 2 + 1 + 1 + 1 + 1, [])
    assert undo_import(park.ledger, 3).restored == 2
    assert (entries(park), [row["id"] for row in park.rejects()]) == (3 + 5 + 1 + 1 + 1, ["bad"])


def test_one_vehicles_card_replaces_only_that_vehicle(park):
    load(park, on(1, "own"), on(1, "other", vehicle="ZZ 1", group="bus"))
    load(park, on(1, "new", count=3), replace=days(1, 1, vehicles=frozenset({vehicle_key("AB1234-7")})))
    assert entries(park) == 1 + 3


def test_a_corrected_rows_reject_cannot_count_beside_its_correction(park):
    unread = Invalid("unreadable_row", msg("is required").at(key="time"))
    load(park, on(1), on(1, "typo", vehicle="ZZ 1"), refusal("park", "x;y", unread), refused={2: unread})
    load(park, on(1), on(1, "right"), replace=days(1, 1))
    Recalculation(
        park.ledger, "park", build_site(PARK.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"'))
    ).run()
    assert (entries(park), park.rejects()) == (2, [])


def test_a_refused_row_is_dated_by_its_own_time_and_stays_translatable_through_kafka(park):
    error = Invalid("unreadable_row", msg("is required").at(key="litres"))
    park.send(refusal("park", "15.01.2026;", error, time="2026-01-15T08:00"))
    (kept,) = park.ask(kept_rejects, RejectsWanted(low=at("2026-01-15T00:00"), high=at("2026-01-16T00:00")))
    assert (kept.reason, render(kept.reason, "ru")) == (str(error), render(error.message, "ru"))
    assert render(kept.reason, "ru") != kept.reason
    forged = {
        "code": "wrong_site",
        "reason": "x",
        "message": {"template": "{a:9999999999}", "arguments": {"a": 1}},
    }
    park.send({"site": "park", "refused": forged})
    assert park.outcome.rejects[0].reason == "x"


def test_only_an_explicit_import_revives_what_was_withdrawn_or_dismissed(park):
    file = on(1), on(2), on(3, vehicle="stranger")
    load(park, *file, kind="watch")
    load(park, *file, kind="watch")
    assert len(park.ask(import_records)) == 1
    with park.ledger.writing() as db:
        assert dismiss(db, RejectsWanted(key=kept_rejects(db, RejectsWanted())[0].key)) == 1
    load(park, on(1), replace=days(1, 2))
    assert counts(load(park, *file, kind="watch")) == (0, 3, 0)
    assert park.send(*file) == (0, 3, 0)
    assert (entries(park), park.rejects()) == (1, [])
    assert counts(load(park, *file)) == (1, 1, 1)
    assert (entries(park), len(park.rejects())) == (2, 1)


def test_a_restarted_watch_does_not_bring_back_an_undone_file_but_a_live_feed_counts(park):
    load(park, on(1), on(2), kind="watch")
    undo_import(park.ledger, 1)
    load(park, on(1), on(2), kind="watch")
    assert len(park.ask(import_records)) == 1
    assert counts(load(park, on(1), on(2), on(3), kind="watch", resume=1)) == (1, 2, 0)
    assert counts(load(park, on(4), kind="watch", resume=2)) == (2, 2, 0)
    assert (park.send(on(1)), entries(park)) == ((1, 0, 0), 3)


def test_a_dry_run_sees_the_real_ledger_and_needs_no_lock(park, monkeypatch):
    load(park, on(1), on(2))
    monkeypatch.setenv("DEPOTAIR_LOCK_TIMEOUT", "0.1")
    longer = build_site(PARK.replace("entry_km = 0.2", "entry_km = 1.0"))
    with park.ledger.writing(sites=["park"]) as db:
        db.run("UPDATE sites SET changes = changes")
        with (
            trying(park.ledger, Target.choose([longer]), Summary()) as trial,
            importing(trial, "gate.csv", "gate", "park", replace=days(1, 3), clock=lambda: NOW) as run,
        ):
            run.process([raw(on(1)), raw(on(3))])
        assert undo_import(park.ledger, 1, dry_run=True).withdrawn == 2
    key = "park", "yard", "CO"
    assert (counts(run), run.changes.before[key], run.changes.after[key]) == (
        (1, 1, 0),
        approx(ENTRY_CO),
        approx(8.6),
    )
    assert (entries(park), [each.state for each in park.ask(import_records)]) == (2, ["done"])


def test_a_failure_leaves_an_import_undone_or_marked_unfinished(park, monkeypatch):
    monkeypatch.setattr(module, "ATOMIC_EVENTS", 3)
    for events, cover, stored in (
        ([on(1), on(2)], None, 0),
        ([on(1), on(2), on(3)], days(1, 3), 0),
        ([on(1), on(2), on(3)], None, 3),
    ):
        with pytest.raises(KeyboardInterrupt), importing(park.ledger, "f", site="park", replace=cover) as run:
            run.process([raw(each) for each in events])
            run.process([raw(on(9))][: stored and 1])
            raise KeyboardInterrupt
        assert entries(park) == stored
    assert [(each.number, each.state, each.accepted) for each in park.ask(import_records)] == [
        (1, "unfinished", 3)
    ]
    undo_import(park.ledger, 1)
    assert park.totals() == []


def test_a_void_that_cancels_nothing_says_so(park):
    park.send(on(1), void("d1"), void("d2"), void("d3"), on(3))
    assert park.outcome.idle_voids == ["d2"]


def some_event(random):
    id, day = f"e{random.randrange(12)}", random.randint(1, 5)
    if random.random() < 0.08:
        return void(id, revision=random.randrange(2))
    return entry(
        id,
        f"2026-01-{day:02}T{random.choice(['08:00', '08:00', '23:50'])}",
        revision=random.choice([0, 0, 0, 1]),
        source=random.choice(["yard", "yard", "yard", "terminus"]),
        vehicle=random.choice([BUS] * 7 + ["stranger"]),
    )


def state(park):
    figures = {
        tuple(value for value in row.values() if not isinstance(value, float)): row.get("grams")
        or row["grams_per_second"]
        for row in (*park.totals(pollutant="CO", by="day"), *park.peaks(pollutant="CO", by="day"))
    }
    standing = park.ask(lambda db: sorted(each.raw for each in every_event(db)))
    return figures, standing, sorted((row["code"], row["raw"]) for row in park.rejects())


def play(park, clean_path, seed):
    random = Random(seed)
    pool, made, undone = [some_event(random) for _ in range(40)], [], set()
    park.send(*(live := random.sample(pool, 4)))
    for step in range(14):
        if (standing := set(range(1, len(made) + 1)) - undone) and random.random() < 0.35:
            undo_import(park.ledger, number := random.choice(sorted(standing)))
            undone.add(number)
        else:
            first = random.randint(1, 5)
            cover = days(first, random.randint(first, 5)) if random.random() < 0.4 else None
            made.append((random.choices(pool, k=8), random.choice(["gate", "gate", "camera"]), cover))
            load(park, *made[-1][0], mapping=made[-1][1], replace=cover)
        if step % 3 != 1:
            continue
        delivered = []
        for number, (events, mapping, cover) in enumerate(made, 1):
            if number not in undone:
                if cover:
                    delivered = [
                        (way, each)
                        for way, each in delivered
                        if way != mapping
                        or each.get("source") != "yard"
                        or not cover.low <= at(each["time"]) < cover.high
                    ]
                delivered += [(mapping, each) for each in events]
        with Park(clean_path / f"clean-{seed}-{step}.db") as clean:
            clean.send(*live, *(each for _, each in delivered))
            (figures, *rest), (expected, *expected_rest) = state(park), state(clean)
        assert rest == expected_rest, json.dumps([seed, step])
        assert figures == approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_random_imports_replaces_and_undos_equal_a_clean_ledger(park, db, tmp_path, seed):
    play(park, tmp_path, seed + 100 * db.startswith("postgres"))


def test_undoing_the_import_that_revived_a_dismissed_reject_takes_it_away_again(park):
    load(park, on(1, vehicle="ZZ 1"))
    with park.ledger.writing() as db:
        dismiss(db, RejectsWanted())
    park.publish(PARK.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"'))
    assert counts(load(park, on(1, vehicle="ZZ 1"))) == (1, 0, 0)
    undo_import(park.ledger, 2)
    assert (park.totals(), park.rejects()) == ([], [])


def test_an_event_after_its_rows_midnight_is_replaced_with_its_rows_day(park):
    load(park, entry("back", "2026-01-02T00:40", meta={"row_day": "2026-01-01"}))
    load(park, on(2), replace=days(2, 2))
    assert entries(park) == 2
    load(park, on(1), replace=days(1, 1))
    assert (entries(park), park.co("2026-01-02")) == (2, approx(ENTRY_CO))
