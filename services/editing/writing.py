"""Plain data as TOML, laid out as the manual's examples are."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date, time
from typing import Any

from services.editing.statements import KeyPath
from services.site.layout import SHAPES

_BARE = re.compile(r"[A-Za-z0-9_-]+")
_NAMED = {name for name, shape in SHAPES.items() if shape == "named"} - {"vehicles"}
"""Each of their tables has a header of its own. A vehicle takes one line."""
_WIDEST = 100


def dotted(path: KeyPath) -> str:
    return ".".join(key if _BARE.fullmatch(key) else inline(key) for key in path if isinstance(key, str))


def inline(value: Any) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case str():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        case date() | time():
            return value.isoformat()
        case Mapping():
            pairs = ", ".join(f"{dotted((key,))} = {inline(each)}" for key, each in value.items())
            return f"{{ {pairs} }}" if pairs else "{}"
        case list():
            return f"[{', '.join(map(inline, value))}]"
    return str(value)


def value_text(value: Any) -> str:
    """A long list of tables has a line for each."""
    text = inline(value)
    if len(text) > _WIDEST and is_entries(value):
        return "[\n" + "".join(f"    {inline(each)},\n" for each in value) + "]"
    return text


def is_entries(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)


def has_header(path: KeyPath, value: Any) -> bool:
    """Whether it is written as a `[table]` or as `[[entries]]`."""
    if len(path) == 1:
        return isinstance(value, dict) or is_entries(value)
    return len(path) == 2 and path[0] in _NAMED and isinstance(value, dict)


def pairs(table: KeyPath, path: KeyPath, value: Any) -> Iterator[str]:
    """The lines that set this path, under the header of `table`. A change names each setting in full."""
    in_change = path[0] == "changes" and 2 < len(path) < (4 if path[2:3] == ("vehicles",) else 5)
    if in_change and isinstance(value, dict) and value:
        for key, each in value.items():
            yield from pairs(table, (*path, key), each)
    else:
        yield f"{dotted(path[len(table) :])} = {value_text(value)}\n"


def blocks(path: KeyPath, value: Any) -> Iterator[str]:
    """A table, or entries, under their own headers."""
    if isinstance(value, list):
        for index, entry in enumerate(value):
            yield from blocks((*path, index), entry)
        return
    own = {key: each for key, each in value.items() if not has_header((*path, key), each)}
    if isinstance(path[-1], int):
        yield f"\n[[{dotted(path)}]]\n"
    elif own or not value:
        yield f"\n[{dotted(path)}]\n"
    for key, each in own.items():
        yield from pairs(path, (*path, key), each)
    for key, each in value.items():
        if key not in own:
            yield from blocks((*path, key), each)
