"""The inspection of a gas cleaner, as lab 6 gives it."""

from calendar import monthrange
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise
from random import Random
from typing import Annotated, ClassVar, Literal
from zoneinfo import ZoneInfo

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.model import Invalid, Name, Percent
from calculators.core.result import Finding, Result, Verdict
from calculators.core.source import Draft, Source
from calculators.labs.ducts import NEGLIGIBLE_G_S, Section, by_formula, by_size, efficiency, in_series
from calculators.labs.findings import (
    Limit,
    at_least,
    at_most,
    cite,
    judged,
    limit_of,
    noted,
    required,
    status_of,
)
from calculators.labs.lookup import constant
from calculators.shapes import Cleaned
from calculators.titles import choice
from factors.names import suggest
from factors.table import Factor
from phrases import joined, msg

EFFICIENCY, CLAIMED = "efficiency", "claimed_efficiency"
_ZERO_C = 273.15


class Inspection(Event):
    """Measurements before and after a gas cleaner."""

    sections: Annotated[list[Section], Field(min_length=2, max_length=50)]
    """In the order of the flow, the outlet last. In parallel, all the others are inlets."""
    size_edges_um: Annotated[list[Annotated[float, Field(gt=0, le=1e5)]], Field(max_length=30)] | None = None
    """For efficiency by particle size: where the bands meet, such as [10, 20, 50] for four bands."""


def months_later(moment: float, months: int, timezone: ZoneInfo) -> float:
    """The same local time and day of the month, or the last day of a shorter month."""
    local = datetime.fromtimestamp(moment, timezone)
    year, month = divmod(local.year * 12 + local.month - 1 + months, 12)
    return local.replace(year, month + 1, min(local.day, monthrange(year, month + 1)[1])).timestamp()


