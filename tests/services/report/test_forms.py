"""Each country's forms: their sums agree with one another and with `totals`.

The boiler house, a stack, emits 4 t of NO2, 0.6 t of NO and 1.2346 t of CO. The shop, which is fugitive,
emits 0.5 t of NO2, 0.02 t of manganese and 0.3 + 0.2 t under code 2902. The loader is mobile.
"""

from math import pi

import pytest
from pytest import approx

from services.errors import CannotRun
from services.periods import Period
from services.report.facts import gather
from services.report.form_2tp import duty_to_file
from tests.support.park import ENTRY_CO, at
from tests.support.report import (
    DEPOT,
    cells_of,
    depot_at,
    english_in,
    entry,
    event,
    report_of,
    row_with,
    rows_with,
)
from tests.support.works import REQUISITES, Works, limit

PLACES = """
[[changes]]
from = 2025-01-01
sources."цех".place = { area = [[0, 0], [40, 10]], height_m = 5 }

[changes.sources."котельная"]
place = { at = [10, 80], height_m = 12, diameter_m = 0.4, speed_m_per_s = 8, gas_temp_c = 140 }
"""
LIMITS = (
    limit("NO2", 3, "котельная", 3.5)
    + "grams_per_second = 1000\n"
    + limit("CO", 2)
    + limit("manganese", 1, "цех")
)
RATES = "[fees.rates.2026]\nclass_2 = 1000\nclass_3 = 400\nclass_4 = 200\n"


def works_in(folder, country):
    more = REQUISITES + LIMITS + RATES * (country == "BY") + PLACES
    works = Works(folder / "l.db", country, 2 if country == "RU" else None, more)
    works.emit(NO2=4, NO=0.6, CO=1.2346, CO2=50).emit(source="погрузчик", NO2=7)
    return works.emit(
        "2026-08-01", "цех", NO2=0.5, manganese=0.02, particulates=0.3, paint_aerosol=0.2, BaP=5e-9
    )


def stationary_tonnes(works):
    rows = works.totals("2026")
    return (
        sum(row["grams"] for row in rows if row["source"] != "погрузчик" and row["pollutant"] != "CO2") / 1e6
    )


@pytest.fixture(scope="module")
def russian(tmp_path_factory):
    with works_in(tmp_path_factory.mktemp("ru"), "RU") as works:
        works.book = report_of(works, "2026")
        yield works


def test_a_russian_site_gets_russias_forms_and_classes_and_no_belarusian_journal(russian):
    forms = [
        name for name in russian.book.sheetnames if name[:3] in ("2-T", "Inv", "PEK", "Fee", "POD", "Tax")
    ]
    tables = [f"Inventory 3.{each}" for each in (1, 2, 6, 7, 8)]
    assert forms == ["2-TP (air)", "Inventory", *tables, "PEK 2.1, 2.3", "PEK 2.2", "Fee", "Fee by source"]
    assert row_with(russian.book["Summary"], "0301")[2] == 3
    assert row_with(russian.book["Inventory"], "0301")[2:5] == ["ПДК м.р.", 0.2, 3]


def test_2tp_has_its_requisites_and_sections_that_agree(russian):
    sheet = russian.book["2-TP (air)"]
    assert (row_with(sheet, "ИНН")[1], row_with(sheet, "ОКПО")[1]) == ("7707083893", "00032537")
    rows = {row[0]: row for row in rows_with(sheet) if row[0] in range(101, 506)}
    nox = 4.5 + 0.6 * 46 / 30
    emitted = {number: rows[number][8] for number in range(101, 110)}
    assert emitted == approx(
        {**dict.fromkeys(emitted, 0), 101: 7.175, 102: 0.52, 103: 6.655, 105: 1.235, 106: nox}
    )
    assert emitted[101] == approx(stationary_tonnes(russian) + 0.6 * 16 / 30, abs=5e-4)
    assert (rows[101][4], rows[105][9], rows[106][9]) == (approx(nox - 0.5 + 1.235), 2, None)
    assert [rows[number][1::2] for number in (201, 202)] == [["0143", 0.02], ["2902", 0.5]]
    assert rows[301][2:] == [2, 1, 3.5 + 2 + 1, 7.175]
    assert (rows[302][2:], rows[303][2:]) == ([1, 0, 1, 1.02], [1, 1, 5.5, 6.155])
    assert [sum(rows[number][2:]) for number in range(501, 506)] == approx([0.52, 0, 1.235, nox, 0])


