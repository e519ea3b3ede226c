"""One value as a spreadsheet's cell: text that stays text, and numbers that never show as 0."""

import math
import re
import textwrap

from services.report.layout import Kind

_LONGEST = 2000
_MOST_DECIMALS = 20
# XML cannot hold most of these, and the rest would hide or reorder text.
_UNSEEN = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str, longest: int = _LONGEST) -> str:
    """With its control characters spelt out."""
    text = _UNSEEN.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def stored(text: str) -> str:
    """Spreadsheets read _x0041_ as an escape, unless its underscore is itself escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", visible(text))


def number_format(value: float, kind: Kind) -> str:
    """At least three significant digits. The cell holds them all. Forms take no exponents."""
    if kind == "count":
        return "#,##0"
    if kind == "money":
        return "#,##0.00"
    if kind == "exact":
        return "#,##0" + re.sub(r"\d", "0", f"{abs(value) % 1:.9f}"[1:].rstrip("0").rstrip("."))
    if not value:
        return '"–"'
    if kind == "entered":
        return "#,##0.000"
    places = -math.floor(math.log10(abs(value)))
    if kind == "share":
        return "0.0E+00" if places > _MOST_DECIMALS else f"0.{'0' * max(1, places - 2)}%"
    usual = 0 if kind != "tonnes" else 6 if abs(value) < 1000 else 3
    decimals = max(usual, places + (2 if kind == "tonnes" else 3))
    if decimals > _MOST_DECIMALS or abs(value) >= 1e15:
        return "0.000E+00"
    if kind != "tonnes" and math.isclose(value, round(value), rel_tol=1e-12):
        decimals = 0
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")


def lines_of(text: str, width: float) -> int:
    """How many lines the text takes in a column. Spreadsheets do not fit the height of merged cells."""
    room = max(1, int(width))
    return sum(1 if len(line) <= room else len(textwrap.wrap(line, room)) for line in text.split("\n"))
