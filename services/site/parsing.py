"""A site file's text as TOML, with advice on the slips that people make in it."""

import re
import secrets
import tomllib
from typing import Any

from phrases import Message, joined, msg
from services.site.errors import SiteError

MOST_CHARACTERS = 8_000_000
DEEPEST = 20

_SLIPS = {
    r"=[^\"]*[“”„«»‘’]|^\s*[“”„«»‘’]": msg('use straight quotation marks: "'),
    r"[\xa0\u202f\u200b]": msg("the line holds a no-break or invisible space; type its spaces again"),
    r"=\s*-?\d+,\d+\s*$": msg("write decimals with a point"),
    r"=[^\"]*[−–]\d": msg("write the minus sign as -"),
    r"^```": msg("remove the ``` lines"),
    r"^[^\"'=]*[^\x00-\x7f]": msg("put a name with Cyrillic letters in quotation marks"),
}
# By the first words of the parser's own message.
_CAUSES = {
    "Expected newline": msg("Expected the line to end here"),
    "Expected '='": msg("Expected = after a key"),
    "Expected ']": msg("Expected a closing bracket after the table's name"),
    "Expected": msg("Expected a closing quotation mark"),
    "Cannot": msg("This key or table is given twice"),
    "Duplicate": msg("This key or table is given twice"),
    "Unclosed array": msg("A list lacks a comma or its closing bracket"),
    "Unclosed inline": msg("A table in braces lacks a comma or its closing brace"),
    "Unterminated": msg("Expected a closing quotation mark"),
    "Illegal character '\\n'": msg("Expected a closing quotation mark"),
    "Unescaped": msg("A backslash needs single quotation marks around its text"),
    "Invalid date": msg("Invalid date"),
    "Invalid value": msg("Invalid value"),
    "Invalid statement": msg("Expected a key or a [table]"),
    "Invalid initial": msg("Expected a key or a [table]"),
    "": msg("A character is not allowed here"),
}
# The parser's cost grows as the square of a key's length.
_KEY_PART = r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(f"{_KEY_PART}(?:{_KEY_PART}){{99}}")
_CHARACTER = r'[^"\\\x00-\x1f\x7f]'
_VEHICLE = rf'^[ \t]*+(?:"({_CHARACTER}++)"|([A-Za-z0-9_-]++))[ \t]*+=[ \t]*+"({_CHARACTER}*+)"'
_LINE_END = r"[ \t]*+(?:#[^\x00-\x1f\x7f]*+)?\n"
_VEHICLES = re.compile(_VEHICLE, re.MULTILINE)
_REGISTER = re.compile(rf"\n\[vehicles\]{_LINE_END}((?:(?:{_VEHICLE})?+{_LINE_END})++)", re.MULTILINE)
_MARK = secrets.token_hex(16)
_TOO_DEEP = msg("its tables and lists lie more than {most} deep", most=DEEPEST)
_TOO_LONG_A_NUMBER = msg("a number has too many digits")


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """Raises SiteError."""
    if len(text) > MOST_CHARACTERS:
        raise SiteError(file, [msg("is longer than {most:,} characters", most=MOST_CHARACTERS)])
    if _LONG_KEY.search(text):
        raise SiteError(file, [_TOO_DEEP])
    try:
        document = _with_plain_register(text) or tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise SiteError(file, [_syntax_fault(text, str(error))]) from None
    except RecursionError:
        raise SiteError(file, [_TOO_DEEP]) from None
    except ValueError:
        number = re.search(r"[0-9][0-9_]{4000}", text)
        line = text.count("\n", 0, number.start()) + 1 if number else None
        raise SiteError(file, [_TOO_LONG_A_NUMBER.at(line=line)]) from None
    if fault := out_of_bounds(document):
        raise SiteError(file, [fault])
    return document


def _with_plain_register(text: str) -> dict[str, Any] | None:
    """As `tomllib.loads`, which would spend most of its time on the lines `"vehicle" = "group"`.

    They are read here, and it parses a mark in their place. None leaves the whole text, and any fault, to it.
    """
    if not (lines := _REGISTER.search(text)):
        return None
    try:
        document = tomllib.loads(f"{text[: lines.start(1)]}{_MARK} = 0\n{text[lines.end(1) :]}")
    except tomllib.TOMLDecodeError:
        return None
    others, found = document.get("vehicles"), _VEHICLES.findall(lines[1])
    if not isinstance(others, dict) or next(iter(others), None) != _MARK:  # They may be within a string.
        return None
    del others[_MARK]
    document["vehicles"] = {quoted or bare: group for quoted, bare, group in found} | others
    return document if len(document["vehicles"]) == len(found) + len(others) else None


def out_of_bounds(tree: dict[str, Any] | list[Any], depth: int = 0) -> Message | None:
    """The fault of a tree that TOML could not hold, or that would be costly to walk."""
    if depth > DEEPEST:
        return _TOO_DEEP
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree, 1):
        if type(value) is str:
            continue
        if isinstance(value, dict | list):
            fault = out_of_bounds(value, depth + 1)
        else:
            fault = _TOO_LONG_A_NUMBER if isinstance(value, int) and abs(value) >= 2**63 else None
        if fault:
            return fault.at(key=f"[{key}]" if isinstance(key, int) else key[:80])
    return None


def _syntax_fault(text: str, error: str) -> Message:
    lines = text.split("\n")
    place = re.search(r"\(at line (\d+), column (\d+)\)$", error)
    line, column = (int(place[1]), int(place[2])) if place else (len(lines), len(lines[-1]) + 1)
    cause = next(said for start, said in _CAUSES.items() if error.startswith(start))
    fault = msg(
        "not valid TOML: {cause} (at line {line}, column {column})", cause=cause, line=line, column=column
    )
    written = lines[line - 1][:500].partition("#")[0]
    advice = next((advice for slip, advice in _SLIPS.items() if re.search(slip, written)), None)
    return (joined([fault, advice], "; ") if advice else fault).coded("invalid_toml")
