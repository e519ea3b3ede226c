import pytest
from pytest import approx

from services.periods import Period
from services.pipeline.replay import read_history, replay
from services.queries.peaks import peaks
from services.queries.selection import Selection
from services.queries.totals import totals
from services.site.build import build_site
from tests.support.park import ENTRY_CO, PARK, Park, entry, void

DAY = Period.parse("2026-01-15")
CO = Selection(source="yard", pollutant="CO", period=DAY)
OTHER_BUS = PARK.replace("АВ 1234-7", "ZZ 1").replace("entry_km = 0.2", "entry_km = 1.0")


@pytest.fixture
def park(db):
    with Park(db) as park:
        park.send(entry("eve", "2026-01-14T23:55", group="bus"), entry("1", "2026-01-15T00:05", group="bus"))
        park.send(entry("2", group="bus"), entry("2", count=3, revision=1), entry("3", vehicle="ZZ 1"))
        park.send(entry("4", vehicle="ZZ 1"), void("4"), entry("later", "2026-01-20T08:00"))
        yield park


def test_a_replay_under_another_file_writes_nothing_and_waits_for_no_lock(park):
    with park.ledger.writing() as db:
        db.run("UPDATE sites SET changes = changes")
        history = park.ask(read_history, "park", DAY)
        with replay(history, build_site(OTHER_BUS)) as result:
            # 1, the earlier revision of 2, and 3, which was a reject.
            assert totals(result.db, CO)[0]["grams"] == approx(3 * 8.6)
            assert [(each.id, each.code) for each in result.rejects] == [("2", "unknown_vehicle")]
            changes = result.changes
    assert (changes.before["yard", "CO"], changes.after["yard", "CO"]) == approx((4 * ENTRY_CO, 3 * 8.6))
    assert (changes.recalculated, changes.recovered, changes.rejected) == (2, 1, 1)
    assert park.co("2026-01-15") == approx(4 * ENTRY_CO)


def test_one_history_serves_many_what_ifs(park):
    history, site = park.ask(read_history, "park", DAY), build_site(PARK)

    def result(*arguments, **options):
        with replay(history, site, *arguments, **options) as done:
            (peak,) = (row for row in peaks(done.db, CO) if (row["source"], row["window"]) == ("yard", "20m"))
            return totals(done.db, CO)[0]["grams"] / ENTRY_CO, peak["grams_per_second"] * 1200 / ENTRY_CO

    assert result() == approx((4, 3))
    # The first window of the day holds the evening's last entry too.
    assert result(lambda event: None if event["id"] == "2" else event) == approx((1, 2))
    assert result(lambda event: [event, event]) == approx((8, 6))
    assert result(lambda event: None, types={"parking_exit"}) == approx((4, 3))
    assert result(extra=[entry("more", "2026-01-15T08:10", count=2)]) == approx((6, 5))
