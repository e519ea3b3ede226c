"""The pipeline that every way in runs."""

import gc
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from calculators.core.model import Invalid
from services.ledger import rejects
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.sites import UNKNOWN_SITE, StoredSite, lock_sites, site_version
from services.pipeline.batch import SiteBatch
from services.pipeline.delivery import Delivery, key_in, rejection
from services.pipeline.entries import Calculation
from services.pipeline.outcome import Outcome
from services.readers.messages import decode
from services.validation import shown

BATCH_EVENTS = 5_000
"""Enough that the fixed costs no longer matter, and few enough to stay in the processor's cache."""


def tune_memory_for_batches() -> None:
    """For a process that does little but run batches."""
    # They make many objects and no cycles, so looking for those often is wasted.
    gc.freeze()
    gc.set_threshold(100_000)
    # Once it has freed a block this large, glibc keeps smaller ones for reuse (mallopt(3), the dynamic
    # threshold). Otherwise each site's arrays go back to the system and are paged in again.
    bytes(16 * 2**20)


class Pipeline:
    def __init__(self, ledger: Ledger, clock: Callable[[], float] = time.time) -> None:
        self._ledger, self._clock = ledger, clock
        self._calculations: dict[str, Calculation] = {}
        self._one_at_a_time = threading.Lock()

    def process(
        self,
        raws: Sequence[bytes],
        place: Callable[[int], str] | None = None,
        refused: Mapping[int, Invalid] | None = None,
        commit: bool = True,
        also: Callable[[Database, Outcome], None] | None = None,
    ) -> Outcome:
        """Count a batch of raw events in one transaction. When this returns they are durable.

        `place` names the file and line of the event at an index. `refused` holds, by index, input that its
        reader already found wrong. Without `commit` nothing is stored. Unavailable means "send it again".
        """
        outcome, now = Outcome(), self._clock()
        by_site: defaultdict[str, list[Delivery]] = defaultdict(list)
        for index, raw in enumerate(raws):
            fields: dict[str, Any] = {}
            try:
                fields = decode(raw)
                if refused and index in refused:
                    raise refused[index]
            except Invalid as error:
                cause = refused.get(index, error) if refused else error
                outcome.rejects.append(rejection(Delivery(index, raw, fields, now), cause))
            else:
                by_site[key_in(fields, "site")].append(Delivery(index, raw, fields, now))

        with self._one_at_a_time, self._ledger.writing(commit) as db:
            sites = lock_sites(db, {*by_site, *(each.site for each in outcome.rejects)})
            for name, deliveries in by_site.items():
                if name == UNKNOWN_SITE or name not in sites:
                    outcome.rejects += [rejection(each, _unknown_site(name)) for each in deliveries]
            outcome.rejected = len(outcome.rejects)
            counts = [
                (0, 0, 1, each.site if each.site in sites else UNKNOWN_SITE) for each in outcome.rejects
            ]
            for name in sorted(sites.keys() & by_site.keys() - {UNKNOWN_SITE}):
                batch = SiteBatch(db, sites[name], self.calculation(db, sites[name]))
                batch.decide(by_site[name])
                batch.store()
                outcome.add(batch.outcome)
                counts.append(
                    (batch.outcome.accepted, batch.outcome.duplicates, batch.outcome.rejected, name)
                )
            outcome.rejects.sort(key=lambda each: each.index)
            if place is not None:
                for each in outcome.rejects:
                    each.place = place(each.index)
            rejects.keep(db, [*outcome.rejects, *outcome.displaced])
            _count(db, counts)
            if also is not None:
                also(db, outcome)
        return outcome

    def calculation(self, db: Database, stored: StoredSite) -> Calculation:
        """What was worked out for earlier batches, unless the file or the series have changed since."""
        known = self._calculations.get(stored.id)
        if known is None or known.version != stored.version or known.catalogue.text != stored.series_text:
            site = site_version(db, stored.id, stored.version)
            known = self._calculations[stored.id] = Calculation(site, stored.version, stored.catalogue)
        return known


def _unknown_site(name: str) -> Invalid:
    if not name:
        return Invalid("missing_field", "site: is required")
    return Invalid("unknown_site", f"unknown site {shown(name)}: no site file with this id has been loaded")


def _count(db: Database, counts: Iterable[tuple[int, int, int, str]]) -> None:
    sums: dict[str, tuple[int, int, int]] = {}
    for accepted, duplicates, rejected, site in counts:
        before = sums.get(site, (0, 0, 0))
        sums[site] = (before[0] + accepted, before[1] + duplicates, before[2] + rejected)
    db.run_many(
        """UPDATE sites SET accepted = accepted + ?, duplicates = duplicates + ?, rejected = rejected + ?
           WHERE id = ?""",
        [(*numbers, site) for site, numbers in sums.items()],
    )
