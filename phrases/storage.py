"""Messages as JSON values, so that a stored one can later be read in any language."""

from datetime import date, datetime
from decimal import Decimal
from math import isfinite
from numbers import Integral, Real
from typing import Any

from phrases.message import Message, joined, msg, msgn, phrase

_TYPED: dict[str, Any] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "decimal": Decimal,
    "float": float,
}


def to_data(value: object) -> Any:
    """A message, or an argument of one. Plain text stays a string."""
    if type(value) is str or type(value) is int:
        return value
    match value:
        case Message():
            arguments = value.arguments and {name: to_data(each) for name, each in value.arguments.items()}
            fields = {
                "template": value.template,
                "plural": value.plural,
                "context": value.context,
                "arguments": arguments,
                "parts": None if value.parts is None else [to_data(part) for part in value.parts],
                "code": value.code,
                "place": value.place and list(value.place),
            }
            return {name: each for name, each in fields.items() if each is not None}
        case None | bool():
            return value
        case Integral():
            return int(value)
        case Real():
            return float(value) if isfinite(value) else {"type": "float", "text": str(value)}
        case date():
            return {"type": "datetime" if isinstance(value, datetime) else "date", "text": value.isoformat()}
        case Decimal():
            return {"type": "decimal", "text": str(value)}
        case list():
            return [to_data(each) for each in value]
    return str(value)


def from_data(data: Any) -> Any:
    """The reverse of `to_data`."""
    if isinstance(data, list):
        return [from_data(each) for each in data]
    if not isinstance(data, dict):
        return data
    if "type" in data:
        return _TYPED[data["type"]](data["text"])
    template = data["template"]
    arguments = {name: from_data(each) for name, each in data.get("arguments", {}).items()}
    if "parts" in data:
        message = joined(from_data(data["parts"]), template)
    elif "plural" in data:
        count = arguments.pop("count")
        message = msgn(template, data["plural"], count, **arguments)
    else:
        message = msg(template, **arguments) if "arguments" in data else phrase(template)
    message.context, message.code = data.get("context"), data.get("code")
    return message.at(*data["place"]) if "place" in data else message
