"""Where a site's "hours", "days" and "months" are kept, each under its number."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
Packed = tuple[bytes, ...]
"""An hour's minutes, or a summary's totals and peaks."""

_MOST_OPEN = {"hours": 6, "days": 16, "months": 40}


class Table(Protocol[T]):
    """How one kind of row is packed."""

    name: str

    @property
    def size(self) -> int:
        """Rows that are unpacked at different sizes do not fit one another."""

    def empty(self) -> T: ...

    def is_empty(self, row: T) -> bool: ...

    def packed(self, row: T) -> Packed: ...

    def unpacked(self, packed: Packed) -> T: ...


class Shelf(Protocol):
    """The rows that it gives may be its own: change one only to put it back."""

    def get(self, table: Table[T], numbers: list[int]) -> dict[int, T]:
        """Those that it lacks are empty."""

    def between(self, table: Table[T], first: int, stop: int) -> dict[int, T]:
        """Those that it has, in order."""

    def extent(self, table: Table[T]) -> tuple[int, int] | None:
        """The lowest and the highest number."""

    def put(self, table: Table[T], rows: Mapping[int, T]) -> None:
        """An empty row is taken away."""


@dataclass(slots=True)
class _Held:
    """What is in memory of one table."""

    size: int = 0
    open: dict[int, Any] = field(default_factory=dict)
    """Unpacked, with the last used last."""
    own: dict[int, Packed | None] = field(default_factory=dict)
    """The rows that were put. None stands for one that has changed since it was opened."""
    whole: set[tuple[int, int]] = field(default_factory=set)
    """Ranges in which every row is open."""


class MemoryShelf:
    """It holds what is put on it, and shows the rest from the shelf beneath, which must not change meanwhile.

    The few rows last used stay unpacked, since a live site's next events and next scrape need the same ones.
    """

    def __init__(self, beneath: Shelf) -> None:
        self._beneath = beneath
        self._tables: defaultdict[str, _Held] = defaultdict(_Held)

    def get(self, table: Table[T], numbers: list[int]) -> dict[int, T]:
        held = self._held(table)
        others = [number for number in numbers if number not in held.open and number not in held.own]
        found = self._beneath.get(table, others) if others else {}
        found |= {number: _row(table, held, number) for number in numbers if number not in found}
        _open(table, held, found)
        return found

    def between(self, table: Table[T], first: int, stop: int) -> dict[int, T]:
        held = self._held(table)
        if (first, stop) in held.whole:
            found = {number: row for number, row in held.open.items() if first <= number < stop}
        else:
            found = self._beneath.between(table, first, stop)
            found |= {number: _row(table, held, number) for number in held.own if first <= number < stop}
            if len(held.whole) + len(held.open.keys() | found.keys()) < _MOST_OPEN[table.name]:
                held.open |= found
                held.whole.add((first, stop))
        return {number: found[number] for number in sorted(found) if not table.is_empty(found[number])}

    def extent(self, table: Table[T]) -> tuple[int, int] | None:
        held = self._held(table)
        numbers = [number for number in held.own if not table.is_empty(_row(table, held, number))]
        numbers += self._beneath.extent(table) or ()
        return (min(numbers), max(numbers)) if numbers else None

    def put(self, table: Table[T], rows: Mapping[int, T]) -> None:
        held = self._held(table)
        held.own |= dict.fromkeys(rows)
        _open(table, held, rows)

    def _held(self, table: Table[T]) -> _Held:
        held = self._tables[table.name]
        if held.size != table.size:
            _close(table, held, len(held.open))
            held.size = table.size
        return held


def _row(table: Table[T], held: _Held, number: int) -> T:
    row: T = held.open[number] if number in held.open else table.unpacked(held.own[number] or ())
    return row


def _open(table: Table[T], held: _Held, rows: Mapping[int, T]) -> None:
    for number in sorted(rows):
        held.open.pop(number, None)
        held.open[number] = rows[number]
    if (extra := len(held.open) - _MOST_OPEN[table.name]) > 0:
        _close(table, held, extra)


def _close(table: Table[T], held: _Held, count: int) -> None:
    held.whole.clear()
    for number in list(held.open)[:count]:
        row = held.open.pop(number)
        if held.own.get(number, ()) is None:
            held.own[number] = table.packed(row)
