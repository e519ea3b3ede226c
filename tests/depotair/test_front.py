"""`import depotair`, as a notebook uses it."""

import subprocess
import sys
from dataclasses import asdict
from datetime import date, datetime

import pandas as pd
import pytest
from pytest import approx

import depotair
from tests.support.air import AIR, COLD_EXIT_CO, HEATED_EXIT_CO, OPEN_CM, exits, park_with, rate_limit
from tests.support.command import rows
from tests.support.park import ENTRY_CO, entry

PLAN = '[[sources.yard.plan]]\ngroup = "bus"\nexits_per_day = 10\nexits_in_peak = 6\n'
SMOKE = '[sources.meter]\ntype = "smoke_test"\n'


@pytest.fixture
def site(tmp_path):
    text = park_with(PLAN + SMOKE + AIR + rate_limit(1.5), 'country = "RU"\ncategory = 3', yard="at = [0, 0]")
    (tmp_path / "site.toml").write_text(text + "[fees]\nno_permit = true\n", "utf-8")
    return depotair.load_site(tmp_path / "site.toml")


@pytest.fixture
def ledger(site, tmp_path):
    with depotair.open(tmp_path / "depotair.db", sites=[site]) as ledger:
        yield ledger


def co(ledger, **filters):
    return sum(row.grams for row in ledger.totals(pollutant="CO", **filters))


def test_an_event_and_a_plan_need_no_ledger(site):
    event = {"source": "yard", "type": "parking_exit", "time": datetime(2026, 1, 15, 6), "group": "bus"}
    before, grams = dict(event), depotair.calculate(site, event)
    assert grams["CO"] == approx(COLD_EXIT_CO) and type(grams["CO"]) is float and event == before
    (row,) = [each for each in depotair.estimate(site) if each.pollutant == "CO"]
    assert row.grams_per_second == approx(6 * COLD_EXIT_CO / 3600)


def test_an_import_is_counted_once_and_can_be_undone(site, db, tmp_path):
    with depotair.open(db, sites=[site]) as ledger:
        assert ledger.ingest([]).accepted == 0
        first = ledger.ingest(entry(str(n), f"2026-0{n}-15T08:00:00") for n in (1, 2))
        assert (first.accepted, ledger.ingest(entry("1")).duplicates) == (2, 1)
        file = tmp_path / "gate.csv"
        file.write_text(
            "Дата;Время;Гос. номер;Направление;Источник\n16.01.2026;6:00;AB1234-7;выезд;yard", "cp1251"
        )
        second = ledger.ingest(str(file))
        frame = pd.DataFrame(ledger.totals(by="month", pollutant="CO"))
        assert dict(zip(frame.period, frame.grams, strict=True)) == approx(
            {"2026-01": ENTRY_CO + COLD_EXIT_CO, "2026-02": ENTRY_CO}
        )
        ledger.undo(second.number)
        assert co(ledger, period=2026) == approx(2 * ENTRY_CO)
        assert ledger.imports()[-1].state == "undone"
    with depotair.open(db) as again:
        assert co(again, start=date(2026, 2, 1)) == approx(ENTRY_CO)


def test_a_data_frames_records_go_in_as_they_are(ledger):
    frame = pd.DataFrame([entry("1", idle_min=2), entry("2")]).assign(time=pd.Timestamp("2026-01-15 08:00"))
    assert ledger.ingest(frame.to_dict("records")).accepted == 2
    assert co(ledger) == approx(2 * ENTRY_CO + 3.5)


