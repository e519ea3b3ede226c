"""JSON Lines and arrays."""

import gzip
import json
import tracemalloc
from itertools import chain, pairwise, repeat
from random import Random

import pytest

from services.readers.lines import LONGEST_BYTES, Lines
from tests.support.imports import counts, event

EVENTS = [event(1), event(2, meta={"text": 'a "], {', "list": [1, {}]}), event(3)]
LINES = "\n".join(EVENTS)
PARSED = [json.loads(each) for each in EVENTS]
SAVED = {
    "lines": LINES,
    "windows": "\ufeff" + LINES.replace("\n", "\r\n\r\n"),
    "utf-16": LINES.encode("utf-16"),
    "cp1251": LINES.encode("cp1251"),
    "gzip": gzip.compress(LINES.encode()),
    "array": f"[{','.join(EVENTS)}]",
    "array by lines": "[\n" + ",\n".join(EVENTS) + "\n]\n",
    "indented array": json.dumps(PARSED, indent=2).encode("utf-8-sig"),
    "indented objects": "\n".join(json.dumps(each, indent=2) for each in PARSED),
}


@pytest.mark.parametrize("chunk", [41, 65_536])
@pytest.mark.parametrize("name", SAVED)
def test_every_form_gives_the_same_events(depot, monkeypatch, name, chunk):
    monkeypatch.setattr("services.readers.inputs.CHUNK_BYTES", chunk)
    assert counts(depot.load(SAVED[name], name="export")) == (3, 0, 0, 0)
    assert depot.events == PARSED


def test_bad_lines_are_rejects_with_their_numbers(depot):
    lines = [
        b"[1]",
        event(1).encode(),
        b"",
        event(2)[:30].encode(),
        b"x" * 2_000_000,
        b'{"id": "\xff\xfe"}',
        event(3).encode(),
    ]
    assert counts(depot.load(b"\n".join(lines), name="a")) == (2, 0, 4, 0)
    assert [each[:2] for each in depot.rejects] == [
        ("a:1", "not_an_object"),
        ("a:4", "bad_json"),
        ("a:5", "too_large"),
        ("a:6", "bad_json"),
    ]


def test_a_broken_element_or_a_cut_array_spares_the_rest(depot):
    content = f"[\n{event(1)},\n{{oops}},\n\n7,\n{event(2)},\n{event(3)[:40]}"
    assert counts(depot.load(content, name="a.json")) == (2, 0, 3, 0)
    assert [place for place, _, _ in depot.rejects] == ["a.json:3", "a.json:5", "a.json:7"]


def test_an_import_for_one_site_fills_it_in_and_refuses_any_other(depot):
    assert counts(
        depot.load(event(1).replace('"site": "test", ', "") + "\n" + event(2, site="other"), name="a")
    ) == (1, 0, 1, 0)
    assert depot.query("SELECT site, code FROM rejects") == [("test", "wrong_site")]


def test_the_summary_groups_rejects_by_cause(depot):
    summary = depot.load("\n".join(event(n, vehicle=f"X{n % 3}") for n in range(212)), name="a")
    lines = list(summary.lines())
    assert lines[0] == "212 events: 3 unknown vehicles"
    assert lines[1].startswith("  a:1: unknown vehicle 'X0'")
    assert "depotair recalculate" in lines[-1]


def test_lines_do_not_depend_on_how_the_bytes_arrive():
    random = Random(1)
    for _ in range(500):
        content = bytes(random.choices(b"ab\r\n", k=20))
        cuts = [0, *sorted(random.sample(range(1, 20), 8)), 20]
        lines = Lines(content[start:stop] for start, stop in pairwise(cuts))
        assert [*chain.from_iterable(lines), *filter(None, [lines.rest])] == content.splitlines()


def test_an_endless_line_is_not_held():
    tracemalloc.start()
    lines = list(chain.from_iterable(Lines(chain(repeat(b"x" * 100_000, 1000), [b"\nnext\n"]))))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [len(line) for line in lines] == [LONGEST_BYTES, 4]
    assert peak < 5_000_000
