"""The ledger in PostgreSQL, for several machines."""

import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.sql import SQL, Identifier

from phrases import msg
from services.errors import CannotRun
from services.ledger.database import Database, Record, Update

# A server that vanishes without closing its sockets is noticed within about 20 seconds.
_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 3,
    "keepalives_count": 3,
    "tcp_user_timeout": 20_000,
    "application_name": "depotair",
    "client_encoding": "utf8",
}
_SCHEMA_LOCK = int.from_bytes(b"depotair")


class Postgres(Database):
    ERROR = psycopg.Error
    TYPES: ClassVar[dict[str, str]] = {
        "name": 'TEXT COLLATE "C"',
        "bytes": "BYTEA",
        "real": "DOUBLE PRECISION",
        "int": "BIGINT",
        "narrow": "",
    }
    FOR_UPDATE = " FOR UPDATE"

    def __init__(self, url: str, create: bool) -> None:
        super().__init__()
        try:
            settings: dict[str, Any] = {**_DEFAULTS, **conninfo_to_dict(url)}
        except psycopg.ProgrammingError:
            # The library's message would repeat the password.
            raise CannotRun(
                msg("--db is not a valid URL: write postgresql://user:password@host/name")
            ) from None
        self._connection = psycopg.connect(autocommit=True, **settings)
        self._cursor = self._connection.cursor(binary=True)
        if create:
            self._check_encoding()

    def begin(self, write: bool, deadline: float) -> None:
        if not write:
            self._connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            return
        # A frozen process must not hold its sites for good. Every statement here goes by an index, but
        # the planner may have seen the tables only while they were nearly empty.
        self._connection.execute(
            "BEGIN ISOLATION LEVEL READ COMMITTED;"
            f"SET LOCAL lock_timeout = {max(int((deadline - time.monotonic()) * 1000), 1)};"
            "SET LOCAL idle_in_transaction_session_timeout = '120s';"
            "SET LOCAL enable_seqscan = off; SET LOCAL jit = off",
            prepare=False,
        )

    def lock_schema(self) -> None:
        self.run("SELECT pg_advisory_xact_lock(?)", _SCHEMA_LOCK)

    def tables(self) -> set[str]:
        return {
            name for (name,) in self.run("SELECT tablename FROM pg_tables WHERE schemaname = current_schema")
        }

    def lock_tables(self, tables: list[str]) -> None:
        self.run(f"LOCK TABLE {', '.join(tables)} IN ACCESS EXCLUSIVE MODE")

    def may_write(self) -> bool:
        sql = """SELECT NOT pg_is_in_recovery() AND NOT EXISTS (SELECT 1 FROM pg_tables
                 WHERE tablename = 'ledger' AND schemaname = current_schema
                 AND NOT pg_has_role(tableowner, 'USAGE'))"""
        return bool(self.run(sql)[0][0])

    def check_fitness(self) -> None:
        sql = (
            "SELECT current_schema::text, current_user::text, has_schema_privilege(current_schema, 'CREATE')"
        )
        ((schema, role, may_create),) = self.run(sql)
        if not may_create:
            grant = SQL("GRANT USAGE, CREATE ON SCHEMA {} TO {}").format(
                *map(Identifier, (schema or "public", role))
            )
            raise CannotRun(
                msg(
                    "the role {role} may not create the ledger's tables. Connect to the database {database} "
                    "as its owner, and run: {grant}",
                    role=role,
                    database=self._connection.info.dbname,
                    grant=grant.as_string(self._connection),
                )
            )

    def _check_encoding(self) -> None:
        """For those who come to write. Readers are let in, so that such a ledger can be copied out."""
        # SQL_ASCII stores any bytes as they come.
        if (encoding := self._connection.info.parameter_status("server_encoding")) not in (
            "UTF8",
            "SQL_ASCII",
        ):
            fault = msg(
                "the database {database} is in the encoding {encoding}, which cannot hold every name. Run "
                "CREATE DATABASE NAME ENCODING 'UTF8' TEMPLATE template0, and use that one; "
                "`depotair backup` copies a ledger into it",
                database=self._connection.info.dbname,
                encoding=encoding,
            )
            self.close()
            raise CannotRun(fault)

    def _run(self, sql: str, values: Record) -> list[Record]:
        self._cursor.execute(_translated(sql), values)
        return self._cursor.fetchall() if self._cursor.description else []

    def _run_many(self, sql: str, records: Sequence[Record]) -> None:
        self._cursor.executemany(_translated(sql), records)

    def look_up(self, select: str, values: Record, column: str, keys: list[Any]) -> list[Record]:
        if not keys:
            return []
        # Given a list, the planner reads all the rows of a site that its statistics take to be small.
        # OFFSET keeps it from turning this back into such a join.
        kind = _kind(keys[0])
        each = f"LATERAL ({select} AND {column} = wanted OFFSET 0) AS found"
        sql = f"SELECT found.* FROM unnest(%b::{kind}[]) AS wanted, {_translated(each)}"
        self.flush(select)
        return self._cursor.execute(sql, (list(dict.fromkeys(keys)), *values)).fetchall()

    def _update(self, update: Update, records: Sequence[Record]) -> None:
        arrays = ", ".join(f"%b::{_kind(each)}[]" for each in records[0])
        same = " AND ".join(f"{update.table}.{key} = given.{key}" for key in update.keys)
        given = f"unnest({arrays}) AS given ({', '.join((*update.keys, *update.columns))})"
        sql = f"UPDATE {update.table} SET {update.settings('given.{}')} FROM {given} WHERE {same}"
        self._cursor.execute(sql, list(map(list, zip(*records, strict=True))))

    def _insert(self, table: str, records: Sequence[Record]) -> None:
        with self._connection.cursor() as cursor, cursor.copy(f"COPY {table} FROM STDIN") as copy:
            for record in records:
                copy.write_row(record)

    def _pages(self, sql: str, size: int, values: Record) -> Iterator[list[Record]]:
        with self._connection.cursor("pages", binary=True) as cursor:
            cursor.execute(_translated(sql), values)
            while page := cursor.fetchmany(size):
                yield page

    def size(self) -> int:
        return int(self.run("SELECT pg_database_size(current_database())")[0][0])

    def close(self) -> None:
        self._connection.close()


def _kind(value: object) -> str:
    return "text" if isinstance(value, str) else "bytea" if isinstance(value, bytes) else "bigint"


@lru_cache(maxsize=512)
def _translated(sql: str) -> str:
    return sql.replace("%", "%%").replace("IN ?", "= ANY(?)").replace("?", "%s")
