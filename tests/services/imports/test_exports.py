"""The ways in which depots' exports are laid out."""

import io
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from services.errors import CannotRun
from tests.support.imports import FUEL, SITE, A, B, counts, table, workbook

HEAD = "Дата;Время;Госномер;Литры"
WAYBILLS = table(
    "Лист;Дата;Гаражный номер;Выезд;Возвращение",
    f"1;31.01.2026;{A};06:00;15:10",
    f"2;31.01.2026;{B};15:30;00:40",
    "3;31.01.2026;412;07:00;",
)
WORKSHOPS = f"""{SITE}
[sources.welding]
type = "welding"
electrode = "АНО-4"

[sources.paint]
type = "painting"
application = "pneumatic"

[sources.boiler]
type = "boiler"
fuel = "gas"
rated_mw = 1
efficiency = 0.9
"""


def edited(edit, *rows):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Log=rows)))
    edit(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def stop(depot, content, mapping=None):
    with pytest.raises(CannotRun) as stopped:
        depot.load(content, mapping)
    assert not depot.events and not depot.rejects
    return str(stopped.value)


def test_a_gate_log_needs_no_mapping_where_one_source_takes_it(depot):
    log = table("Дата;Время;Гос. номер;Направление", f"15.01.2026;6:42;{A};Выезд", f"15.01.2026;24:05;{A};in")
    depot.text = SITE + '[sources.second]\ntype = "parking"\nstorage = "open"\nexit_km = 1\nentry_km = 1'
    assert 'source = "yard" (all the rows are of this source) or source = "second"' in stop(depot, log)
    depot.text = SITE
    depot.load(log)
    assert depot.passages == ["exit 15 06:42", "entry 16 00:05"]


@pytest.mark.parametrize(
    "total",
    [
        f"12.01.2026;;{A};125;Итого за день",
        f"12.01.2026;23:59;{A};125;ВСЕГО:",
        f"12.01.2026;;{A} Итог;125;",
        f"12.01.2026;;{A};125;Total",
        f"12.01.2026;;{A};125;",
        f";;{A};125;",
    ],
)
def test_a_subtotal_is_skipped_however_it_is_marked(depot, total):
    rows = f"12.01.2026;05:30;{A};40;Total", f"12.01.2026;21:15;{A};85;итого по чеку 150 руб"
    assert counts(depot.load(table(f"{HEAD};Документ", *rows, total), FUEL)) == (2, 0, 0, 1)
    assert depot.litres == 125


GROUPED = [
    ["1", "12.01.2026 21:10", A, 210],
    ["1.1", "12.01.2026 21:10", A, 120],
    ["1.2", "14.01.2026 21:30", A, 90],
    ["2", "13.01.2026 22:00", B, 75],
    ["2.1", "13.01.2026 22:00", B, 75],
]


def outlined(rows, *details):
    def outline(sheet):
        for line in details:
            sheet.row_dimensions[line].outlineLevel = 1

    return edited(outline, ["Время", "Госномер", "Литры"], *(row[1:] for row in rows))


@pytest.mark.parametrize(
    "report",
    [
        table("№;Время;Госномер;Литры", *(";".join(map(str, row)) for row in GROUPED)),
        table("Время;Госномер;Литры", *(";".join(map(str, row[1:])) for row in GROUPED)),
        outlined(GROUPED, 3, 4, 6),
        outlined([GROUPED[n] for n in (1, 2, 0, 4, 3)], 2, 3, 5),
        outlined([[0, None, A, 210], *([0, r[1], None, r[3]] for r in GROUPED[1:3]), *GROUPED[3:]], 3, 4, 6),
    ],
    ids=["numbered", "bare", "outlined", "sums below", "plates only in the sums"],
)
def test_a_grouped_report_counts_its_details_alone(depot, report):
    assert counts(depot.load(report, FUEL)) == (3, 0, 0, 2)
    assert list(zip(depot.field("vehicle"), depot.field("litres"), strict=True)) == [
        (A, 120),
        (B, 75),
        (A, 90),
    ]


def test_rows_that_are_only_folded_away_all_count(depot):
    depot.load(outlined([[0, f"1{n}.01.2026 20:00", A, 10 * n] for n in range(1, 5)], 3, 4), FUEL)
    assert depot.litres == 10 + 20 + 30 + 40


def test_a_group_that_does_not_add_up_is_a_question(depot):
    report = outlined([[*GROUPED[0][:3], 999], *GROUPED[1:]], 3, 4, 6)
    assert 'group_rows = "skip"' in stop(depot, report, FUEL)
    depot.load(report, FUEL + 'group_rows = "skip"')
    assert depot.litres == 120 + 90 + 75


@pytest.mark.parametrize(
    "mapping",
    [
        None,
        """vehicle = { column = "Гаражный номер" }
        id = { column = "Лист" }
        events = [
            { type = "parking_exit", time = { column = ["Дата", "Выезд"] } },
            { type = "parking_entry", time = { column = ["Дата", "Возвращение"] } },
        ]""",
    ],
)
def test_a_waybill_gives_a_departure_and_a_return(depot, mapping):
    summary = depot.load(WAYBILLS, mapping)
    assert depot.passages == [
        "exit 31 06:00",
        "exit 31 07:00",
        "entry 31 15:10",
        "exit 31 15:30",
        "entry 01 00:40",
    ]
    assert "log.csv: a blank time gives no event: lines 4" in summary.notes


def test_a_waybill_as_1c_writes_it(depot):
    rows = (
        '29.01.2026;="0412";30.01.2026 6:00;02.02.2026 15:20;50',
        f"30.01.2026;{A};0:00;0:00;",
        "31.01.2026;№ 412;7:00;01.01.0001 0:00:00;5",
    )
    summary = depot.load(table("Дата;Гар. №;Убытие;Прибытие;Выдано, л", *rows))
    assert (depot.passages, depot.rejects) == (["exit 30 06:00", "exit 31 07:00", "entry 02 15:20"], [])
    assert summary.notes[0] == "log.csv:1: columns not read: Выдано, л"


def test_a_bare_sum_takes_no_date_from_above(depot):
    rows = f"15.01.2026;{A};100", f";{B};50", ";;50", "16.01.2026;;20", ";;220"
    depot.load(table("Дата;Госномер;Литры", *rows), FUEL + 'fill_down = ["Дата", "Госномер"]')
    assert depot.litres == 220


def test_a_mapping_of_returns_alone_still_minds_the_departure(depot):
    back = 'type = "parking_entry"\ntime = { column = ["Дата", "Возвращение"] }\n'
    back += 'vehicle = { column = "Гаражный номер" }'
    assert "`events`" in depot.load(WAYBILLS, back).notes[0]
    assert depot.passages == ["entry 31 15:10", "entry 01 00:40"]


def test_refunds_are_netted(depot):
    rows = (
        f"21.01.2026;20:05;{A};150;Отпуск",
        f"21.01.2026;20:12;{A};25;Возврат",
        f"22.01.2026;20:00;{A};-5;Возврат",
    )
    statement = table(f"{HEAD};Операция", *rows)
    assert 'refund = { column = "Операция", words = ["Возврат"] }' in stop(depot, statement, FUEL)
    depot.load(statement, FUEL + 'refund = { column = "Операция" }')
    assert (depot.field("litres"), depot.rejects) == ([150, -25, -5], [])


@pytest.mark.parametrize(
    ("litres", "cell", "meant"),
    [("25", "да", -25), ("100", "20,5", 100 - 20.5), ("(25)", "", -25), ("25-", "0", -25)],
)
def test_a_refund_in_a_column_of_its_own(depot, litres, cell, meant):
    statement = table(
        f"{HEAD};Возврат", f"21.01.2026;20:05;{A};150;", f"21.01.2026;20:12;{A};{litres};{cell}"
    )
    asked = re.search(r"Put (.*?) \(", stop(depot, statement, FUEL))[1] if cell.strip("0") else ""
    depot.load(statement, FUEL + asked)
    assert (depot.litres, depot.rejects) == (150 + meant, [])


@pytest.mark.parametrize(
    ("heading", "rows", "meant"),
    [
        ("Литры;Операция", ["150;Отпуск", "30;Возвр.", "10;Сторно"], 150 - 30 - 10),
        ("Литры;Статус", ["150;Проведена", "30;Отклонена", "10;"], 150 + 10),
        ("Литры;Сумма", ["150;390", "30;-78"], 150 - 30),
        ("Литры;Товар", ["100;ДТ", "10;AdBlue", "20;ДТ зимнее", "40;АИ-92"], 100 + 20),
        ("Литры;Чек", ["-150;1", "-30;2", "-70;3"], 150 + 30 + 70),
        ("Количество;Чек", ["150;1"], 150),
    ],
)
def test_a_statement_that_would_be_miscounted_asks_and_its_first_answer_mends_it(depot, heading, rows, meant):
    statement = table(
        f"Время;Госномер;{heading}", *(f"21.01.2026 2{n}:00;{A};{row}" for n, row in enumerate(rows))
    )
    depot.load(statement, FUEL + re.search(r"Put (.*?) \(", stop(depot, statement, FUEL))[1])
    assert (depot.litres, depot.rejects) == (meant, [])


@pytest.mark.parametrize(
    "clock", ["6.42", "6-42", "0642", "064200", "30.12.1899 6:42:00", "01.01.0001 6:42:00"]
)
def test_a_time_of_day_in_a_column_of_its_own(depot, clock):
    depot.load(table("Дата;Время;Госномер;Событие", f"Сб, 31.01.2026;{clock};{A};выезд"))
    assert depot.passages == ["exit 31 06:42"]


def test_a_merged_cell_stands_in_each_row_but_an_amount_counts_once(depot):
    def merge(sheet):
        for cells in ("A2:A4", "C2:C3", "D3:D4"):
            sheet.merge_cells(cells)

    rows = [date(2026, 1, 15), time(6), A, 10], [None, time(7), None, 20], [None, time(8), B, None]
    assert counts(depot.load(edited(merge, HEAD.split(";"), *rows), FUEL)) == (2, 0, 0, 1)
    assert [(each["time"], each["vehicle"], each["litres"]) for each in depot.events] == [
        ("2026-01-15T06:00:00", A, 10),
        ("2026-01-15T07:00:00", A, 20),
    ]


def test_blank_as_above_is_asked_for(depot):
    rows = f"19.01.2026;{A};06:00;выезд", ";;20:30;въезд", f";{B};06:20;выезд", "20.01.2026;;00:15;въезд"
    log = table("Дата;Госномер;Время;Событие", *rows, "Диспетчер;;;Петрова")
    assert 'fill_down = ["Дата", "Госномер"]' in stop(depot, log)
    assert counts(depot.load(log, 'fill_down = ["Дата", "Госномер"]')) == (4, 0, 0, 1)
    assert depot.passages == ["exit 19 06:00", "exit 19 06:20", "entry 19 20:30", "entry 20 00:15"]
    assert depot.field("vehicle") == [A, B, A, B]


@pytest.mark.parametrize("cut", [slice(0, 2), slice(1, 5, 2)])
def test_a_camera_s_repeats_are_one_passage_whatever_the_files(depot, cut):
    reads = [
        f"15.01.2026 {at};{plate};выезд"
        for at, plate in (
            ("6:10:02", A),
            ("6:10:03", "AB12347"),
            ("6:10:06", A),
            ("6:10:09", B),
            ("15:20:00", A),
        )
    ]
    assert "repeat_s = 10" in stop(depot, table("Время;Госномер;Событие", *reads))
    for part in ([each for each in reads if each not in reads[cut]], reads[cut]):
        depot.load(table("Время;Госномер;Событие", *part), "repeat_s = 5")
    assert depot.passages == ["exit 15 06:10", "exit 15 06:10", "exit 15 15:20"]


@pytest.mark.parametrize("lower", [";;л;кг;л;кг", "Дата;Госномер;л;кг;л;кг"])
def test_a_header_of_two_rows(depot, lower):
    report = table(
        "Ведомость", "Дата;Госномер;Выдано;;Остаток;", lower, "1;2;3;4;5;6", f"15.01.2026;{A};100;84;150;126"
    )
    depot.load(
        report,
        FUEL
        + 'time = { column = "Дата" }\nvehicle = { column = "Госномер" }\nlitres = { column = "Выдано л" }',
    )
    assert (depot.field("litres"), depot.rejects) == ([100], [])


@pytest.mark.parametrize("label", ["Автобус:;{}", "Гос. номер: {}", "Автобус № {};;"])
def test_cards_have_their_vehicles_above_them(depot, label):
    cards = (
        table(label.format(plate), "Дата;Время;Событие", f"15.01.2026;{at};выезд")
        for plate, at in ((A, "6:00"), (B, "7:00"))
    )
    assert depot.load("".join(cards)).rejected == 0
    assert depot.field("vehicle") == [A, B]


def test_a_date_above_the_table_joins_its_times(depot):
    depot.load(
        table("Смена:;15.01.2026", "Время;Госномер;Событие", f"6:00;{A};выезд"),
        'time = { above = "Смена", column = "Время" }',
    )
    depot.load(table("Журнал за 16.01.2026", "Время;Госномер;Событие", f"7:00;{A};выезд"))
    assert depot.passages == ["exit 15 06:00", "exit 16 07:00"]


def test_a_number_may_carry_its_own_unit_and_no_other(depot):
    cells = "120,5 л", "79,5л.", "1 000 литров", "50 кг", "5 gal"
    depot.load(table(HEAD, *(f"15.01.2026;2{n}:00;{A};{cell}" for n, cell in enumerate(cells))), FUEL)
    assert depot.field("litres") == [120.5, 79.5, 1000]
    assert [reason for _, _, reason in depot.rejects] == [
        f"litres: '{cell}' is not in this field's unit" for cell in cells[3:]
    ]


@pytest.mark.parametrize("cell", ["1768446000", "1768446000000", "1768446000000000", "1768446000000000000"])
def test_unix_time_in_any_unit(depot, cell):
    depot.load(table("time;vehicle;type", f"{cell};412.0;выезд"))
    assert [(each.starts, each.vehicle) for each in depot.stored] == [(1_768_446_000, "0412")]


def test_hours_past_midnight_in_a_workbook(depot):
    rows = [
        ["Дата", "Время", "Госномер", "Событие"],
        [date(2026, 1, 31), timedelta(hours=25, minutes=10), 412, "въезд"],
    ]
    rows += [[date(2026, 1, 31), 1 + 5 / 1440, 412, "въезд"], [datetime(2026, 2, 2), None, 412, "выезд"]]
    depot.load(workbook({"B3": "h:mm"}, Log=rows))
    assert depot.field("time") == ["2026-02-01T00:05:00", "2026-02-01T01:10:00", "2026-02-02"]


@pytest.mark.parametrize(
    "content",
    [
        *(
            table("Дата;Кг", f"{cell};31")
            for cell in ("Январь 2026", "янв.26", "01.2026", "2026-01", "январь 2026 г.")
        ),
        table("Период;Кг", "01.01.2026 - 31.01.2026;31"),
        table("Начало;Окончание;Кг", "01.01.2026;31.01.2026;31"),
        workbook({"A2": "mmmm yyyy"}, Log=[["Месяц", "Кг"], [date(2026, 1, 1), 31]]),
        table("Дата с;Дата по;Кг", "01.01.2026 0:00:00;31.01.2026 0:00:00;31"),
        workbook(Log=[["Месяц", "Кг"], [datetime(2026, 1, 1), 31]]),
    ],
    ids=range(10),
)
def test_a_month_is_spread_over_all_its_days(depot, content):
    depot.text = WORKSHOPS
    depot.load(content, 'source = "welding"\ntype = "job"')
    # Table 3.6.1 gives АНО-4 1.66 g of manganese a kilogram.
    daily = [grams for (_, _, pollutant), grams in depot.grams(by="day").items() if pollutant == "manganese"]
    assert (daily, depot.peaks) == (pytest.approx([1.66] * 31), {})


@pytest.mark.parametrize("clock", ["", " 0:00:00"])
def test_a_date_with_no_time_makes_no_peak(depot, clock):
    depot.load(table("Дата;Госномер;Событие", *(f"15.01.2026{clock};{plate};выезд" for plate in (A, B, 412))))
    assert ({period for _, period, _ in depot.grams(by="day")}, depot.peaks) == ({"2026-01-15"}, {})


def test_a_passage_at_midnight_among_others_is_in_the_peaks(depot):
    rows = [
        ["Время", "Госномер", "Событие"],
        [datetime(2026, 1, 15), A, "выезд"],
        [datetime(2026, 1, 15, 9), A, "въезд"],
    ]
    depot.load(workbook({"A2": "dd.mm.yyyy hh:mm"}, Log=rows))
    assert depot.field("time")[0] == "2026-01-15T00:00:00"


@pytest.mark.parametrize(
    "line",
    [
        "Главный инженер ________ Иванов И. И.",
        "Составил:;;Петрова;",
        "01.02.2026;;Подпись ____;",
        "Стр. 1 из 1",
        "01.02.2026;;;",
    ],
)
def test_a_signature_is_no_reject(depot, line):
    summary = depot.load(table(HEAD, f"15.01.2026;20:00;{A};50", line, f"вчера;;{A};7"), FUEL)
    assert counts(summary) == (1, 0, 1, 1)
    assert "log.csv: skipped as text with no event: lines 3" in summary.notes


def sheet(*days, heading="Литры"):
    return [["Время", "Госномер", heading], *([f"{day}.2026 20:00", A, 10] for day in days)]


def test_sheets_of_different_days_are_all_read_and_others_are_named(depot):
    summary = depot.load(
        workbook(Jan=sheet("15.01", "31.01"), Feb=sheet("01.02"), Notes=[["a"], ["b"]]), FUEL
    )
    assert depot.litres == 30
    assert summary.notes == ["log.csv: the sheet 'Notes' is not read: it lacks the columns"]


@pytest.mark.parametrize(
    ("second", "mapping", "said"),
    [
        (sheet("20.01"), FUEL, "both span 2026-01-20, so one may be a copy"),
        (sheet("01.02")[1:], FUEL, "has rows but no header"),
        (sheet("01.02", heading="Отпуск"), FUEL, "has no column 'Литры'"),
        (sheet("01.02", heading="Отпуск"), FUEL + 'litres = { column = "Литры" }', "has no column 'Литры'"),
    ],
)
def test_a_sheet_that_may_be_a_copy_or_has_a_changed_heading_is_a_question(depot, second, mapping, said):
    assert said in stop(depot, workbook(One=sheet("15.01", "31.01"), Two=second), mapping)


def test_a_write_off_sends_each_material_to_its_source(depot):
    depot.text = WORKSHOPS
    rows = (
        "1;Электроды МР-3 ф4;кг;5",
        "2;Эмаль ПФ-115 серая;т;0,02",
        "3;Уайт-спирит;кг;3",
        "4;Ветошь;кг;9",
        "5;Болт М10;шт;40",
    )
    act = table("Акт списания за январь 2026 г.", "№;Номенклатура;Ед. изм.;Количество", *rows, "Итого;;;")
    summary = depot.load(act)
    amounts = sorted(
        (each["source"], *(each.get(name, 0) for name in ("kg", "paint_kg", "solvent_kg")))
        for each in depot.events
    )
    assert amounts == [("paint", 0, 0, 3), ("paint", 0, 20, 0), ("welding", 5, 0, 0)]
    assert {(each["time"], each["end"]) for each in depot.events} == {("2026-01-01", "2026-02-01")}
    assert [cause.headline for cause in summary.causes] == ["2 events: 2 unknown materials"]
    depot.text = WORKSHOPS.replace("sources.welding", "sources.post")
    named = 'write_off = { name = "Номенклатура", quantity = "Количество", unit = "Ед. изм.", '
    named += 'skip = ["ветошь", "болт"] }\ntime = { above = "Акт списания за" }'
    assert counts(depot.load(act, named)) == (0, 3, 0, 3)


@pytest.mark.parametrize(
    "act",
    [
        table(
            "Акт на списание № 12 от 31 января 2026 г.",
            "Номенклатура;ЕИ;Количество",
            "Электроды МР-3;т;0,015",
        ),
        table(
            "Обороты за январь 2026",
            "Номенклатура;Приход;;Расход;",
            ";Количество;Сумма;Количество;Сумма",
            "МР-3;100;1;15;2",
        ),
        table("Дата;Операция;Номенклатура;Количество, кг", "31.01.2026;Списание;МР-3;15"),
    ],
    ids=range(3),
)
def test_the_forms_of_a_write_off(depot, act):
    depot.text = WORKSHOPS
    depot.load(act)
    assert (depot.field("kg"), depot.rejects) == ([15], [])


def test_other_materials_do_not_count_as_a_mapping_s_electrodes(depot):
    depot.text = WORKSHOPS
    act = table(
        "Дата;Номенклатура;Количество, кг", "31.01.2026;Электроды АНО-4;31", "31.01.2026;Эмаль ПФ-115;20"
    )
    assert "'Эмаль ПФ-115' is not what 'welding' counts" in stop(
        depot, act, 'source = "welding"\ntype = "job"'
    )


def test_a_meter_s_readings_and_a_month_s_gas_need_no_mapping(depot):
    depot.text = WORKSHOPS
    depot.load(table("Дата;Показания счётчика", "01.01.2026;120 000", "01.02.2026;123 100 м³"))
    by_reading = depot.grams()
    depot.undo(1)
    depot.load(table("Месяц;Расход газа, м³", "Январь 2026;3100"))
    assert by_reading and depot.grams() == pytest.approx(by_reading)
