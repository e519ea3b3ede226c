"""The ledger's tables. A change to them, or to what is packed in them, needs one of `migrations`."""

from phrases import msg
from services.errors import CannotRun
from services.ledger.database import Database

FORMAT = 2

_SUMMARIES = """
    site {name}, number {int}, totals {bytes} NOT NULL, peaks {bytes} NOT NULL, PRIMARY KEY (site, number)"""
_COUNT = "{int} NOT NULL DEFAULT 0"

ADDED_IN_2 = {
    "ledger": ["ballast {bytes}"],
    "sites": [
        *(f"{name} {_COUNT}" for name in ("changes", "blocks", "tail", "tail_blocks", "aliased")),
        "retired {real}",
    ],
    "versions": ["checked TEXT NOT NULL DEFAULT ''", f"outdated {_COUNT}"],
    "rejects": ["message TEXT", "holders TEXT NOT NULL DEFAULT ',0,'", "dismissed {int}", f"hidden {_COUNT}"],
    "verdicts": ["type TEXT NOT NULL DEFAULT ''"],
    "reports": ["forms TEXT NOT NULL DEFAULT ''"],
}
"""Columns that follow those below."""

# Times are Unix seconds. docs/developer/storage.md describes each table and the packed columns.
TABLES = {
    "ledger": "format {int} NOT NULL",
    "sites": """
        id {name} PRIMARY KEY, version {int} NOT NULL, timezone TEXT NOT NULL, series TEXT NOT NULL,
        codes TEXT NOT NULL, accepted {int} NOT NULL, duplicates {int} NOT NULL, rejected {int} NOT NULL""",
    "versions": """
        site {name}, version {int}, digest TEXT NOT NULL, calculation TEXT NOT NULL,
        published {real} NOT NULL, events {int} NOT NULL, text TEXT NOT NULL, register TEXT NOT NULL,
        PRIMARY KEY (site, version)""",
    "publications": """
        site {name}, number {int}, version {int} NOT NULL, published {real} NOT NULL, author TEXT,
        origin TEXT, note TEXT, PRIMARY KEY (site, number)""",
    "memos": "site {name}, key {name}, value TEXT NOT NULL, PRIMARY KEY (site, key)",
    "blocks": """
        site {name}, slot {int}, number {int}, starts {real} NOT NULL, ends {real} NOT NULL,
        events {int} NOT NULL, data {bytes} NOT NULL, PRIMARY KEY (site, slot, number)""",
    "identities": "key {name} PRIMARY KEY, slot {int}, at {int} NOT NULL, mark {bytes} NOT NULL",
    "aliases": "site {name}, id {name}, former TEXT NOT NULL, PRIMARY KEY (site, id)",
    "readings": """
        site {name}, source {name}, meter {name}, time {real}, key {name},
        PRIMARY KEY (site, source, meter, time, key)""",
    "aside": """
        name {name}, digest {bytes}, site {name} NOT NULL, time {real}, received {real} NOT NULL,
        holders TEXT NOT NULL, withdrawn {int} NOT NULL, raw {bytes} NOT NULL, PRIMARY KEY (name, digest)""",
    "rejects": """
        digest {bytes} PRIMARY KEY, site {name} NOT NULL, id {name} NOT NULL, code TEXT NOT NULL,
        reason TEXT NOT NULL, place TEXT, received {real} NOT NULL, time {real}, raw {bytes} NOT NULL""",
    "imports": """
        number {int} PRIMARY KEY, site {name}, file TEXT NOT NULL, mapping TEXT NOT NULL, kind TEXT NOT NULL,
        received {real} NOT NULL, first {real}, last {real}, accepted {int} NOT NULL,
        duplicates {int} NOT NULL, rejected {int} NOT NULL, withdrawn {int} NOT NULL, state TEXT NOT NULL,
        undone {real}, cover TEXT, sites TEXT NOT NULL""",
    "verdicts": """
        site {name}, device {name}, id {name}, source {name} NOT NULL, kind TEXT NOT NULL,
        subject {name} NOT NULL, time {real} NOT NULL, status TEXT NOT NULL, due {real},
        findings TEXT NOT NULL, PRIMARY KEY (site, device, id)""",
    "hours": "site {name}, hour {int}, minutes {bytes} NOT NULL, PRIMARY KEY (site, hour)",
    "days": _SUMMARIES,
    "months": _SUMMARIES,
    "reports": """
        site {name}, number {int}, period {name} NOT NULL, language TEXT NOT NULL, recorded {real} NOT NULL,
        release TEXT NOT NULL, version {int} NOT NULL, figures TEXT NOT NULL, workbook {bytes} NOT NULL,
        PRIMARY KEY (site, number)""",
    "positions": """
        topic {name}, part {int}, topic_id TEXT NOT NULL, next_offset {int} NOT NULL, time {real},
        updated {real} NOT NULL, PRIMARY KEY (topic, part)""",
    "kafka_gaps": """
        topic {name}, part {int}, topic_id {name}, first_offset {int}, cause TEXT NOT NULL, messages {int},
        since {real}, until {real} NOT NULL, recorded {real} NOT NULL, acknowledged {real},
        PRIMARY KEY (topic, part, topic_id, first_offset)""",
    "outbox": "digest {bytes} PRIMARY KEY, queued {real} NOT NULL, key {bytes}, value {bytes} NOT NULL",
}
_NARROW = ("identities", "aliases", "readings")
"""Their rows are little more than their keys."""
INDEXES = {
    "rejects_by_id": "rejects (site, id)",
    "rejects_by_receipt": "rejects (received, digest)",
    "conflicts_by_id": "rejects (site, id) WHERE code = 'conflict'",
    "imports_by_site": "imports (site)",
    "verdicts_by_subject": "verdicts (site, source, subject, time)",
    "verdicts_decided": "verdicts (site, source, subject, time) WHERE status IN ('pass', 'fail')",
    "verdicts_by_time": "verdicts (site, time)",
}


