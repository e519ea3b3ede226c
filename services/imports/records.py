"""The list of imports, and undoing one."""

import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from zoneinfo import ZoneInfo

from phrases import msg
from services.errors import CannotRun
from services.imports.activity import is_covered
from services.imports.summary import Change, changes_in
from services.ledger.database import Database
from services.ledger.imports import Kind, State, import_record, import_records
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.periods import local_time
from services.pipeline.importing import undo_import


@dataclass
class ImportRow:
    number: int
    site: str | None
    """None if it brought events of several."""
    file: str
    mapping: str | None
    received: str
    first: str | None
    last: str | None
    """The local times of its earliest and latest events."""
    accepted: int
    duplicates: int
    rejected: int
    state: State
    kind: Kind
    estimated: bool
    withdrawn: int
    """Events of earlier imports that it replaced."""
    covered: bool
    """Whether real events have since come for the days of its stand-ins, which then count twice."""


FIELDS = tuple(each.name for each in fields(ImportRow))


@dataclass
class Undoing:
    number: int
    withdrawn: int
    """Events that no longer count."""
    restored: int
    """Events that it had replaced, and that count again."""
    cleared: int
    """Rejects that no longer show."""
    changes: list[Change]


def imports(db: Database, site: str | None = None) -> list[ImportRow]:
    """Oldest first."""
    sites, rows = {stored.id: stored for stored in stored_sites(db, site)}, []
    for each in import_records(db, site):
        stored = sites.get(each.site or max(each.sites, default=""))
        zone = stored.timezone if stored else ZoneInfo("UTC")
        first, last = (None if at is None else local_time(at, zone) for at in (each.first, each.last))
        stands = each.estimated and each.state == "done"
        rows.append(
            ImportRow(
                number=each.number,
                site=each.site,
                file=each.file,
                mapping=each.mapping or None,
                received=local_time(each.received, zone),
                first=first,
                last=last,
                accepted=each.accepted,
                duplicates=each.duplicates,
                rejected=each.rejected,
                state=each.state,
                kind=each.kind,
                estimated=each.estimated,
                withdrawn=each.withdrawn,
                covered=bool(stands and stored and each.cover and is_covered(db, stored, each.cover)),
            )
        )
    return rows


def undo(
    ledger: Ledger,
    number: int,
    site: str | None = None,
    dry_run: bool = False,
    clock: Callable[[], float] = time.time,
) -> Undoing:
    """Leave totals, peaks and rejects as if that import had never been made. `site` guards against a slip."""
    with ledger.reading() as db:
        if site is not None and site not in import_record(db, number).sites:
            raise CannotRun(msg("import {number} is not of the site {site!r}", number=number, site=site[:80]))
    done = undo_import(ledger, number, dry_run, clock)
    return Undoing(number, done.withdrawn, done.restored, done.cleared, changes_in(done))
