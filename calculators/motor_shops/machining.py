"""Machine tools, dry or with a coolant: NIIAT 1998, section 3.10."""

from typing import Annotated, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.core.trace import Basis, given, tabled
from calculators.shapes import (
    ByTime,
    Spec,
    TimedJob,
    TimedPlan,
    Workshop,
    need,
    paired_row,
    per_hour,
    row_grams,
)
from calculators.titles import choice
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula
from factors.names import suggest
from factors.table import MissingFactor
from phrases import joined, msg

CONSTANTS = "niiat 3.10"
MACHINES = "niiat 3.10.machines"
GRINDING = "niiat 3.10.1"
CUTTING = ("niiat 3.10.2", "niiat 3.10.4")
COOLANTS = "niiat 3.10.3"

_METALS = ("steel", "cast_iron", "non_ferrous")


class Tool(Spec):
    machine: Name | None = None
    """The kind of machine, such as `lathe` or `tool_grinder`."""
    wheel_mm: Annotated[int, Field(ge=1, le=5000)] | None = None
    """For a grinder, its wheel's diameter. For one that table 3.10.1 lacks, take the most similar."""
    material: Name | None = Field(None, examples=["steel", "cast_iron", "non_ferrous", "press_powder"])
    """For other machines, what is cut: `steel` (no dust), `cast_iron`, `non_ferrous` or `press_powder`."""
    coolant: Name | None = Field(None, examples=["none", "oil", "emulsion_under_3", "emulsion_3_to_10"])
    """`none` (the default), `oil`, `emulsion_under_3` or `emulsion_3_to_10` (per cent of emulsol)."""
    power_kw: Annotated[float, Field(gt=0, le=1000)] | None = None
    """With a coolant, the power of the machine's motor."""
    triethanolamine: bool | None = None
    """Whether the coolant contains it. The default is false."""


class MachiningJob(Tool, TimedJob):
    """A machine at work, without the time for setting the part and taking it off."""


class MachiningPlan(Tool, TimedPlan):
    """A year of one kind of machine on one material."""


def _constant(depot: Depot, symbol: str, name: str) -> float:
    return tabled(symbol, depot.table(CONSTANTS).factor(name, "value"))


def _cutting_dust(depot: Depot, machine: str, material: str) -> dict[str, float]:
    """In g/s. Cutting steel leaves only chips."""
    tables = {key.partition(" ")[0]: name for name in CUTTING for key in depot.table(name).rows}
    if material in tables:
        table = tables[material]
        return row_grams(depot, table, paired_row(depot.table(table), material, machine, "machine"))
    if material != "steel":
        raise MissingFactor(
            msg(
                "unknown material {material!r}; {hint}",
                material=material,
                hint=suggest(material, ["steel", *tables]),
            )
        )
    return {}


def _mist(depot: Depot, process: str, coolant: str, spec: Tool) -> dict[str, float]:
    """In g/h."""
    rates = row_grams(depot, COOLANTS, paired_row(depot.table(COOLANTS), process, coolant, "coolant"))
    power = given(
        "N", need(spec.power_kw, "power_kw", msg("a coolant's mist goes by the motor's power")), "kW"
    )
    grams = per_hour(rates, power)
    if spec.triethanolamine:
        grams["triethanolamine"] = _constant(depot, "g", "triethanolamine") * power
    return grams


class Machining(Tool, Workshop):
    """Grinders, lathes, mills and drills: dust, and the mist of a coolant."""

    TYPE = "machining"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.10",)
    SPEC = Tool
    SHAPE = ByTime()
    SETS_ASIDE: ClassVar = {"machine": ("wheel_mm", "power_kw")}
    EVENTS: ClassVar = {"job": MachiningJob}
    MATERIALS: ClassVar = {"machine": MACHINES}
    EXAMPLE = """
[sources.machine-shop]
type = "machining"
machine = "tool_grinder"
wheel_mm = 300

[[sources.machine-shop.plan]]
hours_per_year = 200

[[sources.machine-shop.plan]]
machine = "lathe"
material = "steel"
coolant = "emulsion_under_3"
power_kw = 11
hours_per_year = 900
count = 2
"""
    EXAMPLE_EVENTS = (
        {
            "source": "machine-shop",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T09:20:00",
        },
    )

    plan: list[MachiningPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Tool) -> Profile:
        machines = depot.table(MACHINES)
        machine = row_name(machines.row(need(spec.machine, "machine")))
        process = machines.text(machine, "process")
        coolant = None if spec.coolant == "none" else spec.coolant
        if process == "grinding":
            wheel = str(need(spec.wheel_mm, "wheel_mm"))
            dust = row_grams(depot, GRINDING, paired_row(depot.table(GRINDING), machine, wheel, "wheel_mm"))
            if coolant:
                share = _constant(depot, "k", "wet_grinding_dust_share")
                dust = {each: rate * share for each, rate in dust.items()}
            activity = msg("{machine}, {wheel} mm", machine=machine, wheel=wheel)
        elif spec.wheel_mm is not None:
            raise Invalid(
                "not_applicable", msg("wheel_mm is for grinders, not for {machine}", machine=machine)
            )
        else:
            dust = _cutting_dust(depot, machine, need(spec.material, "material"))
            activity = joined([machine, choice(str(spec.material))])
        if not coolant:
            return Profile(cite_formula(NIIAT, "3.10.1"), activity, "h", per_hour(dust))
        grams = per_hour(dust)
        for each, mist in _mist(depot, process, coolant, spec).items():
            grams[each] = grams[each] + mist if each in grams else mist
        return Profile(
            cite_formula(NIIAT, "3.10.1", "3.10.5"), joined([activity, choice(coolant)]), "h", grams
        )

    def unused(self, depot: Depot, spec: Tool) -> dict[str, str]:
        found: dict[str, str] = {}
        if spec.coolant is None:
            found["power_kw"] = msg('it gives the mist of a coolant; name one, or say coolant = "none"')
        if spec.triethanolamine and spec.coolant in (None, "none"):
            found["triethanolamine"] = msg("there is no coolant to hold it")
        if spec.wheel_mm is not None and spec.material not in _METALS:
            found["material"] = msg(
                "table {table} is for grinding metals: {names}", table=GRINDING, names=", ".join(_METALS)
            )
        return found

    def warnings(self, depot: Depot) -> list[str]:
        items = [item for item in (self, *self.plan) if self._is_unresolved(depot, item)]
        doubt = msg(
            "table 3.10.3 gives less mist for cutting with a 3-10% emulsion (0.045) than "
            "with a weaker one (0.050); it is followed as printed, and may be ten times too "
            "low"
        )
        return super().warnings(depot) + ([doubt] if items else [])

    def _is_unresolved(self, depot: Depot, item: Tool) -> bool:
        try:
            return any(profile.basis & Basis.UNRESOLVED for profile, _ in self.parts_of(depot, item))
        except Invalid:
            return False
