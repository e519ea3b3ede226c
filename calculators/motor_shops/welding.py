"""Welding and gas cutting: NIIAT 1998, section 3.6."""

from collections.abc import Iterable, Sequence
from math import isclose
from typing import Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name, Share
from calculators.core.result import Profile
from calculators.core.trace import given, tabled
from calculators.motor_shops.mixed import BY_MASS, BY_TIME, MixedJob, MixedPlan
from calculators.shapes import Part, Spec, Workshop, row_grams
from calculators.shapes.stocks import Stocked
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula, listed
from factors.table import LOST, NONE
from phrases import msg

TABLES = {"electrode": "niiat 3.6.1", "gas": "niiat 3.6.2", "cutting": "niiat 3.6.3"}
RULES = "welding constants"


def _rule(depot: Depot, symbol: str, name: str) -> float:
    return tabled(symbol, depot.table(RULES).factor(name, "value"))


class Weld(Spec):
    electrode: Name | None = None
    """The brand of electrode or wire: a row of table 3.6.1. Give one of this, `gas` and `cutting`."""
    gas: Name | None = None
    """For gas welding, `acetylene` or `propane_butane`: a row of table 3.6.2."""
    cutting: Name | None = None
    """For gas cutting, the steel and its thickness, such as `carbon_steel_10mm`: a row of table 3.6.3."""


class WeldingJob(Weld, MixedJob):
    """Welding, by the `kg` of electrodes or gas; or cutting, by its time."""


class WeldingPlan(Weld, MixedPlan):
    """A year of one electrode, gas or kind of cut. Welding's peak is the busiest day's use over its hours."""


class Welding(Weld, Workshop, Stocked):
    """A welding shop or post: arc welding with electrodes or wire, gas welding and gas cutting."""

    TYPE = "welding"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.6",)
    GIVES_FUME = True
    SPEC = Weld
    SHAPES = (BY_MASS, BY_TIME)
    SETS_ASIDE: ClassVar = dict.fromkeys(TABLES, tuple(TABLES))
    EVENTS: ClassVar = {"job": WeldingJob}
    MATERIALS: ClassVar = TABLES
    STOCK_WORDS = ("электрод", "проволок", "свароч", "газ", "electrode", "wire")
    STOCK_FIELDS: ClassVar = {"electrode": "kg", "gas": "kg"}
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

    without_stubs: bool = False
    """Whether 15% of the electrodes' mass is left out as stubs, as the Russian method of 1997 allows."""
    settles_indoors: bool = False
    """Whether only 0.4 of the solids that escape into the room leave it, as that method allows."""
    local_exhaust: bool | Share = False
    """The share of the fume that a local exhaust catches, or true for 0.8. Only that share meets the cleaner,
    and none of it settles."""
    plan: list[WeldingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        named = [field for field in TABLES if getattr(spec, field) is not None]
        if not named:
            raise Invalid("missing_field", msg("give electrode, gas or cutting"))
        if len(named) > 1:
            raise Invalid(
                "invalid_field",
                msg("give only one of {names}: each is a job of its own", names=listed(named)),
            )
        table = TABLES[named[0]]
        key = row_name(depot.table(table).row(getattr(spec, named[0])))
        grams = row_grams(depot, table, key)
        if self.without_stubs and named == ["electrode"] and depot.table(table).text(key, "form") != "wire":
            grams = {each: value * (1 - _rule(depot, "n", "stubs")) for each, value in grams.items()}
        if self.settles_indoors:
            grams = {each: self._unsettled(depot, each, value) for each, value in grams.items()}
        if named == ["cutting"]:
            return [(Profile(cite_formula(NIIAT, "3.6.3"), key, "h", grams), BY_TIME)]
        return [(Profile(cite_formula(NIIAT, "3.6.1"), key, "kg", grams), BY_MASS)]

    def _caught(self, depot: Depot) -> float:
        if self.local_exhaust is True:
            return _rule(depot, "h", "local_exhaust")
        return given("h", float(self.local_exhaust))

    def _unsettled(self, depot: Depot, pollutant: str, grams: float) -> float:
        if not self.settles_indoors or depot.substances[pollutant].kind != "solid":
            return grams
        caught, leaves = self._caught(depot), _rule(depot, "Kгр", "leaves_the_room")
        return grams * (caught + (1 - caught) * leaves if caught else leaves)

    def captured_shares(self, depot: Depot, pollutants: Iterable[str]) -> dict[str, float]:
        shares = super().captured_shares(depot, pollutants)
        if not (caught := self._caught(depot)):
            return shares
        return {each: share * caught / self._unsettled(depot, each, 1) for each, share in shares.items()}

    def warnings(self, depot: Depot) -> list[str]:
        found, brands = super().warnings(depot), depot.table(TABLES["electrode"])
        named = (each.electrode for each in (self, *self.plan) if each.electrode)
        for row in {row.key: row for row in map(brands.row, named)}.values():
            if "borrowed" in (row.statuses.get("iron_oxide"), row.statuses.get("manganese")):
                found.append(f"{row.key}: " + row.note)
        solids = [name for name, each in depot.substances.items() if each.kind == "solid"]
        for table in map(depot.table, TABLES.values()):
            for key, row in table.rows.items():
                cells = [row.cells.get(column, NONE) for column in ("aerosol", *solids)]
                if "aerosol" not in row.origins or LOST in cells:
                    continue
                aerosol, *parts = (0 if cell == NONE else float(cell) for cell in cells)
                if not isclose(aerosol, sum(parts), rel_tol=0.01):
                    found.append(
                        msg(
                            "table {table}, {key!r}: only the solids are counted, and they add up to "
                            "{total:g}, not to the aerosol's {aerosol:g}",
                            table=table.id,
                            key=key,
                            total=sum(parts),
                            aerosol=aerosol,
                        )
                    )
        return found
