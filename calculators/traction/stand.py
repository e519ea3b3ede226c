"""Rheostat and run-in tests: ТКП 17.08-12-2008, 5.2.8."""

from collections.abc import Iterator, Mapping
from datetime import date
from math import ceil
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators import titles
from calculators.core.depot import Depot, cached
from calculators.core.model import Invalid, Model, Name
from calculators.core.result import Estimate, Profile, Result, Term, Timing
from calculators.core.source import Draft, VehicleSource
from calculators.core.trace import given, setting
from calculators.shapes import Cleanable, Cleaned
from calculators.traction.diesel import measured_shares
from calculators.traction.events import EngineRun
from calculators.traction.formulas import PEAK_MIN, short_peak
from calculators.traction.group import Engines, ModeShares, locomotive, locomotive_groups, sulphur_of
from calculators.traction.plans import Tonnes, add_estimates, each_row, yearly
from calculators.traction.profiles import ModeProfiles, burning, mode_profiles
from factors.documents import RAIL, cite_formula
from factors.traction import MODES, Mode, Test
from phrases import msg

_TYPICAL_TEST_S = 2 * 3600


class EngineTest(Cleanable, EngineRun):
    """A test, or part of one: by its modes, by its `fuel_kg`, or only from `time` to `end`."""

    engines: Engines = 1
    """How many of the unit's engines ran together."""


class StandPlan(Model):
    group: Name
    """The locomotive group whose engine is tested."""
    fuel_t_per_year: Tonnes
    """The fuel that these tests burn."""
    top_mode_min: Annotated[float, Field(gt=0, le=1440)] = PEAK_MIN
    """τ: the longest unbroken run in the test's highest mode. Under 20, the peak is formula 51's."""
    adjacent_mode: Mode | None = None
    """The mode just before or after that run. The default is the next one down."""
    engines_in_peak: Annotated[int, Field(ge=0, le=100)] = 1
    """The engines under such a test at once."""


