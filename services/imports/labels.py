"""Values that stand above a table, such as «Автобус: АК 4821-5»."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from services.readers import headers
from services.readers.tables import Row

_PERIOD = re.compile(
    r"\b(?:за|for)\s+(?:период:?\s+)?(?:с\s+)?"
    r"([^\W\d]{3,9}\s+20\d\d|\S{1,3} кв\S* 20\d\d"
    r"|\d\d\.\d\d\.20\d\d(?:\s?(?:[-–—]|по)\s?\d\d\.\d\d\.20\d\d)?)",
    re.IGNORECASE,
)
_OF_AN_ACT = re.compile(
    r"\b(?:акт|требование|накладная|списание).{0,80}? от (\d\d?[. ]\w{2,8}[. ]20\d\d)", re.IGNORECASE
)
_MOST_WORDS = 4
TITLE = "за"
"""The label of a period that a title names."""


class Label(NamedTuple):
    text: str
    value: str


def find(rows: Iterable[Row], keys: Collection[str]) -> Label | None:
    """The last label with one of these `headers.key`s. Its value follows in its own cell, or in the next."""
    found = None
    for row in rows:
        cells = [text for cell in row.cells[:100] if (text := headers.tidy(cell[:300]))]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            text, colon, value = cell.partition(":")
            if headers.key(text) in keys and (value := value.strip() or following):
                found = Label(text.strip(), value)
            elif not colon:
                words = cell.split()
                for count in range(min(_MOST_WORDS, len(words) - 1), 0, -1):
                    if headers.key(text := " ".join(words[:count])) in keys:
                        found = Label(text, " ".join(words[count:]).lstrip("№ "))
                        break
    return found


def period(rows: Iterable[Row]) -> Label | None:
    """From a title such as «Списание материалов за январь 2026 г.», or «Акт № 12 от 31.01.2026»."""
    texts = [row.text[:1000] for row in rows]
    found = {each[1] for text in texts for each in _PERIOD.finditer(text)}
    found = found or {each[1] for text in texts for each in _OF_AN_ACT.finditer(text)}
    return Label(TITLE, found.pop()) if len(found) == 1 else None


def is_label(label: Label, cells: Iterable[str]) -> bool:
    """Whether a row among the table's starts with this label."""
    first = next(filter(None, cells), "")
    return headers.key(first.partition(":")[0]) == headers.key(label.text)


def is_like_a_vehicle(text: str) -> bool:
    return len(text) <= 16 and any(map(str.isdigit, text))
