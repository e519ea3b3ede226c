"""Applying a site's current file, and this release's methods, to what is stored.

Each step is one short transaction that leaves the ledger whole, so events may arrive meanwhile and an
interrupted run loses nothing.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from factors.names import sparing_advice
from phrases import msg
from services.errors import CannotRun
from services.ledger import rejects
from services.ledger.blocks import VOID, StoredEvent
from services.ledger.database import Database
from services.ledger.events import slot_page, slot_ranges
from services.ledger.identities import key_of
from services.ledger.ledger import Ledger
from services.ledger.publications import publish
from services.ledger.scratch import Scratch
from services.ledger.sites import StoredSite, lock_sites, remember, site_version, stored_sites
from services.ledger.store import SiteStore
from services.periods import Period
from services.pipeline import copies, mixed
from services.pipeline.batch import SiteBatch
from services.pipeline.changes import Grams, add_grams
from services.pipeline.delivery import again
from services.pipeline.process import Pipeline
from services.pipeline.refusals import CODES
from services.site.site import Site

STEP_EVENTS = 5000
_PAUSE_SECONDS = 0.02
"""Between steps, so that a waiting writer gets its turn."""
_HOPELESS = ["bad_json", "not_an_object", "too_large", "too_deep", "bad_time", "conflict", *CODES]
"""Rejects that no edit of a site's file can mend."""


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
    notices: list[str] = field(default_factory=list)


class Recalculation:
    """One site's. `file` is published first. A dry run works on a private copy, and takes no lock."""

    def __init__(
        self,
        ledger: Ledger,
        site: str,
        file: Site | None = None,
        period: Period = Period(),  # noqa: B008
        dry_run: bool = False,
    ) -> None:
        self._ledger, self._site, self._period, self._dry_run = ledger, site, period, dry_run
        self._file, self._pipeline = file, Pipeline(ledger)
        self._changes = Changes()
        self._written: set[str] = set()
        """The keys of events that this run stored and may meet again."""
        self._low = self._high = 0.0
        self._passed = VOID - 1

    def run(self, progress: Callable[[int], None] = lambda events: None) -> Changes:
        if self._dry_run:
            with self._ledger.reading() as db:
                stale = self._file and copies.is_stale(db, self._file)
            with Scratch() as scratch:
                scratch.borrow(self._ledger, [self._site])
                if self._file is not None and not stale:
                    publish(scratch.db, remember(self._file), time.time())
                changes = Recalculation(scratch, self._site, None, self._period)._run(progress)
            changes.notices += [stale] if stale else []
            return changes
        changes = self._run(progress)
        mixed.settle(self._ledger, self._site, afresh=True)
        return changes

    def retry_rejects(self) -> Changes:
        """That alone, for those that a new version of the site's file may mend."""
        with self._ledger.reading() as db:
            low, high = self._period.instants(stored_sites(db, self._site)[0].timezone)
            waiting = rejects.to_retry(db, self._site, low, high, _HOPELESS)
        self._retry(waiting)
        return self._changes

    def _run(self, progress: Callable[[int], None]) -> Changes:
        with self._ledger.writing(sites=[self._site]) as db:
            if self._file and (notice := copies.publish_file(db, self._file, time.time())):
                self._changes.notices.append(notice)
            stored = lock_sites(db, [each.id for each in stored_sites(db, self._site)])[self._site]
            zone = site_version(db, stored.id, stored.version).timezone
            if zone.key != stored.timezone_name:
                if self._period != Period():
                    raise CannotRun(
                        msg(
                            "site {site} has a new timezone, so recalculate it without a period",
                            site=stored.id,
                        )
                    )
                SiteStore(db, stored).move_days(zone.key)
            self._low, self._high = self._period.instants(zone)
            waiting = rejects.to_retry(db, self._site, self._low, self._high, [])
        voids = [(VOID - 1, VOID)] if self._period == Period() else []
        for after, last in (*voids, *slot_ranges(self._low, self._high)):
            while after < last:
                after = self._redo_events(after, last)
                progress(self._changes.recalculated)
        self._retry(waiting)
        return self._changes

    @contextmanager
    def _step(self) -> Iterator[tuple[Database, SiteBatch]]:
        with self._ledger.writing(sites=[self._site]) as db, sparing_advice():
            stored: StoredSite = lock_sites(db, [self._site])[self._site]
            SiteStore(db, stored).fold()
            batch = SiteBatch(db, stored, self._pipeline.calculation(db, stored))
            yield db, batch
            batch.store()
        if batch.draft.old and not isinstance(self._ledger, Scratch):
            time.sleep(_PAUSE_SECONDS)

    def _redo_events(self, after: int, last: int) -> int:
        """One page of slots. Returns its last."""
        with self._step() as (db, batch):
            events, end = slot_page(db, self._site, after, last, self._low, self._high, STEP_EVENTS)
            keyed = {key_of(self._site, each.id, each.device): each for each in events}
            self._changes.rejected += batch.redo(list(keyed.values()))
        self._changes.recalculated += len(keyed.keys() - self._written)
        self._note(batch, end)
        return end

    def _retry(self, digests: list[bytes]) -> None:
        for offset in range(0, len(digests), STEP_EVENTS):
            with self._step() as (db, batch):
                found = rejects.with_digests(db, digests[offset : offset + STEP_EVENTS])
                kept = [each for each in found if not each.hidden]
                deliveries = again(each for each in kept if each.code not in CODES)
                batch.decide(deliveries)
            self._changes.recovered += batch.outcome.accepted
            self._changes.still_rejected += batch.outcome.rejected + len(kept) - len(deliveries)
            self._note(batch, None)

    def _note(self, batch: SiteBatch, done: int | None) -> None:
        """Slots up to `done` have been looked at, and with None all have.

        An event that this run stored may be displaced by a later step. It then leaves `after`, and was never
        part of `before`.
        """
        changes = self._changes
        first_met: list[StoredEvent] = []
        met_again: list[StoredEvent] = []
        for key, event in batch.draft.old.items():
            is_passed = event.version == batch.version and event.slot <= self._passed and self._takes(event)
            (met_again if key in self._written or is_passed else first_met).append(event)
        add_grams(changes.before, first_met, batch.catalogue)
        add_grams(changes.after, batch.draft.new.values(), batch.catalogue)
        add_grams(changes.after, met_again, batch.catalogue, -1)
        self._passed = self._passed if done is None else done
        self._written -= batch.draft.old.keys()
        self._written |= {
            key
            for key, event in batch.draft.new.items()
            if event.slot > self._passed or not self._takes(event)
        }

    def _takes(self, event: StoredEvent) -> bool:
        return event.ends >= self._low and event.starts < self._high


def site_changed(ledger: Ledger, site: str) -> Changes:
    """After a new version is published: count the rejects that it mends, and see what it leaves outdated."""
    with ledger.reading() as db:
        has_rejects = rejects.sites_with_rejects(db, [site]) and stored_sites(db, site)[0].retired is None
    changes = Recalculation(ledger, site).retry_rejects() if has_rejects else Changes()
    mixed.settle(ledger, site)
    return changes
