"""Finding a table's header, and which column holds which field."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from services.imports import labels
from services.imports.layout import Columns, Layout, Part
from services.imports.target import Target
from services.imports.trips import notice_half_a_trip, trip_columns
from services.readers import headers
from services.readers.cells import Merged
from services.readers.errors import FileError
from services.readers.limits import MAX_COLUMNS, too_many_columns
from services.readers.tables import Row, Table
from services.site.mapping import Column

_UNIT = re.compile(r"(кг|т|тн|г|л|мл|шт|уп|упак|м|м2|м3|компл|пар|kg|t|l|pcs)\.?", re.IGNORECASE)
_IMPLIED_TYPES = {"m3": "job", "reading": "meter_reading"}
_WRITE_OFF = {
    "name": re.compile(
        "номенклатура(наименование)?|материал(ы|наименование)?|наименование(материала|тмц)?|тмц|material"
    ),
    "quantity": re.compile("(количество|колво|расход|списано|отпущено|quantity)(количество)?(кг|т|л|kg)?"),
    "unit": re.compile("ед|едизм|единица(измерения)?|едизмерения|unit"),
}


def best_layout(table: Table, head: list[Row], target: Target) -> Layout:
    """Under whichever of the first rows yields the most columns."""
    if not target.mapping.header:
        return under(Layout(table, head), target)
    if any(len(row.cells) > MAX_COLUMNS and any(row.cells[MAX_COLUMNS:]) for row in head[:1]):
        raise FileError(table.name, too_many_columns())
    candidates = [
        under(Layout(table, head, header, count), target) for header, count in _headers(head, target)
    ] or [under(Layout(table, head, Row(head[0].line, head[0].cells[:MAX_COLUMNS], head[0].text)), target)]
    best = max(candidates, key=_merit)
    if not best.is_json:
        _add_labels(best, target)
    return best


def _merit(layout: Layout) -> tuple[int, int, int, int]:
    """Of headers that read as much, the highest. A row of words under it is then a part of it."""
    is_in_doubt = (
        layout.header_rows > 1
        and layout.header
        and any(map(str.isdigit, layout.header.text.partition("\n")[2]))
    )
    return (
        sum(index >= 0 for index in layout.used),
        -len(layout.rivals),
        -len(layout.preamble),
        0 if is_in_doubt else layout.header_rows,
    )


def _headers(head: list[Row], target: Target) -> Iterator[tuple[Row, int]]:
    wanted = target.mapping.header_rows if head[0].line else 1
    for index, row in enumerate(head if head[0].line else head[:1]):
        for count in [wanted] if wanted else [1, 2]:
            rows = head[index : index + count]
            cells = (cell for each in rows for cell in each.cells[:MAX_COLUMNS])
            if len(rows) < count or (index >= 10 and not any(map(target.is_heading, cells))):
                continue
            if count == 1:
                yield row._replace(cells=row.cells[:MAX_COLUMNS]), 1
            elif wanted or not any(cell.strip()[:1].isdigit() for cell in rows[1].cells):
                yield Row(rows[-1].line, _joined(rows), "\n".join(each.text for each in rows)), count


def _joined(rows: Sequence[Row]) -> list[str]:
    """A heading that stands over several columns leads each of their own."""
    headings, over = [], [""] * len(rows)
    for cells in zip_longest(*(row.cells[:MAX_COLUMNS] for row in rows), fillvalue=""):
        words = ["" if isinstance(cell, Merged) else headers.tidy(cell) for cell in cells]
        first = next((depth for depth, word in enumerate(words) if word), 0)
        over = [*over[:first], *words[first:]]
        headings.append(" ".join(dict.fromkeys(filter(None, over))))
    return headings


def under(layout: Layout, target: Target) -> Layout:
    """The layout if its row is the header."""
    mapping = target.mapping

    def located(columns: dict[str, Column]) -> Columns:
        return {path: (_indexes(layout, column), column) for path, column in columns.items()}

    layout.columns = located(mapping.columns)
    layout.parts = [Part(located(each.columns), each.constants, True) for each in mapping.parts]
    layout.marks = {role: at for role, name in mapping.marks.items() if (at := layout.find(name)) is not None}
    layout.fill_down = [at for name in mapping.fill_down or () if (at := layout.find(name)) is not None]
    if not mapping.is_complete:
        _claim_by_headings(layout, target)
    given = {*layout.columns, *mapping.constants}
    implied = [
        kind for path, kind in _IMPLIED_TYPES.items() if path in given and not {"type", "vehicle"} & given
    ]
    layout.parts = layout.parts or [Part({}, {"type": implied[-1]} if implied else {})]
    for number, (before, part) in enumerate(zip([None, *layout.parts], layout.parts, strict=False), 1):
        part.id_suffix = f"/{number}" if len(layout.parts) > 1 and "id" not in part.columns else ""
        shared = {path: each for path, each in layout.columns.items() if path not in part.constants}
        constants = {path: each for path, each in mapping.constants.items() if path not in part.columns}
        part.columns, part.constants = shared | part.columns, constants | part.constants
        if before and "time" in before.columns and "time" in part.columns:
            part.after = before.columns["time"][0]
    if len(layout.parts) == 1 and layout.header:
        notice_half_a_trip(layout, layout.parts[0])
    return layout


def _indexes(layout: Layout, column: Column) -> list[int]:
    indexes = []
    if column.above:
        if label := labels.find(layout.preamble, {headers.key(column.above)}):
            indexes.append(layout.beside(label))
        else:
            layout.absent.append(column.above)
    return indexes + [at for name in column.column if (at := layout.find(name)) is not None]


def _claim_by_headings(layout: Layout, target: Target) -> None:
    mapping = target.mapping
    taken, ignored = layout.used, {headers.key(each) for each in mapping.ignore}
    keys = {i: headers.key(each) for i, each in enumerate(layout.headings) if each and i not in taken}
    keys = {index: key for index, key in keys.items() if key not in ignored}
    given = {*mapping.columns, *mapping.constants}
    words = kind.names if (kind := target.fields.kind("type")) else {}
    typed = "type" in given or any(
        target.spellings[0].get(key) == "type"
        and any(cell.casefold() in words for cell in layout.first_cells(index))
        for index, key in keys.items()
    )
    if not typed and not mapping.write_off:
        _claim_write_off(layout, keys)
    chosen: dict[str, list[int]] = {}
    for second, known in enumerate(target.spellings):
        claims: dict[str, list[int]] = {}
        for index, key in keys.items():
            heading = layout.headings[index]
            path = heading if "." in heading and target.fields.kind(heading) else known.get(key, "")
            is_taken = path == headers.DATE or (
                path and target.fields.kind(path, mapping.constants.get("type"))
            )
            if is_taken and path not in given and path not in chosen:
                claims.setdefault(path, []).append(index)
        for path, indexes in claims.items():
            exact = [index for index in indexes if keys[index] == headers.key(path)]
            if second and _has_enough(path, {*given, *chosen}):
                continue
            chosen[path] = [indexes[0] if second else layout.one_of(exact or indexes)]
    if layout.is_write_off:
        chosen = {
            path: at for path, at in chosen.items() if path in (headers.DATE, "time", "end", "source", "id")
        }
    date = chosen.pop(headers.DATE, [])
    trip = trip_columns(layout, date)
    if all(trip) and not {"type", "time"} & {*given, *chosen}:
        chosen = {path: at for path, at in chosen.items() if target.fields.kind(path, "parking_exit")}
        kinds = zip(("parking_exit", "parking_entry"), trip, strict=True)
        layout.parts = [Part({"time": _column(layout, at)}, {"type": kind}, True) for kind, at in kinds]
    elif date and "time" not in given:
        chosen["time"] = date + chosen.get("time", [])
    layout.columns |= {path: _column(layout, at) for path, at in chosen.items()}


def _has_enough(path: str, given: set[str]) -> bool:
    """Whether a heading of second choice would only say again what another column does."""
    amounts = {"litres", "kg", "m3", "tonnes", "reading"}
    return bool(path in amounts and given & amounts) or (path == headers.DATE and "time" in given)


def _column(layout: Layout, at: list[int]) -> tuple[list[int], Column]:
    return at, Column.model_construct(column=[layout.headings[index] for index in at if index >= 0])


def write_off_columns(keys: dict[int, str]) -> dict[str, list[int]]:
    """By role, those of the headings' keys that a write-off has."""
    return {role: [i for i, key in keys.items() if way.fullmatch(key)] for role, way in _WRITE_OFF.items()}


