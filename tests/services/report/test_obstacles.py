"""What stands in a report's way, and what is due next."""

from datetime import date

from pytest import approx

from services.imports.stand_ins import fill_gaps
from services.ledger import kafka
from services.periods import Period
from services.report.deadlines import deadlines
from services.report.documents import make_report
from services.report.obstacles import obstacles
from tests.support.command import rows
from tests.support.park import Park, at
from tests.support.park import entry as passage
from tests.support.report import DEPOT, depot_at, event, report_of, row_with, rows_with
from tests.support.works import REQUISITES, Works, limit, site_file

LOCOMOTIVE = """
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"

[sources.traction]
type = "locomotives"
"""


def found_in(park, period="2026-Q1", forms=()):
    return {
        each.code: each for each in reversed(park.ask(obstacles, None, Period.parse(period), park.now, forms))
    }


def test_requisites_are_asked_for_by_the_forms_that_print_them(tmp_path):
    with Works(tmp_path / "l.db", more=limit("NO2", 9)) as works:
        works.emit(NO2=1)
        assert (
            "Organisation, Signer, ИНН, ОКТМО, Register code."
            in found_in(works, "2026", "fee")["missing_requisites"].text
        )
        assert "котельная, цех" in found_in(works, "2026", "inventory")["no_place"].text
        assert found_in(works, "2026", "summary") == {}
        works.publish(site_file(more=limit("NO2", 9) + REQUISITES))
        assert found_in(works, "2026", "2tp,fee") == {}
        assert list(found_in(works, "2026-Q1", "2tp")) == ["not_a_year"]


def test_rejects_a_default_group_and_a_mixed_ledger_are_listed_before_recording(depot):
    depot.publish(DEPOT.replace("entry_km = 0.2", "entry_km = 0.3"))
    listed = rows("report", "--db", depot.ledger.name, "--period", "2026-Q1", "--obstacles")
    found = {row["code"]: row for row in listed}
    assert found["rejects"]["text"] == "1 record was rejected, and is in no figure (Impossible value: 1)."
    assert [found[each]["level"] for each in ("mixed", "rejects", "default_group")] == [
        "mend",
        "mend",
        "check",
    ]
    assert rows("report", "--db", depot.ledger.name, "--list") == []


def test_the_doubtful_factor_with_the_most_mass_comes_first(tmp_path):
    text = DEPOT.replace('engine = "diesel"', 'engine = "diesel"\nlike = { size = 3 }\norigin = "короче"')
    with depot_at(str(tmp_path / "l.db"), text) as park:
        first, book = found_in(park)["doubtful_factor"], report_of(park)
        co = sum(
            row["grams"]
            for row in park.totals("2026-Q1", pollutant="CO")
            if row["source"] in ("двор", "зона")
        )
    assert ("table 2.14" in first.text, "borrowed" in first.text, first.grams) == (True, True, approx(co))
    assert rows_with(book["Doubtful factors"])[4][3] == approx(co / 1e6)


def test_fuel_with_no_duty_logs_is_told_with_its_mass(tmp_path):
    fill = {"group": "shunter", "vehicle": "4521", "fuel": "diesel", "kg": 2000}
    with depot_at(
        str(tmp_path / "l.db"), DEPOT.replace("0.84", "0.84\nsulphur_pct = 0.001") + LOCOMOTIVE
    ) as park:
        assert park.send(event("fill", "traction", "fuel_dispensed", "2026-02-02T08:00:00", **fill)) == (
            1,
            0,
            0,
        )
        found, book = found_in(park)["unlogged_fuel"], report_of(park)
    # A diesel gives some tens of grams of pollutants from a kilogram.
    assert (found.level, found.source, 30 < found.grams / 2000 < 150) == ("mend", "traction", True)
    assert rows_with(book["Completeness"], found.text, approx(found.grams / 1e6))
    assert "4521" in row_with(book["Summary"], "Missing or doubled")[1]


def test_a_gap_is_to_mend_until_stand_ins_fill_it_and_again_if_real_events_come(tmp_path):
    days = [each for each in range(1, 32) if each not in (13, 14, 15)]
    with Park(str(tmp_path / "l.db")) as park:
        park.send(*(passage(str(day), f"2026-01-{day:02}T08:00:00") for day in days))
        assert found_in(park, "2026-01")["gap"].text == (
            "yard: no data for 3 days on which there should be some: 2026-01-13 – 2026-01-15."
        )
        fill_gaps(park.ledger, None, Period.parse("2026-01"), clock=lambda: park.now)
        found = found_in(park, "2026-01")
        assert ("gap" in found, "covered" in found, found["estimated"].level) == (False, False, "check")
        assert rows_with(report_of(park, "2026-01")["Completeness"], found["estimated"].text)
        assert "estimated" not in found_in(park, "2026-02")
        park.send(passage("found", "2026-01-14T08:00:00"))
        assert found_in(park, "2026-01")["covered"].level == "mend"


def test_messages_that_kafka_lost_are_told_in_their_period(depot):
    gap = kafka.Gap(
        "t", 0, "id", 0, "retention", 3, at("2026-02-01T00:00:00"), at("2026-02-03T00:00:00"), depot.now
    )
    with depot.ledger.writing() as db:
        kafka.move(db, [kafka.Move(None, kafka.Position("t", 0, "id", 3, None, depot.now), gap)])
    assert found_in(depot, "2026-02")["kafka_gap"].level == "mend"
    assert "kafka_gap" not in found_in(depot, "2026-03")


def test_russias_deadlines_and_the_report_that_meets_one(tmp_path):
    with Works(tmp_path / "l.db", more=limit("NO2", 9), now="2027-01-22T23:00:00") as works:
        make_report(works.emit(NO2=1).ledger, None, Period.parse("2026"), forms="2tp", now=works.now)
        found = works.ask(deadlines, None, works.now)
        works.publish(site_file(category=4))
        assert [each.form for each in works.ask(deadlines, None, works.now)] == ["2tp"]
    assert [(f"{each.due:%d.%m}", each.period, each.form, each.report) for each in found] == [
        ("22.01", "2026", "2tp", 1),
        ("01.03", "2026", "fee", None),
        ("10.03", "2026", "fee", None),
        ("25.03", "2026", "pek", None),
        *(
            (f"20.{month:02}", f"2027-Q{quarter}", "fee", None)
            for quarter, month in ((1, 4), (2, 7), (3, 10))
        ),
    ]
    assert found[0].days_left == 0


def test_belarus_files_and_pays_after_each_quarter(tmp_path):
    with Works(tmp_path / "l.db", "BY", None, now="2027-01-21T09:00:00") as works:
        found = works.ask(deadlines, None, works.now)
    assert [(each.due, each.period) for each in found[:2]] == [
        (date(2027, 1, 22), "2026-Q4"),
        (date(2027, 4, 20), "2027-Q1"),
    ]
    assert len(found) == 8
