"""Input that its reader refused, wrapped so that it stays a reject through Kafka and `recalculate`."""

import re
from string import Formatter
from typing import Any

import msgspec

from calculators.core.model import Invalid
from phrases import Message, from_data, message_of, msg, to_data
from services.validation import shown

REFUSED = "refused"
CODES = (
    *("unreadable_row", "unmapped_value", "wrong_site"),
    *("unknown_material", "no_source_for_material", "ambiguous_material", "unknown_unit"),
)
_MOST_CHARACTERS = 8000
_MOST_REASON = 1000
_FORMAT = re.compile(r",?(\.[0-9]{1,2})?[dfg%]?|(%[YmdHMS][-.: ]?){1,6}")


def refusal(site: str, row: str, error: Invalid, **known: object) -> bytes:
    """`known` holds the event's fields that could be read: its `time` dates the reject."""
    cause: dict[str, Any] = {"code": error.code, "reason": str(error)[:_MOST_REASON]}
    if len(str(error)) <= _MOST_REASON:
        cause["message"] = to_data(message_of(error))
    fields = {
        name: each[:256] if isinstance(each, str) else each
        for name, each in known.items()
        if each is not None
    }
    return msgspec.json.encode({"site": site, "row": row[:_MOST_CHARACTERS], **fields, REFUSED: cause})


def cause_of(refused: Any) -> Invalid:
    """Any sender can write this field, so its code must be one of ours."""
    match refused:
        case {"code": code, "reason": str(reason)}:
            said = _message(refused.get("message"), reason) or reason[:_MOST_REASON]
            return Invalid(code if code in CODES else CODES[0], said)
    return Invalid("unknown_field", msg("unknown key").at(key=REFUSED))


def _message(data: Any, reason: str) -> Message | None:
    """Only plain fields are filled in: a sender's template could ask for any width, or an attribute."""
    try:
        message = from_data(data) if _is_plain(data) else None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return None
    return message if isinstance(message, Message) and message == reason else None


def _is_plain(data: Any) -> bool:
    if isinstance(data, list):
        return all(map(_is_plain, data))
    if not isinstance(data, dict) or "type" in data:
        return not isinstance(data, dict) or data["type"] != "decimal"
    if "arguments" in data:
        fields = [each for key in ("template", "plural") for each in Formatter().parse(data.get(key, ""))]
        if len(fields) > 20 or not all(
            name is None or (name.isidentifier() and _FORMAT.fullmatch(spec or ""))
            for _, name, spec, _ in fields
        ):
            return False
    inner = [*data.get("arguments", {}).values(), *data.get("parts", ())]
    return len(inner) <= 50 and _is_plain(inner) and len(from_data(data)) <= _MOST_REASON


def wrong_site(named: object, site: str) -> Invalid:
    return Invalid(
        "wrong_site",
        msg("the event is for site {named}, but this import is for {site!r}", named=shown(named), site=site),
    )
