"""The sheets against the depot of tests/support/report.py.

In the first quarter the yard has 10 + 1 + 5 entries, the terminus off site 3, and the service bay one visit.
The furnace burns 100 kg, a quarter of it in January, and its cleaner takes 90% of the dust.
"""

from datetime import datetime

from pytest import approx

from tests.support.ledger import tamper
from tests.support.park import ENTRY_CO, VISIT_CO
from tests.support.report import DEPOT, depot_at, entry, event, report_of, row_with, rows_with


def tonnes(*grams):
    return [None if each is None else approx(each / 1e6, rel=1e-9, abs=0) for each in grams]


def test_totals_have_codes_and_classes_and_keep_mobile_and_off_site_apart(book):
    on_site = 16 * ENTRY_CO + VISIT_CO
    assert row_with(book["Summary"], "0337") == [
        *("0337", "Carbon monoxide", 4),
        *tonnes(on_site, VISIT_CO, 16 * ENTRY_CO, 3 * ENTRY_CO, on_site + 3 * ENTRY_CO),
    ]
    assert row_with(book["Summary"], "0703")[2:4] == [1, *tonnes(100 * 1e-6)]


def test_the_total_is_the_sum_of_its_rows_and_leaves_out_co2(book):
    rows = [row for row in rows_with(book["Summary"]) if isinstance(row[-1], float)]
    *substances, total, co2 = rows
    assert (total[1], co2[1]) == ("All pollutants", "Carbon dioxide")
    assert co2[3:4] == tonnes(100 * 2000)
    assert total[3:] == approx([sum(row[n] for row in substances) for n in range(3, 8)])
    assert total[-1] < co2[3] / 50
    for name in ("Inventory 3.7", "Inventory 3.8", "POD-2 Q1", "Peaks", "Basis", "By stack"):
        assert not rows_with(book[name], "Carbon dioxide")


def test_by_source_has_numbers_shares_and_what_was_captured(book):
    sheet = book["By source"]
    assert row_with(sheet, "печь", "2902") == [
        *("0007", "печь", "2902", "Total particulates"),
        *(*tonnes(500), approx(500 / 514), *tonnes(4500)),
    ]
    numbers = {row[1]: row[0] for row in rows_with(sheet) if len(row) == 7}
    assert [numbers[name] for name in ("зона", "двор", "куча", "кольцо")] == ["0001", "6001", "6002", None]


def test_stacks_share_tonnes_and_rates_by_their_fans(book):
    hourly = 100 * 8 / 7200
    assert row_with(book["By stack"], "0007", "0301")[4:] == [*tonnes(600), approx(hourly * 0.75)]
    assert row_with(book["By stack"], "0008", "0301")[4:] == [*tonnes(200), approx(hourly * 0.25)]


def test_a_span_is_shared_between_its_months(book):
    assert row_with(book["By month"], "0303")[2:] == tonnes(25, 75, 0, 100)
    on_site, off_site = rows_with(book["By month"], "0337")
    assert on_site[2:5] == tonnes(10 * ENTRY_CO + VISIT_CO, ENTRY_CO, 5 * ENTRY_CO)
    assert off_site[2:5] == tonnes(3 * ENTRY_CO, 0, 0)


def test_peaks_stand_beside_the_plans_g(book):
    site = row_with(book["Peaks"], "Whole site", "0337")
    assert site[3:7] == [
        *(approx(10 * ENTRY_CO / 1200), datetime(2026, 1, 15, 7, 41)),
        *(approx(10 * ENTRY_CO / 3600), datetime(2026, 1, 15, 7, 1)),
    ]
    # Formula 3.1.2: one way, and half the warm-up, for each of two buses in an hour.
    g = (5.1 * 0.03 + 0.5 * 4.6 * 1.5) * 2 / 3600
    assert row_with(book["Peaks"], "зона", "0337")[7:] == [approx(g), "1 h", approx(VISIT_CO / 3600 / g)]
    assert row_with(book["Plan"], "0337")[3:4] == tonnes(600 * VISIT_CO)


def test_a_source_with_only_bookkeeping_has_no_rate_rather_than_zero(book):
    assert row_with(book["Peaks"], "куча")[3:7] == [None, "no rate data"] * 2


def test_limits_and_their_episodes(book):
    assert row_with(book["Limits"], "0303")[3:7] == [*tonnes(50, 100, 100), approx(2)]
    assert row_with(book["Limits"], "0303")[-1] == "exceeded"
    peak = 10 * ENTRY_CO / 1200
    rate = row_with(book["Limits"], "0337", "20 min")
    assert rate[5:] == [0.03, approx(peak), approx(peak / 0.03), 1, 20, "exceeded"]
    times = [datetime(2026, 1, 15, 8, 0), datetime(2026, 1, 15, 8, 20)]
    assert row_with(book["Episodes"], "0337")[4:7] == [*times, 20]
    assert "Set: 3; exceeded: 2" in row_with(book["Summary"], "Limits")[1]


