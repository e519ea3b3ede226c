"""Applying a site's current file, and this release's methods, to what is stored.

Each step is one short transaction that leaves the ledger whole, so events may arrive meanwhile and an
interrupted run loses nothing.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from calculators.core.model import Invalid
from services.errors import CannotRun
from services.figures.cells import Cells
from services.figures.series import Catalogue
from services.ledger import rejects
from services.ledger.database import Database, Record
from services.ledger.events import CELL_COLUMNS, DAY, LONG, VOID, StoredEvent, overlapping, page_end
from services.ledger.figures import Figures
from services.ledger.ledger import Ledger
from services.ledger.sites import StoredSite, lock_sites, publish, remember, site_version
from services.periods import Period
from services.pipeline.batch import SiteBatch, cells_of
from services.pipeline.delivery import Delivery
from services.pipeline.entries import Calculation
from services.readers.messages import decode
from services.site.site import Site

STEP_EVENTS = 5000
_PAUSE_SECONDS = 0.02
"""Between steps, so that a waiting writer gets its turn."""

Grams = defaultdict[tuple[str, str], float]


@dataclass
class Changes:
    recalculated: int = 0
    recovered: int = 0
    """Rejects that now count."""
    rejected: int = 0
    """Events that counted and are now rejects."""
    still_rejected: int = 0
    before: Grams = field(default_factory=lambda: defaultdict(float))
    after: Grams = field(default_factory=lambda: defaultdict(float))
    """Grams of the events that were looked at, by source and pollutant."""


class Recalculation:
    """One site's. `file` is published first; a dry run tries it and stores nothing."""

    def __init__(
        self,
        ledger: Ledger,
        site: str,
        file: Site | None = None,
        period: Period = Period(),  # noqa: B008
        dry_run: bool = False,
    ) -> None:
        self._ledger, self._site, self._period, self._dry_run = ledger, site, period, dry_run
        self._unpublished = file
        self._changes = Changes()
        self._moved_ahead: set[tuple[str, str]] = set()

    def run(self, progress: Callable[[int], None] = lambda events: None) -> Changes:
        with self._locked() as (db, stored):
            zone = site_version(db, stored.id, stored.version).timezone
            if zone.key != stored.timezone_name:
                if self._period != Period():
                    raise CannotRun(
                        f"site {stored.id} has a new timezone, so recalculate it without a period"
                    )
                if not self._dry_run:
                    _move_days(db, stored, zone.key)
        low, high = self._period.instants(zone)
        waiting = self._rejects(low, high)
        first = VOID if self._period == Period() else LONG
        for after, last in ((first - 1, LONG), (max(int(low - DAY) // 3600 - 1, 0), int(high) // 3600)):
            while after < last:
                after = self._redo_events(after, last, low, high)
                progress(self._changes.recalculated)
        self._retry(waiting)
        return self._changes

    @contextmanager
    def _locked(self) -> Iterator[tuple[Database, StoredSite]]:
        with self._ledger.writing(commit=not self._dry_run) as db:
            if self._unpublished is not None:
                publish(db, remember(self._unpublished), time.time())
            yield db, lock_sites(db, [self._site])[self._site]
        if not self._dry_run:
            self._unpublished = None

    @contextmanager
    def _step(self) -> Iterator[tuple[Database, SiteBatch]]:
        with self._locked() as (db, stored):
            site = site_version(db, stored.id, stored.version)
            batch = SiteBatch(db, stored, Calculation(site, stored.version, stored.catalogue))
            yield db, batch
            if not self._dry_run:
                batch.store()
                rejects.keep(db, [*batch.outcome.rejects, *batch.outcome.displaced])
        _add_grams(self._changes.before, batch.withdrawn, stored.catalogue)
        _add_grams(self._changes.after, [event for event, _ in batch.added.values()], stored.catalogue)
        if batch.withdrawn:
            time.sleep(_PAUSE_SECONDS)

    def _redo_events(self, after: int, last: int, low: float, high: float) -> int:
        """One page of slots. Returns its last."""
        with self._step() as (db, batch):
            end = page_end(db, self._site, after, last, STEP_EVENTS)
            sql = """SELECT * FROM events WHERE site = ? AND slot > ? AND slot <= ?
                     AND (ends IS NULL OR ends >= ? AND starts < ?)"""
            records = db.run(sql, self._site, after, end, low, high)
            events = [StoredEvent(*each) for each in records if each[1:3] not in self._moved_ahead]
            batch.withdraw(events)
            batch.decide(_deliveries([(event.raw, event.received) for event in events]))
            fallen = [event[:3] for event in events if (event.device, event.id) not in batch.added]
            # Invalid input claims no identity, so an earlier revision may stand again.
            for identity in fallen:
                sql = (
                    "DELETE FROM superseded WHERE site = ? AND device = ? AND id = ? RETURNING raw, received"
                )
                batch.decide(_deliveries(db.run(sql, *identity)))
        self._changes.recalculated += len(events)
        self._changes.rejected += len(fallen)
        if not self._dry_run:
            moved = {key for key, (event, _) in batch.added.items() if StoredEvent(*event).slot > end}
            self._moved_ahead = moved | (self._moved_ahead - {each[1:3] for each in records})
        return end

    def _rejects(self, low: float, high: float) -> list[bytes]:
        """Their digests. One whose time could not be read belongs to every period."""
        sql = "SELECT digest FROM rejects WHERE site = ? AND (time IS NULL OR time >= ? AND time < ?)"
        with self._ledger.reading() as db:
            return [digest for (digest,) in db.run(sql + " ORDER BY time", self._site, low, high)]

    def _retry(self, digests: list[bytes]) -> None:
        for offset in range(0, len(digests), STEP_EVENTS):
            with self._step() as (db, batch):
                sql = "SELECT raw, received FROM rejects WHERE digest = ?"
                kept = [
                    row for digest in digests[offset : offset + STEP_EVENTS] for row in db.run(sql, digest)
                ]
                deliveries = _deliveries(kept)
                batch.decide(deliveries)
            self._changes.recovered += batch.outcome.accepted
            self._changes.still_rejected += batch.outcome.rejected + len(kept) - len(deliveries)


def _deliveries(kept: Sequence[Record]) -> list[Delivery]:
    """From (raw, received). What is not even JSON cannot gain from another try."""
    deliveries: list[Delivery] = []
    for raw, received in kept:
        try:
            deliveries.append(Delivery(len(deliveries), raw, decode(raw), received))
        except Invalid:
            continue
    return deliveries


def _add_grams(sums: Grams, events: Sequence[Record], catalogue: Catalogue) -> None:
    cells = cells_of(events)
    amounts = np.bincount(cells.series, cells.amounts, len(catalogue.series)).tolist()
    for series, amount in zip(catalogue.series, amounts, strict=True):
        if amount and series.is_emitted:
            sums[series.source, series.pollutant] += amount


def _move_days(db: Database, stored: StoredSite, zone: str) -> None:
    """Cut the stored events into another zone's days. All at once, since no query could read half of each."""
    for table in ("hours", "days", "months"):
        db.run(f"DELETE FROM {table} WHERE site = ?", stored.id)
    db.run("UPDATE sites SET timezone = ? WHERE id = ?", zone, stored.id)
    stored.timezone_name = zone
    figures = Figures(db, stored.id, stored.timezone, stored.catalogue)
    for page in overlapping(db, stored.id, *Period().instants(stored.timezone), CELL_COLUMNS):
        figures.add(Cells.of(page))
