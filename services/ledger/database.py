"""What the ledger needs of a SQL database."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from phrases import msg
from services.errors import CannotRun
from services.figures.shelf import Shelf

Record = tuple[Any, ...]


class Update(NamedTuple):
    """A change to some columns of rows that are found by their keys. Values are text or whole numbers."""

    table: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]
    adds: bool = False
    """Whether its one value is added to the column's."""

    def settings(self, value: str) -> str:
        """In `value`, {} stands for the column's name."""
        return ", ".join(
            f"{each} = {f'{self.table}.{each} + ' if self.adds else ''}{value.format(each)}"
            for each in self.columns
        )

    def merged(self, records: Sequence[Record]) -> list[Record]:
        """One for each row."""
        found: dict[Record, Record] = {}
        for record in records:
            key = record[: len(self.keys)]
            found[key] = (*key, found[key][-1] + record[-1]) if self.adds and key in found else record
        return list(found.values())


class Database(ABC):
    """One connection. Statements take `?` for a value and `IN ?` for a list of them."""

    ERROR: ClassVar[type[Exception]]
    TYPES: ClassVar[dict[str, str]]
    """How the schema's column types and conditions are spelt."""
    FOR_UPDATE: ClassVar[str]

    def __init__(self) -> None:
        self.memo: dict[Hashable, Any] = {}
        """What has been worked out in this transaction."""
        self.tails: dict[str, tuple[list[int], Shelf | None]] = {}
        """By site: the blocks of its tail that this connection has read, and the figures with them."""
        self._later: dict[str, dict[Update | None, list[Record]]] = {}

    @abstractmethod
    def begin(self, write: bool, deadline: float) -> None:
        """Start a transaction. One that only reads sees a single moment, and one that writes waits for
        locks until the deadline, by `time.monotonic`."""

    def end(self, commit: bool) -> None:
        if commit:
            self.flush()
        else:
            self.tails.clear()
        self._later.clear()
        self.memo.clear()
        self._run("COMMIT" if commit else "ROLLBACK", ())

    @abstractmethod
    def lock_schema(self) -> None:
        """Keep others from creating or migrating the tables until this transaction ends."""

    @abstractmethod
    def lock_tables(self, tables: list[str]) -> None: ...

    @abstractmethod
    def may_write(self) -> bool:
        """Whether this connection could change the tables themselves."""

    @abstractmethod
    def check_fitness(self) -> None:
        """Raise CannotRun if a ledger cannot be created here."""

    @abstractmethod
    def tables(self) -> set[str]: ...

    @abstractmethod
    def size(self) -> int:
        """The bytes that the database takes."""

    @abstractmethod
    def close(self) -> None: ...

    def run(self, sql: str, *values: Any) -> list[Record]:
        self.flush(sql)
        return self._run(sql, values)

    def run_many(self, sql: str, records: Sequence[Record]) -> None:
        if records:
            self.flush(sql)
            self._run_many(sql, records)

    def insert(self, table: str, records: Sequence[Record]) -> None:
        """Whole new rows, in the table's column order."""
        if records:
            self.flush(table)
            self._insert(table, records)

    def pages(self, rows: str, size: int, *values: Any) -> Iterator[list[Record]]:
        """A table, or what follows FROM, without holding it in memory."""
        self.flush(rows)
        return self._pages(f"SELECT * FROM {rows}", size, values)

    @abstractmethod
    def look_up(self, select: str, values: Record, column: str, keys: list[Any]) -> list[Record]:
        """The rows of `select` with one of the keys in this selected column, each found by an index."""

    def insert_later(self, table: str, records: Sequence[Record]) -> None:
        """Held until a statement names the table, so that many sites' rows go together."""
        if records:
            self._later.setdefault(table, {}).setdefault(None, []).extend(records)

    def update_later(self, update: Update, record: Record) -> None:
        """Likewise. The record holds the row's key, and then its values."""
        self._later.setdefault(update.table, {}).setdefault(update, []).append(record)

    def flush(self, before: str | None = None) -> None:
        """Carry out what was held for later: all, or what a statement could see."""
        for table in [each for each in self._later if before is None or each in before]:
            for update, records in self._later.pop(table).items():
                if update is None:
                    self._insert(table, records)
                else:
                    self._update(update, update.merged(records))

    def _update(self, update: Update, records: Sequence[Record]) -> None:
        keys = len(update.keys)
        sql = f"UPDATE {update.table} SET {update.settings('?')} WHERE {' = ? AND '.join(update.keys)} = ?"
        self._run_many(sql, [(*each[keys:], *each[:keys]) for each in records])

    @abstractmethod
    def _run(self, sql: str, values: Record) -> list[Record]: ...

    @abstractmethod
    def _run_many(self, sql: str, records: Sequence[Record]) -> None: ...

    @abstractmethod
    def _insert(self, table: str, records: Sequence[Record]) -> None: ...

    @abstractmethod
    def _pages(self, sql: str, size: int, values: Record) -> Iterator[list[Record]]: ...


def lock_timeout_seconds() -> float:
    """How long a writer waits for another."""
    text = os.environ.get("DEPOTAIR_LOCK_TIMEOUT", "20")
    try:
        if not 0 <= (seconds := float(text)) <= 10**6:
            raise ValueError(text)
        return seconds
    except ValueError:
        raise CannotRun(
            msg("DEPOTAIR_LOCK_TIMEOUT must be a number of seconds, not {text!r}", text=text)
        ) from None