def format_of(db: Database, where: str) -> int | None:
    """None if the database is empty. Raise CannotRun if it holds something that we cannot read."""
    tables = db.tables()
    if "ledger" not in tables:
        if tables & set(TABLES) or (tables and not db.FOR_UPDATE):
            raise CannotRun(msg("{where} holds other tables and is not a depotair ledger", where=where))
        return None
    ((found,),) = db.run("SELECT format FROM ledger")
    if found > FORMAT:
        raise CannotRun(
            msg(
                "{where} has ledger format {found}, and this depotair reads {known}; upgrade depotair",
                where=where,
                found=found,
                known=FORMAT,
            )
        )
    return int(found)


def complete(db: Database) -> None:
    """Bring the tables of format 1, or none, to those of format 2."""
    there = db.tables()
    for table, columns in TABLES.items():
        if table not in there:
            options = db.TYPES["narrow"] if table in _NARROW else ""
            db.run(f"CREATE TABLE {table} ({columns.format(**db.TYPES)}){options}")
        for column in ADDED_IN_2.get(table, ()):
            db.run(f"ALTER TABLE {table} ADD COLUMN {column.format(**db.TYPES)}")
    for index, columns in INDEXES.items():
        db.run(f"CREATE INDEX IF NOT EXISTS {index} ON {columns}")


def create(db: Database) -> None:
    complete(db)
    db.run("INSERT INTO ledger (format) VALUES (?)", FORMAT)
    # Rejects that name no known site are counted on, and locked by, the site "".
    db.run(NEW_SITE, "", "UTC")


NEW_SITE = """INSERT INTO sites (id, version, timezone, series, codes, accepted, duplicates, rejected)
              VALUES (?, 0, ?, '', '{}', 0, 0, 0) ON CONFLICT DO NOTHING"""