def test_a_failed_check_is_counted_listed_and_still_stands(book):
    assert row_with(book["Checks"], "smoke test")[2:] == [1, 0, 1, 0, 0]
    assert row_with(book["Checks"], "<b>АВ&")[2] == "failed its last check"
    assert row_with(book["Checks not passed"], "<b>АВ&")[3:6] == ["fail", "smoke", 3]


def test_silent_days_are_counted_and_listed_for_sources_and_devices(book):
    sheet = book["Completeness"]
    silences = "January\u00a01–14, 16–31; February\u00a01–9, 11–28; March\u00a02–31"
    assert row_with(sheet, "двор", 90) == ["двор", 3, 1, 90, 2, 1, 87, silences]
    assert row_with(sheet, "двор, device ворота")[3:7] == [90, 1, 0, 89]
    assert row_with(sheet, "печь")[1:7] == [1, 0, 90, 2, 0, 88]
    assert not rows_with(sheet, "дымомер")
    assert row_with(sheet, "Impossible value") == ["Impossible value", 1]
    assert row_with(sheet, "=1+1") == ["двор", "=1+1", "автобус", 1]
    assert "Events counted: 8; rejected: 1." in row_with(book["Summary"], "Completeness")[1]


def test_shares_of_estimates_default_groups_and_own_factors(book):
    assert row_with(book["Basis"], "двор")[2:6] == approx([5 / 16, 1 / 16, 0, 0])
    assert row_with(book["Basis"], "печь")[2:6] == [0, 0, 0, 1]


def test_borrowed_factors_are_a_share_and_an_assumption(tmp_path):
    text = DEPOT.replace('engine = "diesel"', 'engine = "diesel"\nlike = { size = 3 }\norigin = "короче"')
    with depot_at(str(tmp_path / "l.db"), text) as park:
        book = report_of(park)
    assert row_with(book["Basis"], "двор")[4] == 1
    assert "borrowed factors; origin: короче" in row_with(book["Assumptions"], "автобус")[1]


def test_2tp_counts_stationary_sources_and_no_as_no2(depot):
    depot.send({"id": "visit", "site": "парк", "type": "void"})
    sheet = report_of(depot, "2026")["2-TP (air)"]
    rows = {row[0]: row[2:] for row in rows_with(sheet) if row[0] in range(101, 110)}
    nox, solids = 800 + 300 * 46 / 30, 14 + 1e-4
    gases = nox + 200 + 100
    assert rows == {
        101: tonnes(solids + gases, 1e-4 + gases, 5000, 4500, solids + gases + 500, None),
        102: tonnes(solids, 1e-4, 5000, 4500, solids + 500, None),
        103: tonnes(gases, gases, 0, 0, gases, None),
        104: tonnes(0, 0, 0, 0, 0, None),
        105: tonnes(0, 0, 0, 0, 0, 500_000),
        106: tonnes(nox, nox, 0, 0, nox, None),
        107: tonnes(200, 200, 0, 0, 200, None),
        108: tonnes(0, 0, 0, 0, 0, None),
        109: tonnes(100, 100, 0, 0, 100, 50),
    }


def test_inventory_tables(book):
    assert row_with(book["Inventory 3.7"], "2902")[2:] == tonnes(5014, 14, 0, 5000, 4500, 500, 514)
    assert row_with(book["Inventory 3.7"], "0337")[2:] == tonnes(*[VISIT_CO] * 3, 0, 0, 0, VISIT_CO)
    assert row_with(book["Inventory 3.8"], "0337") == [
        *("6001", "двор: parking (bus)", 2, "diesel", "0337", "Carbon monoxide"),
        *(approx(10 * ENTRY_CO / 3600), *tonnes(16 * ENTRY_CO), "NIIAT 1998, section 2"),
    ]


def test_the_journal_has_factors_quantities_and_tonnes_by_month(book):
    sheet = book["POD-2 Q1"]
    coal = row_with(sheet, "уголь", "0301")
    assert coal[:6] == ["0007", "уголь", "Nitrogen dioxide", "0301", approx(8), "g/кг"]
    assert (coal[6:12:2], coal[7::2], coal[12:]) == (approx([25, 75, 0]), tonnes(200, 600, 0), tonnes(800))
    entries = row_with(sheet, "автобус: entry", "0337")
    assert (entries[4], entries[6:12:2]) == (approx(ENTRY_CO), [10, 1, 5])
    assert rows_with(sheet, "class 1")[0][12:] == tonnes(1e-4)
    assert rows_with(sheet, "class 4")[0][12:] == tonnes(200 + 100 + VISIT_CO)
    lines = [row[12] for row in rows_with(sheet) if len(row) == 13 and str(row[0]).startswith(("0", "6"))]
    assert sum(lines) == approx(sum(row[12] for row in rows_with(sheet, "Total")))


