"""JSON Schemas of the site file and of events, for editors and senders."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from calculators.core.depot import Fuel
from calculators.core.events import Void
from calculators.registry import GROUPS, SOURCE_TYPES, SOURCES
from services.site.mapping import Import
from services.site.schema import Change, Header, Limit, Override, OwnSubstance

_Schema = dict[str, Any]


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _Definitions:
    def __init__(self, models: Iterable[type[BaseModel]]) -> None:
        self._references, schema = models_json_schema(
            [(model, "validation") for model in dict.fromkeys(models)], schema_generator=_WithoutTitles
        )
        self._known: dict[str, _Schema] = schema["$defs"]

    def of(self, model: type[BaseModel]) -> _Schema:
        return self._references[model, "validation"]

    def tagged(self, model: type[BaseModel], key: str, values: list[str], required: bool = True) -> _Schema:
        """The model, with the key that chooses it."""
        schema = self._known[self.of(model)["$ref"].rpartition("/")[2]]
        schema["properties"][key] = {"enum": values}
        if required and key not in schema.setdefault("required", []):
            schema["required"].append(key)
        return self.of(model)

    def document(self, title: str, schema: _Schema) -> _Schema:
        return {"$schema": GenerateJsonSchema.schema_dialect, "title": title, **schema, "$defs": self._known}


def site_schema() -> _Schema:
    parts = _Definitions(
        [Header, Fuel, Limit, Override, OwnSubstance, Change, Import, *GROUPS.values(), *SOURCES]
    )
    for source in SOURCES:
        parts.tagged(source, "method", [source.METHOD], required=len(SOURCE_TYPES[source.TYPE]) > 1)
    groups = [
        parts.tagged(model, "category", [name for name, each in GROUPS.items() if each is model])
        for model in dict.fromkeys(GROUPS.values())
    ]
    named = {
        "fuels": parts.of(Fuel),
        "groups": {"anyOf": groups},
        "vehicles": {"type": "string"},
        "sources": {"anyOf": [parts.tagged(source, "type", [source.TYPE]) for source in SOURCES]},
        "substances": parts.of(OwnSubstance),
        "imports": parts.of(Import),
    }
    listed: dict[str, type[BaseModel]] = {"limits": Limit, "overrides": Override, "changes": Change}
    properties = {
        "site": parts.of(Header),
        **{name: {"type": "object", "additionalProperties": each} for name, each in named.items()},
        **{name: {"type": "array", "items": parts.of(model)} for name, model in listed.items()},
    }
    whole = {"type": "object", "properties": properties, "required": ["site"], "additionalProperties": False}
    return parts.document("depotair site file", whole)


def event_schema() -> _Schema:
    """Which of an event type's shapes applies depends on its source, which a schema cannot know."""
    types: dict[type[BaseModel], set[str]] = {Void: {"void"}}
    for source in SOURCES:
        for name, model in source.EVENTS.items():
            types.setdefault(model, set()).add(name)
    parts = _Definitions(types)
    shapes = [parts.tagged(model, "type", sorted(names)) for model, names in types.items()]
    return parts.document("depotair event", {"anyOf": shapes})
