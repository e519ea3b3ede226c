"""A model's fields in words."""

import inspect
import json
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from typing import Any

from pydantic import BaseModel

from phrases import Message, joined, msg, msgc, phrase

FIELDS = ("name", "takes", "default", "meaning")
REQUIRED = msgc("default", "required")

_Schema = Mapping[str, Any]
_WORDS = {
    "string": msgc("kind of value", "text"),
    "integer": msgc("kind of value", "whole number"),
    "number": msgc("kind of value", "number"),
    "boolean": msgc("kind of value", "true or false"),
    "object": msgc("kind of value", "table"),
    "date": msgc("kind of value", "date"),
    "date-time": msgc("kind of value", "date-time"),
    "anything": msgc("kind of value", "anything"),
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def _paragraphs(model: type[BaseModel]) -> list[Message]:
    return [phrase(" ".join(each.split())) for each in inspect.cleandoc(model.__doc__ or "").split("\n\n")]


def description(model: type[BaseModel]) -> Message:
    return joined(_paragraphs(model), "\n\n")


def summary(model: type[BaseModel]) -> Message:
    """The description's first paragraph."""
    return _paragraphs(model)[0]


@cache
def _all_fields(model: type[BaseModel]) -> list[dict[str, str]]:
    schema = model.model_json_schema()
    return list(_fields(schema, schema.get("$defs", {}), ""))


def fields_of(model: type[BaseModel], beyond: type[BaseModel] | None = None) -> list[dict[str, str]]:
    """A row for each field, and for those of its tables: `plan[].group`. `beyond` leaves out a base's."""
    shared = _all_fields(beyond) if beyond else []
    return [row for row in _all_fields(model) if row not in shared]


def _fields(schema: _Schema, known: Mapping[str, _Schema], prefix: str) -> Iterator[dict[str, str]]:
    for name, field in schema.get("properties", {}).items():
        default = field.get("default")
        shown = "" if default in (None, "", [], {}) else json.dumps(default, ensure_ascii=False)
        yield {
            "name": prefix + name,
            "takes": _takes(field, known),
            "default": REQUIRED if name in schema.get("required", ()) else shown,
            "meaning": phrase(" ".join(field.get("description", "").split())),
        }
        for suffix, table in _tables_in(field, known):
            yield from _fields(table, known, f"{prefix}{name}{suffix}.")


def _resolved(schema: _Schema, known: Mapping[str, _Schema]) -> _Schema:
    return known[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def _options(schema: _Schema, known: Mapping[str, _Schema]) -> list[_Schema]:
    options = schema.get("anyOf") or schema.get("oneOf") or [schema]
    return [_resolved(each, known) for each in options if each.get("type") != "null"]


def _tables_in(schema: _Schema, known: Mapping[str, _Schema]) -> Iterator[tuple[str, _Schema]]:
    for option in _options(schema, known):
        if "properties" in option:
            yield "", option
        for key, mark in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(option.get(key), dict):
                yield from ((mark + suffix, table) for suffix, table in _tables_in(option[key], known))


def _takes(schema: _Schema, known: Mapping[str, _Schema]) -> str:
    kinds = dict.fromkeys(_one_kind(option, known) for option in _options(schema, known))
    return reduce(lambda first, last: msg("{first} or {last}", first=first, last=last), kinds)


def _one_kind(schema: _Schema, known: Mapping[str, _Schema]) -> str:
    if "enum" in schema or "const" in schema:
        return ", ".join(
            json.dumps(each, ensure_ascii=False) for each in schema.get("enum") or [schema["const"]]
        )
    kind = schema.get("type", "anything")
    if kind == "array":
        size = schema["minItems"] if schema.get("minItems", -1) == schema.get("maxItems") else None
        each = _takes(schema.get("items", {}), known)
        return msg("list of {size}: {each}", size=size, each=each) if size else msg("list: {each}", each=each)
    values = schema.get("additionalProperties") or next(
        iter(schema.get("patternProperties", {}).values()), None
    )
    if isinstance(values, dict):
        keys = _resolved(schema.get("propertyNames", {}), known).get("enum", ())
        each = _takes(values, known)
        if keys:
            return msg("table by {keys}: {each}", keys="/".join(keys), each=each)
        return msg("table: {each}", each=each)
    bounds = ", ".join(f"{sign} {schema[key]:.10g}" for key, sign in _BOUNDS.items() if key in schema)
    word: str = _WORDS.get(schema.get("format") or kind) or kind
    return word + f" {bounds}" if bounds else word
