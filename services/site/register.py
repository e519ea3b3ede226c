"""The fleet register: any table with a column of vehicles and a column of groups."""

from pathlib import Path

from factors.names import by_look
from services.readers import headers
from services.readers.encodings import LOST, by_content, by_mark
from services.readers.errors import FileError
from services.readers.inputs import Input
from services.readers.tables import Row, Table, text_tables
from services.readers.workbooks import is_workbook, sheet_tables
from services.site.errors import SiteError

_FIELDS = ("vehicle", "group")
_HEADINGS = headers.spellings(_FIELDS) | {"номер": "vehicle"}


def read_register(path: Path) -> dict[str, str]:
    """Each vehicle's group. Raises SiteError with every fault."""
    try:
        source = Input(str(path), path)
        if is_workbook(source):
            tables = sheet_tables(source)
        else:
            tables = text_tables(source, by_mark(source.head()) or by_content(source.chunks()), None)
        found = [(table, header) for table in tables if (header := _header(table))]
        if not found:
            raise FileError(str(path), "needs a header with the columns vehicle and group (госномер, группа)")
        if len(found) > 1 and found[0][0].sheet:
            sheets = ", ".join(str(table.sheet) for table, _ in found)
            raise FileError(str(path), f"the sheets {sheets} each hold a register; hide all but one")
        return _vehicles(*found[0])
    except OSError as error:
        raise SiteError(str(path), [f"cannot be read: {error.strerror}"]) from None
    except FileError as error:
        raise SiteError(str(path), [error.fault]) from None


def _header(table: Table) -> Row | None:
    for row in table.head():
        if set(_FIELDS) <= {_HEADINGS.get(headers.key(cell)) for cell in row.cells}:
            return row
    return None


def _column(table: Table, header: Row, field: str) -> int:
    keys = [headers.key(cell) for cell in header.cells]
    found = [index for index, key in enumerate(keys) if key == field]
    found = found or [index for index, key in enumerate(keys) if _HEADINGS.get(key) == field]
    if len(found) > 1:
        names = " and ".join(repr(header.cells[index]) for index in found)
        raise FileError(table.name, f"the columns {names} could each be the {field}; call only one `{field}`")
    return found[0]


def _vehicles(table: Table, header: Row) -> dict[str, str]:
    columns = [_column(table, header, field) for field in _FIELDS]
    register: dict[str, str] = {}
    first: dict[str, tuple[int, str]] = {}
    faults = []
    for row in table.rows():
        if row.line <= header.line or row.cells == header.cells or row.text.startswith("```"):
            continue
        vehicle, group = (headers.tidy("".join(row.cells[index : index + 1])) for index in columns)
        if headers.is_total(row.cells) and (headers.is_total([vehicle, group]) or not vehicle or not group):
            continue
        line, earlier = first.setdefault(by_look(vehicle), (row.line, group))
        if row.fault:
            faults.append(f"line {row.line}: {row.fault}")
        elif LOST in vehicle + group:
            faults.append(f"line {row.line}: the encoding cannot be told; save the file as UTF-8")
        elif not vehicle or not group:
            faults.append(
                f"line {row.line}: {row.text.strip()[:80]!r} has no {'group' if vehicle else 'vehicle'}"
            )
        elif earlier != group:
            faults.append(
                f"line {row.line}: {vehicle!r} is in group {group!r}, but on line {line} in {earlier!r}"
            )
        else:
            register[vehicle] = group
    if faults:
        raise SiteError(table.name, faults)
    return register
