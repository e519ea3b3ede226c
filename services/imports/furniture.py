"""Rows that hold no event: totals, signatures, repeated headers, and the lines that a mapping leaves out."""

import re
import time
from collections.abc import Callable, Sequence

from phrases import msg
from services.imports import labels
from services.imports.layout import Layout
from services.imports.target import Target
from services.readers import headers
from services.readers.errors import FileError
from services.site.event_fields import is_amount

SUSPECT = ("итог", "всего", "total", "разам", "усяго", "сумма", "___", "подпис", "```")
"""In lower case, a row has one of these if `is_total` or `is_signed` could be true of it."""
_TOTAL_FIRST = re.compile(r"\W*(итого?\b|всего\b|(grand |sub-?)total\b)", re.IGNORECASE)
_TOTAL_ANYWHERE = re.compile(
    r"\W*((итого?|итоги|всего|разам|усяго)(\W*$|\s+(за|по|на|для)\s+(?!\d+\s*л\b|чеку))"
    r"|итого(?! по чеку)\b|подытог|сумма (за|по) "
    r"|(общий|промежуточный|дневной|суточный|сменный) итог|(grand|sub|daily|day|monthly)[ -]?total"
    r"|totals?(:|\s+for\b))|.*\d (итог|total)$",
    re.IGNORECASE,
)
_STATION = re.compile("азс|станци|поставщик|сеть|station|supplier|merchant|brand", re.IGNORECASE)
_SIGNED = re.compile("___|подпис", re.IGNORECASE)
_PATTERN_S, _PATTERN_LINE_S = 1.0, 0.0002


class Furniture:
    def __init__(self, layout: Layout, target: Target) -> None:
        columns = [each for part in layout.parts for each in part.columns.items()]

        def indexes(wanted: Callable[[str], bool]) -> list[int]:
            return sorted({index for path, (at, _) in columns if wanted(path) for index in at if index >= 0})

        self.amounts = indexes(is_amount) + ([layout.marks["quantity"]] if layout.is_write_off else [])
        self.vehicles, self._times = indexes("vehicle".__eq__), indexes("time".__eq__)
        self._types, self._headings = indexes("type".__eq__), layout.headings
        self._others = indexes(lambda path: path not in ("time", "type", "vehicle") and not is_amount(path))
        self._not_brands = [
            i for i, each in enumerate(self._headings) if not _STATION.search(each)
        ] or self.vehicles
        kind = target.fields.kind("type")
        words = (word for path, (_, column) in columns if path == "type" for word in column.values)
        self._type_words = {*(kind.names if kind else ()), *(word.casefold() for word in words)}

    def is_total(self, cells: Sequence[str]) -> bool:
        """Such a row may carry a date and a plate, and would then count its fuel again."""
        named = [next(filter(None, cells), ""), *(cells[index] for index in self.vehicles)]
        untimed = not any(":" in cells[index] for index in self._times)
        return (
            any(_TOTAL_FIRST.match(cell) for cell in named)
            or any(
                cells[index].casefold() == "total"
                for index in (self._not_brands if untimed else self.vehicles)
            )
            or any(_TOTAL_ANYWHERE.match(cell) for cell in cells if len(cell) < 80)
        )

    def is_signed(self, cells: Sequence[str]) -> bool:
        """A line for a signature may have a date too."""
        return any(_SIGNED.search(cell) for cell in cells) and not self._has_data(cells)

    def is_a_lone_date(self, cells: Sequence[str]) -> bool:
        """As under the signatures, in a table whose rows need more than that."""
        filled = [index for index, cell in enumerate(cells) if cell]
        if not filled or not (self.amounts or self._types):
            return False
        return filled == self._times[:1] and ":" not in cells[filled[0]]

    def is_text(self, cells: Sequence[str]) -> bool:
        """Of a row that cannot be read: whether it is words under or between the rows, not a faulty one."""
        if list(cells[: len(self._headings)]) == self._headings and self._headings:
            return True
        return not self._has_data(cells) and not any(cells[index][:1].isdigit() for index in self._times)

    def moved_heading(self, cells: Sequence[str], used: Sequence[int]) -> str | None:
        """If the row is a second header, a heading that is read and no longer stands over its column."""
        keys = [headers.key(cell) for cell in cells]
        own = {i: headers.key(self._headings[i]) for i in used if i < min(len(self._headings), len(keys))}
        again = [i for i, key in own.items() if key and key in keys]
        moved = [i for i in again if own[i] != keys[i] and own[i] in keys]
        return self._headings[moved[0]] if moved and len(again) > 1 else None

    def is_words_alone(self, cells: Sequence[str]) -> bool:
        """Whether it must not take a date or a vehicle from the row above."""
        return self.is_text(cells) or (
            headers.is_total(cells) and not any(cells[i][:1].isdigit() for i in self._times)
        )

    def is_undated_total(self, cells: Sequence[str]) -> bool:
        kinds = [cells[index] for index in self._types if cells[index]]
        return headers.is_total(cells) and all(kind.isdigit() or headers.is_total([kind]) for kind in kinds)

    def numbers_columns(self, cells: Sequence[str]) -> bool:
        """Official forms number their columns in a row under the headings."""
        numbers = [cell for cell in cells if cell]
        return len(numbers) > 2 and numbers == [str(number + 1) for number in range(len(numbers))]

    def _has_data(self, cells: Sequence[str]) -> bool:
        return (
            any(cells[index].lstrip("+-−(")[:1].isdigit() for index in (*self.amounts, *self._others))
            or any(cells[index].casefold() in self._type_words for index in self._types)
            or any(labels.is_like_a_vehicle(cells[index]) for index in self.vehicles)
        )


class LinePattern:
    """A mapping's `only_lines`, which may take only so long for each line."""

    def __init__(self, pattern: str, file: str) -> None:
        import regex  # Unlike re, it can be timed out.

        self._file, self._left_s = file, _PATTERN_S
        try:
            self._search = regex.compile(pattern).search
        except regex.error as error:
            raise FileError(file, msg("is not a regular expression: {error}", error=str(error))) from None

    def __call__(self, line: str) -> bool:
        started = time.thread_time()
        try:
            found = self._search(line, timeout=2 * _PATTERN_S, concurrent=len(line) > 20)
            self._left_s = min(_PATTERN_S, self._left_s + _PATTERN_LINE_S - (time.thread_time() - started))
            if self._left_s < 0:
                raise TimeoutError
        except TimeoutError:
            fault = msg("the mapping's only_lines takes too long on this file; write a simpler expression")
            raise FileError(self._file, fault) from None
        return found is not None
