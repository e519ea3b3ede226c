"""Checking a site file's mappings against the events that its sources take."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from calculators.core.depot import Depot
from factors.names import suggest
from phrases import msg
from services.readers.limits import MAX_COLUMNS
from services.site.checker import Checker
from services.site.event_fields import TIMES, Fields, Kind
from services.site.mapping import Column, Import, event_fields
from services.validation import shown

SAMPLED = ("notch", "mode", "load")
_BESIDE_SAMPLES = ("site", "source", "type", "time", "vehicle", "group", "section", "device", "work")
_CLOSED = ("source", "type", "group", "fuel", "mode")
_WORDS = {
    str: msg("text"),
    float: msg("a number"),
    bool: msg("true or false"),
    list: msg("a list"),
    dict: msg("a table"),
}


def read_imports(checker: Checker, depots: Sequence[Depot]) -> dict[str, Import]:
    """The mappings, noting their faults. Without `depots`, only what can be checked alone."""
    imports, fields = {}, None
    for name, settings, place in checker.tables("imports"):
        fields = fields or (Fields(depots) if depots else None)
        if mapping := read_mapping(checker, settings, place, fields):
            imports[name] = mapping
    return imports


def read_mapping(
    checker: Checker, settings: Mapping[str, Any], place: str, fields: Fields | None
) -> Import | None:
    mapping, numbered = checker.model(Import, settings, place), settings.get("header") is False
    shared = {key: value for key, value in settings.items() if key not in Import.model_fields}
    own = _read_fields(checker, shared, place, fields, numbered)
    if mapping is None:
        return None
    for number, part in enumerate(mapping.events or [{}], 1):
        at = f"{place}.events[{number}]" if mapping.events else place
        with checker.at(at):
            _check_whole(mapping, own | _read_fields(checker, part, at, fields, numbered))
    if numbered:
        with checker.at(place):
            _check_numbered([*mapping.marks.values(), *(mapping.fill_down or [])])
    return mapping


def _read_fields(
    checker: Checker, settings: Mapping[str, Any], place: str, fields: Fields | None, numbered: bool
) -> dict[str, Any]:
    own = dict(event_fields(settings))
    for path, value in own.items():
        if fields and not fields.kind(path):
            with checker.at(f"{place}.{path}"):
                _unknown(path, fields)
            continue
        if isinstance(value, dict) and not (value := checker.model(Column, value, f"{place}.{path}")):
            continue
        with checker.at(f"{place}.{path}"):
            if isinstance(value, Column) and numbered:
                _check_numbered([*value.column, *([value.above] if value.above else [])])
            if fields and (kind := fields.kind(path)):
                _check_field(path, value, kind)
    return own


def _unknown(path: str, fields: Fields) -> None:
    if "." in path and fields.kind(path.partition(".")[0]):
        raise ValueError(msg("unknown key; {advice}", advice=suggest(path[:80], Column.model_fields)))
    advice = suggest(path[:80], [*Import.model_fields, *fields.names])
    raise ValueError(msg("is neither a setting nor a field of this site's events; {advice}", advice=advice))


def _check_numbered(names: Iterable[str]) -> None:
    for name in names:
        if not (name.isascii() and name.isdigit() and len(name) < 9 and 0 < int(name) <= MAX_COLUMNS):
            raise ValueError(
                msg('with header = false the columns are "1", "2" and so on, not {name}', name=shown(name))
            )


def _check_field(path: str, value: Any, kind: Kind) -> None:
    if not isinstance(value, Column):
        if path in ("id", *TIMES):
            raise ValueError(
                msg(
                    'must come from a column, as in {field} = {{ column = "{heading}" }}',
                    field=path,
                    heading=value[:80] if isinstance(value, str) else "...",
                )
            )
        _check_value(path, value, kind)
        return
    if value.format and path not in TIMES:
        raise ValueError(msg("format is only for time and end"))
    if value.times and (path in TIMES or float not in kind.types):
        raise ValueError(msg("times is only for numbers"))
    if value.values and path in TIMES:
        raise ValueError(msg("values is not for times"))
    for meaning in value.values.values():
        _check_value(path, meaning, kind)


def _check_value(path: str, value: Any, kind: Kind) -> None:
    if path in ("vehicle", "device") and type(value) is int:
        return
    if (float if type(value) is int else type(value)) not in kind.types:
        wanted, *others = (word for each, word in _WORDS.items() if each in kind.types)
        for other in others:
            wanted = msg("{others} or {last}", others=wanted, last=other)
        fault = msg("must be {wanted}, not {given}", wanted=wanted, given=shown(value))
        if isinstance(value, str):
            fault += msg('; a column is written {{ column = "{heading}" }}', heading=value[:80])
        raise ValueError(fault)
    choices = sorted(set(kind.names.values()))
    if isinstance(value, str) and path in _CLOSED and choices and value not in choices:
        advice = suggest(value[:80], choices)
        raise ValueError(
            msg("unknown {field} {name}; {advice}", field=path, name=shown(value), advice=advice)
        )


def _check_whole(mapping: Import, own: dict[str, Any]) -> None:
    given = {*own, *(["type"] if mapping.samples or mapping.write_off else [])}
    if not mapping.header and not (own.get("type") == "void" and "id" in given):
        for needed in ("type", "time"):
            if needed not in given:
                raise ValueError(msg("give {field}, as a constant or a column", field=needed))
    if mapping.write_off and (own.get("type", "job") != "job" or mapping.events or mapping.samples):
        raise ValueError(msg("write_off takes no type, events or samples: the material decides"))
    if mapping.samples:
        _check_samples(mapping, own)


def _check_samples(mapping: Import, own: dict[str, Any]) -> None:
    if own.get("type", "loco_duty") != "loco_duty":
        raise ValueError(msg('samples make only events of type = "loco_duty"'))
    if "time" not in own or sum(isinstance(own.get(name), dict) for name in SAMPLED) != 1:
        raise ValueError(msg("samples need a column for time, and for one of notch, mode and load"))
    if "vehicle" not in own:
        raise ValueError(msg("samples need a vehicle, as a constant or a column"))
    settings = {"events", "refund", "repeat_s", "topic"} & mapping.model_fields_set
    if extra := sorted(own.keys() - {*_BESIDE_SAMPLES, *SAMPLED} | settings):
        raise ValueError(msg("samples cannot carry {fields}", fields=", ".join(extra)))
    if isinstance(own.get("work"), dict):
        raise ValueError(msg("with samples, work must be a constant"))
