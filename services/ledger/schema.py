"""The ledger's tables, and its format version."""

from services.errors import CannotRun
from services.ledger.database import Database

FORMAT = 1

_SUMMARIES = """
    site {name}, number {int}, totals {bytes} NOT NULL, peaks {bytes} NOT NULL, PRIMARY KEY (site, number)"""

# Times are Unix seconds. docs/developer/architecture.md describes each table and the packed columns.
TABLES = {
    "ledger": "format {int} NOT NULL",
    "sites": """
        id {name} PRIMARY KEY, version {int} NOT NULL, timezone TEXT NOT NULL, series TEXT NOT NULL,
        codes TEXT NOT NULL, accepted {int} NOT NULL, duplicates {int} NOT NULL, rejected {int} NOT NULL""",
    "versions": """
        site {name}, version {int}, digest TEXT NOT NULL, calculation TEXT NOT NULL,
        published {real} NOT NULL, events {int} NOT NULL, text TEXT NOT NULL, register TEXT NOT NULL,
        PRIMARY KEY (site, version)""",
    "events": """
        site {name}, device {name}, id {name}, revision {int} NOT NULL, version {int} NOT NULL,
        received {real} NOT NULL, raw {bytes} NOT NULL, type TEXT NOT NULL, slot {int} NOT NULL,
        source TEXT, vehicle_group TEXT, vehicle TEXT, starts {real}, ends {real}, halves {int},
        cells {bytes}, PRIMARY KEY (site, device, id)""",
    "superseded": """
        site {name}, device {name}, id {name}, digest {bytes}, revision {int} NOT NULL,
        received {real} NOT NULL, raw {bytes} NOT NULL, PRIMARY KEY (site, device, id, digest)""",
    "rejects": """
        digest {bytes} PRIMARY KEY, site {name} NOT NULL, id {name} NOT NULL, code TEXT NOT NULL,
        reason TEXT NOT NULL, place TEXT, received {real} NOT NULL, time {real}, raw {bytes} NOT NULL""",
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
}
INDEXES = {
    "events_by_slot": "events (site, slot){only_by_slot}",
    "rejects_by_id": "rejects (site, id)",
    "rejects_by_receipt": "rejects (received, digest)",
    "verdicts_by_subject": "verdicts (site, source, subject, time)",
    "verdicts_decided": "verdicts (site, source, subject, time) WHERE status IN ('pass', 'fail')",
    "verdicts_by_time": "verdicts (site, time)",
}


def is_created(db: Database, where: str) -> bool:
    """Whether the database holds a ledger. Raise CannotRun if it holds something that we cannot read."""
    tables = db.tables()
    if "ledger" not in tables:
        if tables & set(TABLES) or (tables and not db.FOR_UPDATE):
            raise CannotRun(f"{where} holds other tables and is not a depotair ledger")
        return False
    ((found,),) = db.run("SELECT format FROM ledger")
    if found != FORMAT:
        raise CannotRun(
            f"{where} has ledger format {found}, and this depotair reads {FORMAT}; upgrade depotair"
        )
    return True


def create(db: Database) -> None:
    for table, columns in TABLES.items():
        db.run(f"CREATE TABLE {table} ({columns.format(**db.TYPES)})")
    for index, columns in INDEXES.items():
        db.run(f"CREATE INDEX {index} ON {columns.format(**db.TYPES)}")
    db.insert("ledger", [(FORMAT,)])
    # Rejects that name no known site are counted on, and locked by, the site "".
    db.insert("sites", [("", 0, "UTC", "", "{}", 0, 0, 0)])
