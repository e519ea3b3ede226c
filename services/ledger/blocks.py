"""Events as they are stored: in compressed blocks, each holding some of one site's day."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import floor
from operator import attrgetter
from typing import NamedTuple

import cramjam
import msgspec
from msgspec.structs import replace

from services.figures.cells import Amounts
from services.ledger.database import Database, Record

DAY = 86_400
LONG, VOID, TAIL = -1, -2, -3
"""A block's `slot` is the UTC day on which its events start, or one of these: spans over a day, voids, or
events of any kind that are not yet in the site's figures."""
BLOCK_EVENTS = 1000


class StoredEvent(Amounts, array_like=True, gc=False):
    """The revision that stands for an identity. Fields are stored by position, so new ones go last.

    A void has no cells, and its times are its receipt.
    """

    site: str
    device: str
    id: str
    revision: int
    version: int
    """Of the site file that calculated it."""
    received: float
    raw: bytes
    type: str
    source: str
    vehicle_group: str
    vehicle: str
    holders: tuple[int, ...]
    """Who delivered it: see `imports`."""
    sharers: tuple[str, ...] = ()
    """The other sources at which it emits."""
    repeat_s: float | None = None
    share: float = 1.0
    """How much of it is no repeat of another event, and so counts."""
    uncut: bytes | None = None
    """Its cells in full, if `share` is less than 1."""
    meter: str | None = None
    """For a reading that counts from the one before it: its meter."""
    previous: bytes | None = None
    """That reading, as received."""

    @property
    def slot(self) -> int:
        return slots_of([self])[0]

    def pieces(self) -> "list[StoredEvent]":
        """One for each of its parts, over which its cells are spread evenly."""
        parts = self.parts
        return [replace(self, starts=s, ends=e, cells=cells, parts=()) for s, e, cells in parts] or [self]

    def _replace(self, **changes: object) -> "StoredEvent":
        return replace(self, **changes)


def slots_of(events: Iterable[StoredEvent]) -> list[int]:
    return [
        VOID if each.type == "void" else LONG if each.ends - each.starts > DAY else floor(each.starts) // DAY
        for each in events
    ]


class Block(NamedTuple):
    slot: int
    number: int
    """Unique in its site."""
    events: int


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[StoredEvent]).decode
_decode_amounts = msgspec.msgpack.Decoder(list[Amounts]).decode
_STARTS, _ENDS = attrgetter("starts"), attrgetter("ends")
_PLAIN, _ZSTD = b"m", b"z"
_LARGE_BYTES = 100_000
_compressor = ThreadPoolExecutor(1, "compressor")
_DATA = "SELECT number, data FROM blocks WHERE site = ? AND slot = ?"


def block_records(site: str, held: Iterable[tuple[int, int, Sequence[StoredEvent]]]) -> Iterator[Record]:
    """From each one's slot, number and events. Another core compresses the large ones meanwhile."""
    heads, bodies = [], list[Callable[[], bytes]]()
    for slot, number, events in held:
        heads.append((site, slot, number, min(map(_STARTS, events)), max(map(_ENDS, events)), len(events)))
        data = _encode(events)
        bodies.append(
            _compressor.submit(_packed, slot, data).result
            if slot != TAIL and len(data) > _LARGE_BYTES
            else partial(_packed, slot, data)
        )
    return ((*head, body()) for head, body in zip(heads, bodies, strict=True))


def _packed(slot: int, data: bytes) -> bytes:
    # The tail is soon written again, and read meanwhile.
    return _PLAIN + data if slot == TAIL else _ZSTD + bytes(cramjam.zstd.compress(data, level=1))


def _opened(data: bytes) -> memoryview:
    body = memoryview(data)[1:]
    return body if data[:1] == _PLAIN else memoryview(cramjam.zstd.decompress(body))


def blocks_between(db: Database, site: str, slots: tuple[int, int], low: float, high: float) -> list[Block]:
    """Those in a range of slots that may hold events from `low` to `high`, both included. In order."""
    sql = """SELECT slot, number, events FROM blocks
             WHERE site = ? AND slot >= ? AND slot <= ? AND ends >= ? AND starts <= ? ORDER BY slot, number"""
    return [Block(*row) for row in db.run(sql, site, *slots, float(low), float(high))]


def small_blocks(db: Database, site: str, slots: list[int], events: int) -> list[Block]:
    sql = "SELECT slot, number, events FROM blocks WHERE site = ? AND events < ?"
    return [Block(*row) for row in db.look_up(sql, (site, events), "slot", slots)]


def read_blocks(db: Database, site: str, blocks: Iterable[Block]) -> dict[Block, list[StoredEvent]]:
    return {block: _decode(_opened(data)) for block, data in _data(db, site, blocks)}


def read_amounts(db: Database, site: str, blocks: Iterable[Block]) -> list[Amounts]:
    """Quicker, where only what the events added is wanted."""
    return [each for _, data in _data(db, site, blocks) for each in _decode_amounts(_opened(data))]


def _data(db: Database, site: str, blocks: Iterable[Block]) -> list[tuple[Block, bytes]]:
    found = []
    for slot, by_number in _by_slot(blocks).items():
        rows = db.look_up(_DATA, (site, slot), "number", list(by_number))
        found += [(by_number[number], data) for number, data in sorted(rows)]
    return found


def delete_blocks(db: Database, site: str, blocks: Iterable[Block]) -> None:
    for slot, by_number in _by_slot(blocks).items():
        db.run("DELETE FROM blocks WHERE site = ? AND slot = ? AND number IN ?", site, slot, list(by_number))


def _by_slot(blocks: Iterable[Block]) -> dict[int, dict[int, Block]]:
    found: dict[int, dict[int, Block]] = {}
    for block in blocks:
        found.setdefault(block.slot, {})[block.number] = block
    return found


def tail_events(db: Database, site: str) -> list[StoredEvent]:
    return [event for _, data in db.run(_DATA, site, TAIL) for event in _decode(_opened(data))]


def tail_numbers(db: Database, site: str) -> list[int]:
    sql = "SELECT number FROM blocks WHERE site = ? AND slot = ? ORDER BY number"
    return [number for (number,) in db.run(sql, site, TAIL)]


def tail_amounts(db: Database, site: str, first: int) -> list[Amounts]:
    """From the block of that number on."""
    rows = db.run(f"{_DATA} AND number >= ?", site, TAIL, first)
    return [each for _, data in rows for each in _decode_amounts(_opened(data))]


def delete_tail(db: Database, site: str) -> None:
    db.run("DELETE FROM blocks WHERE site = ? AND slot = ?", site, TAIL)
