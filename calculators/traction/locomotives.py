"""Locomotives and diesel trains in service: ТКП 17.08-12-2008, 5.1.1."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event
from calculators.core.model import Invalid, Model, Name
from calculators.core.result import Estimate, Profile, Result, Term, Timing
from calculators.core.source import Draft, VehicleSource
from calculators.core.trace import Basis, resting_on, setting
from calculators.traction.events import LocoDuty, LocoFuel
from calculators.traction.group import Locomotive, locomotive, locomotive_groups, sulphur_of
from calculators.traction.plans import Tonnes, add_estimates, each_row, yearly
from calculators.traction.profiles import ModeProfiles, fuel_profile, mode_profiles
from calculators.traction.simulation import group_day
from calculators.traction.stand import counted_at_stand
from factors.traction import TESTS, Work
from phrases import msg

_SPREAD, _BOOKKEEPING = Timing.SPREAD, Timing.BOOKKEEPING


class TractionPlan(Model):
    group: Name
    """A locomotive group."""
    fuel_t_per_year: Tonnes
    """The group's fuel, without what it burns on a test stand."""
    work: Work | None = None
    """The kind of work, in place of the group's."""
    units_in_peak: Annotated[int, Field(ge=0, le=1000)] = 1
    """The locomotives or trains at their highest mode at once. Each counts all its sections."""


