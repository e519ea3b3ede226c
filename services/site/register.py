"""The fleet register: any table with a column of vehicles, and their groups, models or series."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from factors.names import by_look
from factors.table import load_table
from factors.vehicles_catalogue import MODELS, find_models
from phrases import Message, joined, message_of, msg
from services.errors import system_fault
from services.readers import headers
from services.readers.encodings import LOST
from services.readers.errors import FileError
from services.readers.files import tables_in
from services.readers.inputs import Input
from services.readers.tables import Row, Table
from services.site.errors import SiteError
from services.site.register_cells import DATES, Days, field_of, is_blank, tidied, value_of, word_in
from services.site.vehicle import is_series

MOST_VEHICLES = 200_000

_NAMES, _KINDS = {"vehicle", "fleet_number"}, {"group", "make", "model", "series"}
_OF_ANY_VEHICLE = ("group", "fleet_number", *DATES)
_ONLY_WHERE_NEEDED = ("diesel", "category")
"""Registers often have two such columns, and the first serves."""


class Entry(NamedTuple):
    """A row of a register."""

    line: int
    vehicle: str
    fields: dict[str, Any]
    """Those of `Vehicle`."""
    fault: Message | None = None


def read_register(path: Path) -> dict[str, Any]:
    """Each vehicle's group, or its fields, as under `[vehicles]`. Raises SiteError with every fault."""
    try:
        entries = read_entries(Input(str(path), path))
    except OSError as error:
        raise SiteError(str(path), [msg("cannot be read: {cause}", cause=system_fault(error))]) from None
    except FileError as error:
        raise SiteError(str(path), [error.fault]) from None
    if faults := [
        msg("line {line}: {fault}", line=each.line, fault=each.fault) for each in entries if each.fault
    ]:
        raise SiteError(str(path), faults[:200])
    return as_vehicles(entries)


def as_vehicles(entries: list[Entry]) -> dict[str, Any]:
    """The sound entries as the site file's `[vehicles]`."""
    spells: dict[str, list[dict[str, Any]]] = {}
    names: dict[str, str] = {}
    for entry in entries:
        if not entry.fault:
            own = spells.setdefault(names.setdefault(by_look(entry.vehicle), entry.vehicle), [])
            own += [entry.fields] * (entry.fields not in own)
    return {
        name: own if len(own) > 1 else own[0]["group"] if own[0].keys() == {"group"} else own[0]
        for name, own in spells.items()
    }


def read_entries(source: Input) -> list[Entry]:
    """Every row, sound or not. Raises FileError if the file holds no register."""
    found = [(table, header) for table in tables_in(source) if (header := _header(table))]
    if not found:
        raise FileError(
            source.name,
            msg("needs a header with the columns vehicle and group, model or series (госномер, марка)"),
        )
    # Beside a sheet of groups, one of models is the user's own.
    found = [each for each in found if "group" in map(field_of, each[1].cells)] or found
    if len(found) > 1 and found[0][0].sheet:
        sheets = ", ".join(str(table.sheet) for table, _ in found)
        raise FileError(
            source.name, msg("the sheets {sheets} each hold a register; hide all but one", sheets=sheets)
        )
    return list(_without_clashes(_with_series_in_names(list(_entries(*found[0])))))


def _header(table: Table) -> Row | None:
    for row in table.head():
        fields = set(map(field_of, row.cells))
        if fields & _NAMES and (fields & _KINDS or "engine" in fields):
            return row
    return None


def _columns(table: Table, header: Row) -> dict[str, int]:
    fields = [field_of(cell) for cell in header.cells]
    columns = {}
    for field in filter(None, dict.fromkeys(fields)):
        found = [index for index, cell in enumerate(header.cells) if headers.key(cell) == headers.key(field)]
        found = found or [index for index, each in enumerate(fields) if each == field]
        is_read = field in ("vehicle", "group") or not ("group" in fields or field in _ONLY_WHERE_NEEDED)
        if len(found) > 1 and is_read:
            names = joined(msg("{name!r}", name=header.cells[index]) for index in found)
            raise FileError(
                table.name,
                msg(
                    "the columns {names} could each be the {field}; call only one `{field}`",
                    names=names,
                    field=field,
                ),
            )
        columns[field] = found[0]
    return columns


