"""An upload as it is read, with a guess at its mapping, for a person to put right."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from calculators.core.model import Invalid
from calculators.core.source import Source
from calculators.titles import choice_title, setting, title_of
from phrases import message_of, msg
from services.errors import CannotRun
from services.imports.choice import candidates
from services.imports.formats import prepare, tables_of
from services.imports.guessing import guess, settings_of, shown_header
from services.imports.header import under
from services.imports.layout import Layout
from services.imports.summary import PREVIEW_ROWS
from services.imports.target import Question, Target
from services.readers.errors import Choice, FileError
from services.readers.inputs import Input
from services.readers.messages import decode
from services.readers.tables import Table

_ROWS = 20
_VALUES = 12
_SEARCHED_ROWS = 2_000
"""For a column's rarer words, which need a meaning too."""
_COLUMNS = 200
_FIRST_FIELDS = ("time", "type", "vehicle", "source", "litres", "kg", "fuel", "end", "air_temp_c", "id")
_NOT_OFFERED = ("site", "meta", "repeat_s", "revision", "reason")


@dataclass
class ShownColumn:
    heading: str
    field: str | None
    values: list[str]
    """A few of its distinct ones."""


@dataclass
class Asked:
    text: str
    choices: list[dict[str, Any]]
    """Each has a `label`, and the `settings` to add."""


@dataclass
class Preview:
    mapping: str | None
    """The saved mapping that is used."""
    settings: dict[str, Any]
    """As an `[imports.NAME]` table has them."""
    fields: list[dict[str, Any]]
    """What a column may be: each has a `name`, a `title` and `choices`, and may be `numeric`."""
    sheets: list[str] = field(default_factory=list)
    header_line: int | None = None
    columns: list[ShownColumn] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)
    events: list[dict[str, Any]] = field(default_factory=list)
    question: Asked | None = None
    """What stops the file as the mapping stands."""
    notes: list[str] = field(default_factory=list)


def preview(source: Input, target: Target, recent: Sequence[str] = (), guessing: bool = False) -> Preview:
    """It stores nothing. In `guessing` a mapping, the last of the `recent` ones wins a tie."""
    tables = tables_of(source, target)
    if guessing:
        target = guess(tables, target, recent)
    shown = Preview(target.name or None, _settings(target), _fields(target))
    shown.sheets = [table.sheet for table in tables if table.sheet and not table.hidden]
    with suppress(FileError):
        if layout := _layout(tables, target):
            _show(shown, layout)
            if not target.name and not layout.is_json and not layout.absent:
                shown.settings = settings_of(layout) | shown.settings
    try:
        reading = prepare(source, target)
    except CannotRun as error:
        cause = error.cause if isinstance(error, Question) else error
        if not isinstance(cause, FileError):
            raise
        shown.question = Asked(message_of(cause), [_answer(each, target) for each in cause.choices])
        return shown
    shown.notes, batch = reading.notes, next(reading.batches())
    for index, (line, raw) in enumerate(zip(batch.lines, batch.raws, strict=True)):
        if len(shown.events) < PREVIEW_ROWS and index not in batch.refused:
            with suppress(Invalid):
                shown.events.append({**decode(raw), "place": batch.place(line)})
    for index, refusal in list(batch.refused.items())[:3]:
        shown.notes.append(
            msg("{place}: {fault}", place=batch.place(batch.lines[index]), fault=message_of(refusal))
        )
    return shown


def _answer(choice: Choice, target: Target) -> dict[str, Any]:
    named = next(
        (each for key in ("sheet", "source") if isinstance(each := choice.settings.get(key), str)), None
    )
    if named and "source" in choice.settings and target.site:
        named = _title("source", named, target.site.epochs[-1].depot.sources)
    label = msg("{label}: {name}", label=choice.label, name=named) if named else choice.label
    return {"label": label, "settings": dict(choice.settings)}


def _settings(target: Target) -> dict[str, Any]:
    return target.mapping.model_dump(exclude_unset=True)


def _layout(tables: list[Table], target: Target) -> Layout | None:
    found = candidates(tables, target)
    if not found:
        return None
    best = max(found, key=lambda each: (len(each.used), max(len(row.cells) for row in each.head)))
    if len(best.used) >= 2 or not target.mapping.header:
        return best
    widest = max(found, key=lambda each: sorted(len(row.cells) for row in each.head)[len(each.head) // 2])
    return under(Layout(widest.table, widest.head, shown_header(widest.head)), target)


def _show(shown: Preview, layout: Layout) -> None:
    shown.header_line = layout.header.line if layout.header else None
    body = layout.first_rows
    shown.rows = [
        {"line": row.line, "cells": [str(cell[:200]) for cell in row.cells[:_COLUMNS]]}
        for row in body[:_ROWS]
    ]
    width = max((len(row.cells) for row in body), default=0)
    headings = layout.headings or [str(number + 1) for number in range(width)]
    read: Mapping[int, str] = {
        index: path for part in layout.parts for path, (at, _) in part.columns.items() for index in at
    } | {index: role.partition(" ")[0] for role, index in layout.marks.items() if not role.startswith("only")}
    with suppress(FileError):
        last = body[-1].line if body else 0
        body += [row for row in islice(layout.table.rows(), _SEARCHED_ROWS) if body and row.line > last]
    for index, heading in enumerate(headings[:_COLUMNS]):
        values = dict.fromkeys(text for row in body if (text := row.cell(index)[:200]))
        shown.columns.append(ShownColumn(heading, read.get(index), list(values)[:_VALUES]))


def _fields(target: Target) -> list[dict[str, Any]]:
    names = [name for name in (*_FIRST_FIELDS, *target.fields.names) if name not in _NOT_OFFERED]
    sources = target.site.epochs[-1].depot.sources if target.site else {}
    models = {model for source in sources.values() for model in source.EVENTS.values()}
    found = []
    for name in dict.fromkeys(names):
        if (kind := target.fields.kind(name)) and kind.types - {list, dict}:
            own = {setting(model, name) for model in models if name in model.model_fields}
            title, unit, _ = own.pop() if len(own) == 1 else setting(None, name)
            values = sorted(set(kind.names.values()) - {"void"})
            choices = [{"value": value, "title": _title(name, value, sources)} for value in values]
            label = msg("{label}, {unit}", label=title, unit=unit) if unit else title
            numeric = kind.types <= {int, float} and name not in ("time", "end")
            found.append({"name": name, "title": label, "choices": choices, "numeric": numeric})
    return found


def _title(field: str, value: str, sources: Mapping[str, Source]) -> str:
    if field == "source":
        return (sources[value].name if value in sources else None) or value
    if field == "type":
        return title_of("event", value)
    return value if field == "group" else choice_title(value, field)
