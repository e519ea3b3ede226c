"""Finding a table's header, and which column holds which field."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from factors.names import suggest
from services.imports.target import Target
from services.readers import headers
from services.readers.encodings import LOST
from services.readers.errors import FileError
from services.readers.tables import HEAD_ROWS, Row, Table
from services.site.mapping import Column
from services.validation import shown

ENCODING_SETTING = 'the encoding, such as encoding = "windows-1252",'


@dataclass
class Layout:
    table: Table
    head: list[Row]
    header: Row | None = None
    columns: dict[str, tuple[list[int], Column]] = field(default_factory=dict)
    """By field: where its cells are, and how to read them."""
    absent: list[str] = field(default_factory=list)
    """The mapping's columns that the header lacks."""
    rivals: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of columns that could each be the same field."""

    @property
    def headings(self) -> list[str]:
        return [headers.tidy(cell) for cell in self.header.cells] if self.header else []

    @property
    def used(self) -> set[int]:
        return {index for indexes, _ in self.columns.values() for index in indexes}

    @property
    def place(self) -> str:
        return self.table.place(self.header.line) if self.header and self.header.line else self.table.name


def find_layouts(tables: Sequence[Table], target: Target) -> list[Layout]:
    """The sheets to read, or the delimiters to choose from. Empty for a file with no rows."""
    wanted = target.mapping.sheet
    if wanted and (sheets := {table.sheet: table for table in tables if table.sheet}):
        for name in wanted:
            if name not in sheets:
                raise FileError(
                    tables[0].name, f"there is no visible sheet {name!r}; {suggest(name, sheets)}"
                )
        tables = [sheets[name] for name in dict.fromkeys(wanted)]
    found = [_best(table, head, target) for table in tables if (head := table.head())]
    if not found:
        return []
    if not (wanted and found[0].table.sheet):
        found.sort(key=lambda layout: -len(layout.used))
        found = [each for each in found if not each.absent and not _missing(each, target)] or found[:1]
        if found[0].table.sheet:
            found = [each for each in found if each.head[-1] is not each.header] or found[:1]
            if len(found) > 1:
                names = ", ".join(f'"{each.table.sheet}"' for each in found)
                raise FileError(
                    found[0].table.name,
                    "several sheets hold such rows",
                    f"sheet = [{names}], or those of them to read,",
                )
        elif target.mapping.header:
            found = found[:1]
    for layout in found:
        _check(layout, target)
    return found


def unread_headings(layout: Layout, target: Target) -> list[str]:
    used, ignored = layout.used, {headers.key(each) for each in target.mapping.ignore}
    return [
        heading
        for index, heading in enumerate(layout.headings)
        if heading and index not in used and headers.key(heading) not in ignored
    ]


def _best(table: Table, head: list[Row], target: Target) -> Layout:
    if not target.mapping.header:
        columns = target.mapping.columns.items()
        return Layout(table, head, None, {path: ([int(n) - 1 for n in c.column], c) for path, c in columns})
    known = {} if target.mapping.is_complete else headers.spellings([*target.fields.names, headers.DATE])
    return max(
        (_under(Layout(table, head, row), known, target) for row in head), key=lambda each: len(each.used)
    )


def _under(layout: Layout, known: dict[str, str], target: Target) -> Layout:
    """The layout if its row is the header."""
    mapping, headings = target.mapping, layout.headings
    keys = [headers.key(each) for each in headings]

    def one_of(indexes: list[int]) -> int:
        layout.rivals += [(indexes[0], other) for other in indexes[1:]]
        return indexes[0]

    for path, column in mapping.columns.items():
        indexes = []
        for name in column.column:
            exact = [index for index, heading in enumerate(headings) if heading == name]
            if matches := exact or [index for index, key in enumerate(keys) if key == headers.key(name)]:
                indexes.append(one_of(matches))
            else:
                layout.absent.append(name)
        layout.columns[path] = (indexes, column)

    claims: dict[str, list[int]] = {}
    taken, ignored = layout.used, {headers.key(each) for each in mapping.ignore}
    for index, (heading, key) in enumerate(zip(headings, keys, strict=True)):
        if known and index not in taken and key not in ignored:
            path = heading if "." in heading and target.fields.kind(heading) else known.get(key, "")
            if path and path not in mapping.columns and path not in mapping.constants:
                claims.setdefault(path, []).append(index)
    chosen = {
        path: [one_of([index for index in indexes if keys[index] == headers.key(path)] or indexes)]
        for path, indexes in claims.items()
    }
    if (date := chosen.pop(headers.DATE, None)) and "time" not in mapping.columns:
        chosen["time"] = date + chosen.get("time", [])
    for path, indexes in chosen.items():
        layout.columns[path] = (indexes, Column(column=[headings[index] for index in indexes]))
    return layout


def _missing(layout: Layout, target: Target) -> list[str]:
    given = {*layout.columns, *target.mapping.constants}
    if {"id", "type"} <= given <= {"id", "type", "site", "device", "revision", "reason"}:
        return []  # Voids.
    return [name for name in ("type", "time", "source") if name not in given]


def _check(layout: Layout, target: Target) -> None:
    if layout.header is None:
        return
    headings, place = layout.headings, layout.place
    if (layout.absent or _missing(layout, target)) and LOST in layout.header.text:
        raise FileError(place, "the headings are in an encoding that cannot be told", ENCODING_SETTING)
    if layout.absent:
        name = layout.absent[0]
        fault = f"there is no column {name!r}; {suggest(name, [each[:60] for each in headings], most=20)}"
        raise FileError(place, fault if layout.used else f"{fault}. Is it the right mapping and delimiter?")
    if missing := _missing(layout, target):
        if len(layout.used) < 2:
            raise FileError(
                layout.table.name,
                f"none of the first {HEAD_ROWS} rows is a header of event fields, such as time, type, source "
                f"and vehicle; the first is {shown(layout.head[0].text)}",
                "a column or a constant for each field",
            )
        example = {"type": '"parking_exit"', "time": '{ column = "..." }'}
        if target.site:
            example["source"] = f'"{next(iter(target.site.depot.sources), "...")}"'
        raise FileError(
            place,
            f"no column is headed {' or '.join(missing)}",
            "a constant or a column, such as "
            + " and ".join(f"{name} = {example.get(name, '...')}" for name in missing)
            + ",",
        )
    for first, second in layout.rivals:
        raise FileError(
            place,
            f"columns {first + 1} ({shown(headings[first])}) and {second + 1} ({shown(headings[second])}) "
            "could be the same field; rename one of them",
        )
    if not target.site and "site" not in layout.columns:
        raise FileError(place, f"no column is headed site, so give --site; {suggest('', target.sites)}")
    if not target.mapping.is_complete:
        _check_unread(layout, target)


def _check_unread(layout: Layout, target: Target) -> None:
    """A misspelt heading must not drop its column in silence."""
    known = headers.spellings(target.fields.names)
    given = {*layout.columns, *target.mapping.constants, "site", "reason", "meta"}
    dates_alone = [
        headers.key(name) for name in layout.columns.get("time", ([], Column(column=[""])))[1].column
    ] in (["date"], ["дата"])
    for heading in unread_headings(layout, target):
        meant = headers.resembles(heading, known)
        if dates_alone and any(word in heading.casefold() for word in ("time", "время")):
            meant = "time"
        elif meant in given:
            continue
        if meant:
            raise FileError(
                layout.place,
                f"the column {shown(heading)} is no event field; if it is {meant}, rename it or map it",
                f'ignore = ["{heading}"], if it is something else,',
            )
