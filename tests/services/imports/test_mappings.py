"""A device's own export, and a recorder's samples."""

import re
import tomllib
from pathlib import Path

import pytest

from calculators.core.model import Invalid
from services.errors import CannotRun
from services.pipeline.process import Pipeline
from services.site.build import build_site
from services.site.errors import SiteError
from services.site.mapping import Column, Import, Samples
from tests.support.imports import FUEL, SITE, counts

GATE = """
header = false
source = "yard"
id = { column = ["2", "3", "4"] }
type = { column = "2", values = { "0" = "parking_entry", "1" = "parking_exit" }, skip = ["9"] }
time = { column = "4" }
vehicle = { column = "3" }
"""
RECORDER = """
header = false
delimiter = " "
only_lines = '^\\d'
source = "traction"
vehicle = "844"
timezone = "UTC"
time = { column = ["2", "1"], format = "%m/%d/%Y %H:%M:%S-" }
notch = { column = "3", values = { ID = 0 }, skip = ["F"] }
samples = { max_gap_s = 90, off = ["S"] }
"""


def printout(*samples):
    return "Page 1\n" + "".join(f"08:{each[:5]}- 01/02/2026   {each[6:]}\n" for each in samples)


def test_a_log_without_a_header_finds_its_delimiter_among_commas(depot):
    rows = [f"x;{way};AB1234-7;2026-01-15 06:42:10;14,28,27,;0\n" for way in "11097"]
    assert counts(summary := depot.load("".join(rows), GATE)) == (2, 1, 1, 1)
    assert depot.field("id") == ["0 AB1234-7 2026-01-15 06:42:10", "1 AB1234-7 2026-01-15 06:42:10"]
    assert [cause.headline for cause in summary.causes] == ["1 event: 1 unmapped value"]


def test_units_formats_and_skipped_rows(depot):
    mapping = """
    source = "pump"
    type = "fuel_dispensed"
    group = "bus"
    time = { column = ["Day", "At"], format = "%m/%d/%Y %H:%M" }
    litres = { column = "Units", times = 3.785411784 }
    fuel = { column = "Product", values = { DSL = "diesel" }, skip = ["Non-Fuel"] }
    """
    content = (
        'DAY,at,Units,Product,Count\n03/04/2026,10:00,10,dsl,500\n03/04/2026,10:00,"1,234",Non-Fuel,501\n'
    )
    assert counts(summary := depot.load(content, mapping)) == (1, 0, 0, 1)
    assert depot.field("time") == ["2026-03-04T10:00:00"]
    assert depot.field("litres") == [pytest.approx(37.85411784)]
    assert summary.notes == ["log.csv:1: columns not read: Count"]
    with pytest.raises(CannotRun, match=r"log\.csv:1: there is no column 'Units'; choose from DAY, at, Qty"):
        depot.load(content.replace("Units", "Qty"), mapping)


def test_a_mapping_reads_a_device_s_json(depot):
    mapping = (
        'source = "yard"\ntype = "parking_exit"\ntime = { column = "ts" }\nvehicle = { column = "plate" }'
    )
    summary = depot.load('{"ts": 1768435200, "plate": "AB1234-7"}\n{"ts": \n', mapping, "gate.jsonl")
    assert counts(summary) == (1, 0, 1, 0)
    assert depot.field("time") == ["2026-01-15T00:00:00+00:00"]


def test_a_refused_row_stays_a_reject_with_its_reason_when_it_is_tried_again(depot):
    depot.load("x;7;AB1234-7;2026-01-15 06:42:10\n", GATE)
    ((raw, reason),) = depot.query("SELECT raw, reason FROM rejects")
    (reject,) = Pipeline(depot.ledger).process([raw]).rejects
    assert (reject.code, reject.reason) == ("unmapped_value", reason)
    assert b"x;7;AB1234-7" in raw


def test_kafka_gets_a_refused_event_in_a_form_that_cannot_be_counted(depot, monkeypatch):
    from services.streaming import sink
    from services.streaming.packing import pack, unpack
    from tests.support.imports import event

    class Wire(list):
        def send(self, raws):
            self.extend(raw for message in pack(raws) for raw in unpack(message.value, message.headers))

    monkeypatch.setattr(sink, "Producer", lambda _: Wire())
    broker = sink.BrokerSink("")
    sent = broker.process(
        [event(1).encode(), event(2).encode()], str, {1: Invalid("unreadable_row", "cut short")}
    )
    depot.load(event(1, vehicle="?", id="x").replace("parking_exit", "void").replace(', "vehicle": "?"', ""))
    stored = Pipeline(depot.ledger).process(broker.producer)
    assert (sent.accepted, sent.rejected) == (stored.accepted, stored.rejected) == (1, 1)
    assert depot.rejects == [(None, "unreadable_row", "cut short")]


@pytest.mark.parametrize("order", [1, -1])
def test_a_sample_holds_until_the_next_unless_the_gap_is_too_long(depot, order):
    samples = [
        "00:30 ID",
        "00:50 8",
        "01:00 F",
        "02:10 S",
        "02:20 3",
        "02:25 3",
        "09:00 1",
        "09:10 1",
        "20:00 1",
    ]
    # Skipped: the page header, the fault and the lone last sample.
    assert counts(depot.load(printout(*samples[::order]), RECORDER)) == (7, 0, 0, 3)
    assert depot.seconds == {
        "00": {"idle": 20, "full": 10},
        "01": {"full": 60},
        "02": {"full": 10, "medium": 5},
        "09": {"low": 10},
    }


