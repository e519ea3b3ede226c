"""Stationary diesel units: standby generators, compressors and pumps."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.model import Invalid, Name
from calculators.core.result import Estimate, Profile, Result, Timing, emitted
from calculators.core.source import Draft, Window
from calculators.core.trace import given, setting, tabled
from calculators.shapes import Cleaned, Count, Job, Plan, Used, YearHours
from calculators.shapes.job import DAY_S, HOUR_S
from calculators.utilities.method import Utility, Yearly, density_of, one_amount
from phrases import msg

_BY_POWER, _BY_FUEL, _FOREIGN = "generators power", "generators fuel", "generators foreign"
_GROUPS_UP_TO_KW = {"А": 73.6, "Б": 736}
_USUAL_KG_PER_KWH = 0.23
_UNPLANNED_HOURS = 26

Power = Annotated[float, Field(gt=0, le=7360)]


class GeneratorRun(Job):
    """A run, by its fuel. With no fuel it counts by its time, at the source's `power_kw`."""

    kg: Used | None = None
    """The mass burnt."""
    litres: Used | None = None
    """The volume burnt."""
    hours: YearHours | None = None
    """The running time, where the fuel is unknown. The default is `time` to `end`, if under 23 hours."""


class GeneratorYear(Plan):
    """A year's running. Give one of the three."""

    kg_per_year: Yearly | None = None
    """The fuel burnt in a year."""
    litres_per_year: Yearly | None = None
    """The volume burnt."""
    hours_per_year: YearHours | None = None
    """The running time of all the units together, where the fuel is unknown."""


class DieselGenerator(Utility, Cleaned):
    """A stationary diesel: a standby generator, a compressor or a pump."""

    TYPE = "diesel_generator"
    METHOD = "generators"
    SECTIONS = ("generators 2001",)
    ORGANISED = True
    HEATS = True
    EVENTS: ClassVar = {"job": GeneratorRun}
    EXAMPLE = """
[sources.generator]
type = "diesel_generator"
power_kw = 100

[[sources.generator.plan]]
kg_per_year = 600
"""
    EXAMPLE_EVENTS = (
        {
            "source": "generator",
            "type": "job",
            "time": "2026-01-15T10:00:00",
            "end": "2026-01-15T10:30:00",
            "kg": 11,
        },
    )

    power_kw: Power
    """The power at which one unit works, or its rated power if the papers give no other. It gives G."""
    rated_kw: Power | None = None
    """Its rated power, which chooses the group. The default is `power_kw`."""
    engine_group: Literal["А", "Б", "В", "Г"] | None = None
    """The method's group. Needed from 736 kW up: В turns at 500-1,000 rpm, and Г at 1,500-3,000."""
    overhauled: bool = False
    """Whether it has had a major overhaul."""
    foreign: bool = False
    """Whether it is a foreign engine that meets EU, US or Japanese rules."""
    at_once: Count = 1
    """How many such units run at the same time. It gives G."""
    fuel: Name = "diesel"
    """The key of `[fuels]` that gives the density of litres."""
    plan: list[GeneratorYear] = Field(default_factory=list)
    """A year's running, for estimates."""

    @property
    def window(self) -> Window:
        return "20m"

    def _group(self) -> str:
        rated = self.rated_kw or self.power_kw
        by_power = next((name for name, kw in _GROUPS_UP_TO_KW.items() if rated < kw), None)
        group = self.engine_group or by_power
        if group is None:
            fault = msg('give engine_group: "В" for 500-1,000 rpm, or "Г" for 1,500-3,000 rpm')
            raise Invalid("missing_field", fault)
        return group

    @cached
    def _profile(self, depot: Depot, unit: str) -> Profile:
        """For a kilogram, a litre or an hour."""
        group, grams = self._group(), dict[str, float]()
        table, symbol = (_BY_POWER, "e") if unit == "h" else (_BY_FUEL, "q")
        for column, factor in depot.table(table).factors(group + "_overhauled" * self.overhauled).items():
            each: float = tabled(symbol, factor)
            if self.foreign:
                each /= tabled("X", depot.table(_FOREIGN).factor("foreign", column))
            if unit != "kg":
                each *= given("P", self.power_kw, "kW") if unit == "h" else density_of(depot, self.fuel)
            grams[depot.hydrocarbons["diesel"] if column == "CH" else column] = each
        subject = msg("by the work done") if unit == "h" else msg("by the fuel burnt")
        activity = msg("diesel of group {group}", group=group)
        return Profile(self.cite(subject), activity, unit, depot.split_nox(grams))

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        if event.kg is not None or event.litres is not None:
            field, amount = one_amount(event, "kg", "litres")
            unit = "kg" if field == "kg" else "l"
        elif event.hours is None and not 0 < event.seconds < DAY_S - HOUR_S:
            raise Invalid("missing_field", msg("give kg, litres or hours"))
        else:
            unit, amount = "h", event.hours or event.seconds / HOUR_S
        profile = self.cleaned(depot, self._profile(depot, unit), event.cleaner_off)
        return Result(
            [(profile, amount)], timing=Timing.SPREAD if event.seconds and amount >= 0 else Timing.BOOKKEEPING
        )

    def _years(self) -> Iterator[tuple[str, str, float]]:
        units = {"kg_per_year": "kg", "litres_per_year": "l", "hours_per_year": "h"}
        for row in self.plan:
            field, amount = one_amount(row, *units)
            yield field.removesuffix("_per_year"), units[field], given(field, amount, units[field])

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        gross = emitted((self._profile(depot, unit), amount) for _, unit, amount in self._years())
        peak = emitted(
            [(self._profile(depot, "h"), setting("at_once", self.at_once, of=self, field="at_once") / HOUR_S)]
        )
        generated = {each: Estimate(grams * 1e-6, peak.get(each)) for each, grams in gross.items()}
        return self.after_cleaning(depot, generated)

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.rated_kw is not None and self.power_kw > self.rated_kw:
            raise ValueError(msg("power_kw is more than rated_kw"))
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        if self.engine_group is None:
            found.append(
                msg(
                    "group {group} is taken by its power, by bounds that are from memory; "
                    "engine_group settles it",
                    group=self._group(),
                )
            )
        return found

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        """A run every Wednesday, or every day where the plan is too large for that."""
        for field, unit, yearly in list(self._years()) or [("hours", "h", _UNPLANNED_HOURS)]:
            hours = yearly if unit == "h" else yearly / (self.power_kw * _USUAL_KG_PER_KWH)
            runs = 52 if hours <= 52 * 8 else 365
            if yearly and (runs == 365 or day.weekday() == 2):
                seconds = max(min(round(hours / runs * HOUR_S), DAY_S), 1)
                start = min(10 * HOUR_S + 60 * random.randrange(120), DAY_S - seconds)
                yield {"type": "job", "time": start, "end": start + seconds, field: round(yearly / runs, 6)}
