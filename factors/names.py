"""Matching the names that people type against the names in tables and registers."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from phrases import Message, msg

FEW = 8  # An error message lists up to this many choices in full.

_SEPARATORS = re.compile(r"[\s\-_\u2010-\u2015\u2212]+")
_LOOK_ALIKES = str.maketrans("АВЕЁІКМНОРСТУХ", "ABEEIKMHOPCTYX")
_SOUNDS = "A B V G D E ZH Z I Y K L M N O P R S T U F KH TS CH SH SHCH . Y . E YU YA E"
_TRANSLITERATION = {
    ord(letter): sound.strip(".")
    for letter, sound in zip("АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯЁ", _SOUNDS.split(), strict=True)
}


@lru_cache(maxsize=16384)
def by_look(name: str) -> str:
    """The name without case, spaces, dashes or the difference between Cyrillic and Latin look-alikes."""
    return _SEPARATORS.sub("", name).upper().translate(_LOOK_ALIKES)


def by_sound(name: str) -> str:
    """The name transliterated, without case, spaces or dashes: "ЧМЭ3" and "chme-3" agree."""
    return _SEPARATORS.sub("", name).upper().translate(_TRANSLITERATION)


@lru_cache(maxsize=4096)
def folded(name: str) -> tuple[str, str]:
    """A model's name by its sound and by its look, as letters and digits alone. З looks like 3."""
    plain = re.sub(r"[\W_]+", "", name)
    return by_sound(plain), by_look(plain).replace("З", "3")


_searches_left: ContextVar[list[int] | None] = ContextVar("searches_left", default=None)


@contextmanager
def sparing_advice(searches: int = 30) -> Iterator[None]:
    """Within it only so many searches for the nearest names are made: each costs as much as ten events."""
    token = _searches_left.set([searches])
    try:
        yield
    finally:
        _searches_left.reset(token)


def may_search() -> bool:
    if (left := _searches_left.get()) is not None:
        left[0] -= 1
    return left is None or left[0] >= 0


def nearest(name: str, known: Iterable[str], most: int = 5, cutoff: float = 0.0) -> list[str]:
    """The known names most like `name`, in Russian or transliterated, best first."""
    originals = {by_sound(each): each for each in known}
    # Cyrillic "СО" sounds like SO2, and is meant for CO.
    alike = [each for each in originals.values() if by_look(each) == by_look(name)]
    close = [originals[each] for each in difflib.get_close_matches(by_sound(name), originals, most, cutoff)]
    return list(dict.fromkeys(alike + close))[:most]


def suggest(name: str, known: Iterable[str], most: int = FEW) -> Message:
    """The end of an error message: all the choices if they are few, else the nearest."""
    choices = list(known)
    if not choices:
        return msg("there are none")
    if len(choices) <= most:
        return msg("choose from {choices}", choices=", ".join(choices))
    if not may_search():
        return msg("check its spelling")
    return msg("the nearest are {choices}", choices=", ".join(nearest(name, choices)))
