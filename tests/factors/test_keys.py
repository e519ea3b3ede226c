"""Rows and columns as a trace names them."""

import pytest

from calculators.core.trace import origin_of, tabled
from factors.table import load_table
from phrases import render


@pytest.mark.parametrize(
    ("table", "row", "column", "russian"),
    [
        ("niiat 2.16", "5-diesel-cold", "soot", "строка 5, дизель, холодный период, графа Углерод чёрный"),
        ("boilers fuels", "gas", "heat_mj", "строка Природный газ, графа низшая теплота сгорания"),
        ("rail B.5", "ЧМЭ3/yard_shunting", "NO2", "строка ЧМЭ3, маневровая работа, графа NO2"),
        ("niiat 2.21", "diesel-up", "CO", "строка дизель, подъём, графа CO"),
        ("rail B.38", "minus_30", "crude_oil", "строка минус 30, графа нефть"),
        ("rail B.21", "machine_caustic_soda_50", "sodium_hydroxide", "сода (machine_caustic_soda_50)"),
    ],
)
def test_keys_stay_in_english_and_are_words_in_russian(table, row, column, russian):
    origin = origin_of(tabled("g", load_table(table).factor(row, column)))
    assert f"row {row}, column {column}" in origin
    assert russian in render(origin, "ru")
