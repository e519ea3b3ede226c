"""Saying what a figure rests on."""

from calculators.core.trace import Basis


def basis_names(flags: int) -> str | None:
    """Such as "estimated, restored". None where it rests on measured activity and legible tables alone."""
    return ", ".join(str(flag.name).lower() for flag in Basis if flags & flag) or None
