"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable

from phrases import msg
from services.readers.cells import Exact
from services.readers.errors import Choice, FileError
from services.validation import shown

_OTHER = {".": ",", ",": "."}
_WHOLE = re.compile(r"[+-]?\d{1,15}", re.ASCII)
_UNIT = re.compile(r"(.*?\d)\s*((?![eE][+-]?\d)(?:[^\W\d]|[°º%])[^\d]{0,12}[23]?\.?)")
_ACCOUNTING = re.compile(r"\((\d[^()]*)\)|(\d[^-]*)-|- (\d.*)")
"""Statements write a negative amount in brackets, or with its minus last."""
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


def with_unit(cell: str) -> tuple[str, str]:
    """A number and the unit after it, if any: "120,5 л" is ("120,5", "л")."""
    if len(cell) < 60 and (found := _UNIT.fullmatch(cell)):
        return found[1], found[2]
    return cell, ""


def not_a_number(cell: str) -> ValueError:
    return ValueError(msg("{text} is not a number", text=shown(cell)))


class Numbers:
    """Reads one table's numbers. Show it them all, then `settle` what 1,234 means."""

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
            raise not_a_number(cell)
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    def _written(self, cell: str) -> float:
        if len(text := cell) > 400:
            raise not_a_number(cell)
        if not text.isascii():
            # Not NFKC throughout, which would turn 10² into 102.
            text = "".join(str(unicodedata.decimal(each, each)) for each in text)
            text = text.translate(str.maketrans("−–‐－，．\u2009", "----,. "))
        if accounting := _ACCOUNTING.fullmatch(text):
            text = f"-{accounting[1] or accounting[2] or accounting[3]}"
        readings = {
            mark: float(re.sub(f"[ '{_OTHER[mark]}]", "", text).replace(",", "."))
            for mark in self._decimal or _OTHER
            if _FORMS[mark].fullmatch(text)
        }
        if not readings and self._decimal:
            raise ValueError(
                msg('{text} is not a number with decimal = "{mark}"', text=shown(cell), mark=self._decimal)
            )
        if not readings:
            raise not_a_number(cell)
        if len(set(readings.values())) > 1:
            mark = "," if "," in text else "."
            if mark not in self._doubtful:
                self._doubtful[mark] = (self._place(), cell)
            return readings[self._settled.get(mark, mark)]
        mark, number = next(iter(readings.items()))
        self._decimal_marks.update(mark if mark in text else "")
        self._thousands_marks.update(_OTHER[mark] if _OTHER[mark] in text else "")
        return number

    def settle(self) -> bool:
        """Decide by the table's other numbers. True if some were read otherwise, and must be read again."""
        misread = False
        for mark, (place, cell) in self._doubtful.items():
            if mark in self._settled:
                continue
            # A thousandfold reading needs the stronger evidence.
            other = _OTHER[mark]
            as_decimal = mark in self._decimal_marks or (mark == "." and self._delimiter != ";")
            as_thousands = mark in self._thousands_marks or (
                mark == self._delimiter and other in self._decimal_marks
            )
            if as_decimal and other not in self._decimal_marks and mark not in self._thousands_marks:
                self._settled[mark] = mark
            elif as_thousands and mark not in self._decimal_marks:
                self._settled[mark], misread = other, True
            else:
                choices = [
                    Choice(msg("a fraction"), {"decimal": mark}),
                    Choice(
                        msg("the whole number {digits}", digits=cell.replace(mark, "")), {"decimal": other}
                    ),
                ]
                fault = msg("{text} may be a fraction or thousands", text=shown(cell))
                raise FileError(place, fault, choices=choices)
        return misread
