"""Running engines in after repair: NIIAT 1998, section 3.12."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import add_up, given, setting, tabled
from calculators.shapes import ByCycle, Job, Part, Plan, Spec, Workshop, need, row_grams
from calculators.titles import key_name
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula
from factors.table import LOST, NONE
from phrases import msg

RATES = "niiat 3.12.1"
_ENGINE_NAMES = {"petrol": msg("petrol engine"), "diesel": msg("diesel engine")}
ENGINES = "niiat 3.12.2"

_FIGURES = {
    "displacement_l": ("V", "l"),
    "power_hp": ("N", "hp"),
    "idle_min": ("t_idle", "min"),
    "load_min": ("t_load", "min"),
}
_MODES = {"idle": ("displacement_l", "idle_min"), "load": ("power_hp", "load_min")}

Minutes = Annotated[float, Field(ge=0, le=720)]
Stands = Annotated[int, Field(ge=1, le=100)]


class Engine(Spec):
    engine: Name | None = None
    """The model: a row of table 3.12.2, which gives the next five fields. Any of them overrides the table.
    For another engine, leave this out and give all five."""
    fuel: Literal["petrol", "diesel"] | None = None
    """What the engine burns."""
    displacement_l: Annotated[float, Field(gt=0, le=100)] | None = None
    """The engine's swept volume."""
    power_hp: Annotated[float, Field(gt=0, le=3000)] | None = None
    """The mean power while it runs in under load, which is well below its rated power."""
    idle_min: Minutes | None = None
    """The time at idle. A cold run-in, turned by the stand's motor, emits nothing and is left out."""
    load_min: Minutes | None = None
    """The time under load."""
    leaded: Literal["AI93", "A92"] | None = None
    """The grade of leaded petrol; `A92` also serves А-76 and АИ-80. The default is no lead."""


class RunInJob(Engine, Job):
    """An engine's whole run-in. Its grams go by the minutes at idle and under load, not by `end`."""

    count: Annotated[int, Field(ge=0, le=100_000)] = 1
    """How many like engines were run in."""


class RunInPlan(Engine, Plan):
    """A year of one model of engine."""

    engines_per_year: Annotated[int, Field(ge=0, le=100_000)]
    """How many are run in."""


def _fuel(depot: Depot, spec: Engine) -> str:
    listed = NONE if spec.engine is None else depot.table(ENGINES).text(spec.engine, "fuel")
    fuel = need(
        spec.fuel or (None if listed == NONE else listed), "fuel" if spec.engine else msg("engine or fuel")
    )
    if fuel not in ("petrol", "diesel"):
        raise Invalid(
            "unknown_fuel",
            msg(
                "table {table} gives {engine!r} the fuel {fuel!r}, not petrol or diesel",
                table=ENGINES,
                engine=spec.engine,
                fuel=fuel,
            ),
        )
    return fuel


def _figure(depot: Depot, spec: Engine, field: str) -> float:
    symbol, unit = _FIGURES[field]
    if (own := getattr(spec, field)) is not None:
        return given(symbol, own, unit)
    if spec.engine is None:
        raise Invalid(
            "missing_field",
            msg("give {field}, or an engine from table {table}", field=key_name(field), table=ENGINES),
        )
    engines = depot.table(ENGINES)
    cell = engines.text(spec.engine, field)
    if cell in (LOST, NONE):
        why = msg("is illegible in our copy of the method") if cell == LOST else msg("gives none")
        raise Invalid(
            "missing_field",
            msg(
                "give {field}: for {engine}, table {table} {why}",
                field=key_name(field),
                engine=spec.engine,
                table=ENGINES,
                why=why,
            ),
        )
    return tabled(symbol, engines.factor(spec.engine, field))


def _rates(depot: Depot, spec: Engine, mode: str) -> dict[str, float]:
    """One engine's g/s at idle (formula 3.12.3) or under load (3.12.5)."""
    fuel, table = _fuel(depot, spec), depot.table(RATES)
    row = f"{fuel} {mode}"
    factors = row_grams(depot, RATES, row, "q")
    columns = {"CH": depot.hydrocarbons[fuel]} | ({f"Pb_{spec.leaded}": "Pb"} if spec.leaded else {})
    for column, factor in table.factors(row, columns).items():
        factors[columns[column]] = tabled("q", factor)
    size = _figure(depot, spec, _MODES[mode][0])
    return {each: factor * size for each, factor in factors.items()}


