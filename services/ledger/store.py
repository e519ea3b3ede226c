"""Changing the events that stand at one site, and keeping all that follows from them in step."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from math import inf
from operator import attrgetter
from zlib import crc32

from services.figures.book import Book
from services.figures.cells import Cells
from services.figures.series import Catalogue
from services.ledger import blocks, identities, readings, verdicts
from services.ledger.blocks import BLOCK_EVENTS, LONG, TAIL, Block, StoredEvent, slots_of
from services.ledger.database import Database, Record, Update
from services.ledger.events import blocks_holding, in_pages, overlapping_blocks
from services.ledger.figures import StoredShelf
from services.ledger.identities import Identity, identity_records, key_of
from services.ledger.sites import StoredSite

TAIL_EVENTS, TAIL_BLOCKS = 1000, 64
"""The most that a site's tail holds, and so the most that a query folds in for itself."""
_SMALL, _MOST_SMALL = 250, 8
"""So many blocks of a day, each of fewer events than that, are made one."""

_STARTS, _VERSION = attrgetter("starts"), attrgetter("version")
_AMOUNTS = attrgetter("starts", "ends", "halves", "cells", "parts")
_EVENTS = Update("versions", ("site", "version"), ("events",), adds=True)
_SERIES = Update("sites", ("id",), ("series",))
_COUNTS = Update(
    "sites", ("id",), ("accepted", "duplicates", "rejected", "changes", "blocks", "tail", "tail_blocks")
)
_COUNTED = attrgetter(*_COUNTS.keys, *_COUNTS.columns)


