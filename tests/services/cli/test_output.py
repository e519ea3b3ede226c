"""Tables for people, and the same rows for programs."""

import json

from phrases import speaking
from services.cli.output import print_rows


def test_a_basis_is_in_russian_in_a_table_and_keeps_its_codes_elsewhere(capsys):
    rows = [{"basis": "assumed, from_memory", "peak_basis": "borrowed"}]
    printed = {}
    for output in ("table", "json", "csv"):
        with speaking("ru"):
            print_rows(rows, list(rows[0]), output)
        printed[output] = capsys.readouterr().out
    assert "по памяти" in printed["table"] and not any(c.isascii() and c.isalpha() for c in printed["table"])
    assert json.loads(printed["json"]) == rows
    assert '"assumed, from_memory",borrowed' in printed["csv"]
