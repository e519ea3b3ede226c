"""Copying a ledger, to either store."""

from pathlib import Path
from tempfile import TemporaryDirectory

from phrases import msg
from services.errors import CannotRun
from services.ledger.events import count_events
from services.ledger.ledger import Ledger, is_postgres
from services.ledger.rejects import kept
from services.ledger.schema import TABLES

_PAGE_ROWS = 500


def copy_ledger(source: Ledger, location: str) -> dict[str, int]:
    """Copy one moment of it while others go on writing, and return each table's rows, and the "events".

    The copy appears whole or not at all, and never replaces anything.
    """
    if is_postgres(location) or "://" in location:
        return _copy(source, location)
    path = Path(location).expanduser()
    # SQLite would apply an earlier ledger's write-ahead log to the copy.
    for taken in (path, path.with_name(f"{path.name}-wal")):
        if taken.exists():
            raise CannotRun(msg("{file} exists and was left alone; name a new file", file=taken))
    if not path.parent.is_dir():
        fault = msg("there is no folder {folder}", folder=path.parent)
        raise CannotRun(msg("cannot create the ledger {location}: {cause}", location=location, cause=fault))
    with TemporaryDirectory(prefix=f".{path.name}.", dir=path.parent) as folder:
        draft = Path(folder) / "ledger.db"
        counts = _copy(source, str(draft))
        draft.rename(path)
    return counts


def _copy(source: Ledger, location: str) -> dict[str, int]:
    counts = {}
    with Ledger(location, create=True) as target, source.reading() as old, target.writing() as new:
        new.lock_schema()
        if new.run("SELECT 1 FROM sites WHERE id <> '' OR rejected > 0 LIMIT 1"):
            raise CannotRun(
                msg(
                    "{ledger} already holds a ledger and was left alone; name an empty database",
                    ledger=target.name,
                )
            )
        for table in TABLES:
            new.run(f"DELETE FROM {table}")
            counts[table] = 0
            for page in old.pages(table, _PAGE_ROWS):
                new.insert(table, page)
                counts[table] += len(page)
        counts["events"], counts["rejects"] = count_events(old), kept(old)[0]
    return counts
