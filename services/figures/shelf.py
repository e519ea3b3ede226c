"""Where a site's packed "hours", "days" and "months" are kept, each under its number."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Protocol

Packed = tuple[bytes, ...]
"""An hour's minutes, or a summary's totals and peaks."""


class Shelf(Protocol):
    def get(self, table: str, numbers: list[int]) -> dict[int, Packed]: ...

    def between(self, table: str, first: int, stop: int) -> dict[int, Packed]:
        """In order."""

    def extent(self, table: str) -> tuple[int, int] | None:
        """The lowest and the highest number."""

    def put(self, table: str, rows: Mapping[int, Packed | None]) -> None:
        """None takes a row away."""


class MemoryShelf:
    """It holds what is put on it, and shows the rest from the shelf beneath, which it never changes."""

    def __init__(self, beneath: Shelf | None = None) -> None:
        self._beneath = beneath
        self._rows: defaultdict[str, dict[int, Packed | None]] = defaultdict(dict)

    def get(self, table: str, numbers: list[int]) -> dict[int, Packed]:
        own = self._rows[table]
        others = [number for number in numbers if number not in own]
        found = self._beneath.get(table, others) if self._beneath and others else {}
        return found | {number: packed for number in numbers if (packed := own.get(number))}

    def between(self, table: str, first: int, stop: int) -> dict[int, Packed]:
        found: dict[int, Packed | None] = {
            **(self._beneath.between(table, first, stop) if self._beneath else {})
        }
        found |= {number: packed for number, packed in self._rows[table].items() if first <= number < stop}
        return {number: packed for number, packed in sorted(found.items()) if packed}

    def extent(self, table: str) -> tuple[int, int] | None:
        numbers = [number for number, packed in self._rows[table].items() if packed]
        numbers += (self._beneath and self._beneath.extent(table)) or ()
        return (min(numbers), max(numbers)) if numbers else None

    def put(self, table: str, rows: Mapping[int, Packed | None]) -> None:
        self._rows[table].update(rows)
