"""The ledger in one SQLite file, which the processes of one machine may share."""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import reduce
from operator import iadd
from pathlib import Path, PurePath
from typing import Any, ClassVar, Self
from urllib.parse import quote

import msgspec

from phrases import msg
from services.errors import CannotRun
from services.ledger.database import Database, Record

WAL_BYTES = 32 * 1024 * 1024
_ROWS_AT_ONCE = 50
_KEYS_AT_ONCE = 64
_MANY_KEYS = 32

# These change no value. Without them the driver searches each blob and null for an adapter:
# a fifth of an insert.
sqlite3.register_adapter(bytes, bytes)
sqlite3.register_adapter(type(None), lambda _: None)


def is_on_network(path: PurePath) -> bool:
    """A Windows path such as \\\\server\\share, to which a mapped drive resolves."""
    drive = path.drive.upper()
    return drive.startswith("\\\\") and (drive[2:4] not in ("?\\", ".\\") or drive[4:7] == "UNC")


def file_uri(path: PurePath) -> str:
    """With no host, which SQLite would refuse. A network path keeps its two slashes instead."""
    text = path.as_posix()
    if text.startswith("//?/"):
        text = "/" + text[7:] if text[4:8].upper() == "UNC/" else text[4:]
    return "file://" + quote(os.fsencode(text if text.startswith("/") else "/" + text), safe="/:")


