"""The site file and events as forms: JSON Schemas whose words are messages, with no references to follow.

Beside `title` and `description`, a property may have `x-unit`; `x-labels` for its `enum`; `x-choices`, which
do not rule out other text; `x-refers`, what of the site's it names; and `x-rare`, if few sites need it.
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.source import Source
from calculators.registry import GROUPS, SOURCE_TYPES, SOURCES
from calculators.shapes import Cleaned
from calculators.shapes.stocks import Stocked
from calculators.titles import choice_title, setting, title_of
from factors.bilingual import in_both, russian_name
from factors.substances import Country, substances
from factors.table import load_table
from phrases import phrase
from services.reference.fields import description, summary
from services.reference.schemas import Definitions, Schema, site_models, site_sections
from services.reference.sources import models_of

Offered = Mapping[str, Mapping[str, str]]
"""By field, the keys of rows and their Russian names."""

_COMMON = {"name", "number", "place", "capture", "time", "end", "source"}
_RARE = (
    ({*Cleaned.model_fields, *Event.model_fields} - _COMMON)
    | {"simultaneous", "cleaner_off"}
    | {*Stocked.model_fields} - _COMMON
)


@dataclass(frozen=True)
class EventForm:
    type: str
    title: str
    description: str
    schema: Schema


@dataclass(frozen=True)
class SourceForm:
    """The last three are filled by `source_form` alone."""

    type: str
    method: str
    title: str
    description: str
    family: str
    sections: list[str]
    stationary: bool
    gives_verdicts: bool
    events: list[str]
    schema: Schema | None = None
    example: dict[str, Any] | None = None
    event_forms: list[EventForm] | None = None


@dataclass(frozen=True)
class GroupForm:
    categories: list[str]
    title: str
    description: str
    schema: Schema


@dataclass(frozen=True)
class NamedSubstance:
    pollutant: str
    code: str | None
    name: str


@dataclass(frozen=True)
class Forms:
    sections: dict[str, Schema]
    """By top-level key of the site file, but for `groups`, `sources` and `changes`."""
    groups: list[GroupForm]
    sources: list[SourceForm]
    substances: list[NamedSubstance]


def forms(country: Country | None = None) -> Forms:
    """All but the source types' own schemas, which `source_form` gives one at a time."""
    sections = {
        key: _inlined(schema, {}) | {"title": setting(None, key).title}
        for key, schema in site_sections(definitions()).items()
        if key not in ("groups", "sources", "changes")
    }
    groups = []
    for model in dict.fromkeys(GROUPS.values()):
        categories = [name for name, each in GROUPS.items() if each is model]
        schema = _form(model, _offered(model))
        schema["properties"]["category"] = _worded(model, "category", {"type": "string", "enum": categories})
        groups.append(GroupForm(categories, title_of("group", model.__name__), summary(model), schema))
    named = [NamedSubstance(each.id, each.code, each.label) for each in substances(country).values()]
    return Forms(sections, groups, [source_heading(model) for model in SOURCES], named)


def _offered(model: type[BaseModel]) -> Offered:
    """The rows that each field can name."""
    offered = {
        field: {row.key: russian_name(row) for row in load_table(table).rows.values()}
        for field, table in getattr(model, "MATERIALS", {}).items()
    }
    if issubclass(model, Stocked):
        stocks = list(model.stocks(Depot(ZoneInfo("UTC"), ())))
        for field in {each.field for each in stocks}:
            known = offered.get(field, {})
            offered[field] = {
                each.row: known.get(each.row, each.row) for each in stocks if each.field == field
            }
    return offered


def source_form(name: str, method: str | None = None) -> SourceForm:
    """A source type's settings and events. With no `method`, those of its first."""
    model = models_of(name, method)[0]
    schema = _form(model, _offered(model))
    fixed = {"type": name} | ({"method": model.METHOD} if len(SOURCE_TYPES[name]) > 1 else {})
    own = {key: {"const": value, "title": setting(model, key).title} for key, value in fixed.items()}
    schema |= {"properties": own | schema["properties"], "required": [*fixed, *schema.get("required", ())]}
    example = next(each for each in tomllib.loads(model.EXAMPLE)["sources"].values() if each["type"] == name)
    events = [
        EventForm(kind, title_of("event", kind), summary(event), _form(event, _offered(model)))
        for kind, event in model.EVENTS.items()
    ]
    return replace(source_heading(model), schema=schema, example=example, event_forms=events)


