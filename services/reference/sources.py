"""What there is to know about each source type."""

import json
import tomllib
from typing import Any

from calculators.core.events import Event
from calculators.core.source import Source
from calculators.registry import SOURCE_TYPES
from calculators.titles import title_of
from factors.names import suggest
from factors.table import load_table
from phrases import msg
from services.errors import CannotRun
from services.reference.fields import description, fields_of, summary

FIELDS = ("type", "events", "sections", "methods", "summary", "title")
EXAMPLE_SITE = "example"
EXAMPLE_HEADER = f"""\
[site]
id = "{EXAMPLE_SITE}"
timezone = "Europe/Minsk"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
"""


def source_types() -> list[dict[str, Any]]:
    return [
        {
            "type": name,
            "events": list(dict.fromkeys(event for each in methods.values() for event in each.EVENTS)),
            "sections": [section for each in methods.values() for section in each.SECTIONS],
            "methods": list(methods),
            "title": title_of("type", name),
            "summary": summary(next(iter(methods.values()))),
        }
        for name, methods in SOURCE_TYPES.items()
    ]


def models_of(name: str, method: str | None = None) -> list[type[Source]]:
    """A type's model under each method, or under the one asked for."""
    if name not in SOURCE_TYPES:
        raise CannotRun(
            msg("unknown source type {name!r}; {hint}", name=name, hint=suggest(name, SOURCE_TYPES))
        )
    methods = SOURCE_TYPES[name]
    if method is not None and method not in methods:
        raise CannotRun(
            msg(
                "{name} has no method {method!r}; {hint}",
                name=name,
                method=method,
                hint=suggest(method, methods),
            )
        )
    return [model for each, model in methods.items() if method in (None, each)]


def example_site(model: type[Source]) -> str:
    """A whole site file."""
    return f"{EXAMPLE_HEADER}\n{model.EXAMPLE.strip()}\n"


def example_events(model: type[Source]) -> list[str]:
    """JSON Lines for the example site."""
    sources = tomllib.loads(model.EXAMPLE)["sources"]
    source = next(name for name, settings in sources.items() if settings["type"] == model.TYPE)
    return [
        json.dumps(
            {"id": f"{source}-{number}", "site": EXAMPLE_SITE, "source": source, **event}, ensure_ascii=False
        )
        for number, event in enumerate(model.EXAMPLE_EVENTS, 1)
    ]


def details(model: type[Source]) -> dict[str, Any]:
    """Its settings and event fields are those beyond what every source and event takes."""
    return {
        "method": model.METHOD,
        "sections": list(model.SECTIONS),
        "description": description(model),
        "settings": fields_of(model, beyond=Source),
        "events": {
            name: {"description": summary(event), "fields": fields_of(event, beyond=Event)}
            for name, event in model.EVENTS.items()
        },
        "materials": {field: _materials(table) for field, table in model.MATERIALS.items()},
        "example": example_site(model),
        "example_events": example_events(model),
    }


def _materials(name: str) -> dict[str, Any]:
    table = load_table(name)
    return {"table": table.id, "rows": {key: list(row.names) for key, row in table.rows.items()}}