class EngineTests(Cleaned, VehicleSource):
    """A stand for rheostat tests of locomotives, or for running in engines after repair."""

    TYPE = "engine_tests"
    METHOD = "rail"
    SECTIONS = ("rail 5.2.8",)
    STATIONARY = True
    EVENTS: ClassVar = {"engine_test": EngineTest}
    EXAMPLE = """
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.001

[groups.repaired]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "fuel"

[sources.rheostat]
type = "engine_tests"
test = "rheostat_test"
counted_at = "stand"
plan = [{ group = "repaired", fuel_t_per_year = 25, top_mode_min = 10 }]
"""
    EXAMPLE_EVENTS = (
        {
            "source": "rheostat",
            "type": "engine_test",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T11:00:00",
            "group": "repaired",
            "fuel_kg": 145,
        },
    )

    test: Test
    """The kind of test. It chooses the shares of time in table Б.4."""
    counted_at: Literal["stand", "locomotive"] | None = None
    """Where a test's fuel counts. "stand": the locomotives' records leave it out or mark it. "locomotive":
    they hold it unmarked, so this source's events add no grams. A rheostat stand must say, if the site has
    a `locomotives` source; otherwise the default is "stand"."""
    mode_shares_pct: ModeShares | None = None
    """The test procedure's own shares of time by mode, in place of table Б.4."""
    simultaneous: bool = False
    """Whether the plan's rows can run at the same time. If false, G is that of the worst row."""
    plan: list[StandPlan] = Field(default_factory=list)
    """A year's fuel by group, for `estimate`."""

    @property
    def counts(self) -> bool:
        return self.counted_at != "locomotive"

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        name, basis = self.group_of(event, depot)
        group = locomotive(depot, name)
        if event.engines > group.engines_in(depot):
            raise Invalid(
                "invalid_field",
                msg(
                    "engines is {engines}, but {group} has {most}",
                    engines=event.engines,
                    group=name,
                    most=group.engines_in(depot),
                ),
            )
        terms: list[Term]
        if (seconds := event.by_mode(group.notches)) is not None:
            terms, kg = self._by_mode(depot, name, event.engines).terms(seconds, event.fuel_kg)
        else:
            kg = event.fuel_kg
            if kg is None:
                if not 0 < event.seconds <= 86400:
                    raise Invalid("missing_field", msg("give fuel_kg, the modes, or an end within 24 hours"))
                kg = self._kg_per_second(depot, name) * event.seconds * event.engines
            terms = [(self._burnt(depot, name), kg)]
        terms = [(self.cleaned(depot, profile, event.cleaner_off), amount) for profile, amount in terms]
        timing = Timing.SPREAD if event.seconds and self.counts else Timing.BOOKKEEPING
        return Result(terms if self.counts else (), name, basis, timing, tallies={"fuel_tested_kg": kg})

    def _shares(self, depot: Depot, name: str) -> dict[Mode, float]:
        if self.mode_shares_pct is not None:
            return measured_shares(self.mode_shares_pct, msg("the stand's test procedure"))
        return locomotive(depot, name).shares(depot, self.test)

    @cached
    def _kg_per_second(self, depot: Depot, name: str) -> float:
        return locomotive(depot, name).resolved(depot).mean_fuel_rate(self._shares(depot, name)) / 1000

    @cached
    def _burnt(self, depot: Depot, name: str) -> Profile:
        group = locomotive(depot, name)
        diesel = group.resolved(depot)
        grams = diesel.weighted_factors(self._shares(depot, name))
        grams |= diesel.fuel_factors(sulphur_of(depot, group.fuel))
        return Profile(
            cite_formula(RAIL, "1", "3", "50"), burning(group.series, titles.choice(self.test)), "kg", grams
        )

    @cached
    def _by_mode(self, depot: Depot, name: str, engines: int) -> ModeProfiles:
        group = locomotive(depot, name)
        return mode_profiles(group, depot, given("engines", engines), sulphur_of(depot, group.fuel))

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.default_group is not None:
            self._burnt(depot, self.default_group)
        in_service = any(source.TYPE == "locomotives" for source in depot.sources.values())
        if in_service and self.test == "rheostat_test" and self.counted_at is None:
            raise ValueError(
                msg(
                    "a rheostat test burns the locomotive's own fuel, which must not count twice. Give "
                    'counted_at = "stand" if the locomotives\' records leave tests out or mark them (with '
                    'work = "rheostat_test" or test_kg), or counted_at = "locomotive" if they hold them '
                    "unmarked"
                )
            )
        if not in_service and not self.counts:
            raise ValueError(msg('counted_at = "locomotive" needs a source of type locomotives to count it'))
        if not self.counts and counted_at_stand(depot, self.test):
            raise ValueError(msg("every stand for {test} must have the same counted_at", test=self.test))
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        planned = [locomotive(depot, row.group).resolved(depot) for row in self.plan]
        found = super().warnings(depot)
        found += [warning for diesel in planned for warning in diesel.peak_warnings()]
        if not self.counts:
            found.append(msg("its tests count at the locomotives, so the stand has no live totals or rates"))
        return list(dict.fromkeys(found))

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        rows = each_row(self.plan, lambda row: self._planned(depot, row))
        return self.after_cleaning(depot, add_estimates(rows, self.simultaneous))

    def _planned(self, depot: Depot, row: StandPlan) -> dict[str, Estimate]:
        group = locomotive(depot, row.group)
        diesel = group.resolved(depot)
        *lower, top = self._shares(depot, row.group)
        adjacent = row.adjacent_mode or (lower[-1] if lower else "idle")
        if row.adjacent_mode and MODES.index(adjacent) >= MODES.index(top):
            raise ValueError(
                msg("adjacent_mode must be below the test's highest mode, which is {mode}", mode=top)
            )
        peak = diesel.mode_peak(top)
        if row.top_mode_min < PEAK_MIN:
            rest = diesel.mode_peak(adjacent)
            peak = {each: short_peak(rate, rest[each], row.top_mode_min) for each, rate in peak.items()}
        peak |= diesel.fuel_peak(sulphur_of(depot, group.fuel))
        engines = setting("engines", row.engines_in_peak, of=row, field="engines_in_peak")
        return yearly(self._burnt(depot, row.group), row.fuel_t_per_year, peak, engines)

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        daily_kg = [(row.group, row.fuel_t_per_year * 1000 / 365) for row in self.plan] or [
            (name, self._kg_per_second(depot, name) * _TYPICAL_TEST_S / 7)
            for name, group in locomotive_groups(depot).items()
            if group.fuel in depot.fuels and depot.fuels[group.fuel].sulphur_pct is not None
        ]
        clock = random.randrange(8 * 3600, 10 * 3600)
        for number, (name, kg) in enumerate(daily_kg):
            seconds = kg / self._kg_per_second(depot, name)
            every_days = min(ceil(_TYPICAL_TEST_S / seconds), 7) if seconds else 0
            if every_days and (day.toordinal() + number) % every_days == 0:
                size = every_days * random.uniform(0.9, 1.1)
                end = clock + min(ceil(seconds * size), 86400)
                test = {"type": "engine_test", "time": clock, "end": end, "group": name}
                off = {"cleaner_off": True} if random.random() > self.cleaner_availability else {}
                yield {**test, "fuel_kg": round(kg * size, 3), **off}
                clock = clock if self.simultaneous else (end + 1800) % 86400


def counted_at_stand(depot: Depot, work: str | None) -> bool:
    """Whether a stand counts this kind of work, so that the locomotives must not."""
    stands = (source for source in depot.sources.values() if isinstance(source, EngineTests))
    return any(stand.test == work and stand.counts for stand in stands)
