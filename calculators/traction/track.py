"""Track machines: ТКП 17.08-12-2008, 5.1.3.1 to 5.1.3.6."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name, Share
from calculators.core.result import Profile
from calculators.core.trace import given, setting, tabled
from calculators.shapes import Amount, ByAmount, KgJob, Plan, Shape, Spec, Workshop, need, row_grams
from calculators.traction import formulas
from calculators.traction.group import sulphur_of
from calculators.traction.profiles import burning
from factors.documents import RAIL, cite_formula
from factors.traction import track_class
from phrases import msg, msgc

Power = Annotated[float, Field(gt=0, le=10_000)]

# Within a tenth of the industry's 30%, 5.1.3.2 keeps the average λ.
_AVERAGE_IDLING = (0.27, 0.33)
# Below this range formula 9 falls as idling rises; above it, it stays far short of 1.
_PLAUSIBLE_IDLING = (0.13, 0.9)
_TYPICAL_KG_PER_KWH_INSTALLED = 0.15
_CLASSES = {
    "track_to_100_kw": msgc("activity", "track_to_100_kw"),
    "track_100_to_200_kw": msgc("activity", "track_100_to_200_kw"),
    "track_over_200_kw": msgc("activity", "track_over_200_kw"),
}


class Machine(Spec):
    power_kw: Power | None = None
    """Ne: the highest power that the engine is used at. It chooses the rows of tables Б.1 and Б.7."""
    idle_time_share: Share | None = None
    """β: the measured share of running time at idle. The default is the industry's 0.3."""
    fuel: Name | None = None
    """The key of `[fuels]` that gives the sulphur. The default is "diesel"."""


class MachineJob(Machine, KgJob):
    """A machine's work. `kg` is the fuel that it burnt."""


class MachinePlan(Machine, Plan):
    """A year of like machines."""

    kg_per_year: Amount
    """The fuel that they burn together."""
    full_load_min: Annotated[float, Field(gt=0, le=1440)] = formulas.PEAK_MIN
    """τ: the longest unbroken run at `power_kw`. Under 20, the peak is formula 11's."""
    specific_fuel_kg_per_kwh: Annotated[float, Field(ge=0.1, le=1)] | None = None
    """ge, from the passport or measured. The default is 0.23."""
    at_once: Annotated[int, Field(ge=1, le=1000)] = 1
    """The machines at full load at the same time."""


@dataclass(frozen=True)
class _ByFuel(ByAmount):
    """Fuel in kg. The rate only paces simulated jobs: G comes from `row_peak`."""

    kg_per_second: float = 0

    def peak(self, row: Any, window_s: float) -> float | None:
        return float(self.kg_per_second * row.at_once)


class TrackMachines(Machine, Workshop):
    """Tampers, ballast cleaners, motor trolleys and other track machines, by the fuel that they burn."""

    TYPE = "track_machines"
    METHOD = "rail"
    SECTIONS = ("rail 5.1.3",)
    STATIONARY = False
    BURNS = ("diesel",)
    SPEC = Machine
    EVENTS: ClassVar = {"job": MachineJob}
    EXAMPLE = """
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.001

[sources.tamper]
type = "track_machines"
power_kw = 177
plan = [{ kg_per_year = 20000, full_load_min = 12 }]
"""
    EXAMPLE_EVENTS = (
        {
            "source": "tamper",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T13:00:00",
            "kg": 105,
        },
    )

    plan: list[MachinePlan] = Field(default_factory=list)
    """A year's fuel, for estimates."""

    def shape(self, spec: Machine) -> Shape:
        return _ByFuel(kg_per_second=need(spec.power_kw, "power_kw") * _TYPICAL_KG_PER_KWH_INSTALLED / 3600)

    def profile(self, depot: Depot, spec: Machine) -> Profile:
        engine = track_class(need(spec.power_kw, "power_kw"))
        beta = spec.idle_time_share
        if beta is None or _AVERAGE_IDLING[0] <= beta <= _AVERAGE_IDLING[1]:
            idling = _constant(depot, "λ", "idle_fuel_share")
        else:
            idling = formulas.idle_fuel_share(beta)
        grams = {p: formulas.track_factor(*both, idling) for p, both in _factors(depot, engine).items()}
        grams["SO2"] = formulas.sulphur_dioxide(sulphur_of(depot, spec.fuel or "diesel"))
        return Profile(cite_formula(RAIL, "1", "8"), burning(_CLASSES[engine]), "kg", grams)

    def row_peak(self, depot: Depot, row: MachinePlan) -> Mapping[str, float]:
        spec = self.spec_of(row)
        power = given("Ne", need(spec.power_kw, "power_kw"), "kW")
        engine = track_class(power)
        own = row.specific_fuel_kg_per_kwh
        specific = _constant(depot, "ge", "specific_fuel") if own is None else given("ge", own, "kg/(kW·h)")
        peak = {}
        for pollutant, (idle, loaded) in _factors(depot, engine).items():
            peak[pollutant] = formulas.track_peak(power, specific, loaded)
            if row.full_load_min < formulas.PEAK_MIN:
                idling = _constant(depot, "b_x", "idle_fuel") * idle
                peak[pollutant] = formulas.short_peak(peak[pollutant], idling, row.full_load_min)
        sulphur = formulas.sulphur_dioxide(sulphur_of(depot, spec.fuel or "diesel"))
        rated = tabled("b_m", depot.table("rail B.1").factor(engine, "rated"))
        peak["SO2"] = formulas.grams_per_second(sulphur, rated)
        return {
            pollutant: rate * setting("at_once", row.at_once, of=row, field="at_once")
            for pollutant, rate in peak.items()
        }

    def check(self, depot: Depot) -> None:
        if not self.plan:
            sulphur_of(depot, self.fuel or "diesel")
        super().check(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        for spec in map(self.spec_of, (self, *self.plan)):
            if spec.power_kw is not None:
                alkenes = depot.table("rail B.7").factor(f"{track_class(spec.power_kw)}/load", "alkenes")
                if alkenes.status == "unresolved":
                    found.append(msg("table Б.7, engines over 200 kW: {note}", note=alkenes.note))
            beta = spec.idle_time_share
            if beta is not None and not _PLAUSIBLE_IDLING[0] <= beta <= _PLAUSIBLE_IDLING[1]:
                found.append(
                    msg(
                        "formula 9 is a fit that fails at the extremes: idling for {time:.0%} of the time "
                        "gives {fuel:.0%} of the fuel",
                        time=beta,
                        fuel=formulas.idle_fuel_share(beta),
                    )
                )
        return list(dict.fromkeys(found))


def _factors(depot: Depot, engine: str) -> dict[str, tuple[float, float]]:
    """φх and φN by substance. One that a site adds needs both."""
    idle = row_grams(depot, "rail B.7", f"{engine}/idle", "φ_x")
    loaded = row_grams(depot, "rail B.7", f"{engine}/load", "φ_N")
    if odd := sorted(idle.keys() ^ loaded.keys()):
        raise ValueError(
            msg(
                "table rail B.7 must give {substances} for both {engine}/idle and /load",
                substances=", ".join(odd),
                engine=engine,
            )
        )
    return {pollutant: (idle[pollutant], loaded[pollutant]) for pollutant in idle}


def _constant(depot: Depot, symbol: str, name: str) -> float:
    return tabled(symbol, depot.table("rail 5.1.3").factor(name, "value"))
