"""`depotair sources`."""

import textwrap
from typing import Annotated, Any, Literal

from typer import Argument, Option

from calculators.core.events import Event
from calculators.core.source import Source
from calculators.titles import title_of
from phrases import msg, render
from services.cli import options as o
from services.cli.output import note, print_json, print_rows
from services.errors import CannotRun
from services.reference import sources as reference
from services.reference.fields import FIELDS, REQUIRED, fields_of

_MATERIAL_FIELDS = ("key", "also")
_WIDTH = 100


def sources(
    name: Annotated[str | None, Argument(metavar="[TYPE]", help="Describe this type.")] = None,
    method: Annotated[
        str | None, Option("--method", help="Where two methods have the type: niiat or rail.")
    ] = None,
    example: Annotated[
        Literal["site", "events"] | None,
        Option("--example", help="Print only the example's site file or events."),
    ] = None,
    output: o.OutputFormat = "table",
) -> None:
    """List the source types, or show one's settings, events, materials and an example."""
    if name is None:
        if example:
            raise CannotRun(msg("--example needs a source type"))
        rows = [row for row in reference.source_types() if method is None or method in row["methods"]]
        print_rows(rows, reference.FIELDS, output, {"methods": None, "summary": None})
        if output == "table":
            note(msg("`depotair sources TYPE` describes one."))
        return
    models = reference.models_of(name, method)
    details = [reference.details(model) for model in models]
    if example:
        print(details[0]["example"].strip() if example == "site" else "\n".join(details[0]["example_events"]))
    elif output == "json":
        row = next(row for row in reference.source_types() if row["type"] == name)
        print_json({**row, "example": details[0]["example"], "details": details})
    elif output == "csv":
        parts = [(about["method"], "settings", about["settings"]) for about in details]
        parts += [
            (d["method"], kind, event["fields"]) for d in details for kind, event in d["events"].items()
        ]
        rows = [{"method": each, "part": part, **row} for each, part, fields in parts for row in fields]
        print_rows(rows, ("method", "part", *FIELDS), output)
    else:
        for about in details:
            _describe(name, about)


def _describe(name: str, about: dict[str, Any]) -> None:
    _say(f"{name} ({', '.join(about['sections'])}): " + title_of("type", name), "")
    _say(*render(about["description"]).split("\n"), "", msg("SETTINGS"))
    _print_fields(about["settings"])
    _say(msg("Like every source, it takes {fields}.", fields=_shared(Source)), indent=2)
    for kind, event in about["events"].items():
        _say("", msg("EVENT {kind}", kind=kind), event["description"])
        _print_fields(event["fields"])
        _say(msg("Like every event, it takes {fields}.", fields=_shared(Event)), indent=2)
    for field, materials in about["materials"].items():
        _say("", msg("MATERIALS for {field}, from table {table}", field=field, table=materials["table"]))
        rows = [{"key": key, "also": ", ".join(names)} for key, names in materials["rows"].items()]
        print_rows(rows, _MATERIAL_FIELDS, "table")
    _say("", msg("EXAMPLE"))
    print(about["example"], *about["example_events"], "", sep="\n")


def _say(*lines: str, indent: int = 0) -> None:
    for line in lines:
        print(textwrap.indent(textwrap.fill(render(line), _WIDTH - indent), " " * indent))


def _shared(base: type[Source | Event]) -> str:
    return ", ".join(row["name"] for row in fields_of(base) if "." not in row["name"])


def _print_fields(rows: list[dict[str, str]]) -> None:
    for row in rows:
        default = row["default"]
        if default not in ("", REQUIRED):
            default = msg("default {value}", value=default)
        print(render(f"  {row['name']}: " + row["takes"] + (default and " (" + default + ")")))
        if row["meaning"]:
            _say(row["meaning"], indent=6)
