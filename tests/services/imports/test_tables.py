"""Tables as people save them."""

import gzip
from datetime import date, datetime, time

import pytest

from services.errors import CannotRun
from tests.support.imports import counts, workbook

CLEAN = """id,source,type,time,vehicle,air_temp_c,fuel,litres
007,yard,parking_exit,2026-01-15T06:42:00,АВ 1234-7,-12.5,,
f1,pump,fuel_dispensed,2026-02-03T20:00:00,АВ 1234-7,,diesel,1234.5
"""
BUS = {"site": "test", "vehicle": "АВ 1234-7"}
EVENTS = [
    {
        **BUS,
        "id": "007",
        "source": "yard",
        "type": "parking_exit",
        "time": "2026-01-15T06:42:00",
        "air_temp_c": -12.5,
    },
    {
        **BUS,
        "id": "f1",
        "source": "pump",
        "type": "fuel_dispensed",
        "time": "2026-02-03T20:00:00",
        "fuel": "diesel",
        "litres": 1234.5,
    },
]
RUSSIAN = """Журнал выезда за январь

№ п/п;Дата;Время;Гос. номер;Событие;Источник;Температура, °C;Топливо;Литры;ИД
1;15.01.2026;6:42;АВ 1234-7;Выезд;Yard;−12,5;;;007
;;;;
2;03.02.26;20:00;АВ\xa01234-7;заправка;pump;;Diesel;1\xa0234,5;f1
Итого;;;;;;;;1 234,5
"""
HEAD = CLEAN.splitlines()[0].split(",")
SHEET = [
    HEAD,
    ["007", "yard", "parking_exit", datetime(2026, 1, 15, 6, 42), "АВ 1234-7", -12.5],
    ["f1", "pump", "fuel_dispensed", datetime(2026, 2, 3, 20), "АВ 1234-7", None, "diesel", 1234.5],
]
SAVED = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866")
    },
    "russian": RUSSIAN,
    "russian cp1251": RUSSIAN.replace("−", "-").replace("\n", "\r\n").encode("cp1251"),
    "excel unicode text": RUSSIAN.replace(";", "\t").encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "old mac": CLEAN.replace("\n", "\r"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "short rows": CLEAN.replace(",,\n", "\n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("f1", ",".join(HEAD) + "\nf1"),
    "quoted": "\n".join(", ".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.splitlines()),
    "note over two lines": CLEAN.replace("litres", "litres,note").replace(",,\n", ',,,"cold,\nwindy"\n'),
    "latin-1 in an unread column": CLEAN.replace("АВ", "AB")
    .replace("litres", "litres,driver")
    .replace("4.5", "4.5,René Lévy")
    .encode("latin-1"),
    "xlsx": workbook(
        Notes=[["Prepared by the depot"]], Log=[["Gate log"], [], *SHEET, ["Total", *[None] * 6, 1234.5]]
    ),
    "gzipped xlsx": gzip.compress(workbook(Log=SHEET)),
}
FUEL = 'source = "pump"\ntype = "fuel_dispensed"\nfuel = "diesel"\ngroup = "bus"\n'


def times(*cells):
    return "time;litres\n" + "".join(f"{cell};1\n" for cell in cells)


def litres(*cells, delimiter=";"):
    return f"time{delimiter}litres\n" + "".join(
        f'2026-01-1{n}{delimiter}"{cell}"\n' for n, cell in enumerate(cells)
    )


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_saved_gives_the_clean_events(depot, name):
    summary = depot.load(SAVED[name])
    assert [{**event, "vehicle": event["vehicle"].replace("AB", "АВ")} for event in depot.events] == EVENTS
    assert (summary.accepted, summary.rejected) == (2, 0)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        *[
            (cell, "2026-01-15T18:42:00")
            for cell in (
                *(
                    "15.01.2026 18:42",
                    "15/01/26 18:42:00",
                    "1/15/2026 6:42 PM",
                    "2026/01/15 18:42",
                    "2026-01-15 06:42 pm",
                ),
                *("15 Jan 2026 18:42", "Jan 15, 2026 6:42 pm", "15 января 2026 г. 18:42", "18:42 15.01.2026"),
                *("46037,7791666667", "20260115184200"),
            )
        ],
        ("1/15/2026 12:05 AM", "2026-01-15T00:05:00"),
        ("15.01.2026 24:00", "2026-01-16T00:00:00"),
        ("03.04.2026 6:42", "2026-04-03T06:42:00"),
        ("04/04/2026 6:42", "2026-04-04T06:42:00"),
        ("15.01.2026 6:42 +0300", "2026-01-15T06:42:00+03:00"),
        ("15.01.2026 6:42 UTC", "2026-01-15T06:42:00+00:00"),
        ("1768435200", "2026-01-15T00:00:00+00:00"),
        ("1768435200000", "2026-01-15T00:00:00+00:00"),
    ],
)
def test_times(depot, cell, meant):
    depot.load(times(cell), FUEL)
    assert depot.field("time") == [meant]