class GasCleaner(Source):
    """A gas cleaner whose efficiency, tightness and outlet are inspected. It gives verdicts, not grams."""

    TYPE = "gas_cleaner"
    METHOD = "labs"
    SECTIONS = ("labs 6",)
    GIVES_VERDICTS = True
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"cleaner_inspection": Inspection}
    STATIONARY = False
    MATERIALS: ClassVar[Mapping[str, str]] = {"units": "labs G.1"}
    EXAMPLE = """\
[sources.cyclone]
type = "gas_cleaner"
units = ["ЦН-15"]
substance = "wood_dust"
hours_per_year = 2100
"""
    EXAMPLE_EVENTS = (
        {
            "source": "cyclone",
            "type": "cleaner_inspection",
            "time": "2026-01-15T13:00:00+03:00",
            "sections": [
                {"concentration_mg_m3": 210, "velocity_m_s": 4.5, "width_m": 0.4, "height_m": 0.3},
                {"concentration_mg_m3": 36, "velocity_m_s": 4.4, "diameter_m": 0.4},
            ],
        },
    )

    layout: Literal["single", "series", "parallel"] = "single"
    """How its units are joined."""
    units: Annotated[list[Name], Field(max_length=49)] = Field(default_factory=list)
    """Each unit's row in table Г.1, in the order of the sections. Like units in parallel are named once."""
    rated_pct: Percent | None = None
    """The least efficiency of the whole by its passport. It replaces table Г.1's."""
    substance: Name
    """What the inspections measure. For two substances, declare two sources."""
    phase: Literal["solid", "liquid", "gas"] | None = None
    """Its state in the duct. The default is "solid" for solids, else "gas"."""
    hours_per_year: Annotated[float, Field(gt=0, le=8784)]
    """How long it works."""
    hazard_class: Annotated[int, Field(ge=1, le=4)] | None = None
    """That of the most hazardous substance in the gas, if it is not the measured one."""
    process: Literal["electric", "catalytic", "chemical", "other"] = "other"
    """How it cleans, if its units do not say. The first three are inspected twice a year."""
    correct_for_temperature: bool = False
    """Whether to compare flows at one temperature, so that cooling is not taken for a leak."""
    serves: Name | None = None
    """The source that it cleans. Each inspection is then compared with that source's `capture`."""

    def check(self, depot: Depot) -> None:
        if self.substance not in depot.substances:
            raise ValueError(
                msg(
                    "unknown substance {substance!r}; {hint}",
                    substance=self.substance,
                    hint=suggest(self.substance, depot.substances),
                )
            )
        if self.rated_pct is None and not self.units:
            raise ValueError(msg("give units (rows of table labs G.1) or rated_pct"))
        if self.layout == "single" and len(self.units) > 1:
            raise ValueError(msg('several units need layout = "series" or "parallel"'))
        if self.layout == "series" and len(self.units) == 1:
            raise ValueError(msg("in series, units names every stage, even like ones"))
        self._rated(depot, [1.0] * len(self.units))
        self._interval(depot)
        self.claim(depot)

    def claim(self, depot: Depot) -> Limit | None:
        """The efficiency, in per cent, that the served source counts on."""
        if self.serves is None:
            return None
        served = depot.sources.get(self.serves)
        if not isinstance(served, Cleaned):
            cleanable = [key for key, source in depot.sources.items() if isinstance(source, Cleaned)]
            hint = suggest(self.serves, cleanable)
            raise ValueError(
                msg(
                    "serves = {serves!r} is not a source that can have a cleaner; {hint}",
                    serves=self.serves,
                    hint=hint,
                )
            )
        if served.capture is None:
            return Limit(0, msg("site file: sources.{serves} claims no capture", serves=self.serves))
        share = served.captured_shares(depot, [self.substance]).get(self.substance)
        if share is None:
            raise ValueError(
                msg(
                    "sources.{serves}.capture does not apply to {substance}",
                    serves=self.serves,
                    substance=self.substance,
                )
            )
        return Limit(float(share) * 100, msg("site file: sources.{serves}.capture", serves=self.serves))

    def calculate(self, event: Inspection, depot: Depot, month: int) -> Result:
        inlets, outlet = self._inlets(event.sections), event.sections[-1]
        load_in = sum(inlet.load for inlet in inlets)
        if load_in <= NEGLIGIBLE_G_S:
            raise Invalid(
                "invalid_field", msg("the inlet's concentration is 0: inspect a cleaner while it has work")
            )
        if any(section.fractions_pct is not None for section in event.sections):
            required(event.size_edges_um or None, "size_edges_um", msg("fractions_pct need their bands"))
        measured = efficiency(load_in, outlet.load) * 100
        criteria = [
            at_least(EFFICIENCY, measured, "%", self._rated(depot, [inlet.load for inlet in inlets])),
            self._leak(depot, inlets, outlet),
        ]
        if self._phase(depot) == "solid":
            solids = limit_of(constant(depot, 6, "solids_max"), "СНБ 4.02.01-03")
            criteria.append(at_most("outlet_concentration", outlet.concentration_mg_m3, "mg/m³", solids))
        claim, interval = self.claim(depot), self._interval(depot)
        findings = [
            *criteria,
            *([at_least(CLAIMED, measured, "%", claim)] if claim else []),
            noted("slip", 100 - measured, "%", by_formula(3)),
            noted("inlet_load", load_in, "g/s", by_formula(10)),
            noted("outlet_load", outlet.load, "g/s", by_formula(10)),
            *self._stages(event.sections),
            *(by_size(event.size_edges_um, inlets, outlet) if event.size_edges_um else []),
            noted("inspection_interval", interval.value, "months", cite(interval)),
        ]
        due = months_later(event.time, round(interval.value), depot.timezone)
        return judged(event, Verdict("cleaner", event.source, status_of(criteria), findings, due))

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if day.weekday() == 2:
            inlets = max(2, len(self.units)) if self.layout == "parallel" else 1
            claim = self.claim(depot)
            wanted = max(self._rated(depot, [1.0] * inlets).value, claim.value if claim else 0)
            entering, slip = round(random.uniform(90, 160)), (1 - wanted / 100) * random.uniform(0.5, 1.05)
            inlet = {"concentration_mg_m3": entering, "flow_m3_s": 0.5, "temp_c": 20}
            flow = round(0.5 * inlets * random.uniform(0.98, 1.04), 3)
            outlet = {"concentration_mg_m3": round(entering * slip, 2), "flow_m3_s": flow, "temp_c": 19}
            yield {"type": "cleaner_inspection", "time": 11 * 3600, "sections": [*[inlet] * inlets, outlet]}

    def _inlets(self, sections: Sequence[Section]) -> Sequence[Section]:
        count, units = len(sections), len(self.units)
        fits, wanted = {
            "single": (count == 2, msg("an inlet and an outlet")),
            "series": (
                not units or count in (2, units + 1),
                msg("the two ends, with all between the units or none"),
            ),
            "parallel": (
                count == units + 1 if units > 1 else count > 2,
                msg("each unit's inlet, and the outlet"),
            ),
        }[self.layout]
        if not fits:
            raise Invalid(
                "invalid_field",
                msg(
                    "{count} sections do not fit layout = {layout!r}: give {wanted}",
                    count=count,
                    layout=choice(self.layout),
                    wanted=wanted,
                ),
            )
        return sections[:-1] if self.layout == "parallel" else sections[:1]

    def _stages(self, sections: Sequence[Section]) -> Iterator[Finding]:
        for number, (before, after) in enumerate(pairwise(sections), 1):
            if self.layout == "series" and len(sections) > 2 and before.load > NEGLIGIBLE_G_S:
                share = efficiency(before.load, after.load)
                yield noted(f"efficiency_stage_{number}", share * 100, "%", by_formula(2))

    def _phase(self, depot: Depot) -> str:
        return self.phase or ("solid" if depot.substances[self.substance].kind == "solid" else "gas")

    def _rated(self, depot: Depot, inlet_loads: Sequence[float]) -> Limit:
        """The passport's figure, else the low ends of table Г.1 joined as the units are."""
        if self.rated_pct is not None:
            return Limit(self.rated_pct, msg("site file: rated_pct"))
        column = "gases_min" if self._phase(depot) == "gas" else "particles_min"
        factors = [depot.table("labs G.1").factor(unit, column) for unit in self.units]
        rule = joined(dict.fromkeys(map(cite, factors)), "; ")
        if len(factors) == 1:
            return Limit(factors[0].value, rule)
        if self.layout == "series":
            return Limit(
                in_series(each.value / 100 for each in factors) * 100,
                msg("{rule}; in series by formula 7", rule=rule),
            )
        caught = sum(each.value * load for each, load in zip(factors, inlet_loads, strict=True))
        return Limit(caught / sum(inlet_loads), msg("{rule}; in parallel by formula 9", rule=rule))

    def _leak(self, depot: Depot, inlets: Sequence[Section], outlet: Section) -> Finding:
        def flow(section: Section) -> float:
            if not self.correct_for_temperature:
                return section.flow
            temp_c = required(
                section.temp_c, msg("temp_c at each end"), msg("the source has correct_for_temperature")
            )
            return section.flow * _ZERO_C / (_ZERO_C + temp_c)

        entering = sum(map(flow, inlets))
        limit = limit_of(constant(depot, 6, "leak_max"), msg("air gained or lost, over the inlet flow"))
        return at_most("leak", abs(flow(outlet) - entering) / entering * 100, "%", limit)

    def _interval(self, depot: Depot) -> Factor:
        """The shortest of the special intervals that apply, else a year."""
        hazard = min(self.hazard_class or 4, depot.substances[self.substance].hazard_class or 4)
        processes = {self.process, *(depot.table("labs G.1").text(unit, "process") for unit in self.units)}
        applies = {
            "interval_class_1": hazard == 1,
            "interval_class_2": hazard == 2,
            "interval_process": not processes.isdisjoint({"electric", "catalytic", "chemical"}),
            "interval_little_used": self.hours_per_year < constant(depot, 6, "little_used_below").value,
        }
        names = [name for name, holds in applies.items() if holds] or ["interval"]
        return min((constant(depot, 6, name) for name in names), key=lambda each: each.value)
