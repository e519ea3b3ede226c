"""The methods, as results cite them."""

from collections.abc import Sequence

from phrases import Message, joined, msg

NIIAT = msg("NIIAT 1998")
RAIL = msg("ТКП 17.08-12-2008")
LABS = msg("BelGUT 2017")
BOILERS = msg("Method for boilers under 30 t/h (1999)")
SITE_FILE = msg("site file")
OUR_DEFAULT = msg("depotair's default")


def listed(items: Sequence[str]) -> Message:
    """Such as "1, 3 and 50"."""
    *first, last = items
    return msg("{first} and {last}", first=joined(first), last=last) if first else joined([last])


def either(items: Sequence[str]) -> Message:
    """Such as "2.1 or 2.2"."""
    *first, last = items
    return msg("{first} or {last}", first=joined(first), last=last) if first else joined([last])


def cite_formula(document: str, *numbers: str) -> Message:
    """Such as "NIIAT 1998, formula 2.1". A range, such as "3.4.1-3.4.6", counts as several."""
    if len(numbers) > 1 or "-" in numbers[0]:
        return msg("{document}, formulas {numbers}", document=document, numbers=listed(numbers))
    return msg("{document}, formula {number}", document=document, number=numbers[0])


def cite_table(document: str, *numbers: str) -> Message:
    if len(numbers) > 1:
        return msg("{document}, tables {numbers}", document=document, numbers=listed(numbers))
    return msg("{document}, table {number}", document=document, number=numbers[0])


def cite_section(document: str, number: str) -> Message:
    return msg("{document}, section {number}", document=document, number=number)
