"""Bad input is kept once with its reason, claims no identity and never stops its neighbours."""

import pytest
from pytest import approx

from calculators.core.model import Invalid
from services.pipeline.refusals import refusal
from services.readers.messages import split
from tests.support.park import ENTRY_CO, Park, entry, raw, void

FUEL = {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel"}
BAD = [
    (b'{"id": "1", "site"', "bad_json", "not valid JSON"),
    (b'{"id": "\xff"}', "bad_json", "UTF-8"),
    (b'{"id": "\\ud800", "site": "park"}', "bad_json", "UTF-8"),
    (b'{"count": ' + b"9" * 5000 + b"}", "bad_json", "digits"),
    (b"null", "not_an_object", "null"),
    (b"[1]", "not_an_object", "array"),
    (b"[" * 5000, "too_deep", "32 levels"),
    (entry(meta={"text": "x" * 70_000}), "too_large", "65,536"),
    (entry(idle_min=float("nan")), "invalid_field", "idle_min"),
    (entry(idle_min=float("inf")), "invalid_field", "idle_min"),
    (entry(idle_min=-1), "invalid_field", "idle_min"),
    (entry(idle_min="1"), "invalid_field", "idle_min"),
    (entry(count=True), "invalid_field", "count"),
    (entry(count=10**30), "invalid_field", "count"),
    (entry(**FUEL, litres=1e300), "invalid_field", "litres"),
    (entry(revision=2**63), "invalid_field", "revision"),
    (entry(id="a\0b"), "invalid_field", "control characters"),
    (entry(id="x" * 5000), "invalid_field", "id"),
    (entry(device=["a"]), "invalid_field", "device"),
    (entry(vehicle={"a": 1}), "invalid_field", "vehicle"),
    (entry(idle_mins=2), "unknown_field", "idle_min"),
    (void(litres=2), "unknown_field", "litres"),
    (entry(site="nowhere'; --"), "unknown_site", "nowhere"),
    (entry(site="a\0b"), "unknown_site", "unknown site"),
    (entry(site=None), "missing_field", "site"),
    (entry(source="yeard"), "unknown_source", "yard"),
    (entry(vehicle="ZZ 1"), "unknown_vehicle", "ZZ 1"),
    (entry(type="loco_duty"), "wrong_type", "parking_exit"),
    (entry(type=[]), "missing_field", "type"),
    (entry(time=None), "missing_field", "time"),
    (entry(time="yesterday"), "bad_time", "ISO 8601"),
    (entry(time=True), "bad_time", "ISO 8601"),
    (entry(time="1999-12-31T12:00"), "broken_clock", "before 2000"),
    (entry(time="0001-01-01T00:00"), "broken_clock", "before 2000"),
    (entry(time=1_768_453_200_000), "broken_clock", "milliseconds"),
    (entry(time="2026-06-16T12:01"), "broken_clock", "after its receipt"),
    (entry(end="2026-01-15T07:59"), "bad_span", "60 s before"),
    (entry(end="2029-01-01T00:00"), "bad_span", "370 days"),
]


def test_each_fault_is_a_reject_between_neighbours_that_count(db):
    with Park(db) as park:
        for number, (event, code, words) in enumerate(BAD):
            assert park.send(entry(f"a{number}"), event, entry(f"b{number}")) == (2, 0, 1), event
            (reject,) = park.outcome.rejects
            assert (reject.index, reject.code) == (1, code), event
            assert words in reject.reason
        assert park.send(*(event for event, _, _ in BAD)) == (0, 0, len(BAD))
        kept = sorted(row["raw"] for row in park.rejects())
        assert kept == sorted(raw(event).decode(errors="backslashreplace") for event, _, _ in BAD)
        assert park.send(entry("1")) == (1, 0, 0)
        assert park.co() == approx((2 * len(BAD) + 1) * ENTRY_CO)


def test_an_event_from_a_fast_clock_stays_rejected_when_its_time_comes(db):
    with Park(db) as park:
        assert park.send(entry("1", "2026-06-16T12:00"), entry("2", "2026-06-20T12:00")) == (1, 0, 1)
        park.now += 30 * 86_400
        assert park.send(entry("2", "2026-06-20T12:00")) == (0, 0, 1)


@pytest.mark.parametrize(
    ("message", "events"),
    [
        (b'{"a":\n 1}', [b'{"a":\n 1}']),
        (b'\xef\xbb\xbf{"a":1}\r\n\r\nbroken\n{"b":2}', [b'{"a":1}', b"broken", b'{"b":2}']),
        (b'[{"a":NaN}, {"b":"],"}, null]', [b'{"a":NaN}', b'{"b":"],"}', b"null"]),
        (b'[{"a":1}, {"b":', [b'{"a":1}', b'{"b":']),
        (b"[]", []),
        (None, [b"null"]),
    ],
)
def test_a_message_is_cut_into_its_events(message, events):
    assert split(message) == events


def test_a_refused_row_is_kept_once_however_its_fault_is_worded(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        for reason in ("bad date", "the date is bad"):
            park.send(refusal("park", "32.01.2026;выезд", Invalid("unreadable_row", reason)))
        assert [row["reason"] for row in park.rejects()] == ["the date is bad"]


def test_a_batch_full_of_unknown_keys_names_them_all_and_advises_on_the_first(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        park.send(*(entry(str(n), **{f"odd{n}-{k}": 1 for k in range(20)}) for n in range(100)))
        rejects = park.outcome.rejects
    assert [(each.code, f"odd{n}-0" in each.reason) for n, each in enumerate(rejects)] == [
        ("unknown_field", True)
    ] * 100
    assert ("vehicle" in rejects[0].reason, "20 in all" in rejects[-1].reason) == (True, True)


@pytest.mark.parametrize(
    "odd",
    [{"id": "a\tb"}, {"id": ""}, {"count": True}, {"vehicle": "АВ\t1234-7"}, {"time": "2026-06-20T08:00"}],
)
def test_a_passage_like_a_good_one_is_still_checked(tmp_path, odd):
    with Park(tmp_path / "ledger.db") as park:
        good = entry("1", "2026-06-01T08:00", count=1)
        assert park.send(good, {**good, "id": "2", **odd}, {**good, "id": "3"}) == (2, 0, 1)


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        yield park


def test_faults_that_are_alike_each_name_their_own_value(park):
    wrong = [{"count": -1}, {"count": -2}, {"count": -1}, {"idle_min": -1}, {"count": -1.5}, {"count": True}]
    assert park.send(*(entry(str(n), **each) for n, each in enumerate(wrong))) == (0, 0, 6)
    said = [(each.reason.split(":")[0], each.reason.split()[-1]) for each in park.outcome.rejects]
    assert said == [(key, str(value)) for each in wrong for key, value in each.items()]


def test_a_misspelt_key_has_its_advice_however_often_it_comes(park):
    assert park.send(*(entry(str(n), idle_mins=n) for n in range(100))) == (0, 0, 100)
    assert all("idle_min," in each.reason for each in park.outcome.rejects)


def test_invalid_events_under_earlier_revisions_are_rejects_and_valid_repeats_are_not(park):
    park.send(*(entry(revision=n, count=n + 1) for n in range(4)))
    again = entry(revision=1, count=2.0), entry(revision=2, count=-1), entry(revision=0, count=1, idle_min=-1)
    assert park.send(*again) == (0, 1, 2)
    assert [each.code for each in park.outcome.rejects] == ["invalid_field"] * 2
    assert park.co() == approx(4 * ENTRY_CO)


@pytest.mark.parametrize(("unknown", "code"), [(1, "invalid_field"), (20, "unknown_field")])
def test_a_rejects_code_does_not_depend_on_its_place_in_the_batch(park, unknown, code):
    keys = {f"odd{k}": 1 for k in range(unknown)}
    park.send(*(entry(str(n), idle_min=-n - 0.125, **keys) for n in range(60)))
    assert [each.code for each in park.outcome.rejects] == [code] * 60
