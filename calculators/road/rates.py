"""A group's factors with every footnote applied: seasons, engine heating, regular checks and catalysts."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from calculators.core.depot import Depot, by_tables
from calculators.core.trace import Choice, chosen, tabled
from calculators.road.group import RoadGroup
from factors.table import Factor
from factors.vehicles import Cell
from phrases import joined

Season = Literal["warm", "transitional", "cold"]


class Rates(NamedTuple):
    """One pollutant's g/min of warm-up, g/km of running and g/min of idling."""

    pollutant: str
    warmup: float
    running: float
    idle: float


def season_of(depot: Depot, month: int) -> Season:
    mean_c = depot.monthly_mean_c[month - 1]
    return "warm" if mean_c > 5 else "cold" if mean_c < -5 else "transitional"


@by_tables
def rates_of(group: RoadGroup, depot: Depot, season: Season, engine_heating: bool) -> Sequence[Rates]:
    """For each of the method's pollutants: CO, CH, NOx, soot, SO2 and Pb."""
    cold_warmup: Cell = "warmup_cold_heated" if engine_heating else "warmup_cold"
    checks = depot.table("niiat 2.19").factors(group.engine_row(depot)) if group.eco_control else {}
    catalyst = group.catalyst_multipliers(depot)
    choices = list(group.choices(depot))
    if group.like is not None:
        choices.append(Choice("borrowed", joined([group.origin or ""])))
    rates = []
    for pollutant, cells in group.table_factors(depot).items():
        warmup: float = chosen("m_warmup", cells["warmup_warm" if season == "warm" else cold_warmup], choices)
        running: float = chosen("m_run", cells["run_warm" if season == "warm" else "run_cold"], choices)
        idle: float = chosen("m_idle", cells["idle"], choices)
        if season == "transitional" and pollutant != "NOx":
            share = constant(depot, "2", "transitional_share", "k_transitional")
            warmup, running = warmup * share, running * share
        # Formulas 2.3 and 2.4.
        warmup, idle = (_times(rate, "k_checks", checks, pollutant) for rate in (warmup, idle))
        rates.append(
            Rates(
                pollutant,
                _times(warmup, "k_catalyst_warmup", catalyst.get("warmup", {}), pollutant),
                _times(running, "k_catalyst_run", catalyst.get("run", {}), pollutant),
                _times(idle, "k_catalyst_idle", catalyst.get("idle", {}), pollutant),
            )
        )
    return rates


def constant(depot: Depot, section: str, name: str, symbol: str) -> float:
    """A number from the text of one of the method's sections."""
    return tabled(symbol, depot.table(f"niiat {section}").factor(name, "value"))


def as_substances(group: RoadGroup, depot: Depot, grams: Mapping[str, float]) -> dict[str, float]:
    """The method's pollutants as results name them: CH by the engine's fuel, NOx as NO2 and NO."""
    fuel = group.fuel(depot)
    return depot.split_nox(
        {depot.hydrocarbons[fuel] if each == "CH" else each: value for each, value in grams.items()}
    )


def _times(rate: float, symbol: str, multipliers: Mapping[str, Factor], pollutant: str) -> float:
    return rate * tabled(symbol, multipliers[pollutant]) if pollutant in multipliers else rate
