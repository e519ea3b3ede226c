"""Adverse weather: its cuts, and the journal."""

from io import BytesIO

import pytest
from openpyxl import load_workbook
from pytest import approx

from services.air.weather import in_force, journal
from services.errors import CannotRun
from services.queries.selection import Selection
from services.site.build import build_site
from tests.support.air import COLD_EXIT_CO, exits, park_with, rate_limit, weather
from tests.support.command import rows
from tests.support.park import NOW, PARK, Park, at
from tests.support.service import client_of

MORNING = ("2026-01-15T05:00:00", "2026-01-15T12:00:00")
ONE = COLD_EXIT_CO / 1200


@pytest.fixture
def park(tmp_path):
    with Park(str(tmp_path / "ledger.db"), PARK + rate_limit(3) + weather(*MORNING, 2)) as park:
        yield park


def cuts(header, degree, more=""):
    site = build_site(park_with(rate_limit(1) + weather(*MORNING, degree, more), header))
    return [each.grams_per_second / ONE for each in in_force(site, at("2026-01-15T06:00:00"))]


@pytest.mark.parametrize(
    ("category", "more", "kept"),
    [
        (1, "", [0.85, 0.8, 0.6]),
        (1, "utility = true", [0.95, 0.9, 0.8]),
        (2, "", [0.8] * 3),
        (3, "utility = true", [0.85] * 3),
        (1, "cuts_pct = [10, 30, 50]", [0.9, 0.7, 0.5]),
    ],
)
def test_the_cuts_follow_the_category_unless_given(category, more, kept):
    header = f'country = "RU"\ncategory = {category}'
    assert [cuts(header, degree, more)[0] for degree in (1, 2, 3)] == approx(kept)


@pytest.mark.parametrize("header", ["", 'country = "BY"', 'country = "RU"'])
def test_it_asks_for_cuts_that_have_no_default(header):
    with pytest.raises(CannotRun, match=r"adverse_weather\.cuts_pct"):
        cuts(header, 1)


def test_they_hold_from_the_start_up_to_the_end():
    site = build_site(PARK + rate_limit(1) + weather(*MORNING))
    times = ("04:59:59", "05:00:00", "11:59:59", "12:00:00")
    assert [len(in_force(site, at(f"2026-01-15T{each}"))) for each in times] == [0, 1, 1, 0]


def test_a_period_must_end_after_it_starts():
    with pytest.raises(CannotRun, match=r"adverse_weather.periods\[1\]: end must follow start"):
        build_site(PARK + weather(*reversed(MORNING)))


def test_the_journal_sets_what_was_achieved_beside_what_was_required(park):
    park.send(*exits("06:00:00", "06:05:00", "15:00:00", "15:00:00", "15:00:00"))
    (row,) = park.ask(journal, Selection(), NOW).rows
    assert (row.cut_pct, row.reduced_grams_per_second, row.peak_grams_per_second) == approx(
        (40, 1.8 * ONE, 2 * ONE)
    )
    assert (row.status, row.minutes_above, row.peak_end) == ("exceeded", 15, "2026-01-15T06:06:00+03:00")
    assert row.achieved_cut_pct == approx(100 / 3)
    early = [
        park.ask(journal, Selection(), at(f"2026-01-15T{t}")).rows[0] for t in ("04:00", "05:30", "06:02")
    ]
    assert [(each.status, each.in_force) for each in early] == [
        ("planned", False),
        ("no_rate_data", True),
        ("within", True),
    ]
    book = load_workbook(BytesIO(client_of(park).get("/v1/weather/journal?language=ru").content))
    assert "не выполнено" in [cell.value for line in book.active for cell in line]


def test_the_command_declares_a_period(park):
    park.send(*exits("06:00:00", day="2026-02-02"))
    asked = ("--declare", "2026-02-02T05:00", "2026-02-03", "--degree", 3, "--period", "2026-02")
    (row,) = rows("weather", "--db", park.ledger.name, *asked)
    assert (row["cut_pct"], row["status"], row["end"]) == (60, "within", "2026-02-03T00:00:00+03:00")
    assert len(client_of(park).get("/v1/weather").json()) == 2
