"""Locomotives and diesel trains that share factors."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from calculators.core.depot import Depot, Group, cached
from calculators.core.model import Invalid, Model, Name, Percent, Text
from calculators.traction.diesel import Diesel, Rating, measured_shares
from factors.traction import MODES, TESTS, Mode, Work, find_engine

BY_MODE = ("NO", "NO2", "soot", "CO")
BY_FUEL = ("alkanes", "alkenes", "aromatics", "BaP")
_NOT_DIESEL = ("petrol", "cng", "lpg")


def _whole(shares: dict[Mode, float]) -> dict[Mode, float]:
    if abs(sum(shares.values()) - 100) > 1:
        raise ValueError(f"the shares must add up to 100%, not {sum(shares.values()):g}")
    return shares


ModeShares = Annotated[dict[Mode, Percent], AfterValidator(_whole)]
GramsPerKg = Annotated[float, Field(ge=0, le=3000)]
FuelRate = Annotated[float, Field(gt=0, le=1000)]
Engines = Annotated[int, Field(ge=1, le=8)]


def sulphur_of(depot: Depot, fuel: str, own_pct: float | None = None) -> float:
    """The sulphur in a diesel fuel: the event's own, else the site file's."""
    if fuel in _NOT_DIESEL:
        raise Invalid("not_applicable", f"the railway code covers diesel engines, which do not burn {fuel}")
    tested = depot.fuel(fuel).sulphur_pct
    sulphur = tested if own_pct is None else own_pct
    if sulphur is None:
        raise Invalid("missing_field", f"SO2 needs sulphur_pct under [fuels.{fuel}] in the site file")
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

    category: Literal["locomotive"] = "locomotive"
    """Always "locomotive", for diesel trains too."""
    series: Name
    """As in table Б.1, in Russian or transliterated: "ЧМЭ3", "ChME3"."""
    diesel: Name | None = None
    """The engine, where the series has two: "14Д40"."""
    work: Work
    """The usual kind of work."""
    basis: Literal["fuel", "duty_log"]
    """Which events count, so that nothing counts twice."""
    notches: Annotated[list[Mode], Field(min_length=1, max_length=100)] | None = None
    """The mode at controller position 0, 1 and so on, from each position's power in the maker's data."""
    sections: Engines | None = None
    """The engines in one unit. The default is the series' leading digit (2 for 2М62), else 1."""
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

    @property
    def engines(self) -> int:
        name = self.series.strip()
        return self.sections or (int(name[0]) if name[1:2].isalpha() and name[0] in "234" else 1)

    @property
    def vehicle_kind(self) -> str:
        return self.series

    def burns(self, depot: Depot) -> str:
        return self.fuel

    @cached
    def resolved(self, depot: Depot) -> Diesel:
        like = self.like or Like()
        diesel = like.diesel or (None if like.series else self.diesel)
        engine = find_engine(depot.table("rail B.1"), like.series or self.series, diesel)
        return Diesel(depot, engine, self.like is not None, self.origin, self.factors, self.fuel_g_per_s)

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
        row = f"{diesel.engine.key}/{self.tabled_work(work)}"
        # A group must have its own work in Б.5. An event's other work may not, and is never lost for that.
        required = self.basis == "fuel" and work == self.work
        return required or depot.table("rail B.5").find(row) is not None

    def work_factors(self, depot: Depot, work: str) -> dict[str, float]:
        """φ of NO, NO2, soot and CO for fuel burnt in a kind of work."""
        if self.is_average(depot, work):
            return self.resolved(depot).average_factors(self.tabled_work(work))
        return self.resolved(depot).weighted_factors(self.shares(depot, work))

    def check(self, depot: Depot) -> None:
        own = self.like or self.factors or self.fuel_g_per_s or self.mode_shares_pct
        if own and self.origin is None:
            raise ValueError('borrowed or measured values need origin = "why, or which test report"')
        if self.like == Like():
            raise ValueError("like needs a series, a diesel or a work")
        for pollutant, factor in self.factors.items():
            if pollutant not in (BY_MODE if isinstance(factor, dict) else BY_FUEL):
                raise ValueError(
                    f"factors.{pollutant}: give {', '.join(BY_MODE)} by mode, as in {{ idle = 9.5 }}, "
                    f"and {', '.join(BY_FUEL)} as one number"
                )
        diesel = self.resolved(depot)
        diesel.weighted_factors(dict.fromkeys(MODES, 1.0))
        diesel.fuel_peak(sulphur_of(depot, self.fuel) if self.basis == "duty_log" else 0.0)
        self.work_factors(depot, self.work)

    def describe(self, depot: Depot) -> str:
        engine = self.resolved(depot).engine
        tables = "by mode from tables Б.1-Б.3"
        if self.basis == "fuel":
            average = self.is_average(depot, self.work)
            tables = f"by fuel from {'tables Б.2 and Б.5' if average else 'formula 4 and table Б.2'}"
        parts = [f"{engine.series[0]} with {engine.diesels[0]}", self.tabled_work(self.work), tables]
        if self.engines > 1:
            parts.append(f"{self.engines} sections")
        if self.factors or self.fuel_g_per_s or self.mode_shares_pct:
            parts.append("with measured values")
        if self.like:
            parts.append(f"borrowed for {self.series}")
        return ", ".join(parts) + (f" ({self.origin})" if self.origin else "")


def locomotive_groups(depot: Depot) -> dict[str, Locomotive]:
    return {name: group for name, group in depot.groups.items() if isinstance(group, Locomotive)}


def locomotive(depot: Depot, name: str) -> Locomotive:
    group = depot.group(name)
    if not isinstance(group, Locomotive):
        raise Invalid("wrong_group", f"group {name!r} is of category {group.category}, not locomotive")
    return group
