"""Checking a site file's mappings against the events that its sources take."""

from collections.abc import Sequence
from typing import Any

from calculators.core.depot import Depot
from factors.names import suggest
from services.site.epoch import Checker
from services.site.event_fields import TIMES, Fields, Kind
from services.site.mapping import Column, Import, event_fields
from services.validation import shown

SAMPLED = ("notch", "mode", "load")
_BESIDE_SAMPLES = ("site", "source", "type", "time", "vehicle", "group", "section", "device", "work")
_CLOSED = ("source", "type", "group", "fuel")
_WORDS = {str: "text", float: "a number", bool: "true or false", list: "a list", dict: "a table"}


def read_imports(checker: Checker, depots: Sequence[Depot]) -> dict[str, Import]:
    """The mappings, noting their faults. Without `depots`, only what can be checked alone."""
    imports = {}
    for name, settings, place in checker.tables("imports"):
        mapping = checker.model(Import, settings, place)
        own = dict(
            event_fields({key: value for key, value in settings.items() if key not in Import.model_fields})
        )
        fields = Fields(depots) if depots else None
        for path, value in own.items():
            if fields and not fields.kind(path):
                with checker.at(f"{place}.{path}"):
                    _unknown(path, fields)
                continue
            if isinstance(value, dict) and not (value := checker.model(Column, value, f"{place}.{path}")):
                continue
            with checker.at(f"{place}.{path}"):
                if isinstance(value, Column) and settings.get("header") is False:
                    _check_numbered(value)
                if fields and (kind := fields.kind(path)):
                    _check_field(path, value, kind)
        if mapping:
            imports[name] = mapping
            with checker.at(place):
                _check_whole(mapping, own)
    return imports


def _unknown(path: str, fields: Fields) -> None:
    if "." in path and fields.kind(path.partition(".")[0]):
        raise ValueError(f"unknown key; {suggest(path, Column.model_fields)}")
    known = [*Import.model_fields, *fields.names]
    raise ValueError(f"is neither a setting nor a field of this site's events; {suggest(path, known)}")


def _check_numbered(column: Column) -> None:
    for name in column.column:
        if not (name.isascii() and name.isdigit() and 0 < int(name) <= 10_000):
            raise ValueError(f'with header = false the columns are "1", "2" and so on, not {name!r}')


def _check_field(path: str, value: Any, kind: Kind) -> None:
    if not isinstance(value, Column):
        if path in ("id", *TIMES):
            raise ValueError(f"must come from a column, as in {path} = {{ column = {shown(value)} }}")
        _check_value(path, value, kind)
        return
    if value.format and path not in TIMES:
        raise ValueError("format is only for time and end")
    if value.times and (path in TIMES or float not in kind.types):
        raise ValueError("times is only for numbers")
    if value.values and path in TIMES:
        raise ValueError("values is not for times")
    for meaning in value.values.values():
        _check_value(path, meaning, kind)


def _check_value(path: str, value: Any, kind: Kind) -> None:
    if path in ("vehicle", "device") and type(value) is int:
        return
    if (float if type(value) is int else type(value)) not in kind.types:
        wanted = " or ".join(word for each, word in _WORDS.items() if each in kind.types)
        column = f"; a column is written {{ column = {shown(value)} }}" if isinstance(value, str) else ""
        raise ValueError(f"must be {wanted}, not {shown(value)}{column}")
    choices = sorted(set(kind.names.values()))
    if isinstance(value, str) and (path in _CLOSED or path == "mode") and value not in choices:
        raise ValueError(f"unknown {path} {shown(value)}; {suggest(value, choices)}")


def _check_whole(mapping: Import, own: dict[str, Any]) -> None:
    given = {*own, *(["type"] if mapping.samples else [])}
    if not mapping.header or {"type", "time"} <= given:
        for needed in ("type", "time", "source"):
            if needed not in given and not (own.get("type") == "void" and "id" in given):
                raise ValueError(f"give {needed}, as a constant or a column")
    if mapping.samples:
        if own.get("type", "loco_duty") != "loco_duty":
            raise ValueError('samples make only events of type = "loco_duty"')
        if "time" not in own or sum(isinstance(own.get(name), dict) for name in SAMPLED) != 1:
            raise ValueError("samples need a column for time, and for one of notch, mode and load")
        if "vehicle" not in own:
            raise ValueError("samples need a vehicle, as a constant or a column")
        if extra := sorted(own.keys() - {*_BESIDE_SAMPLES, *SAMPLED}):
            raise ValueError(f"samples cannot carry {', '.join(extra)}")
        if isinstance(own.get("work"), dict):
            raise ValueError("with samples, work must be a constant")
