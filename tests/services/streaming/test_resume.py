"""Where reading resumes, as small timelines, and the ledger's rule for moving a position."""

import pytest

from services.ledger import kafka
from services.ledger.kafka import Move, Position
from services.ledger.ledger import Ledger
from services.streaming.resume import Extent, resumed

GATE, NOW = ("gate", 0), 9000.0
AT_10 = Position(*GATE, "old", 10, 100.0, 101.0)


@pytest.mark.parametrize(
    ("stored", "extent", "offset", "gap"),
    [
        (None, Extent("old", 0, 5, None, 0), 0, None),
        (None, Extent("old", 3, 5, 500, 0), 3, ("retention", 3, None, 500)),
        # An earlier release had stored up to 4, or only up to 2.
        (None, Extent("old", 3, 5, 500, 4), 3, None),
        (None, Extent("old", 3, 5, 500, 2), 3, ("retention", 1, None, 500)),
        (AT_10, Extent("old", 10, 20, 500, 0), 10, None),
        (AT_10, Extent("old", 11, 20, 500, 0), 11, ("retention", 1, 100, 500)),
        (AT_10, Extent("old", 20, 20, None, 0), 20, ("retention", 10, 100, NOW)),
        (AT_10, Extent("old", 11, 20, 50, 0), 11, ("retention", 1, 100, NOW)),
        (AT_10, Extent("new", 0, 30, None, 0), 0, ("recreated", None, 100, NOW)),
        (AT_10, Extent("old", 2, 9, 50, 0), 2, ("truncated", None, 100, NOW)),
        # A broker that has only now begun to give identities.
        (AT_10._replace(topic_id=""), Extent("old", 0, 30, None, 0), 10, None),
    ],
)
def test_reading_resumes_from_the_ledger_or_past_a_gap(stored, extent, offset, gap):
    move = resumed(GATE, {GATE: stored} if stored else {}, extent, NOW)
    assert (move.old, move.new.topic_id, move.new.offset) == (stored, extent.topic_id, offset)
    assert (move.gap and (move.gap.cause, move.gap.messages, move.gap.since, move.gap.until)) == gap


def test_a_position_moves_only_from_where_it_stands(db):
    at_20, at_30 = (AT_10._replace(offset=offset) for offset in (20, 30))
    past_a_gap = resumed(GATE, {GATE: at_20}, Extent("old", 30, 40, None, 0), NOW)
    with Ledger(db, create=True) as ledger, ledger.writing() as database:

        def made(move):
            return bool(kafka.move(database, [move])), kafka.positions(database)[0].offset

        assert made(Move(None, AT_10)) == (True, 10)
        assert made(Move(None, at_20)) == (False, 10)
        assert made(Move(at_20, at_30)) == made(past_a_gap) == (False, 10)
        assert made(Move(AT_10._replace(topic_id="other"), at_20)) == (False, 10)
        assert kafka.gaps(database) == []
        assert made(Move(AT_10, at_20)) == (True, 20)
        assert made(past_a_gap) == (True, 30)
        assert made(Move(AT_10, at_20)) == (False, 30)
        assert kafka.gaps(database) == [past_a_gap.gap]
        assert not kafka.move_back(database, AT_10._replace(offset=31))
        assert kafka.move_back(database, AT_10)
        assert kafka.positions(database) == [AT_10]