class SiteStore:
    """Use it inside a transaction that holds the site's lock."""

    def __init__(self, db: Database, stored: StoredSite, catalogue: Catalogue | None = None) -> None:
        self._db, self._stored, self._site = db, stored, stored.id
        self._catalogue = catalogue or stored.catalogue

    def change(
        self,
        old: Mapping[str, StoredEvent],
        new: Mapping[str, StoredEvent],
        checks: Mapping[str, Record | None],
        known: Collection[str],
        may_wait: bool = False,
    ) -> None:
        """Take out the `old` events and put in the `new`, both by key.

        `checks` holds the verdicts that change, and `known` the keys that have an identity already. If new
        events `may_wait`, they go to the tail until it is full.
        """
        stored, added = self._stored, list(new.values())
        self._index(old, new, known)
        if checks:
            verdicts.replace(self._db, [old[key] for key in checks if key in old], checks.values())
        readings.replace(self._db, self._site, old, new)
        self._count(old.values(), added)
        # Sites that began together should not all come to be folded in one batch.
        phase = crc32(self._site.encode())
        is_full = (
            stored.tail + len(added) > TAIL_EVENTS * (1 - phase % 64 / 128)
            or (stored.changes + phase) % TAIL_BLOCKS == 0
            or stored.tail_blocks >= TAIL_BLOCKS
        )
        if old:
            self._fold([])
            self._replace(old, new)
        elif added and may_wait and not is_full:
            self._db.insert_later("blocks", [*self._records([(TAIL, added)])])
            stored.tail, stored.tail_blocks = stored.tail + len(added), stored.tail_blocks + 1
        elif added:
            self._fold(added)
        self._save()

    def fold(self) -> None:
        """Bring the tail into the days' blocks and the figures."""
        if self._stored.tail:
            self._fold([])
            self._save()

    def move_days(self, zone: str) -> None:
        """Cut the events into another zone's days. All at once, since no query could read half of each."""
        self._fold([])
        StoredShelf(self._db, self._site).clear()
        self._db.run("UPDATE sites SET timezone = ? WHERE id = ?", zone, self._site)
        self._stored.timezone_name = zone
        for cells in self._remaining(-inf, inf, False):
            self._book().add(cells)
        self._save()

    def shelve(self, events: Sequence[StoredEvent], earlier: Iterable[Block] = ()) -> None:
        """Put events into their slots' blocks, in place of the `earlier` ones."""
        self._db.insert_later("blocks", [*self._shelved(events, earlier)])

    def _shelved(self, events: Sequence[StoredEvent], earlier: Iterable[Block] = ()) -> Iterator[Record]:
        by_slot = defaultdict(list)
        for slot, event in zip(slots_of(events), events, strict=True):
            by_slot[slot].append(event)
        blocks.delete_blocks(self._db, self._site, earlier)
        small = defaultdict(list)
        if few := [slot for slot, each in by_slot.items() if len(each) < _SMALL]:
            for block in blocks.small_blocks(self._db, self._site, few, _SMALL):
                small[block.slot].append(block)
        merged = [block for each in small.values() if len(each) >= _MOST_SMALL - 1 for block in each]
        for block, held in blocks.read_blocks(self._db, self._site, merged).items():
            by_slot[block.slot] += held
        blocks.delete_blocks(self._db, self._site, merged)
        parts = []
        for slot, held in by_slot.items():
            held.sort(key=_STARTS)
            parts += [
                (slot, held[offset : offset + BLOCK_EVENTS]) for offset in range(0, len(held), BLOCK_EVENTS)
            ]
        return self._records(parts)

    def _records(self, parts: list[tuple[int, list[StoredEvent]]]) -> Iterator[Record]:
        numbered = enumerate(parts, self._stored.blocks + 1)
        self._stored.blocks += len(parts)
        return blocks.block_records(self._site, [(slot, number, held) for number, (slot, held) in numbered])

    def _fold(self, events: list[StoredEvent]) -> None:
        if self._stored.tail:
            events = blocks.tail_events(self._db, self._site) + events
            blocks.delete_tail(self._db, self._site)
            self._stored.tail = self._stored.tail_blocks = 0
        if events:
            records = self._shelved(events)
            self._book().add(Cells.of(events))
            self._db.insert_later("blocks", [*records])

    def _replace(self, old: Mapping[str, StoredEvent], new: Mapping[str, StoredEvent]) -> None:
        wanted = [Identity(key, event.slot, int(event.starts), b"") for key, event in old.items()]
        staying, opened = [], []
        for page in in_pages(blocks_holding(self._db, self._site, wanted)):
            for block, held in blocks.read_blocks(self._db, self._site, page).items():
                kept = [event for event in held if key_of(self._site, event.id, event.device) not in old]
                if len(kept) < len(held):
                    opened.append(block)
                    staying += kept
        self.shelve([*staying, *new.values()], opened)
        same = {key for key, event in old.items() if key in new and _AMOUNTS(event) == _AMOUNTS(new[key])}
        book = self._book()
        book.add(Cells.of([event for key, event in new.items() if key not in same]))
        book.remove(Cells.of([event for key, event in old.items() if key not in same]), self._remaining)

    def _book(self) -> Book:
        return Book(StoredShelf(self._db, self._site), self._stored.timezone, self._catalogue)

    def _remaining(self, low: float, high: float, only_long: bool) -> Iterator[Cells]:
        if only_long:
            found = blocks.blocks_between(self._db, self._site, (LONG, LONG), low, high)
        else:
            found = overlapping_blocks(self._db, self._site, low, high)
        for page in in_pages(found):
            amounts = blocks.read_amounts(self._db, self._site, page)
            yield Cells.of([each for each in amounts if each.ends >= low and each.starts < high])

    def _index(
        self, old: Mapping[str, StoredEvent], new: Mapping[str, StoredEvent], known: Collection[str]
    ) -> None:
        records = identity_records(new, old.keys() - new.keys())
        again = [each for each in records if each[0] in known or each[0] in old] if known or old else []
        if again:
            records = [each for each in records if each[0] not in known and each[0] not in old]
        self._db.insert_later("identities", records)
        if again:
            self._db.run_many(identities.UPSERT, again)

    def _count(self, old: Collection[StoredEvent], new: Iterable[StoredEvent]) -> None:
        counts = dict.fromkeys(map(_VERSION, old), 0)
        for version, same in groupby(map(_VERSION, new)):
            counts[version] = counts.get(version, 0) + len(list(same))
        for event in old:
            counts[event.version] -= 1
        for version, count in counts.items():
            if count:
                self._db.update_later(_EVENTS, (self._site, version, count))

    def _save(self) -> None:
        stored = self._stored
        stored.changes += 1
        if self._catalogue.text != stored.series_text:
            stored.series_text = self._catalogue.text
            self._db.update_later(_SERIES, (stored.id, stored.series_text))
        save_counts(self._db, stored)
        self._db.memo.pop(("figures", stored.id), None)


def save_counts(db: Database, stored: StoredSite) -> None:
    db.update_later(_COUNTS, _COUNTED(stored))