def _entries(table: Table, header: Row) -> Iterator[Entry]:
    columns = _columns(table, header)
    rows = list(islice(table.rows(), MOST_VEHICLES + 2))
    if len(rows) > MOST_VEHICLES + 1:
        raise FileError(table.name, msg("a register may have at most {most:,} rows", most=MOST_VEHICLES))
    rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
    dated = [columns[field] for field in DATES if field in columns]
    days = Days({tidied(cell) for row in rows for at in dated for cell in row.cells[at : at + 1]})
    headings = {field: header.cells[at] for field, at in columns.items()}
    for row in rows:
        if row.text.startswith("```"):
            continue
        cells = {field: tidied("".join(row.cells[at : at + 1])) for field, at in columns.items()}
        cells = {
            field: cell for field, cell in cells.items() if cell and (field == "group" or not is_blank(cell))
        }
        vehicle = cells.pop("vehicle", "") or cells.pop("fleet_number", "")
        kind = next(
            (cells[field] for field in ("group", "series", "model", "make", "engine") if field in cells), ""
        )
        if headers.is_total(row.cells) and (headers.is_total([vehicle, kind]) or not vehicle or not kind):
            continue
        if not row.fault and all(map(is_blank, map(tidied, row.cells))):
            continue
        text, fault = row.text.strip()[:80], None
        fields: dict[str, Any] = {}
        if row.fault:
            fault = joined([row.fault])
        elif LOST in vehicle + kind:
            fault = msg("the encoding cannot be told; save the file as UTF-8")
        elif not vehicle:
            fault = msg("{row!r} has no vehicle", row=text)
        elif not kind:
            fault = (
                msg("{row!r} has no group", row=text)
                if "group" in columns
                else msg("{row!r} has no model", row=text)
            )
        else:
            fields, fault = _fields(cells, headings, days)
        yield Entry(row.line, vehicle, fields, fault)


def _fields(
    cells: dict[str, str], headings: Mapping[str, str], days: Days
) -> tuple[dict[str, Any], Message | None]:
    make, model = cells.pop("make", ""), cells.pop("model", "")
    if name := model if by_look(model).startswith(by_look(make)) else f"{make} {model}".strip():
        cells["series" if is_series(name) and "series" not in cells else "model"] = name
    if "group" in cells:
        wanted = set(_OF_ANY_VEHICLE)
    elif "series" in cells and ("model" not in cells or is_series(cells["series"])):
        wanted = {*_OF_ANY_VEHICLE, "series", "diesel", "work", "basis"}
    else:
        wanted = cells.keys() - {"series", "diesel", "work", "basis"}
        # A column of engines may name their fuel, and not their model.
        motor = cells.get("diesel", "")
        if "engine" not in cells and word_in("engine", motor) and not any(map(str.isdigit, motor)):
            cells["engine"], headings = motor, {**headings, "engine": headings["diesel"]}
            wanted.add("engine")
    fields, faults = {}, []
    for field, cell in cells.items():
        try:
            value = value_of(field, cell, days) if field in wanted else None
            if field == "engine" and value == "gas":
                value = _gas(cells.get("model", ""))
            if value is not None:
                fields[field] = value
        except ValueError as error:
            # A register of groups may hold any other columns.
            if "group" not in cells:
                faults.append(
                    msg(
                        "{heading}: {cell!r} is not understood; {advice}",
                        heading=headings[field],
                        cell=cell[:80],
                        advice=message_of(error),
                    )
                )
    return fields, joined(faults, "; ") if faults else None


def _gas(model: str) -> str:
    if [each.cell("engine") for each in find_models(load_table(MODELS), model)] == ["cng"]:
        return "cng"
    raise ValueError(msg("say which gas: methane or propane"))


def _with_series_in_names(entries: list[Entry]) -> Iterator[Entry]:
    """A locomotive's number is its own only within its series: ЧМЭ3-1234, and 1234 if no other has that."""
    series = {(each.vehicle, each.fields.get("series")) for each in entries}
    uses = Counter(vehicle for vehicle, _ in series)
    for entry in entries:
        if "series" in entry.fields and entry.vehicle.isdecimal():
            second = {"fleet_number": entry.vehicle} if uses[entry.vehicle] == 1 else {}
            name = f"{entry.fields['series']}-{entry.vehicle}"
            yield entry._replace(vehicle=name, fields=second | entry.fields)
        else:
            yield entry


def _without_clashes(entries: Iterator[Entry]) -> Iterator[Entry]:
    """A vehicle may stand twice only for different times."""
    earlier: dict[str, list[Entry]] = {}
    for entry in entries:
        others = earlier.setdefault(by_look(entry.vehicle), [])
        clash = next((each for each in others if not entry.fault and _clash(each, entry)), None)
        if clash is None:
            others += [entry] * (not entry.fault)
            yield entry
        elif "group" in entry.fields and "group" in clash.fields:
            if (group := entry.fields["group"]) != (first := clash.fields["group"]):
                yield entry._replace(
                    fault=msg(
                        "{name!r} is in group {group!r}, but on line {line} in {first!r}",
                        name=entry.vehicle,
                        group=group,
                        line=clash.line,
                        first=first,
                    )
                )
        elif entry.fields != clash.fields:
            yield entry._replace(
                fault=msg(
                    "{name!r} is described otherwise on line {line}; keep one, or give each its dates in "
                    "service",
                    name=entry.vehicle,
                    line=clash.line,
                )
            )


def _clash(one: Entry, other: Entry) -> bool:
    starts = max(each.fields.get("since", "") for each in (one, other))
    return bool(starts <= min(each.fields.get("until", "9") for each in (one, other)))
