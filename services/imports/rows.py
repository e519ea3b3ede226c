"""One row of a table as an event's fields."""

import hashlib
import json
import re
from collections import Counter
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from services.imports.layout import ENCODING_SETTING, Layout
from services.imports.target import Target
from services.readers import headers
from services.readers.encodings import LOST
from services.readers.errors import FileError, unreadable
from services.readers.numbers import Numbers
from services.readers.tables import Row
from services.readers.times import Times
from services.readers.workbooks import UNCALCULATED
from services.site.event_fields import TIMES, Kind
from services.site.mapping import Column
from services.validation import shown

OFF = "off"
"""The value of a sample that means a stopped engine."""
_NOTHING = ("-", "–", "—")
_TRUTH = dict.fromkeys(("true", "yes", "1", "да", "истина"), True) | dict.fromkeys(
    ("false", "no", "0", "нет", "ложь"), False
)
_SPOILT = re.compile(r"#(N/A|Н/Д|NAME\?|ИМЯ\?|[\w/]+!|#+)|\d[.,]\d+E\+\d\d")
_MOST_REMEMBERED = 20_000
_SHARES = ("load", "idle_time_share")
_DIGITS = re.compile(r"[+-]?\d+")
_SUBTOTAL = re.compile(r"\W*(итого\b|всего\b|(grand |sub)total\b)", re.IGNORECASE)


