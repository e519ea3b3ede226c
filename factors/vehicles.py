"""Look-ups in NIIAT tables 2.1-2.18: the warm-up, running and idle factors of a class of vehicles."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from factors.table import Factor, Table
from phrases import Message, msg

Tables = Callable[[str], Table]
Mode = Literal["warmup", "run", "idle"]
Cell = Literal["warmup_warm", "warmup_cold", "warmup_cold_heated", "run_warm", "run_cold", "idle"]

CELLS: dict[Cell, tuple[Mode, str]] = {
    "warmup_warm": ("warmup", "-warm"),
    "warmup_cold": ("warmup", "-cold"),
    "warmup_cold_heated": ("warmup", "-heated"),
    "run_warm": ("run", "-warm"),
    "run_cold": ("run", "-cold"),
    "idle": ("idle", ""),
}
"""The six factors of a pollutant: the mode, which selects the table, and the end of the row's key."""

PETROL = ("carburettor", "injection")

_FIRST_TABLE = {
    ("car", "cis"): 1,
    ("car", "modern"): 4,
    ("truck", "cis"): 7,
    ("truck", "modern"): 10,
    ("bus", "cis"): 13,
    ("bus", "modern"): 16,
}
_MODES = ("warmup", "run", "idle")


class VehicleClass(NamedTuple):
    """A line of the tables."""

    category: str
    design: str
    size: int
    engine: str

    @property
    def row(self) -> str:
        return f"{self.size}-{self.engine}"

    def table(self, mode: Mode) -> str:
        """The number of the table for this mode, such as "2.13"."""
        return f"2.{_FIRST_TABLE[self.category, self.design] + _MODES.index(mode)}"

    def __str__(self) -> str:
        """As a site file would write it after `like =`."""
        return (
            f'{{ category = "{self.category}", design = "{self.design}", '
            f'size = {self.size}, engine = "{self.engine}" }}'
        )


def vehicle_classes(tables: Tables) -> Iterator[VehicleClass]:
    """Every class that the tables hold."""
    for (category, design), first in _FIRST_TABLE.items():
        for key in tables(f"niiat 2.{first + 2}").rows:
            size, _, engine = key.partition("-")
            if size.isdecimal():
                yield VehicleClass(category, design, int(size), engine)


def is_tabled(tables: Tables, wanted: VehicleClass) -> bool:
    return wanted.row in tables(f"niiat {wanted.table('idle')}").rows


def nearest_classes(tables: Tables, wanted: VehicleClass, most: int = 3) -> list[VehicleClass]:
    """The classes most like one that the tables lack. The fuel counts for most, then duty and size."""

    def distance(other: VehicleClass) -> float:
        return (
            (1 if {other.engine, wanted.engine} <= set(PETROL) else 8) * (other.engine != wanted.engine)
            + 2 * (other.category != wanted.category)
            + 3 * ((other.category == "car") != (wanted.category == "car"))
            + 1.5 * (other.design != wanted.design)
            + abs(other.size - wanted.size)
        )

    return sorted(vehicle_classes(tables), key=distance)[:most]


def lacking(tables: Tables, wanted: VehicleClass) -> Message:
    """What to tell someone who asked for a class that the tables lack."""
    nearest = nearest_classes(tables, wanted)
    return msg(
        "the tables have no {design} {category} of size {size} with engine {engine}. The nearest that exist "
        'are {nearest}. To borrow one, add like = {best} and origin = "why it fits"; or give your own '
        "factors",
        **wanted._asdict(),
        nearest=", ".join(map(str, nearest)),
        best=str(nearest[0]),
    )


def class_factors(tables: Tables, wanted: VehicleClass) -> dict[str, dict[Cell, Factor]]:
    """A class's six factors for each of its columns: CO, CH, NOx, soot, SO2 and the two of lead."""
    places = {
        cell: (tables(f"niiat {wanted.table(mode)}"), wanted.row + ending)
        for cell, (mode, ending) in CELLS.items()
    }
    columns = dict.fromkeys(column for table, row in places.values() for column in table.factors(row))
    return {
        column: {cell: table.factor(row, column) for cell, (table, row) in places.items()}
        for column in columns
    }


def catalyst_factors(tables: Tables, wanted: VehicleClass, catalyst: str) -> dict[Mode, dict[str, Factor]]:
    """The footnotes' multipliers by mode and pollutant. Empty if they give none for this class."""
    table = tables("niiat 2.catalysts")
    rows = {mode: f"{wanted.table(mode)}-{catalyst}" for mode, _ in CELLS.values()}
    return {mode: table.factors(row) for mode, row in rows.items() if row in table.rows}
