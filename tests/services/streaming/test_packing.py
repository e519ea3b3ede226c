import json

from hypothesis import given, settings
from hypothesis import strategies as st

from services.ledger.rejects import Reject
from services.streaming.packing import pack, pack_rejects, unpack
from tests.support.feed import event, feed

KAFKA_LIMIT = 2**20


def round_trip(raws):
    return sorted(raw for message in pack(raws) for raw in unpack(message.value, message.headers))


def test_events_go_in_arrays_by_topic_and_site():
    raws = [
        event("1", site="a"),
        event("2", site="b"),
        event("3", site="a", type="parking_entry"),
        event("4", site="a", type="service_visit"),
        event("5", site="a", type="fuel_dispensed"),
        event("6", site="a", type="loco_duty"),
        event("7", site="a", type="anything_else"),
    ]
    assert {(m.family, m.key): [each["id"] for each in json.loads(m.value)] for m in pack(raws)} == {
        ("gate", b"a"): ["1", "3"],
        ("gate", b"b"): ["2"],
        ("service", b"a"): ["4"],
        ("fuel", b"a"): ["5"],
        ("duty", b"a"): ["6"],
        ("workshop", b"a"): ["7"],
    }


def test_many_events_make_few_messages_and_none_too_large():
    raws = [event(str(number)) for number in range(20_000)]
    messages = list(pack(raws))
    assert len(messages) < 30
    assert max(len(message.value) for message in messages) < KAFKA_LIMIT
    assert round_trip(raws) == sorted(raws)


PIECES = [
    *feed(5),
    b"",
    b"null",
    b"[1, 2]",
    b"{}\n{}",
    b'{"id": "\xff"}',
    b'{"x": NaN}',
    b'{"site": 5}',
    b"{",
]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=20).map(bytes.strip), max_size=12))
def test_any_input_comes_out_as_it_went_in(raws):
    assert round_trip(raws) == sorted(raws)


def test_input_and_rejects_too_large_for_kafka_are_cut_to_fit():
    raw = b"\0" * 5 * KAFKA_LIMIT
    (message,) = pack([raw])
    assert 64 * 1024 < len(message.value) < KAFKA_LIMIT
    (message,) = pack_rejects([Reject(0, "", "", "too_large", "it is", raw, 0.0)] * 2)
    assert len(message.value) < KAFKA_LIMIT
    assert json.loads(message.value)["truncated"] is True
