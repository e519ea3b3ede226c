"""Numbers that remember how they were calculated.

A `Value` is a float, so a formula is written once, for floats. Fed with Values it returns a Value, which
can show that formula with its symbols or its numbers and list the factors in it. The four operators and
`**` keep the trace; `math` functions and `round` do not.
"""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from enum import IntFlag
from typing import Any, NamedTuple

from pydantic import BaseModel

from factors.documents import OUR_DEFAULT, SITE_FILE
from factors.keys import key_words
from factors.table import Factor, Status, mark_name
from phrases import Message, joined, msg


class Basis(IntFlag):
    """What a figure rests on, beyond measured activity and legible tables. Ledgers store these numbers."""

    ESTIMATED = 1
    DEFAULT_GROUP = 2
    BORROWED = 4
    RESTORED = 8
    OVERRIDDEN = 16
    UNRESOLVED = 32
    ASSUMED = 64
    FROM_MEMORY = 128
    # Bits 8 to 15 are the ledger's own.
    ONE_SOURCE = 1 << 16


def basis_marks(flags: int) -> list[Message]:
    """Such as "estimated" and "from_memory"."""
    return [mark_name(str(flag.name).lower()) for flag in Basis if flags & flag]


_BASIS_OF_STATUS = {str(flag.name).lower(): int(flag) for flag in Basis}
_PRECEDENCE = {"+": 1, "-": 1, "·": 2, "/": 2, "^": 3}


class Choice(NamedTuple):
    """Something that we decided for a group, or that its user should know."""

    mark: Status
    """What results then say of themselves. "read" is nothing."""
    text: Message

    @property
    def basis(self) -> int:
        return _BASIS_OF_STATUS.get(self.mark, 0)

    @property
    def said(self) -> Message:
        return self.text + " [" + mark_name(self.mark) + "]" if self.basis else self.text


def _operator(sign: str, apply: Callable[[float, float], Any], reflected: bool = False) -> Any:
    def operate(self: "Value", other: float) -> Any:
        number = apply(self, other)
        if number is NotImplemented:
            return number
        value = Value(number)
        value.symbol = sign
        value.operands = (other, self) if reflected else (self, other)
        value.basis = self.basis | getattr(other, "basis", 0)
        return value

    return operate


class Value(float):
    # A worker keeps hundreds of these for each site.
    __slots__ = ("basis", "factor", "operands", "symbol", "unit")

    def __init__(self, number: float = 0.0) -> None:
        self.symbol = ""
        self.unit = ""
        self.factor: Factor | None = None
        self.operands: tuple[float, ...] = ()
        self.basis = 0

    __add__, __radd__ = _operator("+", float.__add__), _operator("+", float.__radd__, True)
    __sub__, __rsub__ = _operator("-", float.__sub__), _operator("-", float.__rsub__, True)
    __mul__, __rmul__ = _operator("·", float.__mul__), _operator("·", float.__rmul__, True)
    __truediv__, __rtruediv__ = _operator("/", float.__truediv__), _operator("/", float.__rtruediv__, True)
    __pow__, __rpow__ = _operator("^", float.__pow__), _operator("^", float.__rpow__, True)


def given(symbol: str, number: float, unit: str = "") -> Value:
    """A named input: a setting or an event's field."""
    value = Value(number)
    value.symbol, value.unit = symbol, unit
    return value


def tabled(symbol: str, factor: Factor) -> Value:
    """A factor from a table, or a constant from a method's text."""
    value = given(symbol, factor.value, factor.unit)
    value.factor, value.basis = factor, _BASIS_OF_STATUS.get(factor.status, 0)
    return value


def by_default(
    symbol: str, number: float, unit: str = "", document: str = OUR_DEFAULT, note: str = ""
) -> Value:
    """A built-in default, with the document that gives it, if one does."""
    return tabled(symbol, Factor(number, unit, document, note=note))


def setting(
    symbol: str, number: float, unit: str = "", *, of: BaseModel, field: str, document: str = OUR_DEFAULT
) -> Value:
    """An input that is the user's if they gave this field, and otherwise a default."""
    is_given = field in of.model_fields_set and getattr(of, field) is not None
    return given(symbol, number, unit) if is_given else by_default(symbol, number, unit, document)


def resting_on(number: float, basis: int) -> float:
    """The same number and trace, with more marks."""
    if not basis or not isinstance(number, Value):
        return number
    value = copy(number)
    value.basis |= basis
    return value


def marked(symbol: str, factor: Factor, status: Status, why: str) -> Value:
    """A factor taken on other grounds than its table's, such as borrowed. It keeps its own mark too."""
    note = why
    if not factor.is_sure:
        note += msg(" (the cell is {status}: {note})", status=mark_name(factor.status), note=factor.note)
    value = tabled(symbol, replace(factor, status=status, note=note))
    value.basis |= _BASIS_OF_STATUS.get(factor.status, 0)
    return value


def chosen(symbol: str, factor: Factor, choices: Iterable[Choice]) -> Value:
    """A factor from the row that these choices led to. The site's own factors do not depend on them."""
    kept = [] if factor.document == SITE_FILE else list(choices)
    value = tabled(symbol, factor)
    for mark in ("assumed", "borrowed"):
        if reasons := [choice.text for choice in kept if choice.mark == mark]:
            value = marked(symbol, factor, mark, joined(reasons, "; "))
    for choice in kept:
        value.basis |= choice.basis
    return value


def origin_of(value: Value) -> Message:
    """Where an input comes from, with its mark and note."""
    if (factor := value.factor) is None:
        return msg("the event or the site file")
    parts: list[str] = [factor.document]
    if factor.table:
        is_table = not factor.table.startswith(("section", "formula", "appendix", "text"))
        parts.append(msg("table {number}", number=factor.table) if is_table else factor.table)
    if factor.row:
        parts.append(msg("row {row}", row=key_words(factor.row, factor.row_names)))
    if factor.column and factor.column != "value":
        parts.append(msg("column {column}", column=key_words(factor.column)))
    remarks = [mark_name(factor.status)] * (factor.status != "read") + [factor.note] * bool(factor.note)
    return joined(parts) + "; " + joined(remarks, ": ") if remarks else joined(parts)


def add_up(numbers: Iterable[float]) -> float:
    """Like `sum`, without a leading zero in the trace."""
    rest = iter(numbers)
    total = next(rest, 0.0)
    for number in rest:
        total = total + number
    return total


def basis_of(number: float) -> int:
    return number.basis if isinstance(number, Value) else 0


def formula(number: float, filled: bool = False) -> str:
    """How a number was calculated: in symbols, or with the values filled in."""
    if not isinstance(number, Value) or not number.operands:
        return number.symbol if isinstance(number, Value) and not filled else f"{number:.10g}"
    rank = _PRECEDENCE[number.symbol]
    sides = []
    for side, operand in enumerate(number.operands):
        text = formula(operand, filled)
        if isinstance(operand, Value) and operand.operands:
            inner = _PRECEDENCE[operand.symbol]
            if inner < rank or (inner == rank and (rank == 3 or (side == 1 and number.symbol in "-/"))):
                text = f"({text})"
        elif text.startswith("-"):
            text = f"({text})"
        sides.append(text)
    return f" {number.symbol} ".join(sides)


def inputs(number: float) -> Iterator[Value]:
    """The named inputs and factors in a number, left to right."""
    if isinstance(number, Value):
        if not number.operands:
            yield number
        for operand in number.operands:
            yield from inputs(operand)
