"""Guessing a file's mapping: one of those saved, or columns told by their headings and their cells."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from statistics import fmean
from typing import Any

from calculators.core.model import Invalid
from services.errors import CannotRun
from services.imports import labels
from services.imports.batches import Position
from services.imports.choice import candidates
from services.imports.header import under
from services.imports.layout import Columns, Layout
from services.imports.table_events import TableReading
from services.imports.target import Target
from services.pipeline.assess import results
from services.readers import headers
from services.readers.messages import decode
from services.readers.numbers import Numbers, with_unit
from services.readers.tables import Row, Table
from services.readers.times import Times
from services.site.site import Site

_TRIED_ROWS = 30
_MOST_MAPPINGS = 50
_FUEL_WORDS = (
    "литр",
    "объ",
    "заправ",
    "выдано",
    "отпущ",
    "кол",
    "litre",
    "liter",
    "volume",
    "qty",
    "quantity",
)
_ANSWERED = {"date_order": "dmy", "decimal": ","}
"""A trial should not fail for want of an answer."""


def guess(tables: Sequence[Table], target: Target, recent: Sequence[str]) -> Target:
    """The mapping under which most of the first rows count."""
    site = target.site
    heads = [replace(table, rows=table.head().__iter__) for table in tables if not table.hidden][:20]
    if site is None or not heads:
        return target
    saved = [target.by(name, each) for name, each in islice(site.imports.items(), _MOST_MAPPINGS)]

    def rank(each: Target) -> tuple[float, int, int, int]:
        named = len(each.mapping.headings)
        return (
            _trial(heads, each, site),
            len(each.mapping.parts),
            named,
            recent.index(each.name) + 1 if each.name in recent else 0,
        )

    ranked = sorted(((rank(each), number) for number, each in enumerate([*saved, target])), reverse=True)
    (score, *_), number = ranked[0]
    if score > 0:
        return [*saved, target][number]
    with suppress(CannotRun):
        return target.with_settings(_by_cells(heads, target, site))
    return target


def _trial(heads: Sequence[Table], target: Target, site: Site) -> float:
    """How many events come out valid. An unknown vehicle is no fault of a mapping."""
    unset = {key: value for key, value in _ANSWERED.items() if getattr(target.mapping, key) is None}
    for answers in ({}, unset):
        with suppress(CannotRun):
            tried = target.by(target.name, target.mapping.model_copy(update=answers))
            raws = [
                raw
                for batch in TableReading(heads, tried, Position(), live=True).batches()
                for raw in batch.raws
            ]
            return len(raws) * fmean(_is_valid(raw, site) for raw in raws[:_TRIED_ROWS]) if raws else 0
    return 0


def _is_valid(raw: bytes, site: Site) -> bool:
    try:
        results(decode(raw), site)
    except Invalid as error:
        return error.code in ("unknown_vehicle", "unknown_material")
    return True


def shown_header(head: Sequence[Row]) -> Row:
    """The first of the fullest rows."""
    fullest = max(sum(map(bool, row.cells)) for row in head)
    return next(row for row in head if sum(map(bool, row.cells)) >= 0.7 * fullest)


def settings_of(layout: Layout) -> dict[str, Any]:
    """What a mapping must say to read the same columns."""

    def written(columns: Columns) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for path, (at, _) in columns.items():
            names = [
                layout.headings[index] if layout.headings else str(index + 1) for index in at if index >= 0
            ]
            if names:
                found[path] = {"column": names[0] if len(names) == 1 else names}
        return found

    settings = written(layout.columns)
    if len(layout.parts) > 1:
        settings["events"] = [
            {"type": part.constants.get("type"), **written({"time": part.columns["time"]})}
            for part in layout.parts
            if "time" in part.columns
        ]
    if layout.is_write_off:
        roles = (role for role in ("name", "quantity", "unit") if role in layout.marks)
        settings["write_off"] = {role: layout.headings[layout.marks[role]] for role in roles}
    return settings


def _by_cells(heads: Sequence[Table], target: Target, site: Site) -> dict[str, Any]:
    if not (found := candidates(heads, target)):
        return {}
    layout = max(
        found,
        key=lambda each: (len(each.used), sorted(len(row.cells) for row in each.head)[len(each.head) // 2]),
    )
    settings: dict[str, Any] = {}
    if len(layout.used) < 2:
        header = shown_header(layout.head)
        if header.line and any(map(_is_dated, header.cells[:100])):
            settings["header"] = False
            header = Row(header.line - 1, [str(number + 1) for number in range(len(header.cells))], "")
        layout = under(Layout(layout.table, layout.head, header), target)
    settings |= settings_of(layout)
    free = {
        heading: cells
        for index, heading in enumerate(layout.headings[:100])
        if heading and index not in layout.used and not headers.numbers_rows(heading)
        if (cells := layout.first_cells(index))
    }

    def take(field: str, test: Callable[[str], object], words: Sequence[str] = ("",)) -> str | None:
        for heading, cells in free.items() if field not in layout.given else ():
            is_named = any(word in heading.casefold() for word in words)
            if is_named and sum(bool(test(cell)) for cell in cells) >= 0.7 * len(cells):
                del free[heading]
                return heading
        return None

    depot, kind = site.epochs[-1].depot, target.fields.kind("type")
    if "litres" in layout.columns and "type" in layout.columns and kind:
        # A statement's «Операция» tells a sale from a refund, and is no type of event.
        at = layout.columns["type"][0][0]
        if not any(kind.names.get(cell.casefold()) == "fuel_dispensed" for cell in layout.first_cells(at)):
            settings["type"] = "fuel_dispensed"
    elif "type" in layout.columns and kind:
        # A gate's «Операция» may say «Проезд» throughout, beside the column that gives the direction.
        for heading, cells in free.items():
            if fmean(cell.casefold() in kind.names for cell in cells) >= 0.7:
                mistaken = [layout.headings[at] for at in layout.columns["type"][0] if at >= 0]
                settings |= {"type": {"column": heading}, "ignore": mistaken}
                break
    dated = take("time", _is_dated)
    clock = take("time", lambda cell: len(cell) <= 8 and ":" in cell) if dated else None
    columns = {
        "time": [dated, clock] if clock else dated,
        "vehicle": take("vehicle", depot.registered) or take("vehicle", _is_like_a_plate),
        "type": take("type", lambda cell: kind and cell.casefold() in kind.names),
    }
    if "type" not in layout.given and not columns["type"] and "kg" not in layout.given:
        columns["litres"] = take("litres", _is_number, _FUEL_WORDS)
    settings |= {field: {"column": heading} for field, heading in columns.items() if heading}
    return settings | _constants({*layout.given, *settings}, target, site)


def _constants(given: set[str], target: Target, site: Site) -> dict[str, Any]:
    takers, fuels = target.fields.takers.get("fuel_dispensed"), list(site.epochs[-1].depot.fuels)
    if not takers or not ("litres" in given or {"kg", "vehicle"} <= given):
        return {}
    constants = {} if "type" in given else {"type": "fuel_dispensed"}
    if "fuel" not in given and (len(fuels) == 1 or "diesel" in fuels):
        constants["fuel"] = "diesel" if "diesel" in fuels else fuels[0]
    return constants


def _is_dated(cell: str) -> bool:
    with suppress(ValueError):
        return len(cell) > 5 and 2000 < Times("dmy", str).read([cell.strip()]).start.year < 2100
    return False


def _is_number(cell: str) -> bool:
    with suppress(ValueError):
        return Numbers(None, None, str).read(with_unit(cell)[0]) is not None
    return False


def _is_like_a_plate(cell: str) -> bool:
    return (
        labels.is_like_a_vehicle(cell)
        and sum(map(str.isalpha, cell)) in (2, 3)
        and sum(map(str.isdigit, cell)) >= 3
    )
