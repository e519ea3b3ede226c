"""A valid TOML text as its statements, each with the path that it sets."""

import re
import tomllib
from dataclasses import dataclass
from typing import Literal

KeyPath = tuple[str | int, ...]
"""Keys, and places in lists from 0."""

_STRING = r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'(?:[^']|'(?!''))*+'{3,5}|"(?:[^"\\]|\\.)*+"|'[^']*+\''''
_KEY = r"""(?:[\w\-. \t]|"(?:[^"\\]|\\.)*+"|'[^']*+')++"""
_START = re.compile(rf"[ \t]*+(?:(?P<brackets>\[\[?)(?P<table>{_KEY}).*|(?P<key>{_KEY})=[ \t]*|#.*)?")
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[^\s\[\]{{}}\"'#]+|[ \t]+|.", re.DOTALL)


@dataclass(frozen=True)
class Statement:
    kind: Literal["header", "pair", "comment", "blank"]
    path: KeyPath
    table: KeyPath
    """That of the header under which it stands."""
    lead: str
    """All of it, or for a pair what comes before the value."""
    value: str = ""
    tail: str = ""
    inner_comments: tuple[str, ...] = ()
    """Those within a value of several lines."""


def statements(text: str) -> list[Statement]:
    """The text must end with a line break."""
    found: list[Statement] = []
    table: KeyPath = ()
    entries: dict[KeyPath, int] = {}
    position = 0
    while position < len(text) and (start := _START.match(text, position)):
        if start["key"]:
            value_end, end, comments = _value(text, start.end())
            parts = start[0], text[start.end() : value_end], text[value_end:end]
            found.append(Statement("pair", (*table, *_keys(start["key"])), table, *parts, comments))
        else:
            end = text.index("\n", start.end()) + 1
            line = text[position:end]
            if start["table"]:
                table = _header(_keys(start["table"]), start["brackets"] == "[[", entries)
                found.append(Statement("header", table, table, line))
            else:
                found.append(Statement("comment" if line.strip() else "blank", (), table, line))
        position = end
    return found


def _value(text: str, start: int) -> tuple[int, int, tuple[str, ...]]:
    """Where it ends, where its last line ends, and the comments within it."""
    depth, end = 0, start
    comments: list[str] = []
    for token in _TOKEN.finditer(text, start):
        first = token[0][0]
        if first == "\n" and not depth:
            return end, token.end(), tuple(comments)
        if first == "#":
            comments += [token[0]] if depth else []
        elif not first.isspace():
            depth += (first in "[{") - (first in "]}")
            end = token.end()
    return end, len(text), tuple(comments)


def _keys(written: str) -> list[str]:
    if "'" not in written and '"' not in written:
        return [key.strip() for key in written.split(".")]
    keys, tree = [], tomllib.loads(written + "= 0")
    while isinstance(tree, dict):
        ((key, tree),) = tree.items()
        keys.append(key)
    return keys


def _header(keys: list[str], is_entry: bool, entries: dict[KeyPath, int]) -> KeyPath:
    path: KeyPath = ()
    for depth, key in enumerate(keys, 1):
        path += (key,)
        if is_entry and depth == len(keys):
            entries[path] = entries.get(path, -1) + 1
        if path in entries:
            path += (entries[path],)
    return path
