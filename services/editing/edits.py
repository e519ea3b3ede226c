"""Edits of a site's settings: corrections, or changes from a date."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from typing import Any

from factors.names import by_look
from phrases import Message, msg
from services.editing.statements import KeyPath
from services.editing.trees import same
from services.site.changes import KINDS, NAMED, overlaid
from services.site.errors import SiteError

FILE = ""
"""The file that faults name: none, since the site is in the ledger."""
APPEND = "-"


@dataclass(frozen=True)
class Edit:
    path: Sequence[str | int]
    """Keys, and places in lists from 0. "-" is a list's end, and no keys at all are the whole file."""
    value: Any
    """None removes."""


def edited(document: Mapping[str, Any], edits: Sequence[Edit]) -> dict[str, Any]:
    """A copy with each edit made in turn. Missing tables and lists are made on the way."""
    root: dict[str, Any] = {"": deepcopy(dict(document))}
    for edit in edits:
        try:
            _make(root, ("", *edit.path), deepcopy(edit.value))
        except (LookupError, TypeError, AttributeError):
            raise SiteError(FILE, [_at(msg("there is no such setting to edit"), edit.path)]) from None
        if not isinstance(root.get(""), dict):
            raise SiteError(FILE, [msg("a site's settings must be a table")])
    result: dict[str, Any] = root[""]
    return result


def over_register(edits: Sequence[Edit], register: Mapping[str, Any]) -> list[Edit]:
    """A row of `vehicles_file` is not in the site file to remove, so it is set to false there."""
    listed = set(map(by_look, register))

    def removes_row(edit: Edit) -> bool:
        match edit.value, *edit.path:
            case None, "vehicles", str(name):
                return by_look(name) in listed
        return False

    return [Edit(edit.path, False) if removes_row(edit) else edit for edit in edits]


def _make(tree: Any, path: KeyPath, value: Any) -> None:
    for key, following in zip(path, (*path[1:], None), strict=True):
        if isinstance(tree, list):
            key = len(tree) if key == APPEND else key
            if not isinstance(key, int) or not 0 <= key <= len(tree):
                raise IndexError(key)
            if absent := key == len(tree):
                tree += [] if value is None else [None]
        elif isinstance(key, str) and isinstance(tree, dict):
            absent = key not in tree
        else:
            raise KeyError(key)
        if value is None and absent:
            return
        if following is None and value is None:
            del tree[key]
        elif following is None:
            tree[key] = value
        else:
            if absent:
                tree[key] = [] if isinstance(following, int) or following == APPEND else {}
            tree = tree[key]


def _at(fault: Message, path: Sequence[str | int]) -> Message:
    keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key[:80]}" for key in path)
    return fault.at(key=keys.lstrip("."))


def standing_on(document: Mapping[str, Any], day: date) -> dict[str, Any]:
    """A sound file's settings with its changes up to that day made. Vehicles are as they were written."""
    state = {key: value for key, value in document.items() if key != "changes"}
    vehicles = dict(state.get("vehicles", {}))
    spellings = {by_look(name): name for name in vehicles}
    for change in sorted(document.get("changes", []), key=lambda each: each["from"]):
        if change["from"] <= day:
            state = overlaid(
                state, {key: each for key, each in change.items() if key not in ("from", "vehicles")}
            )
            for name, group in change.get("vehicles", {}).items():
                vehicles[spellings.setdefault(by_look(name), name)] = group
    kept = {name: group for name, group in vehicles.items() if group is not False}
    return {**state, "vehicles": kept} if vehicles else state


def with_change(
    document: Mapping[str, Any], day: date, before: Mapping[str, Any], after: Mapping[str, Any]
) -> dict[str, Any]:
    """The file with the entries of `[[changes]]` that make `before` into `after` from that day."""
    clearing: dict[str, Any] = {}
    change: dict[str, Any] = {}
    for section in {**before, **after}:
        old, new = before.get(section), after.get(section)
        if same(old or None, new or None):
            continue
        if section in (*NAMED, "vehicles") and isinstance(new or {}, dict):
            old, new = old or {}, new or {}
            tables = change[section] = dict.fromkeys((name for name in old if name not in new), False)
            for name, table in new.items():
                if same(table, old.get(name)):
                    continue
                tables[name] = table if section == "vehicles" else _overlay(old.get(name), table)
                if tables[name] is None:
                    # A change cannot unset a key, so the table goes and comes back.
                    clearing.setdefault(section, {})[name], tables[name] = False, table
        else:
            change[section] = [] if new is None and isinstance(old, list) else _overlay(old, new, kinds=())
            if change[section] is None:
                fault = msg("a key here cannot be removed from a date; give it another value, or correct it")
                raise SiteError(FILE, [fault.at(key=section)])
    entries = [{"from": day, **each} for each in (clearing, change) if each]
    return {**document, "changes": [*document.get("changes", []), *entries]} if entries else dict(document)


def _overlay(old: Any, new: Any, kinds: tuple[str, ...] = KINDS) -> Any:
    """The least that merges into `old` as `new`. None if nothing does."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    if any(key in old and key in new and old[key] != new[key] for key in kinds):
        return new
    changed = {
        key: _overlay(old.get(key), each, kinds) for key, each in new.items() if not same(old.get(key), each)
    }
    return None if old.keys() - new.keys() or None in changed.values() else changed
