"""Opening a ledger, and its transactions."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Self

from services.errors import CannotRun, Unavailable
from services.ledger import schema
from services.ledger.database import Database
from services.ledger.sqlite import Sqlite


def is_postgres(location: str) -> bool:
    return location.startswith(("postgresql://", "postgres://"))


class Ledger:
    """A SQLite path or a postgresql:// URL. Threads may share it: each transaction has its own connection.

    Any failure of the database is raised as Unavailable, and the next transaction connects afresh.
    """

    def __init__(self, location: str | Path, create: bool = False) -> None:
        location = str(location)
        self._connect: Callable[[], Database]
        self._error: type[Exception]
        if is_postgres(location):
            from services.ledger.postgres import Postgres  # Slow to import, so only when needed.

            self._connect, self._error = lambda: Postgres(location, create), Postgres.ERROR
            self.name = re.sub(r"//.*@", "//", location).partition("?")[0]
        elif "://" in location:
            raise CannotRun("--db takes a SQLite path or a postgresql:// URL")
        else:
            self._connect, self._error = lambda: Sqlite(location, create), Sqlite.ERROR
            self.name = location
        self._idle: list[Database] = []
        self._prepare(create)
        # A file that vanishes under a running service must not come back empty.
        create = False

    def _prepare(self, create: bool) -> None:
        with self.reading() as db:
            if schema.is_created(db, self.name):
                return
        if not create:
            self.close()
            raise CannotRun(f"there is no ledger at {self.name}; `depotair ingest` creates one")
        with self.writing() as db:
            db.lock_schema()
            if not schema.is_created(db, self.name):
                schema.create(db)

    def probe(self, write: bool = False) -> None:
        with self.writing() if write else self.reading() as db:
            db.run("UPDATE ledger SET format = format" if write else "SELECT format FROM ledger")

    def reading(self) -> AbstractContextManager[Database]:
        return self._transaction(write=False, commit=True)

    def writing(self, commit: bool = True) -> AbstractContextManager[Database]:
        """Durable once the block ends, or wholly undone."""
        return self._transaction(write=True, commit=commit)

    @contextmanager
    def _transaction(self, write: bool, commit: bool) -> Iterator[Database]:
        db = None
        try:
            db = self._begin(write)
            yield db
            db.run("COMMIT" if commit else "ROLLBACK")
        except BaseException as error:
            if db is not None:
                db.close()
            if isinstance(error, self._error):
                cause = " ".join(str(error).split())
                raise Unavailable(f"the ledger {self.name} is unavailable: {cause}") from error
            raise
        self._idle.append(db)

    def _begin(self, write: bool) -> Database:
        while True:
            try:
                db, reused = self._idle.pop(), True
            except IndexError:
                db, reused = self._connect(), False
            try:
                db.begin(write)
            except self._error:
                db.close()
                # A server's restart breaks the connections that were idle.
                if not reused or isinstance(db, Sqlite):
                    raise
            else:
                return db

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
