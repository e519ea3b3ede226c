"""Painting and drying: NIIAT 1998, section 3.4."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.shapes import AmountPlan, ByAmount, Job, Part, Spec, Workshop, need, row_grams
from calculators.shapes.stocks import Stock, Stocked
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula
from factors.table import LOST, NONE, MissingFactor, Row
from phrases import msg

APPLICATIONS = "niiat 3.4.1"
MATERIALS = "niiat 3.4.2"

_SHAPES = {"paint": ByAmount("paint_kg"), "solvent": ByAmount("solvent_kg")}
_VAPOUR_FORMULAS = {"both": "3.4.2", "painting": "3.4.3", "drying": "3.4.4"}
_ROUNDING_PCT = 0.5
_STOCK_WORDS = {
    "paint": ("эмал", "краск", "лак", "грунт", "enamel", "paint", "primer", "varnish"),
    "solvent": ("раствор", "разбав", "solvent", "thinner"),
}

Kilograms = Annotated[float, Field(ge=0, le=1e6)]
Applied = Annotated[float, Field(ge=-1e5, le=1e6)]


class Coat(Spec):
    paint: Name | None = None
    """The enamel, varnish or primer: a row of table 3.4.2."""
    solvent: Name | None = None
    """The solvent that thins it: a row of table 3.4.2."""
    application: Name | None = None
    """How the paint is applied, such as `pneumatic` or `dipping`: a row of table 3.4.1."""
    stage: Literal["both", "painting", "drying"] | None = None
    """What happens in this room. The default is both. Where work dries in another room, make that a second
    source and report the same kilograms to each."""


class PaintingJob(Coat, Job):
    """Paint and solvent used. Where the work dries in the same room, `end` is the end of drying."""

    paint_kg: Applied | None = None
    """The paint used, before thinning."""
    solvent_kg: Applied | None = None
    """The solvent used."""


class PaintingPlan(Coat, AmountPlan):
    """A year of one paint and its solvent. The method's peak is the busiest month's use over its hours."""

    paint_kg_per_year: Kilograms | None = None
    """The paint used in a year, before thinning."""
    solvent_kg_per_year: Kilograms | None = None
    """The solvent used in a year."""
    paint_kg_in_peak: Kilograms | None = None
    """The paint used in `peak_hours`. It gives G."""
    solvent_kg_in_peak: Kilograms | None = None
    """The solvent used in `peak_hours`."""


def _share(row: Row, column: str) -> float:
    cell = row.cells.get(column, NONE)
    return 0 if cell in (NONE, LOST) else float(cell)


def _applied(application: str | None) -> str:
    return need(application, "application", msg("set it once in the source's settings, then recalculate"))


class Painting(Coat, Workshop, Stocked):
    """A paint shop, booth or drying room: paint aerosol and solvent vapours, by brand and application."""

    TYPE = "painting"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.4",)
    SPEC = Coat
    EVENTS: ClassVar = {"job": PaintingJob}
    MATERIALS: ClassVar = {"paint": MATERIALS, "solvent": MATERIALS, "application": APPLICATIONS}
    EXAMPLE = """
[sources.paint-booth]
type = "painting"
paint = "ПФ-115"
solvent = "РС-2"
application = "pneumatic"
capture = 0.9                # a water curtain, which takes the aerosol and no vapour

