"""Pydantic's errors in words that name the key and what is allowed."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from operator import add
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from factors.names import suggest
from phrases import Message, joined, message_of, msg, msgn

MOST_FAULTS, MOST_UNKNOWN = 30, 4
"""Of one value, the faults and the unknown keys that are told one by one. Telling costs more than finding."""

_FEW_KEYS = 14
_CODES = {"extra_forbidden": "unknown_field", "missing": "missing_field"}
_PATTERNS = {
    r"^\w[\w.\-]*$": msg("letters, digits, dots, dashes and underscores"),
    r"^[0-9]{4}$": msg("four digits"),
}
_KINDS = {
    "bool": msg("a valid boolean"),
    "date": msg("a valid date"),
    "datetime": msg("a valid datetime"),
    "decimal": msg("a valid number"),
    "dict": msg("a valid dictionary"),
    "finite": msg("a finite number"),
    "float": msg("a valid number"),
    "int": msg("a valid integer"),
    "list": msg("a valid list"),
    "model": msg("a valid dictionary"),
    "string": msg("a valid string"),
    "time": msg("a valid time"),
    "tuple": msg("a valid list"),
}


def describe(error: ValidationError, model: type[BaseModel], place: str = "") -> list[tuple[str, Message]]:
    """A code and a message for each fault, up to a limit. `place` is the key under which the model stands."""
    faults: list[tuple[str, Message]] = []
    unknown, untold = 0, []
    for fault in error.errors(include_url=False):
        location, code = fault["loc"], _CODES.get(fault["type"], "invalid_field")
        unknown += (is_unknown := code == "unknown_field")
        if len(faults) >= MOST_FAULTS or (is_unknown and unknown > MOST_UNKNOWN):
            untold.append(code)
            continue
        text = (
            _unknown_key(model, location[:-1], str(location[-1])[:80])
            if is_unknown
            else explained(fault).coded(code)
        )
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part[:80]}" for part in location)
        faults.append((code, text.at(key=(place + key).lstrip(".").removesuffix(".[key]"))))
    if untold:
        more = _more(len(untold), untold[0])
        faults.append((untold[0], more.at(key=place) if place else more))
    return faults


@lru_cache(maxsize=256)
def _more(count: int, code: str) -> Message:
    return msgn("and {count} more fault", "and {count} more faults", count).coded(code)


def _unknown_key(model: type[BaseModel], location: tuple[int | str, ...], name: str) -> Message:
    """All the keys if they are few, else those that share most pairs of letters with it."""
    keys, by_pair = _keys(model, location)
    if len(keys) <= _FEW_KEYS:
        return _advised(keys, True)
    shared = Counter(chain.from_iterable(by_pair.get(pair, ()) for pair in _pairs(name)))
    nearest = sorted(shared, key=lambda key: -shared[key] / (len(key) + len(name)))
    return _advised(tuple(nearest[:5]), False) if nearest else _advised(keys, True)


@lru_cache(maxsize=1024)
def _advised(keys: tuple[str, ...], every: bool) -> Message:
    advice = (
        suggest("", keys, len(keys)) if every else msg("the nearest are {choices}", choices=", ".join(keys))
    )
    return msg("unknown key; {advice}", advice=advice).coded("unknown_field")


def _pairs(name: str) -> dict[str, None]:
    letters = f" {name.lower()} "
    return dict.fromkeys(map(add, letters, letters[1:]))


def explained(fault: ErrorDetails) -> Message:
    """What is wrong with one value."""
    kind, given, context = fault["type"], fault.get("input"), fault.get("ctx", {})
    if kind == "missing":
        return msg("is required")
    if kind in ("value_error", "assertion_error"):
        return message_of(context["error"])
    if kind == "string_pattern_mismatch" and "\\x00" in fault["msg"]:
        return msg("must not hold control characters")
    if kind == "string_too_short" and not given:
        return msg("must not be empty")
    if kind == "too_short":
        return msgn(
            "should have at least {count} value, not {given}",
            "should have at least {count} values, not {given}",
            context["min_length"],
            given=len(fault["input"]),
        )
    if kind == "too_long":
        return msgn(
            "should have at most {count} value, not {given}",
            "should have at most {count} values, not {given}",
            context["max_length"],
            given=len(fault["input"]),
        )
    if kind == "date_type":
        return msg("should be a date with no time and no quotation marks, such as 2026-11-01")
    if kind == "list_type" and isinstance(given, dict):
        return msg("should be a list; in a site file, head each of its tables with [[double brackets]]")
    return msg("should be {wanted}, not {given}", wanted=_wanted(kind, context), given=shown(given))


def _wanted(kind: str, context: dict[str, Any]) -> Message:
    match kind:
        case "greater_than":
            return msg("greater than {bound}", bound=_bound(context["gt"]))
        case "greater_than_equal":
            return msg("greater than or equal to {bound}", bound=_bound(context["ge"]))
        case "less_than":
            return msg("less than {bound}", bound=_bound(context["lt"]))
        case "less_than_equal":
            return msg("less than or equal to {bound}", bound=_bound(context["le"]))
        case "literal_error" | "enum":
            others, _, last = context["expected"].rpartition(" or ")
            return msg("{others} or {last}", others=others, last=last) if others else joined([last])
        case "string_too_long":
            most = context["max_length"]
            return msgn("at most {count} character long", "at most {count} characters long", most)
        case "string_pattern_mismatch":
            pattern = context["pattern"]
            return _PATTERNS.get(pattern) or msg("text that matches {pattern}", pattern=pattern)
    return _KINDS.get(kind.partition("_")[0]) or msg("a value of another kind ({kind})", kind=kind)


def _bound(bound: object) -> object:
    return int(bound) if isinstance(bound, float) and bound.is_integer() else bound


def shown(value: object) -> Message:
    """A user's value, short enough for a message."""
    if isinstance(value, str):
        return msg("{text!r}", text=value if len(value) <= 78 else value[:75] + "...")
    if isinstance(value, float):
        return msg("{number}", number=value)
    try:
        text = "null" if value is None else repr(value)
    except ValueError:  # Python refuses to write out an integer of thousands of digits.
        return msg("a number of thousands of digits")
    return joined([text if len(text) <= 80 else text[:77] + "..."])


@lru_cache(maxsize=1024)
def _keys(
    model: type[BaseModel], location: tuple[int | str, ...]
) -> tuple[tuple[str, ...], dict[str, list[str]]]:
    """Those of the table at this location, and those that hold each pair of letters."""
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    keys = tuple(field.alias or name for name, field in model.model_fields.items())
    by_pair: dict[str, list[str]] = {}
    for key in keys:
        for pair in _pairs(key):
            by_pair.setdefault(pair, []).append(key)
    return keys, by_pair


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
