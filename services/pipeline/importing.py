"""Imports as records: making one, replacing what earlier ones gave, and undoing one."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress

from calculators.core.model import Invalid
from phrases import msg
from services.errors import CannotRun, Unavailable
from services.ledger import imports
from services.ledger.database import Database
from services.ledger.imports import Cover, ImportRecord, Kind
from services.ledger.ledger import Ledger
from services.ledger.scratch import Scratch
from services.ledger.sites import UNKNOWN_SITE, StoredSite, lock_sites
from services.pipeline import mixed
from services.pipeline.batch import SiteBatch
from services.pipeline.claims import Claims
from services.pipeline.outcome import Outcome
from services.pipeline.process import Arrivals, Pipeline
from services.pipeline.review import ImportChanges, note_changes, review

ATOMIC_EVENTS = 50_000
"""An import that replaces nothing commits after this many, so that other writers get their turn."""


class ImportRun:
    """A `Sink` that records who delivered what. Get one from `importing`.

    If it leaves no record, its record's number becomes 0, since another import may take the one that it had.
    """

    def __init__(
        self,
        ledger: Ledger,
        pipeline: Pipeline,
        record: ImportRecord,
        explicit: bool,
        clock: Callable[[], float],
    ) -> None:
        self.record, self.changes = record, ImportChanges()
        self._ledger, self._pipeline, self._explicit, self._clock = ledger, pipeline, explicit, clock
        self._transaction = ExitStack()
        self._db: Database | None = None
        self._uncommitted = 0
        self._counts_before = record.accepted, record.duplicates, record.rejected
        self._has_news = self._is_stored = bool(record.sites)

    def process(
        self,
        raws: Sequence[bytes],
        place: Callable[[int], str] | None = None,
        refused: Mapping[int, Invalid] | None = None,
    ) -> Outcome:
        """As `Pipeline.process`, but durable only once the import ends or commits."""
        arrivals, record = Arrivals(raws, self._clock(), place, refused), self.record
        with self._writing(arrivals.sites) as db:
            claims = Claims(db, record, self._explicit)
            outcome = self._pipeline.count(db, arrivals, claims, self._observe)
            record.sites = sorted({*record.sites, *lock_sites(db, arrivals.sites)})
        record.accepted += outcome.accepted
        record.duplicates += outcome.duplicates
        record.rejected += outcome.rejected
        self._reach(each.time for each in outcome.rejects if each.time and each.code != "broken_clock")
        self._has_news |= claims.has_admitted or any(each.is_new for each in outcome.rejects)
        self._uncommitted += len(raws)
        if self._uncommitted >= ATOMIC_EVENTS:
            self.commit()
        return outcome

    def count(self, accepted: int, duplicates: int, rejected: int) -> None:
        """Record this run's counts in the reader's own terms, such as rows."""
        record, (a, d, r) = self.record, self._counts_before
        record.accepted, record.duplicates, record.rejected = a + accepted, d + duplicates, r + rejected

    def commit(self) -> None:
        """Make what has come so far durable. A replacing import commits only at its end."""
        if self._db is not None and self.record.cover is None:
            self._end()

    def _finish(self) -> None:
        record = self.record
        if record.site is None and len(named := [each for each in record.sites if each != UNKNOWN_SITE]) == 1:
            record.site = named[0]
        record.state = "done"
        holds_nothing = record.cover is None and not self._explicit and not self._has_news
        with self._writing([record.site] if record.site else ()) as db:
            if record.cover is not None:
                assert record.site is not None
                record.sites = sorted({*record.sites, record.site})
                review(db, self._pipeline, record, Claims(db, record, True), self.changes)
                record.withdrawn = self.changes.withdrawn
            elif holds_nothing:
                imports.forget(db, record.number)
        self._end()
        if holds_nothing:
            record.number = 0

    def _abandon(self, error: BaseException) -> None:
        self._db = None
        with suppress(BaseException):
            self._transaction.__exit__(type(error), error, error.__traceback__)
        if not self._is_stored and not isinstance(error, Unavailable):
            with suppress(Unavailable), self._ledger.writing() as db:
                imports.forget(db, self.record.number)
        if not self._is_stored:
            self.record.number = 0

    @contextmanager
    def _writing(self, sites: Iterable[str]) -> Iterator[Database]:
        """The open transaction. A fault ends it, and is raised as the ledger would raise it."""
        if self._db is None:
            self._db = self._transaction.enter_context(self._ledger.writing(sites=set(sites)))
            if imports.import_record(self._db, self.record.number, lock=True).state == "undone":
                raise CannotRun(msg("import {number} has been undone meanwhile", number=self.record.number))
        with self._transaction.pop_all() as transaction:
            yield self._db
            self._transaction = transaction.pop_all()

    def _end(self) -> None:
        with self._writing(()) as db:
            imports.save(db, self.record)
        self._db, self._uncommitted = None, 0
        self._transaction.close()
        self._is_stored = True

    def _observe(self, stored: StoredSite, batch: SiteBatch) -> None:
        own = self.record.number
        new = [each for each in batch.draft.new.values() if own in each.holders]
        times = [each.starts if each.meter is None else each.ends for each in new if each.type != "void"]
        self._reach([*times, *batch.times])
        self._has_news |= batch.has_changes
        note_changes(self.changes, stored, batch)

    def _reach(self, times: Iterable[float]) -> None:
        record = self.record
        if known := [*times, *(each for each in (record.first, record.last) if each is not None)]:
            record.first, record.last = float(min(known)), float(max(known))


@contextmanager
def importing(
    ledger: Ledger,
    file: str,
    mapping: str = "",
    site: str | None = None,
    *,
    kind: Kind = "file",
    explicit: bool | None = None,
    replace: Cover | None = None,
    resume: int | None = None,
    clock: Callable[[], float] = time.time,
    pipeline: Pipeline | None = None,
) -> Iterator[ImportRun]:
    """One import. An exception undoes all that it has not committed.

    Only an `explicit` one revives what was withdrawn or dismissed; by default all are but a "watch".
    `resume` names a record to go on with, unless that was undone or something has been replaced since.
    """
    if replace is not None and site is None:
        raise CannotRun(msg("say which site's events are to be replaced"))
    name = file.replace("\0", "").encode(errors="replace").decode()
    with ledger.writing() as db:
        record = _resumed(db, resume) if replace is None else None
        if record is None:
            record = ImportRecord(0, site, name, mapping, kind, clock(), cover=replace)
            imports.begin(db, record)
    explicit = kind != "watch" if explicit is None else explicit
    run = ImportRun(ledger, pipeline or Pipeline(ledger), record, explicit, clock)
    try:
        yield run
        run._finish()
    except BaseException as error:
        run._abandon(error)
        raise
    with suppress(Unavailable):
        for each in () if isinstance(ledger, Scratch) else record.sites:
            mixed.settle(ledger, each)


def _resumed(db: Database, number: int | None) -> ImportRecord | None:
    try:
        record = imports.import_record(db, number or 0)
    except CannotRun:
        return None
    later = (
        each for site in record.sites for each in imports.replacing(db, site) if each.number > record.number
    )
    return None if record.state == "undone" or any(later) else record


def undo_import(
    ledger: Ledger, number: int, dry_run: bool = False, clock: Callable[[], float] = time.time
) -> ImportChanges:
    """Leave totals, peaks and rejects as if that import had never been made. It is one transaction."""
    with ledger.reading() as db:
        sites = imports.import_record(db, number).sites
    if dry_run:
        with Scratch() as scratch:
            scratch.borrow(ledger, [*sites, UNKNOWN_SITE])
            return undo_import(scratch, number, clock=clock)
    changes = ImportChanges()
    with ledger.writing(sites=sites) as db:
        record = imports.import_record(db, number, lock=True)
        if record.state == "undone":
            raise CannotRun(msg("import {number} has already been undone", number=number))
        record.state, record.undone = "undone", clock()
        imports.save(db, record)
        review(db, Pipeline(ledger), record, Claims(db), changes)
    return changes
