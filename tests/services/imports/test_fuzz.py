"""Whatever a file or a mapping holds, it is read or refused in words."""

import io
import json
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from services.errors import CannotRun
from services.imports.devices import mapped_events
from services.imports.formats import prepare
from services.imports.moments import Moments
from services.imports.preview import preview
from services.imports.target import Target
from services.readers.inputs import Input
from services.readers.messages import decode
from services.readers.numbers import Numbers, with_unit
from services.readers.times import Times
from services.site.build import build_site
from services.site.mapping import Column, Import
from tests.services.imports.test_workbooks import HTML, SPREADSHEET_ML, saved
from tests.support.imports import SITE, A

seeded = settings(
    max_examples=80, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
site = build_site(f"""{SITE}
[sources.welding]
type = "welding"
[imports.m]
id = {{ column = "a.id" }}
type = {{ column = "a.type" }}
time = {{ column = "a.time" }}
litres = {{ column = "b.0" }}
""")
target = Target.choose([site], "test")

HEADINGS = [
    "Дата",
    "Время",
    "Окончание",
    "Госномер",
    "Событие",
    "Литры",
    "№",
    "id",
    "Выезд",
    "Возвращение",
    "Номенклатура",
    "Количество",
    "mode_seconds",
    "meta.a",
    "site",
    "",
]
PIECES = [
    *'0123456789.,:/- T+Zе%"\0',
    "2026",
    "01",
    "24:",
    "15.01.2026",
    "9999-12-31",
    "0001",
    " л",
    "янв",
    "1e",
    "٣",
    "²",
    "кв",
]
CELLS = [
    "15.01.2026",
    "6:42",
    "31.12.8999 35:00",
    "Январь 2026",
    A,
    "выезд",
    "заправка",
    "void",
    "1,5",
    "-3",
    "1.1",
    "1",
    "",
    "Итого",
    "Возврат",
    "МР-3",
    '{"a": [1]}',
    "Автобус: 1",
]
odd_text = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)
cell = st.sampled_from(CELLS) | odd_text
tables = st.builds(
    lambda above, header, rows, mark: "\n".join(mark.join(row) for row in [*above, header, *rows]).encode(),
    st.lists(st.lists(cell, max_size=2), max_size=1),
    st.lists(st.sampled_from(HEADINGS), max_size=4, unique=True).map(
        lambda more: list(dict.fromkeys(["Дата", "Событие", *more]))
    ),
    st.lists(st.lists(cell, min_size=1, max_size=7), max_size=6),
    st.sampled_from(";,"),
)
leaf = (
    st.sampled_from(
        [*HEADINGS, "1", "2", "%d.%m.%Y", "parking_exit", "yard", 0, 2, 1e308, 10**30, True, False, None]
    )
    | odd_text
)
keys = st.sampled_from(
    [
        *Import.model_fields,
        *Column.model_fields,
        "time",
        "type",
        "litres",
        "vehicle",
        "end",
        "id",
        "name",
        "quantity",
    ]
)
values = st.recursive(
    leaf, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3), max_leaves=6
)
column = st.sampled_from(HEADINGS[:-1])
mappings = st.dictionaries(keys, values, max_size=3) | st.fixed_dictionaries(
    {},
    optional={
        "time": st.fixed_dictionaries(
            {"column": st.lists(column, min_size=1, max_size=2)}, optional={"above": st.just("Автобус")}
        ),
        "litres": st.fixed_dictionaries({"column": column}),
        "fill_down": st.lists(column, max_size=2),
        "header_rows": st.integers(1, 3),
        "refund": st.fixed_dictionaries({"column": column}),
        "repeat_s": st.just(5),
    },
)


def read(content, chosen=target):
    with suppress(CannotRun):
        reading = prepare(Input("f.csv", io.BytesIO(content)), chosen)
        reading.extent()
        return [raw for batch in reading.batches() for raw in batch.raws]
    return []


@seeded
@given(tables, mappings)
def test_tables_and_mappings(content, mapping):
    chosen = target
    with suppress(CannotRun):
        chosen = target.with_settings(mapping)
    assert all(decode(raw)["site"] for raw in read(content, chosen)) or content.startswith(b"{")
    with suppress(CannotRun):
        assert preview(Input("f.csv", io.BytesIO(content)), chosen, guessing=not mapping).fields


@settings(seeded, max_examples=40)
@given(st.sampled_from([HTML.encode(), SPREADSHEET_ML.encode(), saved("grouped.xls")]), st.data())
def test_damaged_workbooks(content, data):
    at = data.draw(st.integers(0, len(content) - 1))
    damaged = content[:at] + data.draw(st.binary(max_size=4)) + content[at + data.draw(st.integers(0, 4)) :]
    assert all(map(decode, read(damaged, target.with_settings({"type": "parking_exit"}))))


@seeded
@given(
    st.recursive(
        leaf,
        lambda inner: (
            st.lists(inner, max_size=3)
            | st.dictionaries(st.sampled_from(["a", "b", "id", "type", "time", "data"]), inner, max_size=4)
        ),
    )
)
def test_a_device_s_messages_never_raise(message):
    assert all(
        decode(raw)["site"] == "test" for raw in mapped_events(site, "m", json.dumps(message).encode())
    )


@settings(seeded, max_examples=300)
@given(odd_text)
def test_times_and_numbers(text):
    with suppress(ValueError):
        assert isinstance(Times(None, str).read([text]).start, datetime)
    with suppress(ValueError):
        assert abs(Numbers(None, None, str).read(with_unit(text)[0])) < float("inf")


@seeded
@given(
    st.sampled_from(
        [
            "25.10.2026 {}",
            "2026-10-25T{}Z",
            "2026-03-29 {}+05:30",
            "3/29/2026 {} PM",
            "29.03.2026 0:00:00\t{}",
            "{}\t25.10.2026",
        ]
    ),
    st.lists(st.from_regex(r"\A(0?[0-3]|24):[056][09](:[05][09](\.5)?)?\Z"), min_size=2, max_size=8),
)
def test_a_remembered_hour_gives_what_parsing_gives(form, clocks):
    def reader():
        return Moments(Times(None, str), None, None, ZoneInfo("Europe/Berlin"))

    def moment(moments, text):
        with suppress(ValueError):
            return moments.read(text, text.split("\t"))
        return None

    remembering = reader()
    for text in map(form.format, clocks):
        assert moment(remembering, text) == moment(reader(), text)
