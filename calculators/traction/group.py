"""Locomotives and diesel trains that share factors."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from calculators import titles
from calculators.core.depot import Depot, Group, by_tables
from calculators.core.model import Invalid, Model, Name, Percent, Text
from calculators.core.trace import Choice, by_default, given, tabled
from calculators.traction.diesel import Diesel, Rating, measured_shares
from calculators.traction.series import engine_for
from factors.traction import MODES, SERIES, TESTS, Mode, Work, engines_of, listed_series
from phrases import joined, msg, msgn

BY_MODE = ("NO", "NO2", "soot", "CO")
BY_FUEL = ("alkanes", "alkenes", "aromatics", "BaP")
_NOT_DIESEL = ("petrol", "cng", "lpg")


def _whole(shares: dict[Mode, float]) -> dict[Mode, float]:
    if abs(sum(shares.values()) - 100) > 1:
        raise ValueError(msg("the shares must add up to 100%, not {total:g}", total=sum(shares.values())))
    return shares


ModeShares = Annotated[dict[Mode, Percent], AfterValidator(_whole)]
GramsPerKg = Annotated[float, Field(ge=0, le=3000)]
FuelRate = Annotated[float, Field(gt=0, le=1000)]
Engines = Annotated[int, Field(ge=1, le=8)]


def sulphur_of(depot: Depot, fuel: str, own_pct: float | None = None) -> float:
    """The sulphur in a diesel fuel: the event's own, else the site file's."""
    if fuel in _NOT_DIESEL:
        raise Invalid(
            "not_applicable",
            msg("the railway code covers diesel engines, which do not burn {fuel}", fuel=titles.choice(fuel)),
        )
    tested = depot.fuel(fuel).sulphur_pct
    sulphur = tested if own_pct is None else own_pct
    if sulphur is None:
        raise Invalid(
            "missing_field", msg("SO2 needs sulphur_pct under [fuels.{fuel}] in the site file", fuel=fuel)
        )
    return sulphur


class Like(Model):
    """The class that a group is calculated as. What is left out is the group's own."""

    series: Name | None = None
    """A series of table Б.1."""
    diesel: Name | None = None
    """Its engine, where it has two."""
    work: Work | None = None
    """A kind of work for which table Б.5 has it."""