def test_the_inventorys_tables_the_fee_and_totals_hold_the_same_tonnes(russian):
    book, whole = russian.book, stationary_tonnes(russian)

    def column(sheet, width, place):
        rows = (
            row for row in rows_with(book[sheet]) if len(row) == width and not isinstance(row[place], str)
        )
        return sum(row[place] or 0 for row in rows)

    sums = [
        row_with(book["Inventory"], "Total, substances: 6")[-1],
        column("Inventory 3.1", 17, 13),
        column("Inventory 3.2", 26, 23),
        row_with(book["Inventory 3.7"], "Total")[-1],
        row_with(book["Fee"], "Total")[4],
        row_with(book["Fee by source"], "Total")[-1],
    ]
    assert sums == approx([whole] * 6, rel=1e-11)
    assert row_with(book["Inventory 3.7"], "2902")[-1] == approx(0.5)
    assert row_with(book["Inventory 3.8"], "Total")[-2] == approx(7)


def test_2tps_permitted_tonnes_add_up_as_they_are_rounded(tmp_path):
    with Works(tmp_path / "l.db", more=limit("CO", 1.0006) + limit("soot", 1.0006)) as works:
        sheet = report_of(works.emit(CO=0.0006, soot=0.0006), "2026", forms="2tp")["2-TP (air)"]
    assert [row_with(sheet, number)[-2:] for number in (101, 102, 103)] == [
        [0.002, 2.002],
        *[[0.001, 1.001]] * 2,
    ]
    assert row_with(sheet, 301)[-2:] == [2.002, 0.002]


def test_a_place_gives_table_3_2_its_geometry(russian):
    stack, area = (row_with(russian.book["Inventory 3.2"], each) for each in ("0001", "6001"))
    flow, rate = pi * 0.2**2 * 8, 4e6 / 3600
    assert stack[1:19] == [
        "organised",
        "котельная",
        1,
        12,
        0.4,
        None,
        None,
        10,
        80,
        10,
        80,
        None,
        1,
        8,
        8,
        approx(flow),
        140,
        None,
    ]
    assert stack[21:24] == approx([rate * 1000 / (flow * 273.15 / 413.15), rate, 4])
    assert (area[1], area[4:13]) == ("fugitive", [5, None, None, None, 0, 5, 40, 5, 10])


def test_pek_holds_a_calculated_rate_against_its_limit(russian):
    row = row_with(russian.book["PEK 2.2"], "котельная", "Nitrogen dioxide (0301)")
    assert (row[6:9], row[10:]) == (approx([1000, 4e6 / 3600, 4 / 3.6]), [1, "calculated, not sampled"])
    assert rows_with(russian.book["PEK 2.1, 2.3"], "Nitrogen dioxide (0301)")


def test_the_fees_sheet_has_each_band_and_their_sum(russian):
    sheet = russian.book["Fee"]
    # The shop has no limit on NO2, so its half tonne joins the boiler house's excess.
    assert [(row[5:10]) for row in rows_with(sheet, "0301")] == [
        [219, 1, 1, 1, 657],
        [219, 1, 25, 1, 2737.5],
        [219, 1, 100, 1, 21900],
    ]
    others = 0.6 * 147.5 * 100 + 4.07 + 196.59 + 0.5 * 65.5 * 100 + 4.91
    assert row_with(sheet, "Total")[9] == approx(657 + 2737.5 + 21900 + others)


@pytest.mark.parametrize("country", ["RU", "BY"])
def test_the_forms_are_wholly_russian_and_show_no_exponent(tmp_path, country):
    with works_in(tmp_path, country) as works:
        book = report_of(works, "2026", "ru")
    own = {"particulates", "paint_aerosol", "manganese", "BaP"}
    assert set(english_in([*book.sheetnames, *(cell.value for cell in cells_of(book))])) <= own
    assert not [cell for cell in cells_of(book) if "E" in cell.number_format]


def test_belarus_gets_the_journal_and_the_tax_and_they_agree(tmp_path):
    with works_in(tmp_path, "BY") as works:
        book, whole = report_of(works, "2026", forms="ПОД-2, tax"), stationary_tonnes(works)
    assert book.sheetnames == ["POD-2 Q1", "POD-2 Q3", "Tax Q1", "Tax Q3", "Tax by source"]
    assert sum(rows_with(book[name], "Total")[0][-1] for name in book.sheetnames[:2]) == approx(whole)
    assert row_with(book["Tax Q1"], "0301")[2:] == [
        2,
        "Nitrogen dioxide",
        3,
        4,
        3.5,
        0.5,
        3.5,
        0.5,
        1000,
        1,
        3500,
        None,
        None,
        3500,
    ]
    last = row_with(book["Tax Q3"], "Total")
    assert (last[5], last[-1]) == (approx(whole - 5e-9, rel=1e-11), 0.52 * 1000 + 0.5 * 400)
    assert rows_with(book["POD-2 Q1"], "Journals ПОД-1 and ПОД-3 and form 1-воздух are not produced.")


