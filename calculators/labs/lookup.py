"""Reading the labs' tables: constants, and rows whose columns are points on a scale."""

from bisect import bisect_right

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.trace import add_up, given, tabled
from calculators.titles import key_name
from factors.table import NONE, Factor, Table
from phrases import msg


def constant(depot: Depot, lab: int, name: str) -> Factor:
    """A number that stands in a lab's text."""
    return depot.table(f"labs {lab}").factor(name, "value")


def neighbours(table: Table, row: str, field: str, position: float) -> list[tuple[str, float]]:
    """The one or two columns around a position, each with its weight on the line between them."""
    cells = table.row(row).cells
    columns = sorted((column for column, cell in cells.items() if cell != NONE), key=float)
    points = [float(column) for column in columns]
    if not points[0] <= position <= points[-1]:
        raise Invalid(
            "invalid_field",
            msg(
                "{field} is {position:g}, but row {row!r} of table {table} runs from {low:g} to {high:g}",
                field=key_name(field),
                position=position,
                row=row,
                table=table.id,
                low=points[0],
                high=points[-1],
            ),
        )
    below = bisect_right(points, position) - 1
    if points[below] == position:
        return [(columns[below], 1.0)]
    here, low, high = given(field, position), points[below], points[below + 1]
    return [(columns[below], (high - here) / (high - low)), (columns[below + 1], (here - low) / (high - low))]


def interpolated(symbol: str, table: Table, row: str, field: str, position: float) -> float:
    """A row's value at a position. One outside the table is rejected, never extrapolated."""
    around = neighbours(table, row, field, position)
    if len(around) == 1:
        return tabled(symbol, table.factor(row, around[0][0]))
    return add_up(tabled(f"{symbol}({at})", table.factor(row, at)) * weight for at, weight in around)
