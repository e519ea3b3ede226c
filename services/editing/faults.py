"""A site's faults by the field that each is about, for a form to show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from phrases import Message, joined
from services.editing.statements import KeyPath
from services.site.errors import SiteError

_STEP = re.compile(r'\[(\d+)\]|\.?"([^"]*)"|\.?([^.\[]+)|.')


@dataclass(frozen=True)
class Fault:
    path: KeyPath
    """Empty for a fault of the whole file."""
    line: int | None
    since: date | None
    """The date of the change after which it arises."""
    message: str


def faults_of(error: SiteError) -> list[Fault]:
    return [_fault(each, error.document) for each in error.faults]


def _fault(text: str, document: Mapping[str, Any]) -> Fault:
    said = text if isinstance(text, Message) else joined([text])
    since, arguments = None, _arguments(said)
    if said.code == "after_change":
        since, said = arguments["since"], arguments["fault"]
    place = said.place
    path = _path(place.key, document) if place and place.key else ()
    line = (place and place.line) or (arguments.get("line") if said.code == "invalid_toml" else None)
    return Fault(path, line, since, said.unplaced())


def _arguments(said: Message) -> Mapping[str, Any]:
    first = said.parts[0] if said.parts else said
    return getattr(first, "arguments", None) or {}


def _path(key: str, tree: Any) -> KeyPath:
    """A name may hold dots, so the file's own names say where each ends."""
    path: list[str | int] = []
    while key and (step := _STEP.match(key)):
        rest = key.removeprefix(".")
        ends = [end.start() for end in re.finditer(r"[.\[]|$", rest)][:20]
        name = next(
            (rest[:end] for end in reversed(ends) if isinstance(tree, Mapping) and rest[:end] in tree), None
        )
        if name:
            path.append(name)
            tree, key = tree[name], rest[len(name) :]
            continue
        key = key[step.end() :]
        if step[1]:
            path.append(index := int(step[1][:9]) - 1)
            tree = tree[index] if isinstance(tree, list) and 0 <= index < len(tree) else None
        elif name := step[2] or step[3]:
            path.append(name)
            tree = tree.get(name) if isinstance(tree, Mapping) else None
    return tuple(path)
