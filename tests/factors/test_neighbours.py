"""No cell of any table stands far from its neighbours, as one with a lost point or exponent would."""

from statistics import median

import pytest

from factors.table import load_table, table_files

FAR = 8

# Cells that stand out in the print too, or that their note explains: table, row and columns.
KNOWN = {
    "boilers fuels": {"diesel": "ash_pct"},
    "labs E.2": {"mercury": "limit"},
    "niiat 3.10.3": {"grinding emulsion_3_to_10": "emulsol"},
    "niiat 3.4.1": {"pneumatic": "aerosol_pct"},
    "niiat 3.4.2": {"ВЛ-023": "toluene"},
    "rail 5.2.11.2": {"printed": "constant", "corrected": "constant"},
    "rail 5.2.11.5": {"skimmed": "alpha", "not_skimmed": "alpha"},
    "rail 5.2.12.1": {"crude_oil": "pressure_38c", "fuel_oil": "pressure_38c"},
    "rail B.14": {"over_10": "K4"},
    "rail B.21": {"bath_petrol_30": "alkenes"},
    "rail B.26": {"coal": "CO peak_CO"},
    "rail B.32": {"naphthalene": "final_vacuum"},
    "tanks products": {"oil": "storage"},
}


def positive_cells(table):
    cells = {}
    for row in table.rows.values():
        for column, cell in row.cells.items():
            if cell[0].isdigit() and cell.strip("0123456789.e-") == "" and float(cell) > 0:
                cells[row.key, column] = float(cell)
    return cells


def is_far(value, other):
    return max(value / other, other / value) > FAR


def stands_out(cells, row, column):
    """Far from all else in its column, unless the rest of its row is as far from the other rows."""
    value = cells[row, column]
    above_and_below = {key: each for (key, name), each in cells.items() if name == column and key != row}
    if not above_and_below or not all(is_far(value, each) for each in above_and_below.values()):
        return False
    in_proportion = [
        beside * other / cells[key, name]
        for (same, name), beside in cells.items()
        if same == row and name != column
        for key, other in above_and_below.items()
        if (key, name) in cells
    ]
    return not in_proportion or is_far(value, median(in_proportion))


def outliers(table):
    cells = positive_cells(table)
    # A `value` column lists a section's constants, which are unrelated.
    return {(row, column) for row, column in cells if column != "value" and stands_out(cells, row, column)}


@pytest.mark.parametrize("name", table_files())
def test_only_the_known_cells_stand_far_from_their_neighbours(name):
    known = {(row, column) for row, columns in KNOWN.get(name, {}).items() for column in columns.split()}
    assert outliers(load_table(name)) == known


@pytest.mark.parametrize(
    ("name", "row", "column", "slip"),
    [
        ("rail B.32", "naphthalene", "cooling", 280000),
        ("rail B.3", "ТЭП70/idle", "NO2", 56000),
        ("rail B.11", "sand", "K1", 0.15),
        ("niiat 3.5.4", "donetsk_coal", "NOx", 221),
        ("niiat 3.5.1", "kuznetsk_coal", "heat_mj", 2293),
        ("niiat 3.12.1", "diesel load", "SO2", 1.7e-1),
        ("niiat 3.9.1", "УП", "wood_dust", 175),
        ("labs A.1", "truck CO", "40", 2.24e-5),
    ],
)
def test_a_lost_point_or_exponent_is_flagged(name, row, column, slip):
    table = load_table(name)
    assert (row, column) not in outliers(table)
    assert (row, column) in outliers(table.overridden(row, {column: slip}, "a slip"))
