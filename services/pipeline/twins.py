"""An event model's twin: a msgspec struct with its fields, limits and methods, read straight from JSON.

That is several times quicker than decoding and validating. A twin is made from its model's own schema, and
accepts nothing that the model would refuse. It may refuse more, so what it refuses goes to the model, which
has the last word and says what is wrong. Its times stay as they were sent.
"""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from inspect import isfunction
from operator import or_
from typing import Annotated, Any, Literal

import msgspec

from calculators.core.events import Event
from calculators.core.model import Model
from calculators.registry import SOURCES
from services.readers.messages import MAX_EVENT_BYTES, Scalar

Twin = Any
_Time = str | int | float

_NO_CONTROLS = (r"^[^\x00-\x1f]*$", r"^[^\x00]*$")
"""Patterns that would double a twin's cost. JSON can break them only by an escape, which is looked for."""
_ESCAPED_CONTROL = re.compile(rb"\\(?:[bfnrt]|u00[01])").search
_LIMITS = {"ge", "gt", "le", "lt", "min_length", "max_length"}
_SIMPLE = {"str": str, "int": int, "float": float, "bool": bool}
_REFUSED = (msgspec.DecodeError, UnicodeDecodeError, RecursionError)


class _Unmatched(Exception):
    """The schema has a rule that a twin cannot keep."""


def twins_in(raws: Sequence[bytes]) -> list[Twin | None]:
    """For each, the twin of the first model that is registered for its type, if that accepts it."""
    decode, found = _any_twin(), list[Twin | None]()
    if _is_unfit(b"".join(raws), max(map(len, raws), default=0)):
        raws = [b"" if _is_unfit(raw, len(raw)) else raw for raw in raws]
    rest = map(decode, raws)
    while len(found) < len(raws):
        try:
            found.extend(rest)
        except _REFUSED:
            found.append(None)
    return found


def _is_unfit(text: bytes, size: int) -> bool:
    return size > MAX_EVENT_BYTES or (b"\\" in text and _ESCAPED_CONTROL(text) is not None)


@cache
def _any_twin() -> Callable[[bytes], Twin]:
    models = [each for source in SOURCES if source.TAKES_TWINS for each in source.EVENTS.items()]
    twins = {kind: twin for kind, model in reversed(models) if (twin := twin_of(model, kind))}
    nothing: Any = None  # There may be no twin at all, if pydantic comes to describe its models otherwise.
    return msgspec.json.Decoder(reduce(or_, twins.values(), nothing)).decode


@cache
def twin_of(model: type[Event], kind: str) -> type[Twin] | None:
    """For events of this type. None if the model has validators, or fields that are lists or models."""
    model.model_rebuild()
    schema: Mapping[str, Any] = model.__pydantic_core_schema__
    if schema["type"] != "model" or schema["schema"]["type"] != "model-fields" or "post_init" in schema:
        return None
    try:
        fields = [_field(name, each) for name, each in schema["schema"]["fields"].items() if name != "type"]
    except _Unmatched:
        return None
    methods = {
        name: each
        for base in reversed(model.__mro__)
        if issubclass(base, Model)
        for name, each in vars(base).items()
        if isinstance(each, property) or (isfunction(each) and not name.startswith("__"))
    }
    return msgspec.defstruct(
        model.__name__,
        fields,
        namespace=methods | {"type": kind},
        tag=kind,
        kw_only=True,
        forbid_unknown_fields=True,
        gc=False,
    )


def _field(name: str, field: Mapping[str, Any]) -> Any:
    schema = _only(field, "schema")["schema"]
    if name in ("time", "end"):
        return (name, _Time | None, None) if schema["type"] == "default" else (name, _Time)
    if schema["type"] != "default":
        return name, _type(schema)
    return name, _type(_only(schema, "schema", "default")["schema"]), schema["default"]


def _type(schema: Mapping[str, Any]) -> Any:
    match schema["type"]:
        case "any":  # Of a depth that is surely allowed.
            return Scalar | list[Scalar] | dict[str, Scalar]
        case "nullable":
            return _type(_only(schema, "schema")["schema"]) | None
        case "union":
            return reduce(or_, map(_type, _only(schema, "choices")["choices"]))
        case "literal" if all(type(each) is str for each in schema["expected"]):
            return Literal[tuple(_only(schema, "expected")["expected"])]
        case "dict":
            _only(schema, "keys_schema", "values_schema")
            return dict[_type(schema["keys_schema"]), _type(schema["values_schema"])]  # type: ignore[misc]
        case kind if kind in _SIMPLE and schema.get("pattern") in (None, *_NO_CONTROLS):
            limits = {name: schema[name] for name in _LIMITS & _only(schema, "pattern", *_LIMITS).keys()}
            if kind == "float":  # Bounds also keep out NaN and the infinities.
                limits |= {} if limits.keys() & {"ge", "gt"} else {"ge": -sys.float_info.max}
                limits |= {} if limits.keys() & {"le", "lt"} else {"le": sys.float_info.max}
            return Annotated[_SIMPLE[kind], msgspec.Meta(**limits)] if limits else _SIMPLE[kind]
    raise _Unmatched


def _only(schema: Mapping[str, Any], *known: str) -> Mapping[str, Any]:
    if schema.keys() - {"type", "metadata", *known}:
        raise _Unmatched
    return schema