[[sources.paint-booth.plan]]
paint_kg_per_year = 600
solvent_kg_per_year = 90
paint_kg_in_peak = 100       # the busiest month
solvent_kg_in_peak = 15
peak_hours = 110
"""
    EXAMPLE_EVENTS = (
        {
            "source": "paint-booth",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T14:00:00",
            "paint_kg": 4,
            "solvent_kg": 0.6,
        },
    )

    plan: list[PaintingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    @classmethod
    def stocks(cls, depot: Depot) -> Iterator[Stock]:
        for row in depot.table(MATERIALS).rows.values():
            is_paint = row.cells.get("kind") != "solvent" and _share(row, "dry_pct") > 0
            role = "paint" if is_paint else "solvent"
            yield Stock(role, row.key, (row.key, *row.names), f"{role}_kg", _STOCK_WORDS[role])

    def parts_of(self, depot: Depot, item: Any) -> Sequence[Part]:
        spec = self.spec_of(item)
        choices = (spec.application, spec.stage or "both")
        if spec.application is not None:
            depot.table(APPLICATIONS).row(spec.application)
        return [
            (self._per_kg(depot, role, need(getattr(spec, role), role), *choices), _SHAPES[role])
            for role in self._roles(item)
        ]

    def _roles(self, item: Any) -> list[str]:
        """Which of paint and solvent the item uses: those that it names or gives an amount of."""
        roles = [
            role
            for role in _SHAPES
            if any(
                getattr(item, role + end, None) is not None
                for end in ("", "_kg", "_kg_per_year", "_kg_in_peak")
            )
        ]
        if not roles:
            end = "_kg_per_year" if isinstance(item, PaintingPlan) else "_kg"
            raise Invalid("missing_field", msg("give paint{end}, solvent{end} or both", end=end))
        return roles

    @cached
    def _per_kg(self, depot: Depot, role: str, name: str, application: str | None, stage: str) -> Profile:
        materials, applications = depot.table(MATERIALS), depot.table(APPLICATIONS)
        key = row_name(materials.row(name))
        kind = materials.text(key, "kind")
        if kind != NONE and (kind == "solvent") != (role == "solvent"):
            fault = msg(
                "{name} is not a solvent: table {table} lists it under paints", name=key, table=MATERIALS
            )
            if role == "paint":
                fault = msg(
                    "{name} is not a paint: table {table} lists it under solvents", name=key, table=MATERIALS
                )
            raise Invalid("invalid_field", fault)

        shares = row_grams(depot, MATERIALS, key, "f")
        if sum(shares.values()) > 100 + _ROUNDING_PCT:
            raise MissingFactor(
                msg(
                    "the shares of {key!r} in table {table} add up to more than 100%",
                    key=key,
                    table=MATERIALS,
                )
            )
        if (
            sum(_share(materials.row(key), part) for part in ("volatile_pct", "dry_pct"))
            > 100 + _ROUNDING_PCT
        ):
            raise MissingFactor(msg("volatile_pct and dry_pct of {key!r} add up to more than 100%", key=key))
        vapour_g: float = 1000
        if role == "paint":
            vapour_g = vapour_g * tabled("f2", materials.factor(key, "volatile_pct")) / 100
        if stage != "both":
            column = f"{stage}_pct"
            vapour_g = vapour_g * tabled("δ", applications.factor(_applied(application), column)) / 100
        grams = {each: vapour_g * share / 100 for each, share in shares.items()}

        formulas = [_VAPOUR_FORMULAS[stage]]
        if role == "paint" and stage != "drying":
            for lost in applications.factors(_applied(application), ["aerosol_pct"]).values():
                dry = tabled("f1", materials.factor(key, "dry_pct"))
                grams["paint_aerosol"] = 1000 * dry / 100 * tabled("δa", lost) / 100
                formulas.insert(0, "3.4.1")
        return Profile(cite_formula(NIIAT, *formulas), key, "kg", grams)

    def row_peak(self, depot: Depot, row: Any) -> Mapping[str, float] | None:
        names = [f"{role}_kg_in_peak" for role in self._roles(row)]
        if any(getattr(row, name) is not None for name in names):
            for name in names:
                need(getattr(row, name), name, msg("G needs the peak amounts of both paint and solvent"))
        return super().row_peak(depot, row)

    def warnings(self, depot: Depot) -> list[str]:
        found, materials = super().warnings(depot), depot.table(MATERIALS)
        for key, row in materials.rows.items():
            if not row.origins or LOST in row.cells.values():
                continue
            volatile, dry = (_share(row, column) for column in ("volatile_pct", "dry_pct"))
            named = sum(_share(row, column) for column in row.cells if column in depot.substances)
            if named < 100 - _ROUNDING_PCT and (volatile or not dry):
                found.append(
                    msg(
                        "the substances of {key!r} in table {table} make up {named:g}% of its volatile "
                        "part, so the rest of its vapour is not counted",
                        key=key,
                        table=MATERIALS,
                        named=named,
                    )
                )
        return found
