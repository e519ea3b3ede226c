"""Importing files: into the ledger as records that can be undone, or into Kafka."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from phrases import msg
from services.errors import CannotRun
from services.imports.activity import is_covered
from services.imports.batches import Batch, Reading
from services.imports.completeness import covered_note
from services.imports.earlier import Earlier, shared_minutes
from services.imports.formats import prepare
from services.imports.patience import Patience
from services.imports.replacing import replacements
from services.imports.summary import Summary
from services.imports.table_events import TableReading
from services.imports.target import Question, Target
from services.ledger.imports import Cover, Kind, import_records
from services.ledger.ledger import Ledger
from services.ledger.scratch import Scratch
from services.ledger.sites import UNKNOWN_SITE, stored_sites
from services.periods import local_day
from services.pipeline.importing import ImportRun, importing, undo_import
from services.pipeline.outcome import Outcome
from services.pipeline.process import Arrivals, Pipeline
from services.pipeline.publish import publish_sites
from services.pipeline.sink import Sink
from services.readers.errors import FileError, NotATable
from services.readers.inputs import Input
from services.readers.limits import Cancelled, check_wanted
from services.site.site import Site

_NOTES = (".txt", ".md", ".doc", ".url", ".ini", ".bat", ".log")


@dataclass(frozen=True)
class Delivery:
    """What becomes one import."""

    file: str
    readings: Sequence[Reading]
    kind: Kind = "file"
    cover: Cover | None = None
    """What it replaces."""
    resume: int | None = None
    """The import that it goes on with."""
    is_pipe: bool = False


def import_file(name: str, content: Path | IO[bytes], site: Site, mapping: str | None, sink: Sink) -> Summary:
    """Import one file of any format for one site. Rows that name another site are rejected.

    `name` is what messages and rejects call it. CannotRun means that nothing was stored; its subclass
    Unavailable, that some rows may have been and that importing the file again is safe.
    """
    target, summary = Target.choose([site], site.id, mapping), Summary()
    with closing(Input(name, content)) as source:
        try:
            reading = prepare(source, target)
        except NotATable as error:
            if error.message.code != "empty_file":
                raise
            return Summary(notes=[error.message])
        deliver(Delivery(source.name, [reading]), target, sink, summary)
    return summary


def ingest_files(
    ledger: Ledger,
    sources: Sequence[Input],
    target: Target,
    *,
    replace: bool = False,
    every_vehicle: bool = False,
    dry_run: bool = False,
    clock: Callable[[], float] = time.time,
) -> Summary:
    """Each file becomes an import. All are read through first, so a fault in the last stores nothing."""
    summary = Summary()
    deliveries = read_files(sources, target, summary, replace, every_vehicle)
    with trying(ledger, target, summary) if dry_run else nullcontext(ledger) as store:
        for delivery in deliveries:
            record(store, delivery, target, summary, clock=clock)
    return summary


def read_files(
    sources: Sequence[Input],
    target: Target,
    summary: Summary,
    replace: bool = False,
    every_vehicle: bool = False,
) -> list[Delivery]:
    """Among several, a file that holds no table is passed over with a note."""
    found, passed = [], []
    for source in sources:
        try:
            if replace:
                source.spool()
            found.append(Delivery(source.name, [prepare(source, target)], is_pipe=source.is_pipe))
        except CannotRun as error:
            cause = error.cause if isinstance(error, Question) else error
            is_a_note = (
                source.suffix in _NOTES
                and isinstance(cause, FileError)
                and (source.suffix == ".doc" or cause.message.code == "no_header")
            )
            if not isinstance(cause, NotATable) and not (is_a_note and len(sources) > 1):
                raise
            passed.append(cause)
    if passed and not found:
        raise passed[0]
    summary.notes += [msg("{fault}. It is passed over.", fault=error.message) for error in passed]
    if not replace:
        return found
    files = [(each.file, each.readings[0]) for each in found]
    return [
        Delivery(name, readings, cover=cover)
        for name, readings, cover in replacements(files, target, every_vehicle, summary.notes)
    ]


class _Trial(Scratch):
    """A private copy of a ledger's sites, each made when it is first needed."""

    def __init__(self, ledger: Ledger | None, sites: Iterable[Site]) -> None:
        super().__init__()
        self._real, self._files = ledger, {site.id: site for site in sites}

    def need(self, sites: Iterable[str]) -> None:
        names = set(sites)
        if self._real is not None:
            self.borrow(self._real, names)
        publish_sites(self, [self._files.pop(name) for name in names & self._files.keys()])


@contextmanager
def trying(ledger: Ledger | None, target: Target, summary: Summary) -> Iterator[Ledger]:
    """A ledger for a dry run: like the real one, if there is one, under the target's site files."""
    with _Trial(ledger, target.sites.values()) as trial:
        trial.need([UNKNOWN_SITE, *([target.site.id] if target.site else [])])
        yield trial
    summary.numbers.clear()


def deliver(delivery: Delivery, target: Target, sink: Sink, summary: Summary) -> None:
    """As a record if the sink is a ledger's pipeline, and else as a live feed."""
    if type(sink) is Pipeline:
        record(sink.ledger, delivery, target, summary, clock=sink.clock, pipeline=sink)
    else:
        for reading in delivery.readings:
            send(reading, sink, summary, patient=delivery.is_pipe)


