"""The pipeline that every way in runs."""

import gc
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from calculators.core.model import Invalid
from factors.names import sparing_advice
from phrases import msg
from services.ledger.database import Database
from services.ledger.identities import identities
from services.ledger.ledger import Ledger
from services.ledger.rejects import sites_with_rejects
from services.ledger.sites import UNKNOWN_SITE, StoredSite, lock_sites, sites_with_tails
from services.ledger.store import SiteStore, save_counts
from services.pipeline import mixed
from services.pipeline.batch import SiteBatch, identify
from services.pipeline.claims import Claims
from services.pipeline.delivery import Delivery, key_in
from services.pipeline.entries import Calculation
from services.pipeline.kept import KeptRejects
from services.pipeline.loaded import Loaded
from services.pipeline.outcome import Outcome
from services.pipeline.twins import twins_in
from services.readers.messages import decode
from services.validation import shown

BATCH_EVENTS = 5_000
"""Enough that the fixed costs no longer matter, and few enough to stay in the processor's cache."""
FOLDED_AT_ONCE = 4
"""A batch of more sites than this leaves their events in their tails, until each is full."""


def tune_memory_for_batches() -> None:
    """For a process that does little but run batches."""
    # They make many objects and no cycles, so looking for those often is wasted.
    gc.freeze()
    gc.set_threshold(100_000)
    # Once it has freed a block this large, glibc keeps smaller ones for reuse (mallopt(3), the dynamic
    # threshold). Otherwise each site's arrays go back to the system and are paged in again.
    bytes(16 * 2**20)


class Arrivals:
    """A batch, decoded and sorted by site. That needs no lock."""

    def __init__(
        self,
        raws: Sequence[bytes],
        now: float,
        place: Callable[[int], str] | None = None,
        refused: Mapping[int, Invalid] | None = None,
    ) -> None:
        self.place = place
        self.by_site: defaultdict[str, list[Delivery]] = defaultdict(list)
        self.refused: list[tuple[Delivery, Invalid]] = []
        by_site = self.by_site
        for index, (raw, twin) in enumerate(zip(raws, twins_in(raws), strict=True)):
            if twin is not None and not (refused and index in refused):
                by_site[twin.site].append(Delivery(index, raw, None, now, twin))
                continue
            fields: dict[str, Any] = {}
            try:
                fields = decode(raw)
                if refused and index in refused:
                    raise refused[index]
            except Invalid as error:
                cause = refused.get(index, error) if refused else error
                self.refused.append((Delivery(index, raw, fields, now), cause.with_traceback(None)))
            else:
                by_site[key_in(fields, "site")].append(Delivery(index, raw, fields, now))
        self.sites = {*self.by_site, *(key_in(each.fields, "site") for each, _ in self.refused)}


class Pipeline:
    """Threads may share it: what it keeps of a site is used only under that site's lock."""

    def __init__(self, ledger: Ledger, clock: Callable[[], float] = time.time) -> None:
        self.ledger, self.clock = ledger, clock
        self._loaded = Loaded()
        self._unsettled: list[str] | None = None
        """The sites that an earlier release calculated, found once."""

    def process(
        self,
        raws: Sequence[bytes],
        place: Callable[[int], str] | None = None,
        refused: Mapping[int, Invalid] | None = None,
        commit: bool = True,
        also: Callable[[Database, Outcome], None] | None = None,
        arrived: float | None = None,
    ) -> Outcome:
        """Count a live feed's batch of raw events in one transaction. When this returns they are durable.

        `place` names the file and line of the event at an index. `refused` holds, by index, input that its
        reader already found wrong. Without `commit` nothing is stored. `also` runs last in the transaction.
        The wait for locks counts from `arrived`, by `time.monotonic`. Unavailable means "send it again".
        """
        arrived = time.monotonic() if arrived is None else arrived
        arrivals = Arrivals(raws, self.clock(), place, refused)
        with self.ledger.writing(commit, arrivals.sites, arrived) as db:
            outcome = self.count(db, arrivals, Claims(db))
            if also is not None:
                also(db, outcome)
        return outcome

    def count(
        self,
        db: Database,
        arrivals: Arrivals,
        claims: Claims,
        observe: Callable[[StoredSite, SiteBatch], None] | None = None,
    ) -> Outcome:
        """Within a transaction that the caller holds. `observe` sees each site's share once it is stored."""
        sites = lock_sites(db, arrivals.sites)
        outcome, kept = Outcome(), KeptRejects(db, claims, arrivals.place)
        refused, taken = list(arrivals.refused), {}
        for name, deliveries in sorted(arrivals.by_site.items()):
            if name == UNKNOWN_SITE or name not in sites or sites[name].retired is not None:
                fault = _closed_site(name, sites.get(name))
                refused += [(each, fault) for each in deliveries]
            else:
                taken[name] = deliveries
        kept.load(each for each, _ in refused)
        for delivery, error in refused:
            stored = sites.get(key_in(delivery.fields, "site")) or sites[UNKNOWN_SITE]
            zone = stored.timezone if stored.id != UNKNOWN_SITE else None
            reject = kept.keep(delivery, error, zone)
            _tally(
                stored, outcome, Outcome(rejected=1, rejects=[reject]) if reject else Outcome(duplicates=1)
            )
        known = identities(
            db, [key for name, each in taken.items() for key in identify(db, sites[name], each)]
        )
        with_rejects = sites_with_rejects(db, list(taken))
        with sparing_advice():
            for name, deliveries in taken.items():
                batch = SiteBatch(db, sites[name], self.calculation(db, sites[name]), claims, kept)
                batch.decide(deliveries, known, name in with_rejects)
                batch.store(may_wait=len(taken) > FOLDED_AT_ONCE)
                _tally(sites[name], outcome, batch.outcome)
                if observe is not None:
                    observe(sites[name], batch)
        kept.store()
        for stored in sites.values():
            save_counts(db, stored)
        outcome.rejects.sort(key=lambda each: each.index)
        return outcome

    def fold(self, most: int = 50) -> int:
        """With time to spare, fold some sites' tails into their figures, or else settle whether one is mixed.

        Returns how many sites it saw to.
        """
        with self.ledger.reading() as db:
            names = sites_with_tails(db, most)
        if names:
            with self.ledger.writing(sites=names) as db:
                for stored in lock_sites(db, names).values():
                    SiteStore(db, stored).fold()
            return len(names)
        if self._unsettled is None:
            with self.ledger.reading() as db:
                self._unsettled = mixed.unsettled(db)
        if self._unsettled:
            mixed.settle(self.ledger, self._unsettled.pop())
            return 1
        return 0

    def calculation(self, db: Database, stored: StoredSite) -> Calculation:
        return self._loaded.calculation(db, stored)


def _closed_site(name: str, stored: StoredSite | None) -> Invalid:
    if not name:
        return Invalid("missing_field", msg("is required").at(key="site"))
    if stored is not None:
        return Invalid(
            "retired_site", msg("site {site} has been retired, and takes no events", site=shown(name))
        )
    return Invalid(
        "unknown_site",
        msg("unknown site {site}: no site file with this id has been loaded", site=shown(name)),
    )


def _tally(stored: StoredSite, whole: Outcome, part: Outcome) -> None:
    whole.add(part)
    stored.accepted += part.accepted
    stored.duplicates += part.duplicates
    stored.rejected += part.rejected
