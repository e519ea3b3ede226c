"""An event's fields against its model, and what is wrong with them in words.

Wording a fault costs more than counting an event. A sender that is wrong once is mostly wrong in the same
way again, so wordings are kept, and a batch's later unknown keys are listed with no advice.
"""

from functools import cache
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from calculators.core.events import Envelope
from calculators.core.model import Invalid
from factors.names import may_search
from phrases import Message, joined, msg
from services.validation import describe

_MOST_FAULTS, _MOST_WORDINGS = 5, 256
_NAMES = ("id", "site", "source", "device", "vehicle", "group")
_OF_A_KEY = ("missing", "extra_forbidden")
_SCALARS = (str, int, float, bool, type(None))

_Event = TypeVar("_Event", bound=Envelope)
_wordings: dict[object, tuple[str, Message]] = {}


def validated(model: type[_Event], fields: dict[str, Any]) -> _Event:
    """Raise Invalid. What has only one meaning is first mended in `fields`."""
    names = _field_names(model)
    unknown = [] if names.issuperset(fields) else [key for key in fields if key not in names]
    if len(unknown) > _MOST_FAULTS and not may_search():
        raise _listed(unknown)
    try:
        event: _Event = model.__pydantic_validator__.validate_python(fields)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        if _respell(fields, faults):
            return validated(model, fields)
        if (said := _wordings.get(likeness := _likeness(model, faults))) is None:
            if all(each["type"] == "extra_forbidden" for each in faults) and unknown and not may_search():
                raise _listed(unknown) from None
            told = describe(error, model)
            code = "unknown_field" if len(unknown) > _MOST_FAULTS else told[0][0]
            said = code, joined((text for _, text in told[:_MOST_FAULTS]), "; ")
            if len(_wordings) >= _MOST_WORDINGS:
                _wordings.clear()
            if likeness:
                _wordings[likeness] = said
        raise Invalid(*said) from None
    return event


def _listed(unknown: list[str]) -> Invalid:
    keys = ", ".join([key[:80] for key in unknown[:_MOST_FAULTS]])
    return Invalid(
        "unknown_field", msg("unknown keys, {count} in all: {keys}", count=len(unknown), keys=keys)
    )


def _likeness(model: type[Envelope], faults: list[ErrorDetails]) -> tuple[object, ...] | None:
    """Equal for faults that are worded alike. None if that is not quick to tell."""
    parts: list[object] = [model]
    for fault in faults:
        given = None if fault["type"] in _OF_A_KEY else fault["input"]
        if type(given) not in _SCALARS or fault["type"] == "value_error":
            return None
        parts += fault["loc"], fault["type"], type(given), given
    return tuple(parts)


@cache
def _field_names(model: type[Envelope]) -> frozenset[str]:
    return frozenset(field.alias or name for name, field in model.model_fields.items())


def _respell(fields: dict[str, Any], faults: list[ErrorDetails]) -> bool:
    """A number as a name, or 2.0 as a count."""
    mended = False
    for fault in faults:
        key, value = str(fault["loc"][0]) if fault["loc"] else "", fault["input"]
        if fields.get(key) is not value:
            continue
        if fault["type"] == "string_type" and key in _NAMES and type(value) is int:
            fields[key], mended = str(value), True
        elif fault["type"] == "int_type" and type(value) is float and value.is_integer():
            fields[key], mended = int(value), True
    return mended
