"""Welding and gas cutting: NIIAT 1998, section 3.6."""

from collections.abc import Sequence
from math import isclose
from typing import Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.motor_shops.mixed import BY_MASS, BY_TIME, MixedJob, MixedPlan
from calculators.shapes import Part, Spec, Workshop, row_grams
from factors.documents import NIIAT
from factors.table import LOST, NONE

TABLES = {"electrode": "niiat 3.6.1", "gas": "niiat 3.6.2", "cutting": "niiat 3.6.3"}


class Weld(Spec):
    electrode: Name | None = None
    """For arc welding, the electrode's brand: a row of table 3.6.1. Give one of this, `gas` and `cutting`."""
    gas: Name | None = None
    """For gas welding, `acetylene` or `propane_butane`: a row of table 3.6.2."""
    cutting: Name | None = None
    """For gas cutting, the steel and its thickness, such as `carbon_steel_10mm`: a row of table 3.6.3."""


class WeldingJob(Weld, MixedJob):
    """Welding, by the `kg` of electrodes or gas; or cutting, by its time."""


class WeldingPlan(Weld, MixedPlan):
    """A year of one electrode, gas or kind of cut. Welding's peak is the busiest day's use over its hours."""


class Welding(Weld, Workshop):
    """A welding shop or post: manual arc welding, gas welding and gas cutting."""

    TYPE = "welding"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.6",)
    GIVES_FUME = True
    SPEC = Weld
    SHAPES = (BY_MASS, BY_TIME)
    SETS_ASIDE: ClassVar = dict.fromkeys(TABLES, tuple(TABLES))
    EVENTS: ClassVar = {"job": WeldingJob}
    MATERIALS: ClassVar = TABLES
    EXAMPLE = """
[sources.welding]
type = "welding"
electrode = "АНО-4"

[[sources.welding.plan]]
kg_per_year = 450
kg_in_peak = 4
peak_hours = 3

[[sources.welding.plan]]
cutting = "carbon_steel_10mm"
hours_per_year = 120
"""
    EXAMPLE_EVENTS = (
        {
            "source": "welding",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:30:00",
            "kg": 1.8,
        },
        {
            "source": "welding",
            "type": "job",
            "time": "2026-01-15T11:00:00",
            "end": "2026-01-15T11:20:00",
            "cutting": "carbon_steel_10mm",
        },
    )

    plan: list[WeldingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        named = [field for field in TABLES if getattr(spec, field) is not None]
        if not named:
            raise Invalid("missing_field", "give electrode, gas or cutting")
        if len(named) > 1:
            raise Invalid(
                "invalid_field", f"give only one of {' and '.join(named)}: each is a job of its own"
            )
        table = TABLES[named[0]]
        key = depot.table(table).row(getattr(spec, named[0])).key
        grams = row_grams(depot, table, key)
        if named == ["cutting"]:
            return [(Profile(f"{NIIAT}, formula 3.6.3", key, "h", grams), BY_TIME)]
        return [(Profile(f"{NIIAT}, formula 3.6.1", key, "kg", grams), BY_MASS)]

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        solids = [name for name, each in depot.substances.items() if each.kind == "solid"]
        for table in map(depot.table, TABLES.values()):
            for key, row in table.rows.items():
                cells = [row.cells.get(column, NONE) for column in ("aerosol", *solids)]
                if "aerosol" not in row.origins or LOST in cells:
                    continue
                aerosol, *parts = (0 if cell == NONE else float(cell) for cell in cells)
                if not isclose(aerosol, sum(parts), rel_tol=0.01):
                    found.append(
                        f"table {table.id}, {key!r}: only the solids are counted, and they add up to "
                        f"{sum(parts):g}, not to the aerosol's {aerosol:g}"
                    )
        return found
