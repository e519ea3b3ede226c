"""From what a person types into a form to the values that a site file's models take."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from types import GenericAlias, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from calculators.registry import GROUPS, SOURCE_TYPES
from factors.substances import Substance
from services.editing.substance_names import SubstanceNames
from services.editing.trees import same
from services.site.layout import SHAPES, WITH_ONE_MODEL
from services.site.vehicle import Vehicle

_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,3}(?: [0-9]{3}){1,5}|[0-9]{0,18})(?:[.,][0-9]{0,30})?(?:[eE][+-]?[0-9]{1,2})?"
)
_PLAIN = str.maketrans("\xa0\u202f\u2009−–", "   --")
_TRUTH = {"да": True, "нет": False, "yes": True, "no": False, "true": True, "false": False}
_SUBSTANCE_KEYS = ("pollutant", "substance")

_Kinds = list[Any]
"""The types that a value may have."""
_MODELS: dict[str, _Kinds] = {
    **{each.name: [each.model] for each in WITH_ONE_MODEL},
    "groups": list(GROUPS.values()),
    "vehicles": [Vehicle, list[Vehicle]],
}


def number(text: str) -> int | float | None:
    """`0,2`, `1 200` and `5E-06`."""
    text = text.translate(_PLAIN).strip()
    if not _NUMBER.fullmatch(text):
        return None
    text = text.replace(" ", "").replace(",", ".")
    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        return None


class Typist:
    """What does not read as its model wants stays as it was typed, for the model to refuse."""

    def __init__(self, known: Mapping[str, Substance], source_types: Mapping[str, Any]) -> None:
        """`source_types` serves for a source that is given without its `type`, as in a change."""
        self._substances, self._source_types = SubstanceNames(known), source_types

    def document(self, new: Mapping[str, Any], old: Mapping[str, Any]) -> dict[str, Any]:
        """`new`, with what differs from `old` read as typed. A blank or null setting is left out."""
        return {
            key: value if same(value, old.get(key)) else self._section(key, value, old.get(key))
            for key, value in new.items()
            if _given(value)
        }

    def _section(self, section: str, value: Any, old: Any) -> Any:
        if section == "changes" and isinstance(value, list):
            return [self.document(each, {}) if isinstance(each, dict) else each for each in value]
        if section == "sources" and isinstance(value, dict):
            before = old if isinstance(old, dict) else {}
            return {
                name: self._read(settings, self._source_models(name, settings), before.get(name))
                for name, settings in value.items()
                if _given(settings)
            }
        return self._read(value, _kinds_of(section), old)

    def _source_models(self, name: str, settings: Any) -> _Kinds:
        given = settings if isinstance(settings, dict) else {}
        methods = SOURCE_TYPES.get(str(given.get("type", self._source_types.get(name))), {})
        chosen = methods.get(str(given.get("method")))
        return [chosen] if chosen else list(methods.values())

    def _read(self, value: Any, kinds: _Kinds, old: Any = None, key: str = "") -> Any:
        if same(value, old):
            return old
        kinds = [each for kind in kinds for each in _alternatives(kind)]
        if isinstance(value, dict):
            before = old if isinstance(old, dict) else {}
            return {
                self._key(name, kinds): self._read(each, list(_under(kinds, name)), before.get(name), name)
                for name, each in value.items()
                if _given(each)
            }
        if isinstance(value, list | tuple):
            items = [each for kind in kinds if _origin(kind) in (list, tuple) for each in get_args(kind)]
            return [self._read("" if each is None else each, items) for each in value]
        if key in _SUBSTANCE_KEYS and str in kinds and type(value) in (str, int):
            return self._substances.find(str(value)) or value
        return _scalar(value, kinds)

    def _key(self, name: str, kinds: _Kinds) -> str:
        """A table of numbers by substance takes codes."""
        amounts = [
            each for kind in kinds if _origin(kind) is dict for each in _alternatives(get_args(kind)[1])
        ]
        is_code = float in amounts and re.fullmatch("[0-9]{4}", name)
        return (is_code and self._substances.find(name)) or name


def _origin(kind: Any) -> Any:
    """`get_origin`, whose overloads mypy misjudges for a value of unknown type."""
    return get_origin(kind)


def _given(value: Any) -> bool:
    return value is not None and value != ""


def _kinds_of(section: str) -> _Kinds:
    """Of a top-level key, or of a change's own date."""
    if section == "from":
        return [date]
    models = _MODELS.get(section, [])
    if SHAPES.get(section) == "named":
        return [GenericAlias(dict, (str, model)) for model in models]
    return [GenericAlias(list, model) for model in models] if SHAPES.get(section) == "entries" else models


def _alternatives(kind: Any) -> Iterator[Any]:
    if _origin(kind) is Annotated:
        yield from _alternatives(get_args(kind)[0])
    elif _origin(kind) in (Union, UnionType):
        for each in get_args(kind):
            yield from _alternatives(each)
    else:
        yield kind


def _under(kinds: _Kinds, key: str) -> Iterator[Any]:
    for kind in kinds:
        if _origin(kind) is dict:
            yield get_args(kind)[1]
        elif isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from (f.annotation for name, f in kind.model_fields.items() if key == (f.alias or name))


def _scalar(value: Any, kinds: _Kinds) -> Any:
    choices = [each for kind in kinds if _origin(kind) is Literal for each in get_args(kind)]
    whole = int in kinds or any(type(each) is int for each in choices)
    if type(value) in (int, float):
        if float in kinds or not (whole or str in kinds):
            return value
        value = int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
        return value if whole else str(value)
    if not isinstance(value, str) or value in choices:
        return value
    text = value.strip()
    if (read := number(text)) is not None and (float in kinds or whole):
        # An inventory's number, 0001, keeps its zeros.
        return _scalar(read, kinds) if float in kinds or str not in kinds or str(read) == text else text
    if bool in kinds and text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    return _moment(text, kinds) or value


def _moment(text: str, kinds: _Kinds) -> date | None:
    if russian := re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{4})(.*)", text):
        text = f"{russian[3]}-{russian[2]:0>2}-{russian[1]:0>2}{russian[4]}"
    for kind in (date, datetime):
        try:
            if any(
                each is kind or getattr(each, "__name__", "").endswith(kind.__name__.title())
                for each in kinds
            ):
                return kind.fromisoformat(text)
        except ValueError:
            continue
    return None
