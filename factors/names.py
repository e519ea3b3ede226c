"""Matching the names that people type against the names in tables and registers."""

import difflib
import re
from collections.abc import Iterable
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
    return msg("the nearest are {choices}", choices=", ".join(nearest(name, choices)))
