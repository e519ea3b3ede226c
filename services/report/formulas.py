"""A calculation's trace, set out for print: like terms gathered, and symbols in the reader's language."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from typing import Any

from calculators.core.trace import Value, add_up, formula, given
from calculators.titles import setting
from factors.bilingual import in_both
from phrases import LANGUAGES, Language, Message, msg, msgc, render

_OPERATORS: dict[str, Callable[[Any, Any], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "·": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_WORDS = {
    "warmup": msgc("symbol", "warmup"),
    "run": msgc("symbol", "run"),
    "idle": msgc("symbol", "idle"),
    "exit": msgc("symbol", "exit"),
    "entry": msgc("symbol", "entry"),
    "ramp": msgc("symbol", "ramp"),
    "transitional": msgc("symbol", "transitional"),
    "checks": msgc("symbol", "checks"),
    "catalyst": msgc("symbol", "catalyst"),
    "periodic": msgc("symbol", "periodic"),
    "half": msgc("symbol", "half"),
    "low": msgc("symbol", "low"),
    "medium": msgc("symbol", "medium"),
    "high": msgc("symbol", "high"),
    "full": msgc("symbol", "full"),
    "cold": msgc("symbol", "cold"),
    "warm": msgc("symbol", "warm"),
    "units": msgc("symbol", "units"),
    "load": msgc("symbol", "load"),
    "share": msgc("symbol", "share"),
}
_LONGEST = 2500
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def symbol_name(symbol: str) -> Message:
    """In Russian, a setting stands as its title in brackets, and an index as the methods write it."""
    title = (
        render(setting(None, symbol).title, "ru")
        if symbol not in _WORDS and re.match("[a-z][a-z0-9][a-z_]", symbol)
        else ""
    )
    if title and not title.isascii():
        return in_both(symbol, f"[{title[:1].lower()}{title[1:]}]")
    first, *indices = (render(_WORDS.get(word, word), "ru") for word in symbol.split("_"))
    return in_both(symbol, "_".join([first, ".".join(indices)]) if indices else first)


def figure(number: float) -> Message:
    """To seven digits, with no exponent."""
    return msg("{number:f}", number=Decimal(f"{number:.7g}"))


def in_symbols(number: float) -> Message:
    """Terms that read alike stand once, under Σ."""
    english, russian = (_powers(formula(_symbolic(number, language))) for language in LANGUAGES)
    return in_both(english, _commas(russian))


def with_numbers(number: float) -> Message:
    """Terms that differ only in their last factor, such as the days of a month, are taken together."""
    text = _powers(formula(_gathered(number), filled=True))
    if len(text) > _LONGEST:
        return msg("[too many terms to print]")
    return in_both(text, _commas(text))


def _operands(number: float, sign: str | None = None) -> tuple[float, ...]:
    return number.operands if isinstance(number, Value) and sign in (None, number.symbol) else ()


def _chain(number: float, sign: str) -> list[float]:
    """A sum's terms, or a product's factors."""
    found, waiting = [], [number]
    while waiting:
        if operands := _operands(each := waiting.pop(), sign):
            waiting += reversed(operands)
        else:
            found.append(each)
    return found


def _rebuilt(number: float, part: Callable[[float], float]) -> float:
    assert isinstance(number, Value)
    return _OPERATORS[number.symbol](*map(part, number.operands))


def _symbolic(number: float, language: Language) -> float:
    if not _operands(number):
        return (
            given(render(symbol_name(number.symbol), language), number)
            if isinstance(number, Value)
            else number
        )
    if not _operands(number, "+"):
        return _rebuilt(number, lambda each: _symbolic(each, language))
    terms = [_symbolic(each, language) for each in _chain(number, "+")]
    distinct = list(dict.fromkeys(map(formula, terms)))
    return add_up(terms) if len(distinct) == len(terms) else given(f"Σ({' + '.join(distinct)})", number)


def _gathered(number: float) -> float:
    if not _operands(number):
        return number
    if not _operands(number, "+"):
        return _rebuilt(number, _gathered)
    alike: dict[object, list[float]] = {}
    for place, term in enumerate(map(_gathered, _chain(number, "+"))):
        *common, last = _chain(term, "·")
        key: object = place
        if any(map(_operands, common)) and isinstance(last, Value) and not last.operands:
            key = (*(formula(each, filled=True) for each in common), last.symbol)
        alike.setdefault(key, []).append(term)
    return add_up(map(_as_one, alike.values()))


def _as_one(terms: list[float]) -> float:
    if len(terms) == 1:
        return terms[0]
    *common, _ = _chain(terms[0], "·")
    return reduce(operator.mul, common) * sum(float(_chain(each, "·")[-1]) for each in terms)


def _powers(text: str) -> str:
    def power(found: re.Match[str]) -> str:
        ten = "10" + (found[2].strip("+") + found[3]).translate(_RAISED)
        return ten if found[1] == "1" else f"({found[1]}·{ten})"

    return re.sub(r"\b([\d.]+)e([+-])0*(\d+)", power, text)


def _commas(text: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)
