"""Comparing the trees that site files parse as."""

import json
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from services.editing.statements import KeyPath


@dataclass(frozen=True)
class Difference:
    path: KeyPath
    old: Any
    new: Any
    """None where there is no such key."""


def same(old: Any, new: Any) -> bool:
    """As `==`, but true is not 1. The order of keys does not matter."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return old.keys() == new.keys() and all(same(value, new[key]) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(same, old, new))
    return bool(old == new) and isinstance(old, bool) == isinstance(new, bool)


def aligned(old: list[Any], new: list[Any]) -> Iterator[tuple[int | None, int | None]]:
    """Pairs of places, in order: equal entries, and between those what was altered, removed or added."""
    places: defaultdict[str, deque[int]] = defaultdict(deque)
    for index, entry in enumerate(old):
        places[_look(entry)].append(index)
    was = now = 0
    for index, entry in enumerate(new):
        candidates = places[_look(entry)]
        while candidates and candidates[0] < was:
            candidates.popleft()
        if candidates:
            yield from zip_longest(range(was, candidates[0]), range(now, index))
            yield candidates[0], index
            was, now = candidates[0] + 1, index + 1
    yield from zip_longest(range(was, len(old)), range(now, len(new)))


def differences(old: Any, new: Any, path: KeyPath = ()) -> Iterator[Difference]:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**old, **new}:
            yield from differences(old.get(key), new.get(key), (*path, key))
    elif (
        isinstance(old, list) and isinstance(new, list) and all(isinstance(each, dict) for each in old + new)
    ):
        for was, now in aligned(old, new):
            before, after = None if was is None else old[was], None if now is None else new[now]
            yield from differences(before, after, (*path, (was or 0) if now is None else now))
    elif not same(old, new):
        yield Difference(path, old, new)


def _look(entry: Any) -> str:
    # A browser sends 1.0 as 1.
    return json.dumps(entry, sort_keys=True, default=str).replace(".0,", ",").replace(".0}", "}")
