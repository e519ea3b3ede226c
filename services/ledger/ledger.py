"""Opening a ledger, and its transactions."""

import os
import re
import sys
import time
import weakref
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from typing import Self

from phrases import message_of, msg, render
from services.errors import CannotRun, Unavailable
from services.ledger import schema
from services.ledger.database import Database, lock_timeout_seconds
from services.ledger.sqlite import Sqlite
from services.ledger.turns import NoTurn, Turns

_MIGRATION_WAIT_S = 6 * 3600
_BALLAST_BYTES = 1024 * 1024
_REPORT_S = 2.0


def is_postgres(location: str) -> bool:
    return location.startswith(("postgresql://", "postgres://"))


def _to_stderr(text: str) -> None:
    print(render(text), file=sys.stderr, flush=True)


class Ledger:
    """A SQLite path or a postgresql:// URL. Threads may share it: each transaction has its own connection.

    Any failure of the database is raised as Unavailable, and the next transaction connects afresh. A ledger
    of an earlier format is upgraded on opening, and `tell` hears how that goes. Without `upgrade`, or if it
    is read-only, it is left as it is, and an upgraded copy can be read.
    """

    def __init__(
        self,
        location: str | Path,
        create: bool = False,
        tell: Callable[[str], None] = _to_stderr,
        upgrade: bool = True,
    ) -> None:
        location = str(location)
        self._connect: Callable[[], Database]
        self._error: type[Exception]
        self._locks_sites = is_postgres(location)
        if self._locks_sites:
            from services.ledger.postgres import Postgres  # Slow to import, so only when needed.

            self._connect, self._error = lambda: Postgres(location, create), Postgres.ERROR
            self.name = re.sub(r"//.*@", "//", location).partition("?")[0]
        elif "://" in location:
            raise CannotRun(msg("--db takes a SQLite path or a postgresql:// URL"))
        else:
            self._connect, self._error = lambda: Sqlite(location, create), Sqlite.ERROR
            self.name = location
        self._idle: list[Database] = []
        self._turns, self._tell, self._is_copy = Turns(), tell, False
        try:
            self._prepare(create, upgrade)
        except BaseException:
            self.close()
            raise
        # A file that vanishes under a running service must not come back empty.
        create = False

    def _prepare(self, create: bool, upgrade: bool) -> None:
        with self.reading() as db:
            found = schema.format_of(db, self.name)
            may_write = found == schema.FORMAT or (upgrade and db.may_write())
        if found is None:
            if not create:
                raise CannotRun(
                    msg(
                        "there is no ledger at {location}; `depotair ingest` creates one", location=self.name
                    ).coded("no_ledger")
                )
            with self.writing() as db:
                db.lock_schema()
                if schema.format_of(db, self.name) is None:
                    db.check_fitness()
                    schema.create(db)
        elif found < schema.FORMAT:
            self._upgrade(found, may_write)

    def _upgrade(self, found: int, in_place: bool) -> None:
        from services.ledger.migrations import migrate

        about = {"ledger": self.name, "old": found, "new": schema.FORMAT}
        if in_place:
            self._tell(msg("Upgrading the ledger {ledger} from format {old} to {new}.", **about))
        else:
            self._tell(
                msg("{ledger} is of format {old} and is left as it is: an upgraded copy is read.", **about)
            )
            self._turn_to_a_copy()
        told = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal told
            if done and (done >= total or time.monotonic() - told > _REPORT_S):
                told = time.monotonic()
                self._tell(msg("Events upgraded: {done:,} of {total:,}.", done=done, total=total))

        # Another process may be at it already, and take longer than a writer would wait.
        with self._transaction(True, True, time.monotonic() + _MIGRATION_WAIT_S) as db:
            db.lock_schema()
            migrate(db, schema.format_of(db, self.name) or found, progress)
        self._is_copy = not in_place

    def _turn_to_a_copy(self) -> None:
        folder = mkdtemp(prefix="depotair-")
        weakref.finalize(self, _remove, folder, self._idle)
        path = str(Path(folder) / "ledger.db")
        with self.reading() as db:
            if not isinstance(db, Sqlite):
                raise CannotRun(
                    msg(
                        "the ledger {ledger} must be upgraded first: run `depotair totals` as the role that "
                        "owns its tables",
                        ledger=self.name,
                    )
                )
            db.copy_to(path)
        self.close()
        self._connect = lambda: Sqlite(path, False)

    def probe(self, write: bool = False) -> None:
        """Raise Unavailable unless the ledger answers and, if asked, has room for a batch."""
        if not write:
            with self.reading() as db:
                db.run("SELECT format FROM ledger")
            return
        for ballast in (os.urandom(_BALLAST_BYTES), None):
            with self.writing() as db:
                db.run("UPDATE ledger SET ballast = ?", ballast)

    def reading(self) -> AbstractContextManager[Database]:
        return self._transaction(write=False, commit=True, deadline=0.0)

    @contextmanager
    def writing(
        self, commit: bool = True, sites: Collection[str] = (), arrived: float | None = None
    ) -> Iterator[Database]:
        """Durable once the block ends, or wholly undone.

        The lock timeout counts from `arrived`, by `time.monotonic`. Name the `sites` that it will lock, so
        that it queues only behind their writers where the store allows.
        """
        if self._is_copy:
            raise self._unavailable(msg("it is read-only"))
        deadline = (time.monotonic() if arrived is None else arrived) + lock_timeout_seconds()
        key = frozenset(sites) if self._locks_sites else "file"
        try:
            turn = self._turns.take(key, deadline) if key else nullcontext()
            with turn, self._transaction(True, commit, deadline) as db:
                yield db
        except NoTurn:
            raise self._unavailable(msg("it is locked, and other writers are waiting for it")) from None

    @contextmanager
    def _transaction(self, write: bool, commit: bool, deadline: float) -> Iterator[Database]:
        db = None
        try:
            db = self._begin(write, deadline)
            yield db
            db.end(commit)
        except BaseException as error:
            if db is not None:
                db.close()
            if isinstance(error, self._error):
                raise self._unavailable(_cause(error)) from error
            raise
        self._idle.append(db)

    def _unavailable(self, cause: str) -> Unavailable:
        return Unavailable(msg("the ledger {ledger} is unavailable: {cause}", ledger=self.name, cause=cause))

    def _begin(self, write: bool, deadline: float) -> Database:
        while True:
            try:
                db, reused = self._idle.pop(), True
            except IndexError:
                db, reused = self._connect(), False
            try:
                db.begin(write, deadline)
            except self._error:
                db.close()
                # A server's restart breaks the connections that were idle.
                if not reused or isinstance(db, Sqlite):
                    raise
            else:
                return db

    def close(self) -> None:
        _close(self._idle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _cause(error: BaseException) -> str:
    """A store's own words, or ours for the faults that an ecologist may meet."""
    text = " ".join(str(error).split())
    known = {
        "database is locked": msg("database is locked"),
        "database or disk is full": msg("database or disk is full"),
        "attempt to write a readonly database": msg("attempt to write a readonly database"),
        "database disk image is malformed": msg("database disk image is malformed"),
        "disk I/O error": msg("disk I/O error"),
    }
    return known.get(text) or (message_of(error) if text == str(error) else text)


def _close(connections: list[Database]) -> None:
    with suppress(IndexError):
        while True:
            connections.pop().close()


def _remove(folder: str, connections: list[Database]) -> None:
    # Windows cannot delete a file that is open.
    _close(connections)
    rmtree(folder, ignore_errors=True)
