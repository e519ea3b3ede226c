"""From a table's row to a profile's grams."""

from collections.abc import Mapping, Sequence

from calculators.core.depot import Depot
from calculators.core.trace import tabled
from calculators.shapes.job import HOUR_S
from factors.names import suggest
from factors.table import LOST, MissingFactor, Row, Table
from phrases import msg


def _refuse_lost_cells(table: Table, row: Row, columns: Sequence[str]) -> None:
    """Name them all at once, so that one override mends the row. `Table.factor` explains a single one."""
    lost = [column for column in columns if row.cells[column] == LOST]
    if len(lost) > 1:
        raise MissingFactor(
            msg(
                "table {table} is illegible in our copy of the method for {row!r}, {columns}{note}; "
                'give them under [[overrides]] with table = "{table}", row = "{row}", '
                'values = {{ {values} }} ("-" for no emission) and their origin',
                table=table.id,
                row=row.key,
                columns=", ".join(lost),
                note=row.note and " (" + row.note + ")",
                values=", ".join(f"{column} = ..." for column in lost),
            )
        )


def paired_row(table: Table, first: str, second: str, what: str) -> str:
    """The key of the row `<first> <second>`, in a table that goes by two things: machine and wheel."""
    if row := table.find(f"{first} {second}"):
        return row.key
    known = [key.removeprefix(f"{first} ") for key in table.rows if key.startswith(f"{first} ")]
    raise MissingFactor(
        msg(
            "table {table} has no {what} {second!r} for {first}; {hint}; or add row = "
            '"{first} {second}" under [[overrides]]',
            table=table.id,
            what=what,
            second=second,
            first=first,
            hint=suggest(second, known, most=12),
        )
    )


def row_grams(depot: Depot, table: str, row: str, symbol: str = "g") -> dict[str, float]:
    """A row's factors by substance, in the table's own unit, with NOx as NO2 and NO.

    Every column that is a substance's id counts, even one that a site's override adds.
    """
    found = depot.table(table)
    columns = [each for each in found.row(row).cells if each in depot.substances or each == "NOx"]
    _refuse_lost_cells(found, found.row(row), columns)
    factors = {pollutant: tabled(symbol, factor) for pollutant, factor in found.factors(row, columns).items()}
    grams = depot.split_nox({"NOx": factors.pop("NOx")}) if "NOx" in factors else {}
    return {
        **grams,
        **{each: factor + grams[each] if each in grams else factor for each, factor in factors.items()},
    }


def per_hour(rates: Mapping[str, float], size: float | None = None) -> dict[str, float]:
    """Grams in an hour, from rates in g/s, or in g/s for each unit of a size such as m² or kW."""
    return {each: (rate if size is None else rate * size) * HOUR_S for each, rate in rates.items()}
