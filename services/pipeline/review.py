"""After an undo or a replace: withdrawing what no longer counts, and restoring what counts again."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf

from services.ledger import aside, rejects
from services.ledger.blocks import DAY, VOID
from services.ledger.database import Database
from services.ledger.events import slot_page, slot_ranges
from services.ledger.imports import ImportRecord, Reach
from services.ledger.sites import UNKNOWN_SITE, StoredSite, lock_sites
from services.ledger.store import SiteStore
from services.pipeline.batch import SiteBatch
from services.pipeline.changes import emitted
from services.pipeline.claims import Claims
from services.pipeline.delivery import again
from services.pipeline.process import Pipeline

_PAGE_EVENTS = 20_000


@dataclass
class ImportChanges:
    before: defaultdict[tuple[str, str, str], float] = field(default_factory=lambda: defaultdict(float))
    after: defaultdict[tuple[str, str, str], float] = field(default_factory=lambda: defaultdict(float))
    """The grams of the events that went and of those that came, by site, source and pollutant."""
    withdrawn: int = 0
    """Events that no longer count."""
    restored: int = 0
    """Events that count again."""
    cleared: int = 0
    """Rejects that no longer show."""


def review(
    db: Database, pipeline: Pipeline, record: ImportRecord, claims: Claims, changes: ImportChanges
) -> None:
    """Bring what an import delivered or covers in step with the deliveries that now count."""
    sites = lock_sites(db, [*record.sites, UNKNOWN_SITE])
    for stored in sites.values():
        if stored.id != UNKNOWN_SITE:
            reach = Reach(record.number, record.cover if stored.id == record.site else None)
            _review_site(db, pipeline, stored, record, reach, claims, changes)
    strays = _flipped(rejects.within(db, None, Reach(record.number, record.cover)), claims, changes)
    rejects.save(db, strays)


def _review_site(
    db: Database,
    pipeline: Pipeline,
    stored: StoredSite,
    record: ImportRecord,
    reach: Reach,
    claims: Claims,
    changes: ImportChanges,
) -> None:
    def new_batch() -> SiteBatch:
        return SiteBatch(db, stored, pipeline.calculation(db, stored), claims)

    def store(batch: SiteBatch) -> None:
        batch.store()
        note_changes(changes, stored, batch)
        draft = batch.draft
        changes.restored += sum(
            key not in draft.old or draft.old[key].raw != each.raw for key, each in draft.new.items()
        )

    SiteStore(db, stored).fold()
    # What no longer counts is marked first, so that it cannot take the place of an event that is withdrawn.
    reviewed = [
        each
        for each in aside.within(db, stored.id, reach)
        if each.withdrawn == bool(claims.active(each.holders, each))
    ]
    for each in reviewed:
        each.withdrawn = not each.withdrawn
    aside.save(db, [each for each in reviewed if each.withdrawn], ())
    flipped = _flipped(rejects.within(db, stored.id, reach), claims, changes)
    rejects.save(db, [each for each in flipped if each.hidden])

    low, high = record.first or inf, record.last or -inf
    if reach.cover is not None:
        low, high = min(low, reach.cover.low), max(high, reach.cover.high)
    # A new time zone may since have moved the events whose times are local.
    low, high = (low - 2 * DAY, high + 2 * DAY) if low <= high else (0, 0)
    for after, last in ((VOID - 1, VOID), *slot_ranges(low, high)):
        while after < last:
            events, after = slot_page(db, stored.id, after, last, low, high, _PAGE_EVENTS)
            batch = new_batch()
            for event in events:
                if not claims.active(event.holders, event):
                    batch.withdraw(event)
            store(batch)

    aside.save(db, [each for each in reviewed if not each.withdrawn], ())
    rejects.save(db, shown := [each for each in flipped if not each.hidden])
    for offset in range(0, max(len(reviewed), len(shown)), _PAGE_EVENTS):
        batch, page = new_batch(), slice(offset, offset + _PAGE_EVENTS)
        batch.reopen(each.key for each in reviewed[page])
        batch.decide(again(shown[page]))
        store(batch)


def _flipped(
    found: list[rejects.StoredReject], claims: Claims, changes: ImportChanges
) -> list[rejects.StoredReject]:
    """Those that come to be hidden or shown, now marked so."""
    flipped = [each for each in found if each.hidden != claims.hides(each)]
    for each in flipped:
        each.hidden = not each.hidden
        changes.cleared += each.hidden
    return flipped


def note_changes(changes: ImportChanges, stored: StoredSite, batch: SiteBatch) -> None:
    old, new = batch.draft.old, batch.draft.new
    same = {key for key, each in old.items() if key in new and new[key].cells == each.cells}
    for sums, events in ((changes.before, old), (changes.after, new)):
        moved = [each for key, each in events.items() if key not in same] if same else events.values()
        for key, grams in emitted(moved, batch.catalogue):
            sums[stored.id, *key] += grams
    changes.withdrawn += batch.withdrawn