def record(
    ledger: Ledger,
    delivery: Delivery,
    target: Target,
    summary: Summary,
    *,
    progress: Callable[[], None] | None = None,
    clock: Callable[[], float] = time.time,
    pipeline: Pipeline | None = None,
) -> None:
    """One import. If the file turns out to be the wrong one, or its sender leaves, none of it stays."""
    before, run = summary.counts, None
    is_table = all(isinstance(each, TableReading) for each in delivery.readings)
    site = target.site.id if target.site and (target.only or delivery.cover) else None
    earlier = _earlier(ledger, delivery, target, summary) if is_table else None

    def before_batch(batch: Batch) -> None:
        if isinstance(ledger, _Trial) and not target.only:
            ledger.need(Arrivals(batch.raws, 0).sites)
        if earlier and not delivery.cover:
            earlier.recognise(batch)

    def after_batch() -> None:
        if run and delivery.is_pipe:
            _count(run, summary, before)
            run.commit()
        if progress:
            progress()

    try:
        with importing(
            ledger,
            delivery.file,
            target.name,
            site,
            kind=delivery.kind,
            replace=delivery.cover,
            resume=delivery.resume,
            clock=clock,
            pipeline=pipeline,
        ) as run:
            for reading in delivery.readings:
                send(reading, run, summary, after_batch, before_batch, patient=delivery.is_pipe)
            check_wanted()
            _count(run, summary, before)
    except (FileError, Cancelled):
        if run and not delivery.resume:
            # It has a record only if it had committed a part.
            with suppress(CannotRun):
                undo_import(ledger, run.record.number, clock=clock)
        raise
    _note(ledger, run, summary)
    if is_table and target.mapping.samples and target.site and not delivery.resume:
        _note_shared_minutes(ledger, delivery, target.site, summary)
    if earlier:
        found = earlier.overlaps(brings_more=bool(delivery.cover) or summary.accepted > before["accepted"])
        summary.overlaps += [each for each in found if not (delivery.cover and each.replaceable)]


def _earlier(ledger: Ledger, delivery: Delivery, target: Target, summary: Summary) -> Earlier | None:
    extent = delivery.readings[0].extent()
    if not delivery.resume and (outlier := extent.outlier()):
        note = msg(
            "{day} lies {days} days from the file's other rows; if it is mistyped, undo this import",
            day=outlier[1],
            days=outlier[2],
        )
        summary.notes.append(note.at(outlier[0]))
    if not target.site or not extent.occurrences:
        return None
    with ledger.reading() as db:
        return Earlier(db, target.site, extent, target.name, merges=bool(target.mapping.repeat_s))


def _note_shared_minutes(ledger: Ledger, delivery: Delivery, site: Site, summary: Summary) -> None:
    with ledger.reading() as db:
        if minutes := shared_minutes(db, site, delivery.readings[0].extent()):
            note = msg(
                "minutes shared with a download that an earlier release imported: {minutes}. Only its part "
                "of them counts; import all the downloads of those days together, as a replacement",
                minutes=minutes,
            )
            summary.notes.append(note.coded("shared_minutes").at(delivery.file))


def _count(run: ImportRun, summary: Summary, before: dict[str, int]) -> None:
    run.count(*(getattr(summary, name) - before[name] for name in ("accepted", "duplicates", "rejected")))


def _note(ledger: Ledger, run: ImportRun, summary: Summary) -> None:
    done = run.record
    summary.numbers += [done.number] if done.number else []
    summary.withdrawn += done.withdrawn
    summary.add_changes(run.changes)
    if (
        done.first is not None
        and done.last is not None
        and (site := done.site or max(done.sites, default=""))
    ):
        with ledger.reading() as db:
            (stored,) = stored_sites(db, site)
            summary.notes += [
                covered_note(each.number)
                for each in (import_records(db, site) if not done.estimated else ())
                if each.estimated and each.state == "done" and (cover := each.cover)
                if cover.low <= done.last and done.first < cover.high and is_covered(db, stored, cover)
            ]
        zone = stored.timezone
        summary.reach(local_day(done.first, zone), local_day(done.last, zone))


def send(
    reading: Reading,
    sink: Sink,
    summary: Summary,
    progress: Callable[[], None] | None = None,
    before_batch: Callable[[Batch], None] | None = None,
    patient: bool = False,
) -> None:
    """Unless it is `patient`, as with a live feed, it raises FileError once the file is plainly wrong."""
    summary.notes += [note for note in reading.notes if note not in summary.notes]
    patience, rows = Patience(), 0
    for batch in reading.batches():
        check_wanted()
        if before_batch:
            before_batch(batch)
        summary.add(batch, outcome := _process(batch, sink) if batch.raws else Outcome())
        for reject in () if patient else outcome.rejects:
            place = batch.place(batch.lines[reject.index])
            patience.note(reject.code, reject.reason, place, rows + reject.index + 1)
        rows += len(batch.raws) + batch.skipped
        if progress:
            progress()


def _process(batch: Batch, sink: Sink) -> Outcome:
    return sink.process(batch.raws, lambda index: batch.place(batch.lines[index]), batch.refused)
