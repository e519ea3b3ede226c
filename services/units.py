"""Figures for people: sensible units, and never a small one rounded to 0."""

import math

from phrases import Message, joined, msg, msgc

_MASS_UNITS = (
    (1e6, msgc("unit", "t")),
    (1e3, msgc("unit", "kg")),
    (1.0, msgc("unit", "g")),
    (1e-3, msgc("unit", "mg")),
    (1e-6, msgc("unit", "µg")),
)


def figure(number: float, digits: int = 4) -> Message:
    """At least `digits` significant digits, with an exponent only for the very small."""
    if not number:
        return whole(0)
    if abs(number) < 1e-7:
        form = f".{digits - 1}e"
    else:
        form = f",.{max(0, digits - 1 - math.floor(math.log10(abs(number))))}f"
    return msg("{number:{form}}", number=number, form=form)


def percent(share: float) -> Message:
    return joined([figure(100 * share, 3), "%"], " ")


def whole(number: int) -> Message:
    return msg("{number:,}", number=number)


def mass(grams: float) -> Message:
    size, unit = next(
        (each for each in _MASS_UNITS if abs(grams) >= each[0]), _MASS_UNITS[-1 if grams else 2]
    )
    return joined([figure(grams / size), unit], " ")
