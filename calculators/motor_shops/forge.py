"""Forges and heating furnaces: NIIAT 1998, section 3.5."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.shapes import Amount, ByAmount, KgJob, KgPlan, Part, Spec, Used, Workshop, need
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula
from factors.table import NONE, MissingFactor
from phrases import msg

CONSTANTS = "niiat 3.5"
CLASSES = "niiat 3.5.classes"
FUELS = "niiat 3.5.1"
FLY_ASH = "niiat 3.5.2"
FURNACES = "niiat 3.5.3"
NITROGEN = "niiat 3.5.4"

_BY_MASS, _BY_VOLUME = ByAmount("kg", most=1e7), ByAmount("m3", most=1e7)
_USUAL_FURNACE = {"liquid": "fuel_oil", "gas": "gas"}


class Fire(Spec):
    fuel: Name | None = None
    """The coal, fuel oil or gas: a row of table 3.5.1."""
    furnace: Name | None = None
    """A row of table 3.5.3. For coal say `brown_coal`, `hard_coal` or `anthracite`; oil and natural gas
    need none."""


class ForgeJob(Fire, KgJob):
    """Fuel burnt: `kg` of coal or oil, or `m3` of gas."""

    m3: Used | None = None
    """The gas burnt."""


class ForgePlan(Fire, KgPlan):
    """A year of one fuel. The method's G spreads it evenly over `hours_per_year`."""

    m3_per_year: Amount | None = None
    """The gas burnt in a year."""
    m3_in_peak: Amount | None = None
    """The most gas that is burnt in `peak_hours`."""


def _constant(depot: Depot, symbol: str, name: str) -> float:
    return tabled(symbol, depot.table(CONSTANTS).factor(name, "value"))


def _class_of(depot: Depot, fuel: str) -> str:
    name = depot.table(FUELS).text(fuel, "class")
    if name == NONE:
        choices = ", ".join(depot.table(CLASSES).rows)
        raise MissingFactor(
            msg(
                "give {fuel!r} a class in its override of table {table}: one of {choices}",
                fuel=fuel,
                table=FUELS,
                choices=choices,
            )
        )
    return name


def _furnace(depot: Depot, chosen: str | None, fuel: str, state: str) -> str:
    furnaces = depot.table(FURNACES)
    name = need(chosen or _USUAL_FURNACE.get(state), "furnace", msg("brown_coal, hard_coal or anthracite"))
    if furnaces.text(name, "state") not in (state, NONE):
        raise Invalid("invalid_field", msg("furnace {name!r} does not burn {fuel}", name=name, fuel=fuel))
    return furnaces.row(name).key


class Forge(Fire, Workshop):
    """A forge or heating furnace that burns coal, fuel oil or gas. Its oil baths are `heat_treatment`."""

    TYPE = "forge"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.5",)
    ORGANISED = True
    SPEC = Fire
    SHAPES = (_BY_MASS, _BY_VOLUME)
    SETS_ASIDE: ClassVar = {"fuel": ("furnace",)}
    EVENTS: ClassVar = {"job": ForgeJob}
    MATERIALS: ClassVar = {"fuel": FUELS, "furnace": FURNACES}
    EXAMPLE = """
[sources.forge]
type = "forge"
method = "niiat"
fuel = "kuznetsk_coal"
furnace = "hard_coal"

[[sources.forge.plan]]
kg_per_year = 4000
hours_per_year = 500

[[sources.forge.plan]]
fuel = "bryansk_moscow_gas"
m3_per_year = 1500
hours_per_year = 300
"""
    EXAMPLE_EVENTS = (
        {
            "source": "forge",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "kg": 16,
        },
    )

    ash_collector: Literal["dry", "wet"] = "dry"
    """The kind of cleaner whose efficiency is `capture`. A wet one also takes a quarter of the SO2."""
    plan: list[ForgePlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        fuels, classes, furnaces = depot.table(FUELS), depot.table(CLASSES), depot.table(FURNACES)
        fuel = row_name(fuels.row(need(spec.fuel, "fuel")))
        kind = _class_of(depot, fuel)
        state = classes.text(kind, "state")
        furnace = _furnace(depot, spec.furnace, fuel, state)

        if depot.table(NITROGEN).find(fuel) is None:
            raise MissingFactor(
                msg("give {fuel!r} its NOx too, in an override of table {table}", fuel=fuel, table=NITROGEN)
            )

        # The method's kg/t and kg per 1000 m³ are g/kg and g/m³.
        q2, q1 = (tabled(loss, furnaces.factor(furnace, loss)) for loss in ("q2", "q1"))
        heat = tabled("Q", fuels.factor(fuel, "heat_mj"))
        grams = {
            "CO": q2 * tabled("R", classes.factor(kind, "R")) * heat * (1 - q1 / 100),
            "NOx": tabled("g", depot.table(NITROGEN).factor(fuel, "NOx")),
        }
        if state == "gas":
            return [
                (
                    Profile(cite_formula(NIIAT, "3.5.3", "3.5.6"), fuel, "m³", depot.split_nox(grams)),
                    _BY_VOLUME,
                )
            ]

        ash = tabled("A", fuels.factor(fuel, "ash_pct"))
        sulphur = tabled("S", fuels.factor(fuel, "sulphur_pct"))
        grams["soot"] = 1000 * ash * tabled("χ", depot.table(FLY_ASH).factor(furnace, "chi"))
        grams["SO2"] = 1000 * (0.02 * sulphur) * (1 - tabled("η'", classes.factor(kind, "bound_share")))
        if state == "liquid":
            vanadium = _constant(depot, "V", "vanadium_g_per_t")
            grams["fuel_oil_ash"] = vanadium * ash / _constant(depot, "A_V", "vanadium_ash_pct") / 1000
        return [(Profile(cite_formula(NIIAT, "3.5.1-3.5.11"), fuel, "kg", depot.split_nox(grams)), _BY_MASS)]

    def captured_shares(self, depot: Depot, pollutants: Iterable[str]) -> dict[str, float]:
        present = list(pollutants)
        shares = super().captured_shares(depot, present)
        if self.ash_collector == "wet" and "SO2" in present:
            shares.setdefault("SO2", _constant(depot, "η''", "wet_collector_so2_share"))
        return shares

    def check(self, depot: Depot) -> None:
        if self.ash_collector == "wet" and self.capture is None:
            raise ValueError(msg("a wet ash_collector needs capture, its efficiency for solids"))
        if self.furnace is not None and self.fuel is None:
            raise ValueError(msg("furnace goes with fuel: give both here, or both on each job and plan row"))
        super().check(depot)