@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_downloads_count_each_minute_once(depot, order):
    for download in [("00:00 8", "01:00 8", "01:20 8"), ("00:45 8", "01:00 8", "02:00 1", "02:10 1")][
        ::order
    ]:
        depot.load(printout(*download), RECORDER)
    assert depot.seconds == {"00": {"full": 60}, "01": {"full": 60}, "02": {"low": 10}}
    assert not depot.rejects


@pytest.mark.parametrize("order", [1, -1])
def test_downloads_that_share_a_minute_each_count_their_part_of_it(depot, order):
    for download in [("00:00 8", "00:25 8"), ("00:20 8", "00:25 ID", "01:00 ID")][::order]:
        depot.load(printout(*download), RECORDER)
    assert depot.seconds == {"00": {"full": 25, "idle": 35}}


def test_a_minute_shared_with_a_part_in_the_former_form_is_told_of(depot):
    former = (
        '{"id":"844 2026-01-02T08:00Z","revision":25,"site":"test","source":"traction","type":"loco_duty",'
        '"vehicle":"844","time":"2026-01-02T08:00:00Z","end":"2026-01-02T08:01:00Z","mode_seconds":{"full":25}}'
    )
    assert depot.load(former, name="former.jsonl").accepted == 1

    def is_told(*samples):
        return any("minutes shared" in note for note in depot.load(printout(*samples), RECORDER).notes)

    assert not is_told("00:00 8", "00:25 8")
    assert is_told("00:25 ID", "01:00 ID")


def test_a_camera_that_numbers_its_reads_is_asked_about_them(depot):
    reads = "id;time;vehicle;type\n1;15.01.2026 6:00:01;0412;выезд\n2;15.01.2026 6:00:03;0412;выезд\n"
    with pytest.raises(CannotRun, match="repeat_s"):
        depot.load(reads, 'source = "yard"')
    depot.load(reads, 'source = "yard"\nrepeat_s = 10')
    assert depot.passages == ["exit 15 06:00"]


@pytest.mark.parametrize(("first", "price"), [("Литры;Цена", ";2,6"), ("Литры", "")])
def test_a_second_table_with_other_columns_stops_the_import(depot, first, price):
    tables = f"Дата;Госномер;{first}\n12.01.2026;0412;100{price}\n\nДата;Госномер;Цена;Литры\n"
    with pytest.raises(CannotRun, match=r"log\.csv:4: another table starts here, with 'Литры'"):
        depot.load(tables + "13.01.2026;0412;2,6;50\n", FUEL)
    assert not depot.events


def test_a_number_that_fits_two_vehicles_names_them(depot):
    depot.text = depot.text.replace('"0412" = "bus"', '"0412" = "bus"\n"00412" = "bus"')
    depot.load("time;vehicle;type\n15.01.2026 6:00;412;выезд\n")
    assert "could be any of 00412, 0412" in depot.rejects[0][2]


def test_a_notch_that_the_locomotive_lacks_is_a_reject(depot):
    assert counts(depot.load(printout("00:00 1", "00:05 12", "00:10 1"), RECORDER)) == (2, 0, 1, 1)
    assert depot.rejects == [("log.csv:3", "unreadable_row", "notch 12: the group has 0 to 8")]


@pytest.mark.parametrize(
    ("mapping", "fault"),
    [
        ('vehicel = { column = "A" }', "imports.m.vehicel: .*nearest are vehicle"),
        ('vehicle = { colum = "A" }', "imports.m.vehicle.colum: unknown key; choose from column"),
        ('source = "yrad"', "imports.m.source: unknown source 'yrad'"),
        ('type = { column = "A", values = { "1" = "exit" } }', "unknown type 'exit'"),
        ('litres = "Units"', 'must be a number.*column = "Units"'),
        ('time = "When"', "must come from a column"),
        ('time = { column = "A", format = "%d.%M.%Y" }', "time.format: must give the year, month and day"),
        ('vehicle = { column = "A", times = 2 }', "times is only for numbers"),
        ('header = false\ntime = { column = "When" }', 'the columns are "1", "2"'),
        ('header = false\ntime = { column = "1" }', "give type"),
        ('encoding = "ansi-ish"', "unknown encoding"),
        ('only_lines = "("', "not a regular expression"),
        (
            'source = "traction"\ntime = { column = "A" }\nsamples = { max_gap_s = 5 }',
            "one of notch, mode and load",
        ),
    ],
)
def test_a_faulty_mapping_is_found_when_the_site_file_loads(mapping, fault):
    with pytest.raises(SiteError, match=fault):
        build_site(f"{SITE}\n[imports.m]\n{mapping}")


def test_the_manual_s_mappings_load_and_it_names_every_setting():
    manual = (Path(__file__).parents[3] / "docs/ecologist/import.md").read_text(encoding="utf-8")
    examples = "\n".join(re.findall(r"```toml\n(\[imports.*?)```", manual, re.DOTALL))
    site = build_site(f"{SITE}\n[fuels.petrol]\n{examples}")
    assert set(site.imports) == set(tomllib.loads(examples)["imports"]) >= {"traccar", "cards", "recorder"}
    assert [
        name
        for model in (Import, Column, Samples)
        for name in model.model_fields
        if f"`{name}`" not in manual
    ] == []


def test_a_replace_says_what_another_mapping_still_holds(depot):
    depot.ingest("time;vehicle;litres\n15.01.2026 6:00:31;0412;10\n", mapping=FUEL, called="first")
    saved = "time;vehicle;litres\n15.01.2026 6:00;0412;10\n"
    depot.ingest(saved, mapping=FUEL)
    (overlap,) = depot.ingest(saved, mapping=FUEL, replace=True).overlaps
    assert (overlap.number, overlap.events, overlap.replaceable) == (1, 1, False)
