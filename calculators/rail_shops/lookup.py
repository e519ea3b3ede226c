"""Reading the railway code's tables: bands, columns with a prefix, and rows that name their substance."""

from collections.abc import Iterable, Mapping

from calculators.core.depot import Depot
from calculators.core.result import Profile
from calculators.core.trace import tabled
from factors.names import suggest
from factors.table import NONE, MissingFactor, Row
from phrases import msg


def band(rows: Iterable[Row], value: float) -> Row | None:
    """The lowest band that holds the value. A band includes its upper edge, `up_to`."""

    def edge(row: Row) -> float:
        cell = row.cells.get("up_to", NONE)
        return float("inf") if cell == NONE else float(cell)

    return min((row for row in rows if value <= edge(row)), key=edge, default=None)


def banded(depot: Depot, table: str, column: str, value: float) -> float:
    """The coefficient for a wind speed, a moisture and so on."""
    row = band(depot.table(table).rows.values(), value)
    if row is None:
        raise MissingFactor(msg("table {table} has no band for {value:g}", table=table, value=value))
    return tabled(column, depot.table(table).factor(row.key, column))


def prefixed(depot: Depot, table: str, row: str, prefix: str, symbol: str) -> dict[str, float]:
    """A row's factors by substance, from the columns called `<prefix><substance>`."""
    found = depot.table(table)
    columns = [each for each in found.row(row).cells if each.startswith(prefix)]
    return {
        known(depot, table, column.removeprefix(prefix)): tabled(symbol, factor)
        for column, factor in found.factors(row, columns).items()
    }


def substance_of(depot: Depot, table: str, row: str) -> str:
    """The substance that a row emits, in a table with a `substance` column."""
    return known(depot, table, depot.table(table).text(row, "substance"))


def known(depot: Depot, table: str, substance: str) -> str:
    """A substance's id as a table gives it. A site's override may have misspelt it, or left it out."""
    if substance == NONE:
        raise MissingFactor(
            msg("a row added to table {table} needs a substance among its values", table=table)
        )
    if substance not in depot.substances:
        hint = suggest(substance, depot.substances)
        raise MissingFactor(
            msg(
                "table {table} names the unknown substance {substance!r}; {hint}",
                table=table,
                substance=substance,
                hint=hint,
            )
        )
    return substance


def times(factors: Mapping[str, float], by: float) -> dict[str, float]:
    return {each: factor * by for each, factor in factors.items()}


def own_rate(depot: Depot, table: str, row: str, column: str) -> dict[str, float]:
    """The `mean` or `max` g/s of a row that names its substance."""
    return {substance_of(depot, table, row): tabled("G", depot.table(table).factor(row, column))}


def tabled_peaks(depot: Depot, table: str, profile: Profile) -> dict[str, float]:
    """The `peak_` columns of the row that a profile is named after. Each of its substances must have one."""
    found = depot.table(table)
    return {each: tabled("G", found.factor(profile.activity, f"peak_{each}")) for each in profile.grams}


def seconds_each(depot: Depot, table: str, profile: Profile) -> float:
    """How long one unit of such a profile takes at the least, if no substance is to exceed its peak."""
    peaks = prefixed(depot, table, profile.activity, "peak_", "G")
    return max((grams / peaks[each] for each, grams in profile.grams.items() if peaks.get(each)), default=0)
