"""Reading the events that stand: the winning revision of each identity, with exactly what it added."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf

from services.ledger.blocks import (
    DAY,
    LONG,
    TAIL,
    VOID,
    Block,
    StoredEvent,
    blocks_between,
    read_blocks,
    tail_events,
)
from services.ledger.database import Database
from services.ledger.identities import Identity, identities, identities_with_id, key_of
from services.ledger.sites import stored_sites

__all__ = ["StoredEvent"]

PAGE_EVENTS = 20_000
LAST_SLOT = 10**7
_MOST_LISTED = 1000


def slots_between(low: float, high: float) -> tuple[int, int]:
    """The days on which an event of up to a day may start, if it reaches from `low` to `high`."""
    return int(max(low - DAY, 0)) // DAY, int(min(high, LAST_SLOT * DAY)) // DAY


def overlapping_blocks(db: Database, site: str, low: float, high: float) -> list[Block]:
    """Long spans first. The tail and the voids are left out."""
    ranges = (LONG, LONG), slots_between(low, high)
    return [block for slots in ranges for block in blocks_between(db, site, slots, low, high)]


def in_pages(blocks: Iterable[Block], size: int | None = None) -> Iterator[list[Block]]:
    """About `size` events at a time. A slot is cut only if it is several times that."""
    page: list[Block] = []
    size, events = size or PAGE_EVENTS, 0
    for block in blocks:
        if page and events >= (size if block.slot != page[-1].slot else 3 * size):
            yield page
            page, events = [], 0
        page.append(block)
        events += block.events
    if page:
        yield page


def events_between(
    db: Database, site: str, low: float, high: float, source: str | None = None
) -> Iterator[list[StoredEvent]]:
    """Pages of the events that may have added anything from `low` up to `high`. Voids are left out.

    Long spans come first, and then each page is later than the one before.
    """
    tail = [event for event in tail_events(db, site) if event.type != "void"]
    pages = list(in_pages(overlapping_blocks(db, site, low, high))) or [[]]
    for blocks in pages:
        events = [event for each in read_blocks(db, site, blocks).values() for event in each]
        last = LAST_SLOT if blocks is pages[-1] else blocks[-1].slot
        events += [event for event in tail if event.slot <= last]
        tail = [event for event in tail if event.slot > last]
        events = [event for event in events if event.ends >= low and event.starts < high]
        if source is not None:
            events = [event for event in events if event.source == source or source in event.sharers]
        if events:
            yield events


def slot_ranges(low: float, high: float) -> list[tuple[int, int]]:
    """For `slot_page`: the slots after the first of a pair, up to the second, that may reach this time."""
    first, last = slots_between(low, high)
    return [(LONG - 1, LONG), (first - 1, last)]


def slot_page(
    db: Database, site: str, after: int, last: int, low: float, high: float, size: int
) -> tuple[list[StoredEvent], int]:
    """About `size` of the events from `low` up to `high`, in whole slots, and the last of those slots.

    For a writer that changes blocks between pages. It must have folded the tail. Voids are of any time.
    """
    low, high = (-inf, inf) if last == VOID else (low, high)
    sql = """SELECT slot, events FROM blocks WHERE site = ? AND slot > ? AND slot <= ?
             AND ends >= ? AND starts <= ? ORDER BY slot LIMIT ?"""
    rows, events = db.run(sql, site, after, last, float(low), float(high), _MOST_LISTED), 0
    end = rows[-1][0] if len(rows) == _MOST_LISTED else last
    for slot, count in rows:
        if (events := events + count) >= size:
            end = slot
            break
    found = read_blocks(db, site, blocks_between(db, site, (after + 1, end), low, high))
    return [each for held in found.values() for each in held if each.ends >= low and each.starts < high], end


def some_events(db: Database, site: str, most: int) -> Iterator[list[StoredEvent]]:
    """Pages of about `most` events from all through a site's history, and as many long spans. Or all."""
    yield [event for event in tail_events(db, site) if event.type != "void"]
    for slots in ((LONG, LONG), (0, LAST_SLOT)):
        found = blocks_between(db, site, slots, -inf, inf)
        for page in in_pages(found[:: -1 - sum(block.events for block in found) // most]):
            yield [event for held in read_blocks(db, site, page).values() for event in held]


def voids(db: Database, site: str) -> Iterator[list[StoredEvent]]:
    for block in blocks_between(db, site, (TAIL, VOID), -inf, inf):
        yield [event for event in read_blocks(db, site, [block])[block] if event.type == "void"]


def every_event(db: Database, site: str | None = None) -> Iterator[StoredEvent]:
    """Voids too."""
    for stored in stored_sites(db, site):
        for pages in (voids(db, stored.id), events_between(db, stored.id, -inf, inf)):
            yield from (event for page in pages for event in page)


def blocks_holding(db: Database, site: str, wanted: Iterable[Identity]) -> list[Block]:
    """Those, outside the tail, that may hold the events of these identities."""
    seconds = defaultdict(list)
    for each in wanted:
        if each.slot is not None:
            seconds[each.slot].append(each.at)
    for times in seconds.values():
        times.sort()
    sql = "SELECT slot, number, events, starts, ends FROM blocks WHERE site = ?"
    found = []
    for slot, number, events, starts, ends in db.look_up(sql, (site,), "slot", list(seconds)):
        times = seconds[slot]
        if (place := bisect_left(times, int(starts))) < len(times) and times[place] <= ends:
            found.append(Block(slot, number, events))
    return sorted(found)


def events_of(db: Database, site: str, wanted: Iterable[Identity]) -> dict[str, StoredEvent]:
    """By key."""
    standing = {each.key: each for each in wanted if each.slot is not None}
    found: dict[str, StoredEvent] = {}

    def take(events: list[StoredEvent]) -> None:
        for event in events:
            if (key := key_of(site, event.id, event.device)) in standing:
                found[key] = event

    if standing:
        take(tail_events(db, site))
    rest = [each for key, each in standing.items() if key not in found]
    for page in in_pages(blocks_holding(db, site, rest) if rest else ()):
        for events in read_blocks(db, site, page).values():
            take(events)
    return found


def find_event(db: Database, site: str, device: str, event_id: str) -> StoredEvent | None:
    key = key_of(site, event_id, device)
    return events_of(db, site, identities(db, [key]).values()).get(key)


def events_with_id(db: Database, site: str, event_id: str) -> list[StoredEvent]:
    """Of the first 20 devices that have one."""
    return [
        event for _, event in sorted(events_of(db, site, identities_with_id(db, site, event_id, 20)).items())
    ]


def count_events(db: Database) -> int:
    return int(db.run("SELECT coalesce(sum(events), 0) FROM blocks")[0][0])