def source_heading(model: type[Source]) -> SourceForm:
    return SourceForm(
        type=model.TYPE,
        method=model.METHOD,
        title=title_of("type", model.TYPE),
        description=description(model),
        family=title_of("family", model.__module__.split(".")[1]),
        sections=list(model.citations()),
        stationary=model.STATIONARY,
        gives_verdicts=model.GIVES_VERDICTS,
        events=list(model.EVENTS),
    )


@cache
def definitions() -> Definitions:
    """Every model of the site file and of events, with its properties worded."""
    found = Definitions([*site_models(), *(event for each in SOURCES for event in each.EVENTS.values())])
    for model, schema in found.by_model.items():
        schema.pop("title", None)
        if "description" in schema:
            schema["description"] = description(model)
        properties = schema.get("properties", {})
        if issubclass(model, Source):
            order = {"name": -1, **dict.fromkeys(Source.model_fields.keys() - {"name"}, 2), "plan": 1}
            properties = dict(sorted(properties.items(), key=lambda each: order.get(each[0], 0)))
        schema["properties"] = {name: _worded(model, name, each) for name, each in properties.items()}
    return found


def _worded(model: type[BaseModel], name: str, schema: Schema) -> Schema:
    schema = _without_null(schema)
    title, unit, refers = setting(model, name, schema.get("title"))
    schema["title"] = title
    if "description" in schema:
        schema["description"] = phrase(" ".join(schema["description"].split()))
    if unit:
        schema.setdefault("x-unit", unit)
    if (name in _RARE and issubclass(model, Source | Event)) or name in getattr(model, "RARE", ()):
        schema["x-rare"] = True
    for part in _parts(schema):
        if "const" in part:
            part["enum"] = [part.pop("const")]
        if "enum" in part:
            part["x-labels"] = {str(each): choice_title(str(each), name) for each in part["enum"]}
        if "examples" in part:
            part["x-choices"] = [
                {"value": each, "label": choice_title(each, name)} for each in part["examples"]
            ]
    if refers:
        for part in _parts(schema):
            if part.get("type") == "string" and "enum" not in part:
                part["x-refers"] = refers
    return schema


def _without_null(schema: Schema) -> Schema:
    """A site file leaves a key out, as TOML has no null."""
    options = [each for each in schema.get("anyOf", ()) if each.get("type") != "null"]
    rest = {key: value for key, value in schema.items() if key != "anyOf" and value is not None}
    return rest | {"anyOf": options} if len(options) > 1 else (options[0] if options else {}) | rest


def _parts(schema: Schema) -> Iterator[Schema]:
    """The schema and all within it. A table's keys become a part of their own."""
    if patterns := schema.pop("patternProperties", None):
        ((pattern, schema["additionalProperties"]),) = patterns.items()
        schema["propertyNames"] = {"pattern": pattern, **schema.get("propertyNames", {})}
    if "propertyNames" in schema:
        schema["propertyNames"].setdefault("type", "string")
    yield schema
    within = (schema.get(key) for key in ("items", "propertyNames", "additionalProperties"))
    for part in (*within, *schema.get("anyOf", ())):
        if isinstance(part, dict):
            yield from _parts(part)


def _form(model: type[BaseModel], materials: Offered) -> Schema:
    form: Schema = _inlined(definitions().of(model), materials)
    return form


def _inlined(schema: Any, materials: Offered) -> Any:
    """A copy with each reference replaced, and the tables' rows offered for the fields that name one."""
    if isinstance(schema, list):
        return [_inlined(each, materials) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        schema = definitions().resolved(schema) | {key: each for key, each in schema.items() if key != "$ref"}
    copy = {key: _inlined(each, materials) for key, each in schema.items()}
    for field, rows in materials.items():
        named = copy.get("properties", {}).get(field, {})
        named = named.get("items", named)
        if named.get("type") == "string" and not named.keys() & {"enum", "examples"}:
            named.pop("x-refers", None)
            named["x-choices"] = [
                {"value": key, "label": in_both(key.replace("_", " "), name)} for key, name in rows.items()
            ]
    return copy
