"""Saying what a figure rests on."""

from calculators.core.trace import Basis
from factors.table import mark_name
from phrases import Message, joined


def basis_names(flags: int) -> str | None:
    """Such as "estimated, restored". None where it rests on measured activity and legible tables alone."""
    return ", ".join(str(flag.name).lower() for flag in Basis if flags & flag) or None


def basis_in_words(names: str) -> Message:
    """What `basis_names` gave, in the reader's language."""
    return joined(map(mark_name, names.split(", ")))
