"""What a source takes from the stores, so that a write-off can find it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.source import Source


class Stock(NamedTuple):
    """One material."""

    field: str
    """The job's field that names it."""
    row: str
    names: tuple[str, ...]
    mass_field: str = "kg"
    words: tuple[str, ...] = ()
    """Those that may stand before its brand, where they are not the type's `STOCK_WORDS`."""


class Stocked(Source):
    """Mix this in for a source whose jobs a stores write-off can stand for."""

    STOCK_WORDS: ClassVar[tuple[str, ...]] = ()
    """How the words begin that may stand before a brand: "электрод"."""
    STOCK_FIELDS: ClassVar[Mapping[str, str]] = {}
    """Those of `MATERIALS` that name a stock, and the job's field for its kilograms."""

    takes_materials: bool = True
    """Whether the stores' write-offs may be sent here. Say false where another source takes them."""
    densities_kg_per_l: dict[Name, Annotated[float, Field(ge=0.3, le=3)]] = Field(default_factory=dict)
    """By material, for those that the stores write off in litres."""

    @classmethod
    def stocks(cls, depot: Depot) -> Iterator[Stock]:
        """All that a source of this type can take."""
        for field, mass_field in cls.STOCK_FIELDS.items():
            for row in depot.table(cls.MATERIALS[field]).rows.values():
                yield Stock(field, row.key, (row.key, *row.names), mass_field)

    def accepts(self, stock: Stock) -> bool:
        return self.takes_materials

    def job_fields(self, stock: Stock) -> dict[str, str]:
        """What a job says to choose the stock."""
        return {stock.field: stock.row}
