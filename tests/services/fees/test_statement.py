"""The fee from a ledger: periods, advances, the forecast, and the command and routes."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from pytest import approx

from services.fees import statement as s
from services.ledger.sites import one_site
from tests.support.command import depotair, rows
from tests.support.service import client_of
from tests.support.works import Works, limit


def lines(found):
    return [
        (row.period, float(row.tonnes), row.coefficient, row.amount and float(row.amount)) for row in found
    ]


@pytest.fixture
def works(tmp_path):
    """A tonne of NO2 in each of the first two quarters, against 1.5 t a year."""
    with Works(
        tmp_path / "l.db", more=limit("NO2", 1.5) + '[fees]\nadvances = "actual"\npaid = { 2025 = 1000.02 }'
    ) as found:
        yield found.emit("2026-03-10", NO2=1).emit("2026-05-10", NO2=1).emit(source="погрузчик", NO2=7)


def test_the_command_and_the_route_give_the_same_rows(db):
    with Works(db, more=limit("NO2", 1.5)) as works:
        works.emit(NO2=2, alkanes=0.5).emit(source="погрузчик", NO2=7)
        served = client_of(works).get("/v1/fees?period=2026").json()
    found = rows("fees", "--db", db, "--period", "2026")
    names = ("site", "period", "pollutant", "code", "tonnes", "coefficient", "rate", "amount", "currency")
    assert [[row[name] for name in names] for row in found] == [
        ["завод", "2026", "NO2", "0301", 1.5, 1, 219, 328.5, "RUB"],
        ["завод", "2026", "NO2", "0301", 0.5, 100, 219, 10950, "RUB"],
    ]
    assert served == found


def test_the_table_in_russian_has_its_sum_its_act_and_what_has_no_rate(works):
    works.emit(alkanes=0.5)
    done = depotair("fees", "--db", works.ledger.name, "--period", "2026", "--language", "ru")
    assert "0,5 × 219 × 100 = 10\u00a0950,00" in done.stdout
    assert "всего 11\u00a0278,50 руб. по ставкам 2026 года (Распоряжение" in done.stderr
    assert "плата не начислена: Углеводороды предельные C1-C10 (0,5 т)" in done.stderr


def test_a_year_with_no_rates_is_an_error_over_http_too(works):
    answer = client_of(works).get("/v1/fees?period=2031")
    assert (answer.status_code, "no rates for 2031" in answer.text) == (400, True)
    assert [row["rate"] for row in client_of(works).get("/v1/fees/rates?period=2031").json()] == [None]


def test_a_quarter_takes_the_bands_that_the_year_has_left(works):
    assert lines(works.of(s.fees, "2026-Q2")) == [("2026-Q2", 0.5, 1, 109.5), ("2026-Q2", 0.5, 100, 10950)]
    assert works.of(s.fees, "2026-Q3") == works.of(s.fees, "2026-05-11") == []


def test_the_three_ways_of_paying_advances(works):
    found = {
        row.way: (
            row.chosen,
            *map(str, (row.first_quarter, row.second_quarter, row.third_quarter, row.balance)),
        )
        for row in works.of(s.advances)
    }
    assert found == {
        "last_year": (False, "250.01", "250.01", "250.01", "10528.47"),
        "permitted": (False, "82.13", "82.13", "82.13", "11032.11"),
        "actual": (True, "219.00", "11059.50", "0.00", "0.00"),
    }


def test_last_years_fee_comes_from_the_ledger_only_if_it_holds_the_whole_year(works):
    assert works.of(s.advances, "2027")[0].first_quarter is None
    for month in range(1, 13):
        works.emit(f"2026-{month:02}-20", NO2=0.01)
    assert works.of(s.advances, "2027")[0].first_quarter == Decimal("3476.63")  # (328.5 + 0.62 × 21900) / 4


def test_a_source_pays_only_for_the_days_on_which_it_was_stationary(tmp_path):
    change = '[[changes]]\nfrom = 2026-04-15\nsources."погрузчик".stationary = true\n'
    with Works(tmp_path / "l.db", more=limit("NO2", 9) + change) as works:
        works.emit("2026-04-14", "погрузчик", NO2=1).emit("2026-04-15", "погрузчик", NO2=2)
        assert lines(works.of(s.fees)) == [("2026", 2, 1, 438)]


def test_belarus_is_taxed_by_quarter(tmp_path):
    with Works(tmp_path / "l.db", "BY", None, limit("NO2", 1.5)) as works:
        works.emit("2024-02-01", NO2=1).emit("2024-08-01", NO2=1)
        assert lines(works.of(s.fees, "2024")) == [
            ("2024-Q1", 1, 1, 1327.27),
            ("2024-Q3", 0.5, 1, 663.64),
            ("2024-Q3", 0.5, None, None),
        ]
        assert lines(works.of(s.fees, "2024-02")) == [("2024-02", 1, 1, 1327.27)]


def test_the_forecast_names_the_days_on_which_the_dearer_bands_begin(tmp_path):
    with Works(
        tmp_path / "l.db", more=limit("NO2", 0.305, temporary=2.005), now="2026-03-01T00:30:00"
    ) as works:
        for number in range(59):
            works.emit(date(2026, 1, 1) + timedelta(number), NO2=0.01)
        (row,) = works.of(s.fee_forecast)
        later = works.of(s.fees_in_later_years)
        standing = works.ask(s.fee_standing, works.ask(one_site, None), works.now)
    # 10 kg a day pass 0.305 t on the 31st day, and 2.005 t on the 201st.
    assert (row.times_25_from, row.times_100_from) == (date(2026, 1, 31), date(2026, 7, 20))
    assert (row.tonnes, float(row.forecast_tonnes)) == (Decimal("0.59"), approx(3.65))
    weighted = 0.305 + 1.7 * 25 + 1.645 * 100
    assert float(row.forecast_amount) == approx(weighted * 219, abs=0.02)
    assert (standing.amount, standing.forecast_amount) == (
        Decimal("66.80") + Decimal("1560.38"),
        row.forecast_amount,
    )
    by_year = {
        year: sum(float(each.amount) for each in later if each.rate_year == year)
        for year in range(2027, 2031)
    }
    assert by_year == approx(
        {2027: weighted * 294.9, 2028: weighted * 491.5, 2029: weighted * 983, 2030: weighted * 1965.9},
        abs=0.02,
    )


def test_a_gauge_has_nothing_where_a_setting_is_missing(tmp_path):
    for number, country in enumerate((None, "RU")):
        with Works(tmp_path / f"{number}.db", country, country and 2, now="2026-06-01T00:00:00") as works:
            assert works.emit(NO2=1).ask(s.fee_standing, works.ask(one_site, None), works.now) is None
