"""What each store needs looking after for."""

import os
import resource
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import PureWindowsPath

import psycopg
import pytest

from services.errors import CannotRun, Unavailable
from services.ledger import sqlite, turns
from services.ledger.ledger import Ledger
from services.ledger.sites import lock_sites
from tests.support.park import PARK, Park, entry, raw


def test_writers_time_out_together_and_a_full_queue_is_refused_at_once(db, monkeypatch):
    monkeypatch.setenv("DEPOTAIR_LOCK_TIMEOUT", "1")
    monkeypatch.setattr(turns, "MOST_WAITING", 5)

    def wait(number):
        started = time.monotonic()
        with pytest.raises(Unavailable):
            park.pipeline.process([raw(entry(str(number)))])
        return time.monotonic() - started

    with Park(db) as park, Ledger(db) as other:
        with other.writing() as held, ThreadPoolExecutor(10) as pool:
            lock_sites(held, ["park"])
            waits = pool.map(wait, range(10))
            assert park.totals() == []
            waits = sorted(waits)
        # One after another, the sixth would have waited six seconds.
        assert waits[0] < 0.9 < waits[-1] < 4
        assert park.send(entry()) == (1, 0, 0)


def test_on_postgres_a_locked_site_does_not_hold_up_another(postgres_url):
    with Park(postgres_url) as park, Ledger(postgres_url) as other, ThreadPoolExecutor(1) as pool:
        park.publish(PARK.replace('id = "park"', 'id = "free"'))
        with other.writing() as held:
            lock_sites(held, ["park"])
            waiting = pool.submit(park.pipeline.process, [raw(entry())])
            while not held.run("SELECT 1 FROM pg_locks WHERE NOT granted"):
                time.sleep(0.01)
            assert (park.send(entry(site="free")), waiting.done()) == ((1, 0, 0), False)
        assert waiting.result().accepted == 1


def test_the_probe_fails_where_there_is_no_room_for_a_batch(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        limits, handler = (
            resource.getrlimit(resource.RLIMIT_FSIZE),
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
        )
        resource.setrlimit(resource.RLIMIT_FSIZE, (700_000, limits[1]))
        try:
            park.ledger.probe()
            with pytest.raises(Unavailable):
                park.ledger.probe(write=True)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
            signal.signal(signal.SIGXFSZ, handler)
        park.ledger.probe(write=True)


def test_the_log_is_checkpointed_only_under_the_write_lock_and_stays_short(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "WAL_BYTES", 200_000)
    path, connect, locked = tmp_path / "ledger.db", sqlite3.connect, []

    def trace(statement):
        if "wal_checkpoint" in statement:
            with closing(connect(path, timeout=0)) as other:
                try:
                    other.execute("BEGIN IMMEDIATE")
                    locked.append(False)
                except sqlite3.OperationalError:
                    locked.append(True)

    def traced(*arguments, **options):
        (connection := connect(*arguments, **options)).set_trace_callback(trace)
        return connection

    def write(ledger):
        for _ in range(30):
            with ledger.writing() as db:
                assert db.run("PRAGMA wal_autocheckpoint") == [(0,)]
                db.run("UPDATE ledger SET ballast = ?", os.urandom(100_000))
                db.run("UPDATE sites SET accepted = accepted + 1")

    monkeypatch.setattr(sqlite3, "connect", traced)
    with Ledger(path, create=True) as first, Ledger(path) as second:
        (thread := threading.Thread(target=write, args=(second,))).start()
        write(first)
        thread.join()
        assert (tmp_path / "ledger.db-wal").stat().st_size < 1_500_000
        with first.reading() as db:
            assert db.run("SELECT accepted FROM sites") == [(60,)]
    assert len(locked) > 5 and all(locked)


@pytest.mark.parametrize(
    ("path", "uri", "on_network"),
    [
        (r"C:\Учёт 1\a#%.db", "file:///C:/%D0%A3%D1%87%D1%91%D1%82%201/a%23%25.db", False),
        (r"\\server\share\a.db", "file:////server/share/a.db", True),
        (r"\\?\UNC\server\share\a.db", "file:////server/share/a.db", True),
        (r"\\?\C:\a.db", "file:///C:/a.db", False),
    ],
)
def test_windows_paths_become_uris_with_no_host(path, uri, on_network):
    assert (sqlite.file_uri(PureWindowsPath(path)), sqlite.is_on_network(PureWindowsPath(path))) == (
        uri,
        on_network,
    )


def test_a_ledger_on_a_network_path_opens_with_no_shared_memory(tmp_path, monkeypatch):
    uri = sqlite.file_uri
    monkeypatch.setattr(sqlite, "file_uri", lambda path: uri(path).replace("file://", "file:///"))
    monkeypatch.setattr(sqlite, "is_on_network", lambda path: True)
    with Park(tmp_path / "ledger?.db") as park:
        assert park.send(entry()) == (1, 0, 0)
        assert [each.name for each in tmp_path.iterdir()] == ["ledger?.db"]


def test_postgres_says_what_is_wrong_with_its_encoding_and_its_schema(postgres_server, postgres_url):
    with psycopg.connect(postgres_url, autocommit=True) as admin:
        admin.execute("CREATE DATABASE cyrillic ENCODING 'WIN1251' LOCALE 'C' TEMPLATE template0")
        with pytest.raises(CannotRun, match=r"WIN1251.*ENCODING 'UTF8'"):
            Ledger(postgres_server.url("cyrillic"), create=True)
        admin.execute("DROP DATABASE cyrillic WITH (FORCE)")

        admin.execute("CREATE ROLE ecologist; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        guest = f"{postgres_url}{'&' if '?' in postgres_url else '?'}options=-crole%3Decologist"
        with pytest.raises(CannotRun, match="GRANT") as refused:
            Ledger(guest, create=True)
        admin.execute(str(refused.value).rpartition("run: ")[2])
        with Park(guest) as park:
            assert park.send(entry()) == (1, 0, 0)
