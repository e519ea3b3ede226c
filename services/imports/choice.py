"""Choosing the delimiter or the sheets to read, and refusing a header that leaves a doubt."""

import re
from collections.abc import Sequence
from typing import Any

from factors.names import suggest
from phrases import Message, joined, msg, msgc
from services.imports.header import best_layout
from services.imports.layout import Layout
from services.imports.target import Target
from services.imports.trips import has_trips
from services.readers import headers
from services.readers.encodings import LOST
from services.readers.errors import Choice, FileError, as_toml
from services.readers.limits import check_wanted
from services.readers.tables import HEAD_ROWS, Table
from services.validation import shown

ENCODING_SETTING = msg('the encoding, such as encoding = "windows-1252",')
_DATED = re.compile(r"\d\d?[./]\d\d?[./]\d\d|\d{4}-\d\d-\d\d")
_AMOUNT_WORD = re.compile("кол|объ[её]м|литр|масс|выда|отпу|заправ|quant|qty|volume|units", re.IGNORECASE)
_FUEL_UNITS: tuple[tuple[Message, str, dict[str, int]], ...] = (
    (msgc("in", "litres"), "litres", {}),
    (msgc("in", "kilograms"), "kg", {}),
    (msgc("in", "tonnes"), "kg", {"times": 1000}),
)


def candidates(tables: Sequence[Table], target: Target) -> list[Layout]:
    """For each delimiter or visible sheet that has rows."""
    wanted, visible = target.mapping.sheet, [table for table in tables if not table.hidden]
    if wanted and (sheets := {table.sheet: table for table in visible if table.sheet}):
        for name in wanted:
            if name not in sheets:
                fault = msg(
                    "there is no visible sheet {name!r}; {advice}", name=name, advice=suggest(name, sheets)
                )
                raise FileError(tables[0].name, fault)
        visible = [sheets[name] for name in dict.fromkeys(wanted)]
    found = []
    for table in visible:
        check_wanted()
        if head := table.head():
            found.append(best_layout(table, head, target))
    return found


def find_layouts(tables: Sequence[Table], target: Target) -> tuple[list[Layout], list[Message]]:
    """The sheets to read or the delimiters to choose from, and a note on each sheet that is left."""
    every = found = candidates(tables, target)
    named = bool(found and target.mapping.sheet and found[0].table.sheet)
    if found and not named:
        best = max(found, key=lambda each: len(each.used))
        found = [each for each in found if fits(each, target)] or [best]
        if best.table.sheet:
            found = [each for each in found if _has_rows(each)] or found[:1]
        elif target.mapping.header:
            found = [max(found, key=lambda each: len(each.used))]
    left = [
        each
        for each in every
        if (_has_rows(each) or len(each.used) < 2) and not any(each is other for other in found)
    ]
    is_chosen = named or not found or not found[0].table.sheet
    if not is_chosen and fits(found[0], target):
        _check_alike(found, left)
    for layout in found:
        _check(layout, target)
    if is_chosen:
        return found, []
    notes = [
        msg("{file}: the sheet {sheet!r} is not read: it lacks the columns", file=t.name, sheet=t.sheet)
        for t in (each.table for each in left)
    ] + [
        msg("{file}: the hidden sheet {sheet!r} is not read", file=table.name, sheet=table.sheet)
        for table in tables
        if table.hidden
    ]
    return found, notes[:20]


def fits(layout: Layout, target: Target) -> bool:
    return not layout.absent and not _missing(layout, target)


def unread_headings(layout: Layout, target: Target) -> list[str]:
    used, ignored = layout.used, {headers.key(each) for each in target.mapping.ignore}
    return [
        heading
        for index, heading in enumerate(layout.headings)
        if heading and index not in used and headers.key(heading) not in ignored
    ]


def sheet_choices(layouts: Sequence[Layout]) -> list[Choice]:
    names = [each.table.sheet for each in layouts]
    singly = [Choice(msg("only this sheet"), {"sheet": name}) for name in names[:4]]
    return [Choice(msg("each has rows of its own"), {"sheet": names}), *singly]


def _has_rows(layout: Layout) -> bool:
    return layout.header is None or layout.head[-1].line > layout.header.line


def _check_alike(found: list[Layout], left: list[Layout]) -> None:
    """A sheet with one heading changed must not be dropped, nor read without that column."""
    fullest = max(found, key=lambda each: len(each.given))
    for other in left:
        if (
            not other.used
            and len(cells := other.head[0].cells) >= len(fullest.used) > 1
            and any(map(_DATED.match, cells))
        ):
            choice = Choice(msg("leave this sheet unread"), {"sheet": [each.table.sheet for each in found]})
            fault = msg(
                "this sheet has rows but no header; copy that of {sheet!r} above them",
                sheet=fullest.table.sheet,
            )
            raise FileError(other.place, fault, choices=[choice])
    for other in [*found, *left]:
        lacks = fullest.given - other.given
        is_close = len(other.used) >= max(1 if "time" in other.given else 2, len(fullest.used) - 2)
        if is_close and (other.absent or (lacks and (other in left or other.headings != fullest.headings))):
            read = [
                fullest.headings[i]
                for path in sorted(lacks)
                for i in fullest.parts[0].columns.get(path, ([],))[0]
                if i >= 0
            ]
            fault = msg(
                "this sheet is like {sheet!r}, but has no column {heading!r}; give it the same headings",
                sheet=fullest.table.sheet,
                heading=next(iter([*other.absent, *read, *lacks])),
            )
            rest = [each.table.sheet for each in found if each is not other]
            choices = [Choice(msg("leave this sheet unread"), {"sheet": rest})]
            if other in found:
                choices.append(
                    Choice(msg("read it as it is"), {"sheet": [each.table.sheet for each in found]})
                )
            raise FileError(other.place, fault, choices=choices)