class RowReader:
    """Show it every row, then `settle`, then read them."""

    def __init__(self, layout: Layout, target: Target, encoding_known: bool = True) -> None:
        self.layout, self._target, self._encoding_known = layout, target, encoding_known
        mapping, self._line = target.mapping, 0
        self._numbers = Numbers(mapping.decimal, layout.table.delimiter, self._place)
        self.times = Times(mapping.date_order, self._place)
        self._zone = ZoneInfo(mapping.timezone) if mapping.timezone else None
        self._only = re.compile(mapping.only_lines).search if mapping.only_lines else None
        self._off = {word.casefold() for word in mapping.samples.off} if mapping.samples else set()
        # The type decides what the other fields hold, and `end` may need the day of `time`.
        self._columns = sorted(
            layout.columns.items(), key=lambda item: (item[0] != "time", item[0] != "type")
        )
        self._skips = [
            (at, {word.casefold() for word in c.skip}) for at, c in layout.columns.values() if c.skip
        ]
        self._meanings = {
            path: {headers.tidy(word).casefold(): meaning for word, meaning in column.values.items()}
            for path, (_, column) in self._columns
        }
        self._headings = layout.headings
        self._width = max(layout.used, default=0) + 1
        self._counters = {
            i for i, each in enumerate(self._headings) if headers.numbers_rows(each)
        } - layout.used
        self._occurrences = Counter[bytes]()
        self._plain: list[str] = []
        self._remembered: dict[tuple[Any, ...], tuple[Any, str]] = {}
        self.first_long_row: int | None = None

    def _place(self) -> str:
        return self.layout.table.place(self._line)

    def settle(self) -> None:
        self.times.settle()
        self._numbers.settle()
        self._remembered.clear()

    def read(self, row: Row) -> dict[str, Any] | None:
        """None for a row to skip. Raises Invalid for one that cannot be read."""
        self._line = row.line
        if self._only and not self._only(row.text):
            return None
        if row.fault:
            raise unreadable(row.fault)
        cells = [cell if type(cell) is not str else headers.tidy(cell) for cell in row.cells]
        if cells == self._headings or row.text.startswith("```") or self._is_subtotal(cells):
            return None
        if self._headings and len(cells) > len(self._headings):
            self._check_long(cells)
        cells += [""] * (self._width - len(cells))
        if any(" ".join(cells[i] for i in at).casefold() in words for at, words in self._skips):
            return None
        self._plain = list(cells)
        fields: dict[str, Any] = {"site": self._target.site.id} if self._target.site else {}
        fields |= self._target.mapping.constants
        for path, (at, column) in self._columns:
            try:
                if (value := self._recall(path, at, column, cells, fields)) is not None:
                    fields[path] = value
            except Invalid:
                raise
            except ValueError as error:
                if path == "time" and self._is_total(cells):
                    return None
                raise unreadable(f"{path}: {error}") from None
        if "time" not in fields and fields.get("type") != "void":
            if self._is_total(cells):
                return None
            raise unreadable(f"time: is empty in the row {shown(row.text)}")
        return {path: value for path, value in fields.items() if self._belongs(path, fields.get("type"))}

    def made_id(self) -> str:
        """For the row just read: from its cells, however they were spelt or ordered, and its occurrence."""
        cells = sorted(
            cell.replace(",", ".") for i, cell in enumerate(self._plain) if cell and i not in self._counters
        )
        digest = hashlib.blake2b(json.dumps([self._target.name, cells]).encode(), digest_size=12).digest()
        self._occurrences[digest] += 1
        return f"{digest.hex()}-{self._occurrences[digest]}"

    def _belongs(self, path: str, event_type: Any) -> bool:
        """A column serves all the types in its file, so a row leaves out what its own type does not take."""
        by_heading = path in self.layout.columns and path not in self._target.mapping.columns
        if by_heading and path != "air_temp_c" and event_type != "void":
            return True
        return path == "type" or self._target.fields.kind(path, event_type) is not None

    def _cell(self, path: str, cells: list[str]) -> str:
        at = self.layout.columns[path][0] if path in self.layout.columns else []
        return cells[at[0]] if at and at[0] < len(cells) else ""

    def _is_subtotal(self, cells: list[str]) -> bool:
        """Such a row may carry a date, and would then count its fuel again."""
        vehicle = self._cell("vehicle", cells)
        return bool(_SUBTOTAL.match(next(filter(None, cells), "")) or _SUBTOTAL.match(vehicle)) or (
            vehicle.casefold() == "total"
        )

    def _is_total(self, cells: list[str]) -> bool:
        kind = self._cell("type", cells)
        return headers.is_total(cells) and (not kind or kind.isdigit() or headers.is_total([kind]))

    def _check_long(self, cells: list[str]) -> None:
        """More cells than headings may mean that a delimiter inside a value has moved the others."""
        extra = [cell for cell in cells[len(self._headings) :] if cell]
        split = self.layout.table.delimiter == "," and any(
            _DIGITS.fullmatch(cells[at[-1]]) and cells[at[-1] + 1].replace(".", "", 1).isdigit()
            for path, (at, _) in self._columns
            if (kind := self._target.fields.kind(path)) and float in kind.types and path not in TIMES
        )
        if split or any(character.isdigit() for cell in extra for character in cell):
            raise unreadable(
                f"the row has {len(cells)} cells under {len(self._headings)} headings; "
                "a value with the delimiter in it, such as 12,5, needs quotation marks"
            )
        if extra and self.first_long_row is None:
            self.first_long_row = self._line

    def _recall(
        self, path: str, at: list[int], column: Column, cells: list[str], fields: dict[str, Any]
    ) -> Any:
        """Most columns repeat a few values."""
        if len(at) > 1 or path in ("id", *TIMES):
            return self._value(path, at, column, cells, fields)
        key = (path, fields.get("type"), cells[at[0]], type(cells[at[0]]))
        if key not in self._remembered:
            if len(self._remembered) >= _MOST_REMEMBERED:
                self._remembered.clear()
            self._remembered[key] = (self._value(path, at, column, cells, fields), self._plain[at[0]])
        value, self._plain[at[0]] = self._remembered[key]
        return value

    def _value(
        self, path: str, at: list[int], column: Column, cells: list[str], fields: dict[str, Any]
    ) -> Any:
        parts = [cells[index] for index in at if cells[index]]
        text = parts[0] if len(parts) == 1 else " ".join(parts)
        folded, meanings = text.casefold(), self._meanings[path]
        if folded in self._off and path in ("notch", "mode", "load"):
            return OFF
        if folded in meanings:
            return meanings[folded]
        # A column that says "no" must not make its rows stand-ins, which count in no rate.
        if not text or text in _NOTHING or (path == "estimated" and _TRUTH.get(folded) is False):
            return None
        if LOST in text:
            if not self._encoding_known:
                raise FileError(
                    self._place(), f"the encoding of {shown(text)} cannot be told", ENCODING_SETTING
                )
            raise ValueError(f"{shown(text)} has bytes that are not in the file's encoding")
        if text == UNCALCULATED:
            raise ValueError("a formula has no saved result; open the workbook in a spreadsheet and save it")
        if path in TIMES:
            return self._time(at, parts, column, fields)
        kind = (
            self._target.fields.kind(path, fields.get("type"))
            or self._target.fields.kind(path)
            or Kind({str})
        )
        if folded in kind.names:
            return kind.names[folded]
        try:
            if float in kind.types:
                return self._number(path, at, text, column)
        except ValueError:
            if kind.types == {float} and not meanings:
                raise
        if meanings:
            listed = f"is not among the values of {path} in [imports.{self._target.name}]"
            raise Invalid("unmapped_value", f"{shown(text)} {listed}")
        return _other(text, kind)

    def _time(self, at: list[int], parts: list[str], column: Column, fields: dict[str, Any]) -> str:
        day = date.fromisoformat(fields["time"][:10]) if "time" in fields else None
        moment: datetime = self.times.read(parts, column.format, day)
        self._spell(at, moment.isoformat())
        return (moment.replace(tzinfo=self._zone) if self._zone and not moment.tzinfo else moment).isoformat()

    def _number(self, path: str, at: list[int], text: str, column: Column) -> int | float:
        if text.endswith("%") and (path.endswith("_pct") or path in _SHARES):
            return self._numbers.read(type(text)(text[:-1].strip())) / (100 if path in _SHARES else 1)
        if text.endswith("%"):
            raise ValueError(f"{shown(text)} is not a number")
        number = self._numbers.read(text)
        self._spell(at, repr(number))
        return number * column.times if column.times else number

    def _spell(self, at: list[int], plain: str) -> None:
        for index in at:
            self._plain[index] = plain if index == at[0] else ""


def _other(text: str, kind: Kind) -> Any:
    if bool in kind.types and text.casefold() in _TRUTH:
        return _TRUTH[text.casefold()]
    if kind.types & {list, dict} and text[0] in "[{":
        try:
            return json.loads(text, parse_constant=str)
        except (ValueError, RecursionError):
            raise ValueError(f"{shown(text)} is not valid JSON") from None
    if str not in kind.types:
        raise ValueError(
            f"{shown(text)} is not {'true or false' if bool in kind.types else 'a JSON list or object'}"
        )
    if _SPOILT.fullmatch(text):
        raise ValueError(f"{shown(text)} is what a spreadsheet left of the value")
    return str(text)
