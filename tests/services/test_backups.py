"""The daily copies that `start` makes."""

from datetime import date, timedelta

from services.backups import Backups
from services.editing.history import site_file
from services.ledger.ledger import Ledger
from tests.support.park import PARK, Park


def test_two_weeks_of_days_and_the_first_of_each_month_are_kept(tmp_path):
    (folder := tmp_path / "backups").mkdir()
    for day in range(58):
        (folder / f"depotair-{date(2026, 1, 2) + timedelta(day)}.db").touch()
    (folder / "depotair-before-the-audit.db").touch()
    with Park(tmp_path / "ledger.db") as park:
        made = Backups(park.ledger, folder).make(date(2026, 3, 1))
        assert Backups(park.ledger, folder).make(date(2026, 3, 1)) is None
    assert sorted(path.stem.removeprefix("depotair-") for path in folder.iterdir()) == [
        *("2026-01-02", "2026-02-01"),
        *(f"2026-02-{day}" for day in range(16, 29)),
        *("2026-03-01", "before-the-audit"),
    ]
    with Ledger(made) as copy, copy.reading() as db:
        assert site_file(db, "park").text == PARK


def test_a_backup_that_fails_is_told_and_stops_nothing(tmp_path):
    (tmp_path / "backups").touch()
    with Park(tmp_path / "ledger.db") as park:
        (backups := Backups(park.ledger, tmp_path / "backups")).try_today()
    assert "could not be made" in backups.fault