def _claim_write_off(layout: Layout, keys: dict[int, str]) -> None:
    found = write_off_columns(keys)
    if found["name"] and found["quantity"]:
        by_cells = (
            i
            for i in keys
            if (cells := layout.first_cells(i))
            and sum(map(bool, map(_UNIT.fullmatch, cells))) > len(cells) / 2
        )
        found["unit"] = found["unit"] or list(by_cells)[:1]
        layout.marks |= {role: layout.one_of(indexes) for role, indexes in found.items() if indexes}


def _add_labels(layout: Layout, target: Target) -> None:
    """A card's vehicle, or a list's date, may stand above the table instead of in a column."""
    if not layout.preamble or layout.is_json:
        return
    ignored = {headers.key(each) for each in target.mapping.ignore}

    def names(field: str) -> set[str]:
        return {key for known in target.spellings for key, each in known.items() if each == field} - ignored

    if not {"vehicle", "group"} & layout.given and not layout.is_write_off:
        label = labels.find(layout.preamble, names("vehicle"))
        if label and labels.is_like_a_vehicle(label.value):
            vehicle = ([layout.beside(label)], Column(above=label.text))
            for columns in (layout.columns, *(part.columns for part in layout.parts)):
                columns["vehicle"] = vehicle
    undated = [
        part
        for part in layout.parts
        if ("time" not in part.columns and not target.mapping.is_complete) or _has_clocks_alone(layout, part)
    ]
    if undated and (
        label := labels.find(layout.preamble, names(headers.DATE)) or labels.period(layout.preamble)
    ):
        index = layout.beside(label)
        for part in undated:
            at, column = part.columns.get("time", ([], Column(above=label.text)))
            part.columns["time"] = ([index, *at], column)
            part.after = part.after and [index, *part.after]


def _has_clocks_alone(layout: Layout, part: Part) -> bool:
    at = part.columns["time"][0] if "time" in part.columns else []
    if len(at) != 1 or at[0] < 0 or layout.header is None:
        return False
    timed = [cell for cell in layout.first_cells(at[0]) if cell[0].isdigit()]
    return bool(timed) and all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell) for cell in timed)