class Locomotives(VehicleSource):
    """Locomotives and diesel trains, by the fuel that they draw or by their recorders' duty logs."""

    TYPE = "locomotives"
    METHOD = "rail"
    SECTIONS = ("rail 5.1.1",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"fuel_dispensed": LocoFuel, "loco_duty": LocoDuty}
    TAKES_TWINS = True
    EXAMPLE = """
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.001

[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"
notches = ["idle", "low", "low", "medium", "medium", "high", "high", "full", "full"]

[groups.freight]
category = "locomotive"
series = "2М62"
diesel = "14Д40"
work = "freight"
basis = "fuel"

[sources.traction]
type = "locomotives"
on_site = true  # false for a source that takes the fuel burnt on the line
plan = [{ group = "shunter", fuel_t_per_year = 75 }, { group = "freight", fuel_t_per_year = 900 }]
"""
    EXAMPLE_EVENTS = (
        {
            "source": "traction",
            "type": "loco_duty",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T09:00:00",
            "group": "shunter",
            "mode_seconds": {"idle": 2448, "low": 900, "medium": 216, "high": 36},
        },
        {
            "source": "traction",
            "type": "fuel_dispensed",
            "time": "2026-01-15T10:30:00",
            "group": "freight",
            "fuel": "diesel",
            "litres": 3200,
        },
    )

    plan: list[TractionPlan] = Field(default_factory=list)
    """A year's fuel by group, for `estimate`."""

    @property
    def is_on_site_by_default(self) -> bool:
        return "on_site" not in self.model_fields_set

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        name, basis = self.group_of(event, depot)
        if event.type == "fuel_dispensed":
            return self._fuelled(event, depot, name, basis)
        group, profiles, counts = self._duty(depot, name, event.section is None)
        if event.section is not None:
            _check_section(event.section, group.engines_in(depot))
        seconds = event.by_mode(group.notches)
        if seconds is None:
            raise Invalid("missing_field", msg("give one of mode, notch, load and mode_seconds"))
        terms, kg = profiles.terms(seconds, event.fuel_kg)
        if not counts or (event.work in TESTS and counted_at_stand(depot, event.work)):
            terms = []
        return Result(terms, name, basis, _SPREAD, None, {"fuel_modelled_kg": kg})

    def _fuelled(self, event: LocoFuel, depot: Depot, name: str, basis: int) -> Result:
        work, test_kg = event.work, event.test_kg
        group, profile = self._burnt(depot, name, work, event.fuel, event.sulphur_pct)
        if event.section is not None:
            _check_section(event.section, group.engines_in(depot))
        kg = event.mass_kg(depot)
        terms: list[Term] = [] if profile is None else [(profile, kg - test_kg if test_kg else kg)]
        if test_kg:
            if test_kg > kg:
                raise Invalid(
                    "invalid_field",
                    msg("test_kg is {test:g}, more than the {kg:g} kg dispensed", test=test_kg, kg=kg),
                )
            if tested := self._burnt(depot, name, "rheostat_test", event.fuel, event.sulphur_pct)[1]:
                terms.append((tested, test_kg))
        return Result(terms, name, basis, _BOOKKEEPING, None, {"fuel_dispensed_kg": kg})

    @cached
    def _burnt(
        self, depot: Depot, name: str, work: str | None, fuel: str, sulphur_pct: float | None
    ) -> tuple[Locomotive, Profile | None]:
        """The group, and its grams for a kg unless that fuel counts elsewhere."""
        group = locomotive(depot, name)
        if group.basis != "fuel" or counted_at_stand(depot, work):
            return group, None
        is_assumed = "basis" in group.assumed or (work is None and "work" in group.assumed)
        sulphur = sulphur_of(depot, fuel, sulphur_pct)
        return group, fuel_profile(group, depot, work or group.work, sulphur, Basis.ASSUMED * is_assumed)

    @cached
    def _duty(self, depot: Depot, name: str, whole_unit: bool) -> tuple[Locomotive, ModeProfiles, bool]:
        group = locomotive(depot, name)
        counts = group.basis == "duty_log"
        # On the fuel basis a log gives only its fuel, which needs no sulphur.
        sulphur = sulphur_of(depot, group.fuel) if counts else 0.0
        return (
            group,
            mode_profiles(group, depot, group.traced_sections(depot) if whole_unit else 1, sulphur),
            counts,
        )

    def check(self, depot: Depot) -> None:
        if self.default_group is not None:
            locomotive(depot, self.default_group)
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        planned = [locomotive(depot, row.group).resolved(depot) for row in self.plan]
        found = [warning for diesel in planned for warning in diesel.peak_warnings()]
        for name, group in locomotive_groups(depot).items():
            row = group.resolved(depot).engine.key, group.tabled_work(group.work)
            if row == ("М62 2-2Д49", "transfer") and group.is_average(depot, group.work):
                found.append(
                    msg(
                        "group {name}: table Б.5 has one transfer row for М62, and its figures are those of "
                        "the 14Д40 engine; measured mode_shares_pct or a duty log would use the 2-2Д49's own",
                        name=name,
                    )
                )
        if self.is_on_site_by_default and (main_line := self._main_line_groups(depot)):
            found.append(
                msg(
                    "the fuel of main-line locomotives ({groups}) is burnt on the line, but counts here "
                    "against the site's limits: send it to a source with on_site = false, or give this one "
                    "on_site = true",
                    groups=", ".join(main_line),
                )
            )
        return list(dict.fromkeys(found))

    def _main_line_groups(self, depot: Depot) -> list[str]:
        """Those expected here. Without a plan that is all, unless a source off site is there to take them."""
        named = {self.default_group, *(row.group for row in self.plan)}
        elsewhere = any(isinstance(each, Locomotives) and not each.on_site for each in depot.sources.values())
        groups = locomotive_groups(depot).items()
        return [name for name, group in groups if group.is_main_line and (name in named or not elsewhere)]

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        return add_estimates(each_row(self.plan, lambda row: self._planned(depot, row)))

    def _planned(self, depot: Depot, row: TractionPlan) -> dict[str, Estimate]:
        group = locomotive(depot, row.group)
        diesel, work = group.resolved(depot), row.work or group.work
        *_, top = group.shares(depot, work)
        sulphur = sulphur_of(depot, group.fuel)
        peak = diesel.mode_peak(top) | diesel.fuel_peak(sulphur)
        basis = Basis.ASSUMED * (row.work is None and "work" in group.assumed)
        engines: float = setting("units", row.units_in_peak, of=row, field="units_in_peak")
        if group.engines_in(depot) > 1:
            engines = engines * group.traced_sections(depot)
        profile = fuel_profile(group, depot, work, sulphur, basis)
        return yearly(profile, row.fuel_t_per_year, peak, resting_on(engines, basis))

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        for row in self.plan:
            yield from group_day(depot, row.group, row.work, row.fuel_t_per_year * 1000 / 365, random, day)
        if not self.plan:
            for name in locomotive_groups(depot):
                yield from group_day(depot, name, None, None, random, day)


def _check_section(section: int | str, engines: int) -> None:
    if len(str(section)) == 1 and str(section).isdecimal() and not 1 <= int(section) <= engines:
        raise Invalid(
            "invalid_field",
            msg("section {section}: the group's units have {engines}", section=section, engines=engines),
        )