def test_a_factor_that_varied_is_marked_as_a_mean(depot):
    exits = [entry(f"x{n}", f"2026-05-0{n}T08:00:00", warmup_min=n) for n in (2, 4)]
    depot.send(*({**each, "type": "parking_exit"} for each in exits))
    cold = [entry(f"c{n}", f"2026-0{n}-02T08:00:00", warmup_min=1) for n in (1, 3)]
    depot.send(*({**each, "type": "parking_exit"} for each in cold))
    book = report_of(depot, "2026")
    assert [name for name in book.sheetnames if "POD" in name] == ["POD-2 Q1", "POD-2 Q2"]
    steady = row_with(book["POD-2 Q2"], "автобус: warm-up", "0337")
    assert steady[4:] == [approx(4.6), "g/min", 0, 0, 6, *tonnes(6 * 4.6), None, None, *tonnes(6 * 4.6)]
    # January is cold, at 8.2 g/min, and March transitional, at 0.9 of that.
    assert row_with(book["POD-2 Q1"], "автобус: warm-up", "0337")[4:6] == [approx(8.2 * 0.95), "g/min *"]


def test_a_yard_that_is_roofed_becomes_stationary_from_that_day(tmp_path):
    text = DEPOT + '[[changes]]\nfrom = 2026-02-05\nsources."двор".storage = "closed_heated"\n'
    with depot_at(str(tmp_path / "l.db"), text) as park:
        book = report_of(park)
    assert row_with(book["Summary"], "0337")[4:6] == tonnes(6 * ENTRY_CO + VISIT_CO, 10 * ENTRY_CO)
    assert [row[6:12:2] for row in rows_with(book["POD-2 Q1"], "автобус: entry", "0337")] == [
        [0, 1, 5],
        [10, 0, 0],
    ]


def test_a_mixed_ledger_says_so_and_keeps_a_source_that_has_left_the_file(depot):
    assert "mixed" not in row_with(report_of(depot)["Summary"], "Site file")[1]
    depot.publish(DEPOT.replace("куча", "груда"))
    book = report_of(depot)
    assert (
        "mixed. Events calculated with another version of the site file: 9."
        in row_with(book["Summary"], "Site file")[1]
    )
    assert row_with(book["Inventory 3.7"], "2902")[-1:] == tonnes(514)
    assert row_with(book["POD-2 Q1"], "песок")[10:12] == [2, *tonnes(14)]


def test_an_event_that_can_no_longer_be_calculated_stays_in_the_journal(depot):
    tamper(depot.ledger, "sand", lambda _: {"raw": b"{}"})
    assert row_with(report_of(depot)["POD-2 Q1"], "not itemised")[10:] == [None, *tonnes(14, 14)]


def test_an_unfinished_period_counts_no_silence_ahead(depot):
    book = report_of(depot, "2026-06")
    assert row_with(book["Completeness"], "зона")[3:] == [14, 0, 0, 14, "June\u00a01–14"]
    assert rows_with(book["Summary"], "The period has not ended.")
    assert rows_with(book["Summary"], "No emissions were counted in this period.")
    assert "No data is not the same as no emission." in row_with(book["Summary"], "Completeness")[1]


def test_a_locomotives_seconds_are_hours_in_the_journal_and_it_is_mobile(tmp_path):
    text = DEPOT.replace("0.84", "0.84\nsulphur_pct = 0.001")
    text += """
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"
fuel_g_per_s = { idle = 2.5 }
factors = { CO = { idle = 10 } }
origin = "a test report"

[sources.traction]
type = "locomotives"
"""
    duty = {"group": "shunter", "vehicle": "4521", "mode": "idle", "end": "2026-02-02T10:00:00"}
    with depot_at(str(tmp_path / "l.db"), text) as park:
        assert park.send(event("duty", "traction", "loco_duty", "2026-02-02T08:00:00", **duty)) == (1, 0, 0)
        book = report_of(park)
    hourly = 2.5 * 3600 / 1000 * 10
    row = row_with(book["POD-2 Q1"], "shunter: running, ЧМЭ3, idle", "0337")
    assert row[4:10] == [approx(hourly), "g/h", 0, 0, approx(2), *tonnes(2 * hourly)]
    mobile = row_with(book["Inventory 3.8"], "traction: locomotives (ЧМЭ3)", "0337")
    assert (mobile[2:4], mobile[6:8]) == ([1, "diesel"], [approx(hourly / 3600), *tonnes(2 * hourly)])
