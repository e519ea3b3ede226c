import threading

import pytest
from pytest import approx

from services.errors import CannotRun
from services.ledger.backup import copy_ledger
from services.ledger.schema import TABLES
from services.ledger.sqlite import Sqlite
from tests.support.command import depotair, rows
from tests.support.park import ENTRY_CO, Park, entry, void


def contents(park):
    return park.ask(lambda db: {table: set(db.run(f"SELECT * FROM {table}")) for table in TABLES})


def test_a_ledger_moves_to_postgres_and_back_whole(tmp_path, postgres_url):
    first, back = tmp_path / "first.db", tmp_path / "back.db"
    with Park(first) as park:
        park.send(*(entry(str(n), 1_768_453_200.25 + n * 700) for n in range(1200)), b"\xff\\.\0")
        park.send(void("5"), entry("6", count=3, revision=1))
        before = contents(park)
    copied = rows("backup", postgres_url, "--db", first)
    assert copied == {"sites": 1, "events": 1200, "rejects": 1, "reports": 0}
    depotair("backup", back, "--db", postgres_url)
    for copy in (back, postgres_url):
        with Park(copy) as park:
            assert contents(park) == before
            assert park.send(entry("5"), void("7")) == (1, 1, 0)
            assert park.co() == approx((1200 - 1 + 2 - 1) * ENTRY_CO)


def test_a_backup_taken_while_events_arrive_is_one_moment(db, tmp_path):
    with Park(db) as park:
        feed = threading.Thread(target=lambda: [park.send(entry(str(n))) for n in range(150)])
        feed.start()
        copies = [str(tmp_path / f"copy-{n}.db") for n in range(4)]
        counts = [copy_ledger(park.ledger, copy)["events"] for copy in copies]
        feed.join()
    for copy, count in zip(copies, counts, strict=True):
        with Park(copy) as restored:
            assert restored.co() == approx(count * ENTRY_CO)


def test_a_backup_never_replaces_a_ledger(db, tmp_path):
    with Park(db) as kept, Park(tmp_path / "other.db") as other:
        kept.send(entry())
        with pytest.raises(CannotRun, match="left alone"):
            copy_ledger(other.ledger, db)
        assert kept.co() == approx(ENTRY_CO)


def test_a_failed_backup_leaves_no_file(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError("no space")

    (tmp_path / "backups").mkdir()
    with Park(tmp_path / "ledger.db") as park:
        monkeypatch.setattr(Sqlite, "pages", full_disk)
        with pytest.raises(OSError, match="no space"):
            copy_ledger(park.ledger, str(tmp_path / "backups" / "copy.db"))
    assert list((tmp_path / "backups").iterdir()) == []
