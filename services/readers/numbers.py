"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable

from services.readers.errors import FileError
from services.readers.tables import Exact
from services.validation import shown

_OTHER = {".": ",", ",": "."}
_WHOLE = re.compile(r"[+-]?\d{1,15}", re.ASCII)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


class Numbers:
    """Reads one table's numbers. Show it them all, then `settle` what 1,234 means, then read them."""

    def __init__(self, decimal: str | None, delimiter: str | None, place: Callable[[], str]) -> None:
        self._decimal, self._delimiter, self._place = decimal, delimiter, place
        self._decimal_marks: set[str] = set()
        self._thousands_marks: set[str] = set()
        self._doubtful: dict[str, tuple[str, str]] = {}
        self._settled: dict[str, str] = {}

    def read(self, cell: str) -> int | float:
        """Raises ValueError for what is not a number."""
        if _WHOLE.fullmatch(cell):
            return int(cell)
        number = float(cell) if isinstance(cell, Exact) else self._written(cell)
        if not math.isfinite(number):
            raise ValueError(f"{shown(cell)} is not a number")
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    def _written(self, cell: str) -> float:
        text = cell
        if not text.isascii():
            # Not NFKC throughout, which would turn 10² into 102.
            text = "".join(str(unicodedata.decimal(each, each)) for each in text)
            text = text.translate(str.maketrans("−–‐－，．\u2009", "----,. "))
        readings = {
            mark: float(re.sub(f"[ '{_OTHER[mark]}]", "", text).replace(",", "."))
            for mark in self._decimal or _OTHER
            if _FORMS[mark].fullmatch(text)
        }
        if not readings:
            setting = f' with decimal = "{self._decimal}"' if self._decimal else ""
            raise ValueError(f"{shown(cell)} is not a number{setting}")
        if len(set(readings.values())) > 1:
            mark = "," if "," in text else "."
            if mark not in self._doubtful:
                self._doubtful[mark] = (self._place(), cell)
            return readings[self._settled.get(mark, mark)]
        mark, number = next(iter(readings.items()))
        self._decimal_marks.update(mark if mark in text else "")
        self._thousands_marks.update(_OTHER[mark] if _OTHER[mark] in text else "")
        return number

    def settle(self) -> None:
        """Decide by the table's other numbers. A thousandfold reading needs the stronger evidence."""
        for mark, (place, cell) in self._doubtful.items():
            other = _OTHER[mark]
            as_decimal = mark in self._decimal_marks or (mark == "." and self._delimiter != ";")
            as_thousands = mark in self._thousands_marks or (
                mark == self._delimiter and other in self._decimal_marks
            )
            if as_decimal and other not in self._decimal_marks and mark not in self._thousands_marks:
                self._settled[mark] = mark
            elif as_thousands and mark not in self._decimal_marks:
                self._settled[mark] = other
            else:
                raise FileError(
                    place,
                    f"{shown(cell)} could be {cell.replace(mark, '.')} or {cell.replace(mark, '')}",
                    f'decimal = "{mark}" for the first, or decimal = "{other}" for the second',
                )
