"""A device's own JSON as a table, for a mapping: each object is a row, and each path into it a column."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import msgspec

from calculators.core.model import Invalid
from phrases import message_of
from services.imports.patience import MOST_FAULTS_IN_A_WRONG_FILE
from services.readers import headers
from services.readers.cells import Exact
from services.readers.errors import FileError
from services.readers.limits import MAX_COLUMNS
from services.readers.tables import HEAD_ROWS, Row, Table
from services.site.mapping import Import

Object = tuple[int, bytes, dict[str, Any] | Invalid]
"""Its line, its text, and its fields or why it has none."""

_TIMES = headers.spellings(["time", headers.DATE]) | headers.second_spellings(["time", headers.DATE])
_ABSENT = object()
_MOST_DEPTH = 4


def json_table(
    name: str, objects: Callable[[], Iterable[Object]], mapping: Import, every_column: bool = False
) -> Table:
    """With `every_column`, a path that no object has is an empty column, not a fault of the file."""
    keys: dict[str, None] = {}
    wanted = [] if every_column else list(mapping.headings)
    fault, is_any_sound = None, False
    for count, (line, _, fields) in enumerate(_records(objects(), mapping)):
        if isinstance(fields, Invalid):
            fault = fault or (line, message_of(fields))
        else:
            is_any_sound = True
            if len(keys) < MAX_COLUMNS // 2 and (not mapping.is_complete or (count < HEAD_ROWS and wanted)):
                keys |= dict.fromkeys(
                    islice(_leaves(fields) if mapping.is_complete else fields, MAX_COLUMNS // 2)
                )
            if found := [path for path in wanted if _at(fields, path) is not _ABSENT]:
                wanted = [path for path in wanted if path not in found]
        is_unmet = count == MOST_FAULTS_IN_A_WRONG_FILE and len(wanted) == len(mapping.headings)
        if is_unmet and not every_column and not any(headers.key(key[:100]) in _TIMES for key in keys):
            break
        if mapping.is_complete and not wanted:
            keys = {}
            break
    if fault and not (every_column or is_any_sound):
        raise FileError(f"{name}:{fault[0]}", fault[1])
    present = [each for each in mapping.headings if each not in wanted]
    paths = list(dict.fromkeys([*present, *keys]))[:MAX_COLUMNS]

    def rows() -> Iterator[Row]:
        for count, (line, raw, fields) in enumerate(_records(objects(), mapping)):
            if not count:
                yield Row(0, paths, ", ".join(paths))
            text = raw.decode(errors="replace")
            if isinstance(fields, Invalid):
                yield Row(line, [], text, message_of(fields))
            else:
                yield Row(line, [_cell(_at(fields, path)) for path in paths], text)

    return Table(name, rows)


def leaves_table(name: str, objects: Iterable[Object]) -> Table:
    """The first objects with all their paths, for a person to choose from."""
    found = islice(_records(objects, Import()), HEAD_ROWS)
    records = [(line, fields) for line, _, fields in found if isinstance(fields, dict)]
    paths = list(dict.fromkeys(path for _, fields in records for path in islice(_leaves(fields), 200)))[:200]
    rows = [Row(line, [_cell(_at(fields, path)) for path in paths], "") for line, fields in records]
    return Table(name, [Row(0, paths, ", ".join(paths)), *rows].__iter__)


def _records(objects: Iterable[Object], mapping: Import) -> Iterator[Object]:
    """An object that only wraps a list of records, as a page of an API's answer does, gives those."""
    timed = [each.columns["time"].column for each in [mapping, *mapping.parts] if "time" in each.columns]  # type: ignore[attr-defined]
    time = [path for paths in timed for path in paths[-1:]] or ["time"]
    for line, raw, fields in objects:
        if type(fields) is dict and fields.keys() == {"schema", "payload"} and fields["payload"] is None:
            continue  # Kafka Connect's tombstone.
        if (
            isinstance(fields, Invalid)
            or any(_at(fields, path) is not _ABSENT for path in time)
            or (found := _unwrapped(fields, time, any_list=not timed)) is None
        ):
            yield line, raw, fields
        else:
            yield from ((line, msgspec.json.encode(own), whole) for own, whole in found)


def _unwrapped(
    wrapper: dict[str, Any], time: Sequence[str], any_list: bool
) -> Iterator[tuple[Any, dict[str, Any] | Invalid]] | None:
    """Each record, alone and within its wrapper, so that a path may start from either."""
    lists = list(islice(_lists(wrapper, ()), 20))
    for path, records in lists:
        probes = (_within(wrapper, path, each) for each in records[:HEAD_ROWS] if type(each) is dict)
        is_timed = any(_at(probe, each) is not _ABSENT for probe in probes for each in time)
        if is_timed or (len(lists) == 1 and (any_list or not records) and len(path) == 1):
            outer = dict(islice(wrapper.items(), 100))
            return ((each, _within(outer, path, each if type(each) is dict else {})) for each in records)
    return None


def _lists(value: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    for key, inner in value.items():
        if type(inner) is list and (
            type(inner[0]) is dict if inner else key in ("data", "items", "events", "results")
        ):
            yield (*path, key), inner
        elif type(inner) is dict and len(path) < _MOST_DEPTH:
            yield from _lists(inner, (*path, key))


def _within(wrapper: dict[str, Any], path: tuple[str, ...], record: dict[str, Any]) -> dict[str, Any]:
    nested = record
    for key in reversed(path):
        nested = {key: nested}
    return wrapper | nested | record


def _at(value: Any, path: str) -> Any:
    """A key may itself hold dots, and a number picks from a list."""
    if type(value) is dict and path in value:
        return value[path]
    first, dot, rest = path.partition(".")
    if (
        type(value) is list
        and first.isascii()
        and first.isdigit()
        and len(first) < 9
        and int(first) < len(value)
    ):
        inner = value[int(first)]
    elif type(value) is dict and dot and first in value:
        inner = value[first]
    elif type(value) is dict and len(value) < 200:
        inner = next((value[key] for key in value if headers.key(key[:300]) == headers.key(first)), _ABSENT)
    else:
        return _ABSENT
    return _at(inner, rest) if dot and inner is not _ABSENT else inner


def _leaves(value: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, inner in value.items():
        if type(inner) is dict and prefix.count(".") < _MOST_DEPTH:
            yield from _leaves(inner, f"{prefix}{key}.")
        else:
            yield prefix + key


def _cell(value: Any) -> str:
    if value is None or value is _ABSENT:
        return ""
    if isinstance(value, str):
        return value
    return Exact(value) if type(value) in (int, float) else msgspec.json.encode(value).decode()
