"""JSON Schemas of the site file and of events, for editors and senders."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core.core_schema import ModelSchema

from calculators.core.events import Void
from calculators.registry import GROUPS, SOURCE_TYPES, SOURCES
from services.site.layout import SHAPES, WITH_ONE_MODEL
from services.site.sections import Shape
from services.site.vehicle import Vehicle

Schema = dict[str, Any]

_MODEL = "x-model"


class Definitions:
    """The schemas of some models and of all within them."""

    def __init__(self, models: Iterable[type[BaseModel]]) -> None:
        met: dict[int, type[BaseModel]] = {}

        class Generator(GenerateJsonSchema):
            def field_title_should_be_set(self, schema: Any) -> bool:
                return False

            def model_schema(self, schema: ModelSchema) -> JsonSchemaValue:
                met[id(schema["cls"])] = schema["cls"]
                return super().model_schema(schema) | {_MODEL: id(schema["cls"])}

        self._references, schema = models_json_schema(
            [(model, "validation") for model in dict.fromkeys(models)], schema_generator=Generator
        )
        self._known: dict[str, Schema] = schema["$defs"]
        self.by_model = {met[each.pop(_MODEL)]: each for each in self._known.values() if _MODEL in each}

    def of(self, model: type[BaseModel]) -> Schema:
        return self._references[model, "validation"]

    def resolved(self, reference: Schema) -> Schema:
        return self._known[reference["$ref"].rpartition("/")[2]]

    def tagged(self, model: type[BaseModel], key: str, values: list[str], required: bool = True) -> Schema:
        """The model, with the key that chooses it."""
        schema = self.by_model[model]
        schema["properties"][key] = {"enum": values}
        if required and key not in schema.setdefault("required", []):
            schema["required"].append(key)
        return self.of(model)

    def document(self, title: str, schema: Schema) -> Schema:
        return {"$schema": GenerateJsonSchema.schema_dialect, "title": title, **schema, "$defs": self._known}


def site_models() -> list[type[BaseModel]]:
    return [*(each.model for each in WITH_ONE_MODEL), *GROUPS.values(), *SOURCES]


def site_sections(parts: Definitions) -> dict[str, Schema]:
    """The schema of each top-level key."""
    tables: dict[str, Schema] = {
        **{each.name: parts.of(each.model) for each in WITH_ONE_MODEL},
        "groups": {"anyOf": [parts.of(model) for model in dict.fromkeys(GROUPS.values())]},
        "vehicles": {"type": "string"},
        "sources": {"anyOf": [parts.of(model) for model in SOURCES]},
    }
    return {key: _shaped(shape, tables[key]) for key, shape in SHAPES.items()}


def _shaped(shape: Shape, each: Schema) -> Schema:
    if shape == "named":
        return {"type": "object", "additionalProperties": each}
    return {"type": "array", "items": each} if shape == "entries" else each


def site_schema() -> Schema:
    parts = Definitions([*site_models(), Vehicle])
    for source in SOURCES:
        parts.tagged(source, "method", [source.METHOD], required=len(SOURCE_TYPES[source.TYPE]) > 1)
        parts.tagged(source, "type", [source.TYPE])
    for model in dict.fromkeys(GROUPS.values()):
        categories = [name for name, each in GROUPS.items() if each is model]
        parts.tagged(model, "category", categories, required=False)
    properties, vehicle = site_sections(parts), parts.of(Vehicle)
    ways = [{"type": "string"}, vehicle, _shaped("entries", vehicle), {"const": False}]
    properties["vehicles"] = _shaped("named", {"anyOf": ways})
    whole = {"type": "object", "properties": properties, "required": ["site"], "additionalProperties": False}
    return parts.document("depotair site file", whole)


def event_schema() -> Schema:
    """Which of an event type's shapes applies depends on its source, which a schema cannot know."""
    types: dict[type[BaseModel], set[str]] = {Void: {"void"}}
    for source in SOURCES:
        for name, model in source.EVENTS.items():
            types.setdefault(model, set()).add(name)
    parts = Definitions(types)
    shapes = [parts.tagged(model, "type", sorted(names)) for model, names in types.items()]
    return parts.document("depotair event", {"anyOf": shapes})