def _minutes(depot: Depot, spec: Engine) -> dict[str, float]:
    """The time in each mode that the run-in has, idle first."""
    minutes = {mode: _figure(depot, spec, field) for mode, (_, field) in _MODES.items()}
    if not any(minutes.values()):
        raise Invalid(
            "invalid_field", msg("idle_min and load_min are both 0; a cold run-in need not be reported")
        )
    return {mode: time for mode, time in minutes.items() if time}


class EngineRunIn(Engine, Workshop):
    """Stands on which repaired petrol and diesel engines run in, at idle and then under load."""

    TYPE = "engine_run_in"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.12",)
    ORGANISED = True
    SPEC = Engine
    SETS_ASIDE: ClassVar = {"engine": ("fuel", *_FIGURES), "fuel": ("engine", *_FIGURES)}
    EVENTS: ClassVar = {"job": RunInJob}
    MATERIALS: ClassVar = {"engine": ENGINES}
    EXAMPLE = """
[sources.run-in]
type = "engine_run_in"
engine = "ЯМЗ-236М"

[[sources.run-in.plan]]
engines_per_year = 40
"""
    EXAMPLE_EVENTS = (
        {"source": "run-in", "type": "job", "time": "2026-01-15T09:00:00", "end": "2026-01-15T10:05:00"},
    )

    petrol_stands: Stands = 1
    """How many stands can run petrol engines at the same time. It gives G."""
    diesel_stands: Stands = 1
    """How many stands can run diesels at the same time."""
    simultaneous: bool = True
    """Whether petrol and diesel engines can run at the same time. Say false if one stand serves both."""
    plan: list[RunInPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    @property
    def rows_overlap(self) -> bool:
        # Each row fills every stand of its fuel.
        return False

    def check(self, depot: Depot) -> None:
        missing = [field for field in ("fuel", *_FIGURES) if getattr(self, field) is None]
        if self.engine is None and missing and not set(_FIGURES) <= set(missing):
            raise ValueError(
                msg(
                    "these figures describe the usual engine: give engine, or also {names}; to "
                    "change a figure for a model, override table {table}",
                    names=", ".join(missing),
                    table=ENGINES,
                )
            )
        super().check(depot)

    def _stands(self, fuel: str) -> int:
        return self.petrol_stands if fuel == "petrol" else self.diesel_stands

    def parts(self, depot: Depot, spec: Any) -> Sequence[Part]:
        fuel, minutes = _fuel(depot, spec), _minutes(depot, spec)
        grams: dict[str, float] = {}
        for mode, time in minutes.items():
            for each, rate in _rates(depot, spec, mode).items():
                grams[each] = grams[each] + rate * time * 60 if each in grams else rate * time * 60
        activity = row_name(depot.table(ENGINES).row(spec.engine)) if spec.engine else _ENGINE_NAMES[fuel]
        profile = Profile(cite_formula(NIIAT, "3.12.1-3.12.5"), activity, "engine", grams)
        return [(profile, ByCycle("engines", 60 * sum(minutes.values()), self._stands(fuel)))]

    def unused(self, depot: Depot, spec: Engine) -> dict[str, str]:
        return {"leaded": msg("the engine is a diesel")} if _fuel(depot, spec) == "diesel" else {}

    def row_peak(self, depot: Depot, row: Any) -> Mapping[str, float]:
        """Formula 3.12.6: the rate under load. A run-in with no load peaks at idle."""
        spec = self.spec_of(row)
        fuel = _fuel(depot, spec)
        stands = setting("A", self._stands(fuel), of=self, field=f"{fuel}_stands")
        mode = "load" if "load" in _minutes(depot, spec) else "idle"
        return {each: rate * stands for each, rate in _rates(depot, spec, mode).items()}

    def combined_peak(self, depot: Depot, peaks: Sequence[tuple[Any, float]]) -> float:
        """The worst engine of each fuel; with one stand for both, the worse of those two."""
        by_fuel: dict[str, list[float]] = {}
        for row, peak in peaks:
            by_fuel.setdefault(_fuel(depot, self.spec_of(row)), []).append(peak)
        worst = [max(each) for each in by_fuel.values()]
        return add_up(worst) if self.simultaneous else max(worst)
