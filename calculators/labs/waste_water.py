"""A waste-water outlet and its samples, as lab 7 judges them."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.model import Invalid, Name
from calculators.core.result import Finding, Result, Verdict
from calculators.core.source import Draft, Source
from calculators.labs.findings import Limit, at_most, between, judged, limit_of, noted, required, status_of
from calculators.labs.water_limits import STANDARD, Concentration, River
from calculators.titles import choice
from factors.documents import LABS
from factors.names import suggest
from phrases import msg

_TABLES = {"sewer": "labs 7.1", "reuse": "labs 7.reuse", "river": "labs E.1"}
_RULES = {"sewer": "Gomel's decision № 615 of 2008", "reuse": "РД 3107938-0176-91", "river": STANDARD}
_NOT_INDICATORS = ("ph_min", "ph_max", "solids_increment")

HourlyFlow = Annotated[float, Field(ge=0.0001, le=1_000_000)]


class WaterSample(Event):
    """A laboratory's analysis of the water that leaves the treatment plant."""

    treated_mg_l: dict[Name, Concentration]
    """After treatment, by indicator: "solids", "oil", "iron" and other rows of tables 1 and Е.1 to Е.3."""
    untreated_mg_l: dict[Name, Concentration] = Field(default_factory=dict)
    """Before treatment, for its efficiency."""
    ph: Annotated[float, Field(ge=0, le=14)] | None = None
    """After treatment."""
    flow_m3_h: HourlyFlow | None = None
    """The flow when the sample was taken. The default is the source's."""


def treatment_efficiency_pct(before: float, after: float) -> float:
    """Formula 6."""
    return (before - after) / before * 100


