import threading

import pytest
from pytest import approx

from services.errors import CannotRun
from services.ledger.publications import publish
from services.periods import Period
from services.pipeline import recalculate
from services.pipeline.recalculate import Recalculation
from services.queries.notices import mixed_sites
from services.site.build import build_site
from tests.support.park import ENTRY_CO, PARK, Park, entry, void

LONGER = PARK.replace("entry_km = 0.2", "entry_km = 1.0")
LONGER_CO = 5.1 * 1.0 + 3.5
REGISTERED = PARK.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"')


@pytest.fixture
def park(db, monkeypatch):
    monkeypatch.setattr(recalculate, "STEP_EVENTS", 3)
    with Park(db) as park:
        yield park


def redo(park, text, period=None, dry_run=False, **more):
    return Recalculation(park.ledger, "park", build_site(text), Period.select(period), dry_run).run(**more)


def days(count, month="01"):
    return [entry(f"{month}-{day}", f"2026-{month}-{day:02}T08:00") for day in range(1, count + 1)]


def test_vehicles_added_to_the_register_bring_their_rejects_in(park):
    park.send(entry("1"), entry("2", vehicle="ZZ 1"), entry("3", vehicle="ZZ 2"), b"{")
    changes = redo(park, REGISTERED)
    assert (changes.recalculated, changes.recovered, changes.still_rejected) == (1, 1, 1)
    assert (changes.before["yard", "CO"], changes.after["yard", "CO"]) == approx((ENTRY_CO, 2 * ENTRY_CO))
    assert park.co() == approx(2 * ENTRY_CO)
    assert {row["id"] for row in park.rejects()} == {"3", None}
    assert park.send(entry("2", vehicle="ZZ 1")) == (0, 1, 0)


def test_a_dry_run_shows_the_change_and_stores_nothing(park):
    park.send(*days(8), entry("x", vehicle="ZZ 1"))
    changes = redo(park, LONGER.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"'), dry_run=True)
    assert changes.after["yard", "CO"] == approx(9 * LONGER_CO)
    park.send(entry("y"))
    assert (park.co(), len(park.rejects()), park.ask(mixed_sites)) == (approx(9 * ENTRY_CO), 1, {})


def test_a_period_leaves_the_rest_alone_and_mixed(park):
    park.send(*days(4), *days(5, "02"), void("v"))
    redo(park, LONGER, "2026-02")
    assert (park.co("2026-01"), park.co("2026-02")) == approx((4 * ENTRY_CO, 5 * LONGER_CO))
    assert park.ask(mixed_sites) == {"park": 5}
    redo(park, LONGER)
    assert park.ask(mixed_sites) == {}


def test_an_event_that_turns_invalid_yields_to_its_earlier_revision_and_can_return(park):
    park.publish(REGISTERED)
    park.send(entry(), entry(vehicle="ZZ 1", count=7, revision=1))
    assert redo(park, PARK).rejected == 1
    assert (park.co(), park.rejects()[0]["code"]) == (approx(ENTRY_CO), "unknown_vehicle")
    redo(park, REGISTERED)
    assert (park.co(), park.rejects()) == (approx(7 * ENTRY_CO), [])


def test_an_interrupted_run_loses_nothing(park):
    def interrupt(events):
        if events:
            raise KeyboardInterrupt

    park.send(*days(10))
    with pytest.raises(KeyboardInterrupt):
        redo(park, LONGER, progress=interrupt)
    left = park.ask(mixed_sites)["park"]
    assert 0 < left < 10
    assert park.co() == approx(left * ENTRY_CO + (10 - left) * LONGER_CO)
    redo(park, LONGER)
    assert park.co() == approx(10 * LONGER_CO)


def test_it_is_safe_while_events_arrive(park):
    park.send(*days(28))
    park.publish(LONGER)
    arriving = [void(f"01-{day}") for day in range(1, 29, 2)] + days(20, "03")
    feed = threading.Thread(target=lambda: [park.send(event) for event in arriving])
    feed.start()
    redo(park, LONGER)
    feed.join()
    assert (park.co(), park.ask(mixed_sites)) == (approx(34 * LONGER_CO), {})


def test_a_new_timezone_needs_a_full_run_and_moves_local_times(park):
    park.send(*days(8), entry("utc", "2026-02-01T02:00:00Z"))
    moved = PARK.replace("Europe/Minsk", "America/Lima")
    with pytest.raises(CannotRun, match="new timezone"):
        redo(park, moved, "2026-01")
    assert redo(park, moved).recalculated == 9
    assert park.co("2026-01") == approx(9 * ENTRY_CO)
    assert park.peaks("2026-01-01", pollutant="CO")[0]["end"] == "2026-01-01T08:01:00-05:00"


@pytest.mark.parametrize("dry_run", [False, True])
def test_an_event_that_a_recovered_revision_displaces_is_counted_once(park, dry_run):
    park.send(entry(), entry(vehicle="ZZ 1", revision=1))
    changes = redo(park, LONGER.replace("[vehicles]", '[vehicles]\n"ZZ 1" = "bus"'), dry_run=dry_run)
    assert (changes.before["yard", "CO"], changes.after["yard", "CO"]) == approx((ENTRY_CO, LONGER_CO))


def test_a_dry_run_takes_no_lock(park):
    park.send(entry())
    with park.ledger.writing() as db:
        db.run("UPDATE sites SET changes = changes")
        assert redo(park, LONGER, dry_run=True).after["yard", "CO"] == approx(LONGER_CO)


def test_a_new_version_of_the_file_brings_in_the_rejects_that_it_mends(park):
    park.send(entry("1", vehicle="ZZ 1"), entry("2", vehicle="ZZ 2"))
    with park.ledger.writing() as db:
        publish(db, build_site(REGISTERED), 0)
    assert recalculate.site_changed(park.ledger, "park").recovered == 1
    assert (park.co(), [row["id"] for row in park.rejects()]) == (approx(ENTRY_CO), ["2"])