class Sqlite(Database):
    ERROR = sqlite3.Error
    TYPES: ClassVar[dict[str, str]] = {
        "name": "TEXT",
        "bytes": "BLOB",
        "real": "REAL",
        "int": "INTEGER",
        "narrow": " WITHOUT ROWID",
    }
    FOR_UPDATE = ""

    def __init__(self, location: str, create: bool) -> None:
        super().__init__()
        path = Path(location).expanduser()
        if not location:
            raise CannotRun(msg("--db is empty; it takes a file or a postgresql:// URL"))
        if path.is_dir():
            raise CannotRun(
                msg("{location} is a folder; --db takes a file or a postgresql:// URL", location=location)
            )
        if not create and not path.exists():
            raise CannotRun(
                msg(
                    "there is no ledger at {location}; `depotair ingest` creates one", location=location
                ).coded("no_ledger")
            )
        if not path.parent.is_dir():
            fault = msg("there is no folder {folder}", folder=path.parent)
            raise CannotRun(
                msg("cannot create the ledger {location}: {cause}", location=location, cause=fault)
            )
        self._path, self._writable = path.resolve(), False
        self._frozen: tuple[int, int] | None = None
        try:
            self._open("mode=rwc" if create else "mode=rw")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
                raise CannotRun(msg("{location} is not a depotair ledger", location=location)) from None
            denied = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
            if denied and not path.exists():
                fault = msg("its folder is read-only")
                raise CannotRun(
                    msg("cannot create the ledger {location}: {cause}", location=location, cause=fault)
                ) from None
            # In a read-only folder SQLite cannot make its lock files. A file at rest can be read without.
            self._frozen = self._at_rest() if denied else None
            if self._frozen is None:
                raise
            self._open("mode=ro&immutable=1")

    @classmethod
    def temporary(cls) -> Self:
        """A private database, in one transaction for as long as it lives."""
        db = cls.__new__(cls)
        Database.__init__(db)
        db._frozen, db._connection = None, sqlite3.connect("", isolation_level=None, check_same_thread=False)
        for statement in ("PRAGMA cache_size = -65536", "PRAGMA journal_mode = OFF", "BEGIN"):
            db._connection.execute(statement)
        return db

    def _open(self, options: str) -> None:
        uri = f"{file_uri(self._path)}?{options}"
        self._connection = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
        try:
            self._connection.execute("PRAGMA cache_size = -16384")
        except sqlite3.Error:
            self.close()
            raise

    def _at_rest(self) -> tuple[int, int] | None:
        """The file's time and size, or None if a writer has it open or left it unfinished."""
        if any(Path(f"{self._path}-{side}").exists() for side in ("wal", "journal")):
            return None
        status = self._path.stat()
        return status.st_mtime_ns, status.st_size

    def begin(self, write: bool, deadline: float) -> None:
        if not write:
            self._connection.execute("BEGIN")
            return
        # SQLite's own waiting backs off to ten tries a second, which a busy writer can starve, and it
        # does not cover the switch to WAL.
        self._connection.execute("PRAGMA busy_timeout = 5")
        try:
            self._wait_to_write(deadline)
            if self._checkpoint():
                # Only a transaction that starts after the checkpoint can start the log afresh.
                self._connection.execute("ROLLBACK")
                self._wait_to_write(deadline)
        finally:
            self._connection.execute("PRAGMA busy_timeout = 5000")

    def _wait_to_write(self, deadline: float) -> None:
        while True:
            try:
                if not self._writable:
                    # WAL needs memory that all its users share, which two machines cannot have.
                    self.run(f"PRAGMA journal_mode = {'DELETE' if is_on_network(self._path) else 'WAL'}")
                    self.run("PRAGMA synchronous = FULL")
                    self.run("PRAGMA wal_autocheckpoint = 0")
                    self.run(f"PRAGMA journal_size_limit = {WAL_BYTES}")
                    self._writable = True
                self._connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.002)
            else:
                return

    def _checkpoint(self) -> bool:
        """Move a long log into the file, from a second connection, while this one holds the write lock.

        SQLite's own checkpoints run after that lock is let go. Before 3.51.3, a commit that resets the log
        just then can be lost: https://sqlite.org/wal.html#walresetbug
        """
        try:
            if Path(f"{self._path}-wal").stat().st_size <= WAL_BYTES:
                return False
        except OSError:
            return False
        with closing(sqlite3.connect(f"{file_uri(self._path)}?mode=rw", uri=True)) as helper:
            helper.execute("PRAGMA synchronous = FULL")
            _, frames, moved = helper.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
        return bool(frames == moved)

    def lock_schema(self) -> None:
        """A writing transaction already holds the whole file."""

    def lock_tables(self, tables: list[str]) -> None:
        """Likewise."""

    def may_write(self) -> bool:
        if self._frozen:
            return False
        effective = os.access in os.supports_effective_ids
        return all(
            os.access(each, os.W_OK, effective_ids=effective) for each in (self._path, self._path.parent)
        )

    def check_fitness(self) -> None:
        """Any file will do."""

    def copy_to(self, location: str) -> None:
        with closing(sqlite3.connect(location)) as copy:
            self._connection.backup(copy)

    def tables(self) -> set[str]:
        return {name for (name,) in self.run("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def _run(self, sql: str, values: Record) -> list[Record]:
        if self._frozen and sql == "COMMIT" and self._at_rest() != self._frozen:
            raise sqlite3.OperationalError(msg("it was written to while being read; try again"))
        if "IN ?" in sql:
            sql = sql.replace("IN ?", "IN (SELECT value FROM json_each(?))")
            values = tuple(
                msgspec.json.encode(each).decode() if type(each) is list else each for each in values
            )
        return self._connection.execute(sql, values).fetchall()

    def _run_many(self, sql: str, records: Sequence[Record]) -> None:
        self._connection.executemany(sql, records)

    def look_up(self, select: str, values: Record, column: str, keys: list[Any]) -> list[Record]:
        keys, found = sorted(dict.fromkeys(keys)), []
        # Most devices count their ids up, so a stretch of new ones has nothing stored among them.
        among = f"{select} AND {column} >= ? AND {column} <= ? LIMIT 1"
        stretches = [keys]
        while stretches:
            part = stretches.pop()
            if len(part) >= _MANY_KEYS and not self.run(among, *values, part[0], part[-1]):
                continue
            if len(part) > _KEYS_AT_ONCE:
                stretches += part[len(part) // 2 :], part[: len(part) // 2]
            elif part:
                found += self.run(f"{select} AND {column} IN (?{',?' * (len(part) - 1)})", *values, *part)
        return found

    def _insert(self, table: str, records: Sequence[Record]) -> None:
        # Many rows to a statement are faster. OR FAIL spares each statement a journal of its own: after
        # any error the whole transaction is rolled back.
        row, whole = f"({', '.join('?' * len(records[0]))})", len(records) - len(records) % _ROWS_AT_ONCE
        if whole:
            self._connection.executemany(
                f"INSERT OR FAIL INTO {table} VALUES {', '.join([row] * _ROWS_AT_ONCE)}",
                (
                    reduce(iadd, records[first : first + _ROWS_AT_ONCE], [])
                    for first in range(0, whole, _ROWS_AT_ONCE)
                ),
            )
        self._connection.executemany(f"INSERT INTO {table} VALUES {row}", records[whole:])

    def _pages(self, sql: str, size: int, values: Record) -> Iterator[list[Record]]:
        cursor = self._connection.execute(sql, values)
        while page := cursor.fetchmany(size):
            yield page

    def size(self) -> int:
        return int(self.run("PRAGMA page_count")[0][0] * self.run("PRAGMA page_size")[0][0])

    def close(self) -> None:
        self._connection.close()