def test_what_is_no_time_is_a_reject(depot):
    cells = (
        "31.02.2026 6:42",
        "15.01.2026 45:00",
        "6:42",
        "15.01.2026 6.42",
        "2026",
        "15.01.2026 6:42 MSK",
        "1e999",
    )
    assert counts(depot.load(times(*cells), FUEL)) == (0, 0, len(cells), 0)


def test_a_date_and_a_time_in_two_cells_of_a_workbook(depot):
    rows = [
        ["Дата", "Время", "Литры"],
        [date(2026, 1, 15), time(6, 42), 1],
        [datetime(2026, 1, 16), time(7), 1],
        [46039, 0.25, 1],
    ]
    depot.load(workbook(Log=rows), FUEL)
    assert depot.field("time") == ["2026-01-15T06:42:00", "2026-01-16T07:00:00", "2026-01-17T06:00:00"]


@pytest.mark.parametrize(
    ("content", "setting", "field", "meant"),
    [
        (times("03/04/2026"), 'date_order = "mdy"', "time", "2026-03-04"),
        (
            times("03/04/2026", "25/04/2026", "04/26/2026"),
            'date_order = "dmy"',
            "time",
            "2026-04-03",
        ),
        (times("03.04.2026", "04.26.2026"), 'date_order = "mdy"', "time", "2026-03-04"),
        (times("26-01-15"), 'date_order = "ymd"', "time", "2026-01-15"),
        (litres("1,234"), 'decimal = ","', "litres", 1.234),
        (litres("1,234", delimiter=","), 'decimal = "."', "litres", 1234),
        (litres("1.234"), 'decimal = "."', "litres", 1.234),
        (litres("1.234", "12,5"), 'decimal = ","', "litres", 1234),
        (litres("1,234", "12.5"), 'decimal = ","', "litres", 1.234),
        (
            "time,litres,vehicle\n2026-01-15,1,René Lévy".encode("cp1252"),
            'encoding = "windows-1252"',
            "vehicle",
            "René Lévy",
        ),
        ("time,litres,density\n2026-01-15,1,high", 'ignore = ["density"]', "litres", 1),
        (
            workbook(A=[["time", "kg"], ["2026-01-15", 1]], B=[["time", "kg"], ["2026-01-15", 1]]),
            'sheet = ["A", "B"]',
            "kg",
            1,
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "=" in value else "",
)
def test_an_ambiguity_stops_the_file_and_names_the_setting_that_decides_it(
    depot, content, setting, field, meant
):
    with pytest.raises(CannotRun) as stop:
        depot.load(content, FUEL)
    assert setting in str(stop.value) and "log.csv" in str(stop.value)
    assert not depot.events and not depot.rejects
    depot.load(content, FUEL + setting)
    assert depot.field(field)[0] == meant


def test_an_ambiguity_in_the_last_row_of_a_long_file_leaves_nothing_stored(depot, monkeypatch):
    monkeypatch.setattr("services.imports.batches.BATCH_EVENTS", 10)
    with pytest.raises(CannotRun, match=r"log\.csv:302: '03/04/2026' could be 3 April 2026 or 4 March 2026"):
        depot.load(times(*["2026-01-15"] * 300, "03/04/2026"), FUEL)
    assert not depot.events


@pytest.mark.parametrize(
    ("content", "field", "meant"),
    [
        (times("03/04/2026", "04/25/2026"), "time", "2026-03-04"),
        (litres("1,234", "12,5"), "litres", 1.234),
        (litres("1,234", "2,345.5"), "litres", 1234),
        (litres("1.234", delimiter=","), "litres", 1.234),
        (litres("0,840"), "litres", 0.84),
        (litres("1.234,5"), "litres", 1234.5),
        (workbook(A=[["time", "litres"], ["2026-01-15", 1.234], ["2026-01-16", "2,5"]]), "litres", 1.234),
    ],
    ids=range(7),
)
def test_the_file_itself_may_decide(depot, content, field, meant):
    depot.load(content, FUEL)
    assert depot.field(field)[0] == meant


@pytest.mark.parametrize(
    "heading", ["air_temp", "vehicel", "litres (gal)", "Температура, °F", "Время выезда"]
)
def test_a_heading_that_is_nearly_a_field_is_not_dropped(depot, heading):
    with pytest.raises(CannotRun, match="is no event field"):
        depot.load(f"source;type;date;{heading}\nyard;parking_exit;2026-01-15;1\n")


def test_other_columns_are_named_as_unread(depot):
    summary = depot.load("time,litres,Driver,Model\n2026-01-15 08:00,5,Ann,МАЗ\n", FUEL)
    assert summary.notes == ["log.csv:1: columns not read: Driver, Model"]


def test_bad_rows_are_kept_with_their_lines_and_spare_the_others(depot):
    rows = [
        "2026-01-11,80,25",
        '2026-01-12,"5',
        "2026-01-13,n/a",
        "",
        "2026-01-14,7",
        "2026-01-15," + "9" * 70_000,
        "Total,92",
    ]
    assert counts(depot.load("\n".join(["time,litres", *rows]), FUEL)) == (1, 0, 4, 1)
    assert depot.field("litres") == [7]
    assert [(place, reason[:20]) for place, _, reason in depot.rejects] == [
        ("log.csv:2", "the row has 3 cells "),
        ("log.csv:3", "a quotation mark is "),
        ("log.csv:4", "litres: 'n/a' is not"),
        ("log.csv:7", "the line is longer t"),
    ]


def test_a_dated_subtotal_does_not_count_its_fuel_again(depot):
    summary = depot.load("time;vehicle;litres\n15.01.2026;1;40\n15.01.2026;Итого за день;40\n", FUEL)
    assert counts(summary) == (1, 0, 0, 1)


def test_cells_that_a_workbook_shows_differently(depot):
    rows = [
        ["time", "litres", "sulphur_pct"],
        ["2026-01-11", 5, 0.001],
        ["2026-01-12", 5, "=1/100"],
        ["2026-01-13", 5, "#N/A"],
    ]
    depot.load(workbook({"C2": "0.0%"}, Log=rows), FUEL, "log.xlsx")
    assert depot.field("sulphur_pct") == [0.1]
    assert [place for place, _, _ in depot.rejects] == ["log.xlsx[Log]:3", "log.xlsx[Log]:4"]
    assert "formula" in depot.rejects[0][2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(CLEAN.encode())[:-10], "gzip file is damaged"),
        (workbook(Log=SHEET)[:-50], "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as .xlsx"),
        ("a,b\n1,2\n", "is a header of event fields"),
        ("time,vehicle\n", 'no column is headed type.*source = "yard"'),
        ("time,type,source,count,count\n", "columns 4 .* and 5"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_read_says_why(depot, content, message):
    with pytest.raises(CannotRun, match=message):
        depot.load(content)


def test_rows_without_ids_count_once_however_the_export_overlaps_or_is_saved(depot):
    first = "№,time,litres,pump\n1,2026-01-15 08:00,5.5,A\n2,2026-01-15 08:00,5.5,A\n"
    second = "Pump;№;Litres;Time\nB;1;5,50;15.01.2026 8:00\n" + "A;7;5,50;15.01.2026 8:00\n" * 3
    assert counts(depot.load(first, FUEL)) == (2, 0, 0, 0)
    assert counts(depot.load(second, FUEL)) == (2, 2, 0, 0)


def test_parts_of_a_field_and_an_end_on_the_same_day(depot):
    depot.load(
        "source,type,date,time,end,vehicle,mode_seconds.idle,mode_seconds.full,section,meta.driver\n"
        "traction,loco_duty,15.01.2026,8:00,9:00,844,3000,600,1,007\n"
    )
    (event,) = depot.events
    assert event["mode_seconds"] == {"idle": 3000, "full": 600}
    assert (event["end"], event["vehicle"], event["section"], event["meta"]) == (
        "2026-01-15T09:00:00",
        "844",
        1,
        {"driver": "007"},
    )


def test_a_table_of_voids(depot):
    depot.load(CLEAN)
    assert counts(depot.load("id,type,reason\n007,void,a test run\n")) == (1, 0, 0, 0)
    assert sorted(depot.field("type")) == ["fuel_dispensed", "void"]


@pytest.mark.parametrize("no", ["FALSE", "0", "no", "Нет", "ЛОЖЬ"])
def test_a_no_under_estimated_is_not_a_stand_in(depot, no):
    row = "yard,parking_entry,2026-01-15 08:00,АВ 1234-7"
    depot.load(f"id,source,type,time,vehicle,estimated\n1,{row},{no}\n2,{row},dead gate\n")
    assert depot.field("estimated") == [None, "dead gate"]


def test_a_void_row_may_keep_its_cells_but_needs_an_id(depot):
    head, rest = "type,source,time,vehicle", "yard,2026-01-15 08:00,АВ 1234-7"
    depot.load(f"id,{head}\n1,parking_entry,{rest}\n1,void,{rest}\n")
    assert (depot.field("type"), depot.rejects) == (["void"], [])
    depot.load(f"{head}\nvoid,{rest}\n")
    assert [code for _, code, _ in depot.rejects] == ["missing_field"]