@pytest.mark.parametrize(
    ("more", "tonnes", "must"),
    [
        ("", {"CO": 10}, False),
        ("", {"CO": 10.01}, True),
        ("", {"NO2": 6}, False),  # It is of class 3 in Russia.
        ("", {"CO": 4.99, "manganese": 0.01}, True),
        ("", {"CO": 4, "manganese": 0.01}, False),
        (limit("CO", 11), {"CO": 1}, True),
        (limit("CO", 2), {"CO": 12}, False),
    ],
)
def test_who_must_file_2tp(tmp_path, more, tonnes, must):
    with Works(tmp_path / "l.db", more=more) as works:
        facts = works.emit(**tonnes).ask(gather, None, Period.parse("2026"), works.now, False)
    assert duty_to_file(facts)[0] == must


@pytest.mark.parametrize(
    ("forms", "said"),
    [("pod2", 'needs country = "BY"'), ("2tq", "unknown form '2tq'"), ("fee,note", "apart from")],
)
def test_a_form_that_cannot_be_had_says_why(russian, forms, said):
    with pytest.raises(CannotRun, match=said):
        report_of(russian, "2026", forms=forms)


def test_a_fee_that_must_ask_stops_only_itself(tmp_path):
    with Works(tmp_path / "l.db") as works:
        works.emit(NO2=1)
        assert "has no permit" in rows_with(report_of(works, "2026", forms="2tp,fee")["Fee"])[-1][0]
        with pytest.raises(CannotRun, match="has no permit"):
            report_of(works, "2026", forms="fee")


def test_table_3_8_goes_by_kind_of_vehicle_and_3_6_by_cleaner(tmp_path):
    text = (
        DEPOT.replace("[fuels", 'country = "RU"\n[fuels')
        + '[groups.van]\ncategory = "truck"\ndesign = "cis"\nsize = 1\nengine = "carburettor"\n'
    )
    van = {"vehicle": "В 1", "group": "van"}
    with depot_at(str(tmp_path / "l.db"), text) as park:
        assert (
            park.send(entry("v1", "2026-02-02T08:00:00", **van), entry("v2", "2026-02-02T08:30:00", **van))[0]
            == 2
        )
        book, russian = (report_of(park, "2026-Q1", each, "inventory,summary") for each in ("en", "ru"))
    assert row_with(book["Inventory 3.8"], "Bus (двор)")[2:5] == [2, None, "diesel"]
    assert row_with(book["Inventory 3.8"], "Truck (двор)")[2:5] == [1, None, "petrol"]
    bus, truck = (row[8:10] for row in rows_with(book["Inventory 3.8"], "Carbon monoxide (0337)"))
    # Tables 2.8 and 2.9: 22.7 g/km and 4.5 g/min.
    van_co = 22.7 * 0.2 + 4.5
    assert bus == approx([10 * ENTRY_CO / 3600, 16 * ENTRY_CO / 1e6])
    assert truck[0] * 3600 == approx(truck[1] * 1e6)
    assert truck[1] == approx(2 * van_co / 1e6)
    assert row_with(book["Inventory 3.6"], "печь, 002")[5:] == [
        "0007, 0008",
        90,
        90,
        "Total particulates (2902)",
        100,
        100,
    ]
    assert row_with(book["Inventory 3.1"], "печь")[7:9] == [1, 2]
    assert rows_with(russian["Инвентаризация 3.8"], "Грузовой автомобиль (двор)")


def test_a_boiler_fed_by_its_meter_is_organised_and_has_its_gas_in_the_journal(tmp_path):
    boiler = '[sources."котёл"]\ntype = "boiler"\nfuel = "gas"\nrated_mw = 0.5\nefficiency = 0.92\n'
    boiler += "furnace_m3 = 1.2\nexcess_air = 1.15\n"
    readings = {"2026-01-01": 1000, "2026-03-01": 60_000}
    with depot_at(str(tmp_path / "l.db"), DEPOT.replace("[fuels", 'country = "RU"\n[fuels') + boiler) as park:
        sent = (
            event(day, "котёл", "meter_reading", f"{day}T00:00:00", reading=m3)
            for day, m3 in readings.items()
        )
        assert park.send(*sent) == (2, 0, 0)
        book = report_of(park, "2026", forms="2tp,inventory")
        co = sum(row["grams"] for row in park.totals("2026", source="котёл", pollutant="CO")) / 1e6
        uses = park.ask(gather, None, Period.parse("2026"), at("2026-06-01T00:00:00")).journal.uses
    assert row_with(book["Inventory 3.2"], "котёл")[:2] == ["0002", "organised"]
    assert row_with(book["2-TP (air)"], 503)[2] == round(co, 3) > 0
    (months,) = (each for item, each in uses.items() if (item.source, item.pollutant) == ("котёл", "CO"))
    assert [use.quantity for use in months.values()] == approx([31_000, 28_000])