class Locomotive(Group):
    """Locomotives or diesel trains of one series in one kind of work."""

    MATERIALS: ClassVar[Mapping[str, str]] = {"series": SERIES}

    category: Literal["locomotive"] = "locomotive"
    """Always "locomotive", for diesel trains too."""
    series: Name
    """From table Б.1 or `rail B.1.series`, in Russian or transliterated: "ЧМЭ3", "ChME3"."""
    diesel: Name | None = None
    """The engine, where the series has two: "14Д40"."""
    power_kw: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """One engine's power. For a series that we do not know, it guides the advice on what to borrow."""
    work: Work
    """The usual kind of work."""
    basis: Literal["fuel", "duty_log"]
    """Which events count, so that nothing counts twice."""
    notches: Annotated[list[Mode], Field(min_length=1, max_length=100)] | None = None
    """The mode at controller position 0, 1 and so on, from each position's power in the maker's data."""
    sections: Engines | None = None
    """The engines in one unit. The default is the series' leading digit (2 for 2М62), or our list's, or 1."""
    fuel: Name = "diesel"
    """The key of `[fuels]` whose sulphur duty logs, tests and plans use."""
    like: Like | None = None
    """A class to borrow from, for what the tables lack. It needs `origin`."""
    factors: dict[str, dict[Mode, GramsPerKg] | GramsPerKg] = Field(default_factory=dict)
    """Measured g/kg: by mode for NO, NO2, soot and CO; one number for alkanes, alkenes, aromatics and BaP."""
    fuel_g_per_s: dict[Rating, FuelRate] = Field(default_factory=dict)
    """One engine's measured fuel rate in any mode, or at `rated` power."""
    mode_shares_pct: ModeShares | None = None
    """Measured shares of running time by mode, in place of table Б.4."""
    origin: Text | None = None
    """Why the class is borrowed, or where the measurements come from."""
    # A register's guesses. Each serves, and stays here, only while its own field is not given.
    assumed: SkipJsonSchema[dict[Literal["work", "basis"], str]] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _with_assumed(cls, settings: Any) -> Any:
        if not (isinstance(settings, dict) and isinstance(guesses := settings.get("assumed"), dict)):
            return settings
        needed = {key: value for key, value in guesses.items() if key not in settings}
        return {**needed, **settings, "assumed": needed}

    @property
    def engines(self) -> int:
        """By `sections` and the series' name alone."""
        name = self.series.strip()
        return self.sections or (int(name[0]) if name[1:2].isalpha() and name[0] in "234" else 1)

    @by_tables
    def engines_in(self, depot: Depot) -> int:
        """Our list counts those of a series that we add to table Б.1, such as a diesel train."""
        listed = listed_series(depot.table(SERIES), self.series)
        is_own = (
            self.sections
            or (self.like and self.like.series)
            or engines_of(depot.table("rail B.1"), self.series)
        )
        return self.engines if is_own or listed is None else int(float(listed.cells.get("sections", 1)))

    def traced_sections(self, depot: Depot) -> float:
        engines = self.engines_in(depot)
        if self.sections:
            return given("sections", engines)
        if engines != self.engines and (listed := listed_series(depot.table(SERIES), self.series)):
            return tabled("sections", depot.table(SERIES).factor(listed.key, "sections"))
        return by_default("sections", engines, note=msg("the series' leading digit; sections changes it"))

    @property
    def is_main_line(self) -> bool:
        """Whether it burns its fuel out on the line."""
        return not self.work.endswith("shunting")

    @property
    def vehicle_kind(self) -> str:
        return self.series

    def burns(self, depot: Depot) -> str:
        return titles.choice(self.fuel)

    @by_tables
    def resolved(self, depot: Depot) -> Diesel:
        like = self.like or Like()
        diesel = like.diesel or (None if like.series else self.diesel)
        engine, choices = engine_for(depot, like.series or self.series, diesel, self.work, self.power_kw)
        if self.engines_in(depot) != self.engines:
            text = msg(
                "a unit is taken to have {engines} engines, as in our list of series; give sections if not",
                engines=self.engines_in(depot),
            )
            choices.append(Choice("assumed" if self.basis == "duty_log" else "read", text))
        return Diesel(
            depot, engine, self.like is not None, self.origin, self.factors, self.fuel_g_per_s, choices
        )

    def choices(self, depot: Depot) -> Sequence[Choice]:
        diesel = self.resolved(depot)
        guesses = {
            "work": msg(
                "the register gives no kind of work, so it is taken as {work}", work=titles.choice(self.work)
            ),
            "basis": msg("the register gives no basis, so fuel is counted, and not duty logs"),
        }
        choices = [*diesel.choices, *(Choice("assumed", guesses[key]) for key in self.assumed)]
        if (
            self.basis != "fuel"
            or diesel.is_measured
            or self.mode_shares_pct
            or self.is_average(depot, self.work)
        ):
            return choices
        text = msg(
            "table Б.5 has no row for {engine} in {work} work, so formula 4 gives the factors from tables "
            "Б.3 and Б.4",
            engine=diesel.engine.key,
            work=titles.choice(self.tabled_work(self.work)),
        )
        return [*choices, Choice("read", text)]

    def shares(self, depot: Depot, work: str) -> dict[Mode, float]:
        """Ω in a kind of work. Measured shares describe only the group's usual work."""
        if work == self.work and self.mode_shares_pct is not None:
            return measured_shares(self.mode_shares_pct, self.origin)
        return self.resolved(depot).shares(self.tabled_work(work))

    def tabled_work(self, work: str) -> str:
        return self.like.work if self.like and self.like.work and work == self.work else work

    def is_average(self, depot: Depot, work: str) -> bool:
        """Whether fuel burnt in this work takes table Б.5 (5.1.1.4а) and not formula 4 (5.1.1.4б)."""
        diesel = self.resolved(depot)
        if diesel.is_measured or (work == self.work and self.mode_shares_pct is not None):
            return False
        if work in TESTS:
            return False
        return depot.table("rail B.5").find(f"{diesel.engine.key}/{self.tabled_work(work)}") is not None

    def work_factors(self, depot: Depot, work: str) -> dict[str, float]:
        """φ of NO, NO2, soot and CO for fuel burnt in a kind of work."""
        if self.is_average(depot, work):
            return self.resolved(depot).average_factors(self.tabled_work(work))
        return self.resolved(depot).weighted_factors(self.shares(depot, work))

    def check(self, depot: Depot) -> None:
        own = self.like or self.factors or self.fuel_g_per_s or self.mode_shares_pct
        if own and self.origin is None:
            raise ValueError(msg('borrowed or measured values need origin = "why, or which test report"'))
        if self.like == Like():
            raise ValueError(msg("like needs a series, a diesel or a work"))
        for pollutant, factor in self.factors.items():
            if pollutant not in (BY_MODE if isinstance(factor, dict) else BY_FUEL):
                raise ValueError(
                    msg(
                        "factors.{pollutant}: give {by_mode} by mode, as in {{ idle = 9.5 }}, and {by_fuel} "
                        "as one number",
                        pollutant=pollutant,
                        by_mode=", ".join(BY_MODE),
                        by_fuel=", ".join(BY_FUEL),
                    )
                )
        diesel = self.resolved(depot)
        diesel.weighted_factors(dict.fromkeys(MODES, 1.0))
        diesel.fuel_peak(sulphur_of(depot, self.fuel) if self.basis == "duty_log" else 0.0)
        self.work_factors(depot, self.work)

    def describe(self, depot: Depot) -> str:
        diesel = self.resolved(depot)
        tables = msg("by mode from tables Б.1-Б.3")
        if self.basis == "fuel":
            average = self.is_average(depot, self.work)
            tables = (
                msg("by fuel from tables Б.2 and Б.5")
                if average
                else msg("by fuel from formula 4 and table Б.2")
            )
        parts = [
            msg("{series} with {diesel}", series=diesel.engine.series[0], diesel=diesel.engine.diesels[0]),
            titles.choice(self.tabled_work(self.work)),
            tables,
        ]
        if (engines := self.engines_in(depot)) > 1:
            parts.append(msgn("{count} section", "{count} sections", engines))
        if self.factors or self.fuel_g_per_s or self.mode_shares_pct:
            parts.append(msg("with measured values"))
        if self.like or any(choice.mark == "borrowed" for choice in diesel.choices):
            parts.append(msg("borrowed for {series}", series=self.series))
        return joined(parts) + (f" ({self.origin})" if self.origin else "")


def locomotive_groups(depot: Depot) -> dict[str, Locomotive]:
    return {name: group for name, group in depot.groups.items() if isinstance(group, Locomotive)}


def locomotive(depot: Depot, name: str) -> Locomotive:
    group = depot.group(name)
    if not isinstance(group, Locomotive):
        raise Invalid(
            "wrong_group",
            msg(
                "group {name!r} is of category {category}, not locomotive",
                name=name,
                category=titles.choice(group.category),
            ),
        )
    return group
