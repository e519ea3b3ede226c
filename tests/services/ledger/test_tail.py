"""A batch of many sites leaves their events in tails. No query, correction or copy may tell."""

from random import Random
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from services.ledger import store
from services.ledger.backup import copy_ledger
from services.ledger.events import every_event, find_event
from services.ledger.sites import stored_sites
from services.pipeline import process
from tests.services.pipeline.test_properties import assert_equal_to_naive, deliver, history
from tests.support.park import ENTRY_CO, PARK, Park, entry, void


@pytest.fixture
def park(db, monkeypatch):
    monkeypatch.setattr(process, "FOLDED_AT_ONCE", 0)
    with Park(db) as park:
        yield park


def tail(park):
    return park.ask(stored_sites, "park")[0].tail


def test_any_delivery_equals_a_naive_recomputation_before_and_after_folding(park, tmp_path):
    random, zone = Random(5), ZoneInfo("Europe/Minsk")
    sent, standing = history(1_767_214_800, random)
    deliver(park, sent, zone, random)
    more = [{**each, "id": f"again {number}"} for number, each in enumerate(standing)]
    park.send(*more)
    assert tail(park) >= len(more)
    copy_ledger(park.ledger, copy := str(tmp_path / "copy.db"))
    with Park(copy) as restored:
        assert_equal_to_naive(restored, standing + more, zone)
    assert (park.pipeline.fold(), tail(park), park.pipeline.fold()) == (1, 0, 0)
    assert_equal_to_naive(park, standing + more, zone)


def test_a_tail_is_bounded_and_its_events_are_found(park, monkeypatch):
    monkeypatch.setattr(store, "TAIL_BLOCKS", 6)
    park.publish(PARK)
    for number in range(40):
        park.send(entry(str(number)))
        assert (tail(park) <= 6, park.co()) == (True, approx((number + 1) * ENTRY_CO))
        assert park.ask(find_event, "park", "", str(number)).id == str(number)
    park.send(void("none"))
    assert park.send(entry("39", meta={"again": True}), void("38")) == (1, 1, 0)
    assert (park.co(), len(park.ask(lambda db: list(every_event(db))))) == (approx(39 * ENTRY_CO), 41)


def test_small_blocks_are_merged(db):
    with Park(db) as park:
        for number in range(40):
            park.send(entry(str(number)))
        assert park.ask(lambda db: db.run("SELECT count(*) FROM blocks"))[0][0] < 8
        assert park.send(*(entry(str(number), revision=1) for number in range(40))) == (40, 0, 0)
        assert park.co() == approx(40 * ENTRY_CO)