def test_rows_are_those_of_the_commands(ledger, tmp_path):
    smoke = {"source": "meter", "type": "smoke_test", "eco_class": 3, "mileage_km": 320_000, "turbo": True}
    events = [
        *exits("06:00:00", "06:01:00"),
        entry("x", vehicle="77"),
        entry("s", **smoke, readings_per_m=[1.1] * 4),
    ]
    assert ledger.ingest(events).rejected == 1
    ledger.report("2026-01", tmp_path / "january.xlsx", language="ru")
    ledger.ingest(entry("late"))
    january = ("--period", "2026-01")
    for found, command in [
        (ledger.totals(cleaning=True), ("totals", "--cleaning")),
        (ledger.peaks(by="day"), ("peaks", "--by", "day")),
        (ledger.limits(period="2026-01"), ("limits", *january)),
        (ledger.against_plan(period="2026-01"), ("limits", "--plan", *january)),
        (ledger.rejects(), ("rejects",)),
        (ledger.checks(attention=True), ("checks", "--attention")),
        (ledger.reports(), ("report", "--list")),
        (ledger.report_changes(1), ("report", "--changes", "--number", 1)),
    ]:
        printed = rows(*command, "--db", tmp_path / "depotair.db")
        assert (
            found
            and [{key: asdict(a)[key] for key in b} for a, b in zip(found, printed, strict=True)] == printed
        )
    assert ledger.recorded_report(1).content == (tmp_path / "january.xlsx").read_bytes()
    assert ledger.explain("late")["id"] == "late"
    assert ledger.explain(pollutant="CO", period="2026-01")["grams"] == approx(2 * COLD_EXIT_CO + ENTRY_CO)


def test_advice(ledger):
    ledger.ingest(exits("06:00:00", "06:10:00"))
    asked = {"period": "2026-01", "pollutant": "CO"}
    heated = ledger.whatif({"sources": {"yard": {"storage": "open_heated"}}}, **asked)
    assert list(pd.DataFrame(heated).new_grams) == approx([2 * HEATED_EXIT_CO] * 2)
    assert ledger.measures(**asked)[0].new_grams == 0
    assert [row.shift_min for row in ledger.schedule(date(2026, 1, 15), earlier=15)] == [-10, 0]
    assert ledger.air(**asked)[0].mg_per_m3 == approx(2 * COLD_EXIT_CO / 1200 * OPEN_CM)
    ledger.declare_weather(datetime(2026, 1, 15, 5), "2026-01-15T12:00")
    assert [row.status for row in ledger.weather()] == ["exceeded"]


def test_an_edit_is_applied_to_what_is_stored(ledger):
    ledger.ingest(entry())
    ledger.edit({"sources.yard.entry_km": 1.0}, dry_run=True)
    assert co(ledger) == approx(ENTRY_CO)
    ledger.edit({"sources.yard.entry_km": 1.0})
    assert co(ledger) == approx(5.1 + 3.5) and len(ledger.versions()) == 2 and ledger.notices() == []


@pytest.mark.parametrize(
    "mistake",
    [
        lambda ledger, site: depotair.load_site("absent.toml"),
        lambda ledger, site: depotair.open("absent.db"),
        lambda ledger, site: depotair.calculate(site, entry(vehicle="77")),
        lambda ledger, site: depotair.calculate(site, entry(meta=object())),
        lambda ledger, site: ledger.ingest("absent.csv"),
        lambda ledger, site: ledger.ingest([7]),
        lambda ledger, site: ledger.totals(period="January"),
        lambda ledger, site: ledger.totals(by="week"),
        lambda ledger, site: ledger.whatif("absent.toml"),
        lambda ledger, site: ledger.undo(9),
    ],
)
def test_every_error_has_one_base_and_speaks_russian(ledger, site, mistake):
    with pytest.raises(depotair.DepotairError) as raised:
        mistake(ledger, site)
    assert depotair.render(raised.value.message, "ru") != str(raised.value)


def test_the_package_is_light_until_used_and_runs_as_a_command():
    code = "import depotair, sys; print('pydantic' in sys.modules, "
    code += "all(getattr(depotair, n) for n in depotair.__all__))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "True"]
    assert "totals" in subprocess.check_output([sys.executable, "-m", "depotair", "--help"], text=True)