def _missing(layout: Layout, target: Target) -> list[str]:
    given = layout.given
    if {"id", "type"} <= given <= {"id", "type", "site", "device", "revision", "reason"}:
        return []  # Voids.
    needed = ("type", "time") if target.site and "type" in given else ("type", "time", "source")
    return [name for name in needed if name not in given]


def _check(layout: Layout, target: Target) -> None:
    if layout.header is None:
        return
    headings, place = layout.headings, layout.place
    if not fits(layout, target) and LOST in layout.header.text:
        raise FileError(place, msg("the headings are in an encoding that cannot be told"), ENCODING_SETTING)
    if layout.absent:
        name = layout.absent[0]
        advice = suggest(name[:80], [each[:60] for each in headings if each], most=20)
        fault = msg("there is no column {name!r}; {advice}", name=name, advice=advice)
        raise FileError(
            place,
            fault
            if layout.used
            else (fault + msg(". Is it the right mapping and delimiter?")).coded("no_header"),
        )
    if missing := _missing(layout, target):
        raise _no_header(layout, target, missing)
    for first, second in layout.rivals:
        fault = msg(
            "columns {first} ({one}) and {second} ({other}) could be the same field; rename one of them",
            first=first + 1,
            one=shown(headings[first]),
            second=second + 1,
            other=shown(headings[second]),
        )
        raise FileError(place, fault)
    if not target.site and "site" not in layout.columns:
        advice = suggest("", target.sites)
        raise FileError(place, msg("no column is headed site, so give --site; {advice}", advice=advice))
    if layout.parts[0].constants.get("type") == "fuel_dispensed" and not {"litres", "kg"} & layout.given:
        raise _no_amount(layout, target)
    if not target.mapping.is_complete and not layout.is_write_off:
        _check_unread(layout, target)


def _no_header(layout: Layout, target: Target, missing: list[str]) -> FileError:
    if len(layout.used) < 2:
        fault = msg(
            "none of the first {rows} rows is a header of event fields, such as time, type, source "
            "and vehicle; the first is {text}",
            rows=HEAD_ROWS,
            text=shown(layout.head[0].text),
        )
        return FileError(
            layout.table.name, fault.coded("no_header"), msg("a column or a constant for each field")
        )
    if has_trips(layout):
        trip = [
            {"type": kind, "time": {"column": ["...", "..."]}} for kind in ("parking_exit", "parking_entry")
        ]
        setting = msg(
            "the date and time of each departure and return, as in {setting},",
            setting=as_toml({"events": trip}),
        )
        return FileError(
            layout.place, msg("a row has several times, and their columns cannot be told"), setting
        )
    example: dict[str, Any] = {"type": "parking_exit", "time": {"column": "..."}}
    if layout.preamble and layout.is_write_off:
        example["time"] = {"above": "..."}
    if "litres" in layout.given:
        example["type"] = "fuel_dispensed"
    example["source"] = next(iter(target.fields.takers.get(example["type"], ())), "...")
    return FileError(
        layout.place,
        msg("no column is headed {fields}", fields=", ".join(missing)),
        msg(
            "a constant or a column, such as {setting},",
            setting=as_toml({name: example[name] for name in missing}),
        ),
    )


def _no_amount(layout: Layout, target: Target) -> FileError:
    named = [each for each in unread_headings(layout, target) if _AMOUNT_WORD.search(each)][:3] or ["..."]
    choices = [
        Choice(
            msg("{heading!r} is in {unit}", heading=heading, unit=unit), {field: {"column": heading, **times}}
        )
        for heading in named
        for unit, field, times in _FUEL_UNITS
        if not times or re.search(r"\b(т|t|тонн\w*)\b", heading)
    ]
    return FileError(
        layout.place, msg("no column is headed {fields}", fields=joined(["litres", "kg"])), choices=choices
    )


def _check_unread(layout: Layout, target: Target) -> None:
    """A misspelt heading must not drop its column in silence."""
    given = {*layout.given, "site", "reason", "meta", "repeat_s"}
    read = layout.columns["time"][1].column if "time" in layout.columns else []
    dates_alone = [target.spellings[0].get(headers.key(name)) for name in read] == [headers.DATE]
    known = {key: name for key, name in target.spellings[0].items() if name != headers.DATE}
    for heading in unread_headings(layout, target)[:200]:
        meant = headers.resembles(heading, known)
        if dates_alone and any(word in heading.casefold() for word in ("time", "время")):
            meant = "time"
        elif meant in given or not (
            meant and target.fields.kind(meant, layout.parts[0].constants.get("type"))
        ):
            continue
        if meant:
            fault = msg(
                "the column {heading} is no event field; if it is {field}, rename it or map it",
                heading=shown(heading),
                field=meant,
            )
            mapped = {meant: {"column": [*read, heading] if meant == "time" else heading}}
            choices = [
                Choice(msg("it is something else"), {"ignore": [*target.mapping.ignore, heading]}),
                Choice(msg("it is {field}", field=meant), mapped),
            ]
            raise FileError(layout.place, fault, choices=choices)
