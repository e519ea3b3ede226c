"""Cutting a message into its events, each exactly as it was sent, and decoding them."""

import codecs
import json
import re
from typing import Any

import msgspec

from calculators.core.model import Invalid
from phrases import msg

MAX_EVENT_BYTES = 64 * 1024
MAX_DEPTH = 32

Scalar = str | int | float | bool | None
_decode_shallow = msgspec.json.Decoder(dict[str, Scalar | dict[str, Scalar]]).decode
"""Nearly every event is of this shape, and so needs no look at its depth."""
_decode = msgspec.json.Decoder().decode
_decode_array = msgspec.json.Decoder(list[msgspec.Raw]).decode
_GOES_ON = re.compile(rb",\r?\n")
_TOKEN = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[\[\]{},]', re.DOTALL)


def split(message: bytes | None) -> list[bytes]:
    """The events in an object, an array or JSON Lines. What is none of these comes back as it is."""
    if message is None:
        return [b"null"]
    message = message.removeprefix(codecs.BOM_UTF8).strip()
    if message.startswith(b"["):
        try:
            return [bytes(raw) for raw in _decode_array(message)]
        except (msgspec.DecodeError, RecursionError):
            # One NaN or broken element must not take its neighbours with it, nor a broken first line.
            is_lines = _is_json(message.rpartition(b"\n")[2]) and not _GOES_ON.search(message)
            if not is_lines and (elements := _elements(message)):
                return elements
    if b"\n" not in message:
        return [message]
    lines = [line for line in map(bytes.strip, message.split(b"\n")) if line]
    if any(line[:1] == b"{" and line[-1:] == b"}" for line in lines) and not _is_json(message):
        return lines
    return [message]


def _is_json(message: bytes) -> bool:
    try:
        msgspec.json.decode(message, type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError):
        return False
    return True


def _elements(array: bytes) -> list[bytes] | None:
    """An array's elements by its brackets and commas alone. None if something follows the array."""
    elements, depth, start = [], 0, 1
    for token in _TOKEN.finditer(array):
        mark = token[0]
        depth += (mark in (b"[", b"{")) - (mark in (b"]", b"}"))
        if depth == 0 and token.end() < len(array):
            return None
        if depth == 0 or (depth == 1 and mark == b","):
            elements.append(array[start : token.start()])
            start = token.end()
    return [element for element in map(bytes.strip, [*elements, array[start:]]) if element]


def decode(raw: bytes) -> dict[str, Any]:
    """One event's fields. NaN and Infinity pass, so that validation can name the field that holds them."""
    if len(raw) > MAX_EVENT_BYTES:
        fault = msg(
            "the event has {size:,} bytes; the limit is {most:,}", size=len(raw), most=MAX_EVENT_BYTES
        )
        raise Invalid("too_large", fault)
    try:
        return _decode_shallow(raw)
    except (msgspec.DecodeError, UnicodeDecodeError):
        pass
    if raw.count(b"{") + raw.count(b"[") > MAX_DEPTH:
        _check_depth(raw)
    try:
        fields = _decode(raw)
    except (msgspec.DecodeError, UnicodeDecodeError):
        fields = _decode_leniently(raw)
    if type(fields) is not dict:
        found = (
            "null" if fields is None else msg("an array") if type(fields) is list else msg("a single value")
        )
        raise Invalid("not_an_object", msg("an event must be a JSON object, not {found}", found=found))
    return fields


def _check_depth(raw: bytes) -> None:
    depth = 0
    for token in _TOKEN.finditer(raw):
        depth += (token[0] in (b"[", b"{")) - (token[0] in (b"]", b"}"))
        if depth > MAX_DEPTH:
            raise Invalid("too_deep", msg("the event is nested more than {most} levels deep", most=MAX_DEPTH))


def _decode_leniently(raw: bytes) -> Any:
    try:
        fields = json.loads(raw.decode())
        json.dumps(fields, ensure_ascii=False).encode()
    except UnicodeError:
        raise Invalid("bad_json", msg("the event is not valid UTF-8")) from None
    except json.JSONDecodeError as error:
        fault = msg(
            "not valid JSON: {fault} at character {position}", fault=error.msg, position=error.pos + 1
        )
        raise Invalid("bad_json", fault) from None
    except ValueError:
        raise Invalid("bad_json", msg("not valid JSON: a number has too many digits")) from None
    return fields
