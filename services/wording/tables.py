"""The phrases of the methods' tables: documents, titles, notes, units and marks."""

import ast
import re
from collections.abc import Iterator
from typing import get_args

from calculators.core.trace import Basis
from factors.keys import words_in
from factors.table import Status, load_table, table_files
from factors.vehicles_catalogue import MODELS
from services.wording import ROOT, Found
from services.wording.literals import sources

_NUMBER = re.compile(r"-?[\d.]+(e-?\d+)?")
# The place of the unit among a function's arguments.
_UNIT_ARGUMENT = {"Factor": 1, "unit_name": 0} | dict.fromkeys(
    ("given", "setting", "by_default", "measured", "Profile"), 2
)


def gather() -> Iterator[Found]:
    yield from (found for found in (*_in_tables(), *_units_in_code()) if re.search("[A-Za-z]", found.text))
    for mark in (*get_args(Status), *(str(flag.name).lower() for flag in Basis)):
        yield Found("factors/table.py", mark, context="mark")


def _in_tables() -> Iterator[Found]:
    for name, path in table_files().items():
        table, file = load_table(name), path.relative_to(ROOT).as_posix()
        rows = table.rows.values()
        notes = [note for row in rows for note in row.origins.values() or [row.note]]
        for text in (table.document, table.about["table"], table.title, *notes):
            yield Found(file, str(text))
        # Only a number is ever cited.
        columns = [each for each in table.columns if any(_NUMBER.fullmatch(row.cells[each]) for row in rows)]
        keys = [*map(words_in, columns), *(words_in(row.key, row.names) for row in rows if name != MODELS)]
        yield from (Found(file, word, context="table key") for words in keys for word in words)
        units = [unit for key, unit in table.about.items() if key.partition(" ")[0] == "unit"]
        yield from (Found(file, unit, context="unit") for unit in (*units, *(row.unit for row in rows)))


def _units_in_code() -> Iterator[Found]:
    for file, tree in sources():
        for call in ast.walk(tree) if file.startswith("calculators/") else ():
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
                place = _UNIT_ARGUMENT.get(call.func.id, len(call.args))
                for unit in call.args[place : place + 1]:
                    options = (unit.body, unit.orelse) if isinstance(unit, ast.IfExp) else (unit,)
                    texts = (str(each.value) for each in options if isinstance(each, ast.Constant))
                    yield from (Found(file, text, context="unit") for text in texts)