class WasteWater(Source):
    """An outlet of treated waste water, to a river, a sewer or reuse. It gives verdicts, not grams."""

    TYPE = "waste_water"
    METHOD = "labs"
    SECTIONS = ("labs 7",)
    GIVES_VERDICTS = True
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"water_sample": WaterSample}
    STATIONARY = False
    EXAMPLE = """\
[sources.outfall]
type = "waste_water"
outlet = "river"
flow_m3_h = 10

[sources.outfall.river]
waters = "Сож"
category = "salmon"
flow_m3_s = 219
mixing = 0.07
background_mg_l = { solids = 5.0, oil = 0.03, iron = 0.27 }
"""
    EXAMPLE_EVENTS = (
        {
            "source": "outfall",
            "type": "water_sample",
            "time": "2026-01-15T11:00:00+03:00",
            "untreated_mg_l": {"solids": 624, "oil": 440, "iron": 3.05},
            "treated_mg_l": {"solids": 74.6, "oil": 0.5, "iron": 0.25},
        },
    )

    outlet: Literal["river", "sewer", "reuse"]
    """Where the water goes. The sewer's limits are Gomel's: override table "labs 7.1" for another town."""
    indicators: Annotated[list[Name], Field(min_length=1)] = ["solids", "oil", "iron"]  # noqa: RUF012
    """What every sample must give; "ph" may be among them. Whatever else it gives is judged too."""
    flow_m3_h: HourlyFlow | None = None
    """q: the greatest hourly flow of waste water. Needed for a river."""
    hours_per_year: Annotated[float, Field(gt=0, le=8784)] | None = None
    """How long it flows, for the permitted tonnes a year."""
    river: River | None = None
    """Needed for a river."""

    def check(self, depot: Depot) -> None:
        if (self.outlet == "river") != (self.river is not None):
            raise ValueError(msg('outlet = "river" and the table `river` go together: give both or neither'))
        self._must_know(depot, self.river.background_mg_l if self.river else ())
        self._must_know(depot, self._concentrations)
        for indicator in self._concentrations:
            if self._limit(depot, indicator) is None:
                raise ValueError(
                    msg(
                        "the tables have no limit of {indicator} for outlet = {outlet!r}: take it out "
                        "of indicators, or add it to {table!r} under [[overrides]]",
                        indicator=indicator,
                        outlet=choice(self.outlet),
                        table=_TABLES[self.outlet],
                    )
                )

    def calculate(self, event: WaterSample, depot: Depot, month: int) -> Result:
        self._must_know(depot, [*event.treated_mg_l, *event.untreated_mg_l])
        for indicator in (*self._concentrations, *event.untreated_mg_l):
            required(
                event.treated_mg_l.get(indicator), f"treated_mg_l.{indicator}", msg("the sample must have it")
            )
        findings = [each for name in event.treated_mg_l for each in self._findings(event, depot, name)]
        if event.ph is not None or "ph" in self.indicators:
            table, column = depot.table(_TABLES[self.outlet]), self.river.category if self.river else "limit"
            low, high = (
                limit_of(table.factor(row, column), _RULES[self.outlet]) for row in ("ph_min", "ph_max")
            )
            findings.append(
                between("ph", required(event.ph, "ph", msg("the sample must have it")), "", low, high)
            )
        return judged(event, Verdict("outlet", event.source, status_of(findings), findings))

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if day.weekday() == 3:
            limits = {
                name: limit.value for name in self._concentrations if (limit := self._limit(depot, name))
            }
            treated = {name: min(limit, 1e4) * random.uniform(0.3, 1.04) for name, limit in limits.items()}
            yield {
                "type": "water_sample",
                "time": random.randint(9, 14) * 3600,
                "treated_mg_l": {name: round(value, 5) for name, value in treated.items()},
                "untreated_mg_l": {
                    name: round(value * random.uniform(4, 20), 5) for name, value in treated.items()
                },
                "ph": round(random.uniform(6.8, 8.2), 1),
            }

    @property
    def _concentrations(self) -> list[str]:
        return [indicator for indicator in self.indicators if indicator != "ph"]

    def _must_know(self, depot: Depot, indicators: Iterable[str]) -> None:
        tables = (*_TABLES.values(), "labs E.2")
        known = {row for table in tables for row in depot.table(table).rows}.difference(_NOT_INDICATORS)
        for name in indicators:
            if name not in known:
                raise Invalid(
                    "invalid_field",
                    msg("unknown indicator {name!r}; {hint}", name=name, hint=suggest(name, sorted(known))),
                )

    @cached
    def _limit(self, depot: Depot, indicator: str) -> Limit | None:
        if self.river is not None:
            return self.river.permitted(depot, indicator, self._design_flow())
        table = depot.table(_TABLES[self.outlet])
        return (
            limit_of(table.factor(indicator, "limit"), _RULES[self.outlet])
            if indicator in table.rows
            else None
        )

    def _design_flow(self) -> float:
        return required(self.flow_m3_h, "flow_m3_h", msg("a river's dilution depends on it"))

    def _findings(self, event: WaterSample, depot: Depot, indicator: str) -> Iterator[Finding]:
        after, limit = event.treated_mg_l[indicator], self._limit(depot, indicator)
        if limit is None:
            yield noted(
                indicator,
                after,
                "mg/dm³",
                msg("the tables have no limit for outlet = {outlet!r}", outlet=choice(self.outlet)),
            )
        else:
            yield at_most(indicator, after, "mg/dm³", limit)
        if limit is not None and self.river is not None:
            flow = self._design_flow()
            permitted = Limit(
                flow * limit.value,
                msg(
                    "{standard}: formula 1, {flow:g} m³/h × {limit:.6g}",
                    standard=STANDARD,
                    flow=flow,
                    limit=limit.value,
                ),
            )
            yield at_most(f"{indicator}_discharge", (event.flow_m3_h or flow) * after, "g/h", permitted)
            if self.hours_per_year is not None:
                tonnes, rule = (
                    permitted.value * self.hours_per_year / 1e6,
                    msg("× {hours:g} h", hours=self.hours_per_year),
                )
                yield noted(f"{indicator}_permitted_yearly", tonnes, "t/year", permitted.rule + " " + rule)
        # Water that came in clean has no efficiency.
        if (before := event.untreated_mg_l.get(indicator, 0)) > 1e-12:
            efficiency = treatment_efficiency_pct(before, after)
            yield noted(
                f"{indicator}_efficiency", efficiency, "%", msg("{document}, lab 7, formula 6", document=LABS)
            )
