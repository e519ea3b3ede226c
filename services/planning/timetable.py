"""A timetable of departures, from any table that has a time and a vehicle or group in each row."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from calculators.core.depot import Depot
from phrases import Message, joined, message_of, msg
from services.errors import CannotRun
from services.readers import headers
from services.readers.errors import FileError
from services.readers.files import tables_in
from services.readers.inputs import Input
from services.readers.numbers import Numbers
from services.readers.tables import Row, Table
from services.readers.times import Times

DEPARTURE = "parking_exit"
MOST_DEPARTURES = 5_000

_NUMBERS = ("count", "air_temp_c", "warmup_min", "idle_min")
_HEADINGS = headers.spellings(("id", "time", headers.DATE, "vehicle", "group", "source", *_NUMBERS)) | {
    headers.key(heading): field
    for field, spellings in {
        "time": "departure, выезд, время выезда, выход, время выхода, отправление, по графику",
        "fleet_number": "fleet number, гаражный номер, гаражный №, гар номер, гар №, бортовой номер, борт",
        "source": "стоянка",
        "fixed": "fixed, locked, не сдвигать, не переносить, фиксирован, закреплён",
    }.items()
    for heading in spellings.split(", ")
}
_YES = {"1", "+", "x", "х", "yes", "y", "true", "да", "д", "истина"}
_NO = {"", "0", "-", "no", "n", "false", "нет", "н", "ложь"}
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Planned:
    """A timetable's row."""

    event: dict[str, Any]
    """The fields of a `parking_exit`. Those that it lacks come from the request and the site."""
    is_fixed: bool = False
    place: str = ""


def read_timetable(source: Input, day: date) -> list[Planned]:
    """Raises FileError with each faulty row: a plan that lacks a departure would be a wrong one."""
    found = [(table, header) for table in tables_in(source) if (header := _header(table))]
    if not found:
        fault = msg("a timetable needs a header with the columns time and vehicle or group (время, госномер)")
        raise FileError(source.name, fault)
    if len(found) > 1 and found[0][0].sheet:
        sheets = joined(str(table.sheet) for table, _ in found)
        raise FileError(
            source.name, msg("the sheets {sheets} each hold a timetable; hide all but one", sheets=sheets)
        )
    table, header = found[0]
    planned: list[Planned] = []
    faults: list[Message] = []
    for row, cells in _rows(table, header):
        if len(planned) == MOST_DEPARTURES:
            raise FileError(source.name, too_many())
        try:
            planned.append(_planned(table, row, cells, day))
        except ValueError as error:
            faults.append(msg("line {line}: {fault}", line=row.line, fault=message_of(error)))
        if len(faults) == _MOST_FAULTS:
            break
    if faults or not planned:
        raise FileError(table.name, joined(faults, "; ") if faults else msg("the timetable has no rows"))
    return planned


def too_many() -> Message:
    return msg("a plan takes at most {most:,} departures", most=MOST_DEPARTURES)


def only_parking(depot: Depot) -> str:
    """The source of the rows that name none."""
    parks = [name for name, source in depot.sources.items() if DEPARTURE in source.EVENTS and source.on_site]
    if not parks:
        raise CannotRun(msg("the site has no parking source, and so no departures"))
    if len(parks) > 1:
        raise CannotRun(
            msg("say where the vehicles leave from: give source, one of {names}", names=joined(parks))
        )
    return parks[0]


def _header(table: Table) -> Row | None:
    for row in table.head():
        fields = {_HEADINGS.get(headers.key(cell)) for cell in row.cells}
        if "time" in fields and fields & {"vehicle", "fleet_number", "group"}:
            return row
    return None


def _rows(table: Table, header: Row) -> Iterator[tuple[Row, dict[str, str]]]:
    fields = [_HEADINGS.get(headers.key(cell)) for cell in header.cells]
    for field in filter(None, fields):
        if fields.count(field) > 1:
            names = joined(cell for cell, each in zip(header.cells, fields, strict=True) if each == field)
            raise FileError(table.name, msg("the columns {names} mean the same; keep one", names=names))
    for row in table.rows():
        if row.line > header.line and row.cells != header.cells and not row.text.startswith("```"):
            # A workbook's numbers are of a class of their own, which tidying would lose.
            tidied = (cell if cell == headers.tidy(cell) else headers.tidy(cell) for cell in row.cells)
            cells = {field: cell for field, cell in zip(fields, tidied, strict=False) if field and cell}
            is_remark = len(list(filter(None, row.cells))) == 1 and not any(map(str.isdigit, row.text))
            if row.fault or (cells and not is_remark and not headers.is_total(row.cells)):
                yield row, cells


def _planned(table: Table, row: Row, cells: dict[str, str], day: date) -> Planned:
    if row.fault:
        raise ValueError(row.fault)
    if "time" not in cells:
        raise ValueError(msg("it has no time"))
    place = table.place(row.line)
    when = Times("dmy", lambda: place).read([cells[f] for f in (headers.DATE, "time") if f in cells], day=day)
    if when.days:
        raise ValueError(msg("it has no time"))
    event: dict[str, Any] = {key: str(cells[key]) for key in ("id", "group", "source") if key in cells}
    if vehicle := cells.get("vehicle") or cells.get("fleet_number"):
        event["vehicle"] = str(vehicle)
    numbers = Numbers(None, table.delimiter, lambda: place)
    event |= {key: numbers.read(cells[key]) for key in _NUMBERS if key in cells}
    if (fixed := cells.get("fixed", "").casefold()) not in _YES | _NO:
        raise ValueError(msg("{text!r} is neither yes nor no", text=fixed[:40]))
    return Planned({"id": str(row.line), **event, "time": when.start.isoformat()}, fixed in _YES, place)
