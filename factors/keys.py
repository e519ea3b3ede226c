"""The keys of tables' rows and columns, as a reader sees them. In English they stay as files spell them."""

import re
from collections.abc import Iterator, Sequence

from factors.bilingual import in_both
from factors.substances import substances
from phrases import Message, joined, phrase

_PARTS = re.compile(r"[/ ]|(?<=[^_])-(?=[a-z])|(?<=[a-z])-")
_CYRILLIC = re.compile("[А-я]")
_WORD = re.compile(r"[a-z]{3}|\bup(_|$)")
_NUMBERED = re.compile(r"(minus|up_to|over|from|below|max|mean)_(-?[\d.]+)")


def key_words(key: str, names: Sequence[str] = ()) -> Message:
    """Such as "5-diesel-cold". `names` are those under which the method prints the row."""
    if not _WORD.search(key):
        return joined([key])
    if printed := _printed(key, names):
        return in_both(key, printed)
    return in_both(key, joined(joined(map(_in_words, _pieces(part)), " ") for part in _PARTS.split(key)))


def words_in(key: str, names: Sequence[str] = ()) -> Iterator[str]:
    """Those that the catalogue must hold."""
    parts = () if _printed(key, names) else _PARTS.split(key)
    pieces = (piece for part in parts for piece in _pieces(part))
    return (piece for piece in pieces if _WORD.search(piece) and piece not in substances())


def _printed(key: str, names: Sequence[str]) -> str | None:
    """The names of a key that is already Russian are those of other things that share its row."""
    return None if _CYRILLIC.search(key) else next(filter(_CYRILLIC.search, names), None)


def _pieces(part: str) -> tuple[str, ...]:
    """A word and its number or substance are put into Russian apart: "over_8", "peak_NO2"."""
    if numbered := _NUMBERED.fullmatch(part):
        return numbered.groups()
    for gap in re.finditer("_", part) if part not in substances() else ():
        if part[gap.end() :] in substances():
            return part[: gap.end()], part[gap.end() :]
    return (part,)


def _in_words(piece: str) -> str:
    if piece in substances() and _WORD.search(piece):
        return substances()[piece].label
    return phrase(piece, "table key") if _WORD.search(piece) else piece
