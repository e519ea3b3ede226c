"""Names that come in both languages, as a table's rows and a site's own substances do."""

import re

from factors.table import Row
from phrases import Message, msgc

_CYRILLIC = re.compile("[А-яЁё]")


def in_both(english: str, russian: str) -> Message:
    """The catalogue translates `{english}` as `{russian}`."""
    return msgc("in both", "{english}", english=english, russian=russian)


def russian_name(row: Row) -> str:
    return next(filter(_CYRILLIC.search, (row.key, *row.names)), row.key)


def row_name(row: Row) -> Message:
    """Its key, which reads in Russian as the method prints the row."""
    return in_both(row.key, russian_name(row))
