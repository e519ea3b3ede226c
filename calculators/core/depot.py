"""A site as calculators see it on one date: its climate, fuels, tables, groups and sources.

A depot holds its groups and sources, and they calculate in it, so the three are declared together.
"""

import re
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property, wraps
from random import Random
from typing import Annotated, Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast
from zoneinfo import ZoneInfo

from pydantic import Field

from calculators.core.events import Event
from calculators.core.model import Invalid, Model
from calculators.core.result import Estimate, Result, Term
from calculators.core.settings import SourceSettings
from calculators.core.trace import Choice, by_default, given
from factors.documents import BOILERS
from factors.names import FEW, by_look, suggest
from factors.substances import Substance, substances
from factors.table import Table, load_table
from phrases import Message, msg, msgn

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HYDROCARBONS = {"petrol": "petrol", "diesel": "kerosene", "cng": "methane", "lpg": "petrol"}
NOX_SPLIT = (0.8, 0.13)
_MEMO_SIZE = 4096
_MOST_SHARED = 4096
_MOST_MEMBERS = 8192
_NUMBER = re.compile(r"0*([1-9]\d*)(?:[.,]0+)?")

Density = Annotated[float, Field(ge=0.0005, le=1.2)]
Sulphur = Annotated[float, Field(ge=0, le=6)]
Draft = dict[str, Any]
"""A simulated event without `id`, `site` and `source`; `time` and `end` are seconds after local midnight."""


class Fuel(Model):
    density_kg_per_l: Density | None = None
    """Needed when events give litres."""
    sulphur_pct: Sulphur | None = None
    """From the fuel's certificate. Locomotives need it; road SO2 is tabulated."""


class Group(Model):
    """Vehicles that share factors."""

    category: str

    def check(self, depot: "Depot") -> None:
        """Raise ValueError if the tables cannot serve this group."""

    def describe(self, depot: "Depot") -> str:
        """The table rows that the group resolves to."""
        return self.category

    def warnings(self, depot: "Depot") -> list[str]:
        """What is assumed, borrowed or doubtful in its factors."""
        return [choice.said for choice in self.choices(depot)]

    def choices(self, depot: "Depot") -> Sequence[Choice]:
        """What was decided for it where the site file is silent or the tables lack it."""
        return ()

    @property
    def vehicle_kind(self) -> str:
        """As an inventory lists it: "bus", "ЧМЭ3"."""
        return self.category

    def burns(self, depot: "Depot") -> str | None:
        """Its fuel."""
        return None


class Source(SourceSettings):
    """A source's settings, and the method that turns its events into grams.

    A subclass's docstring is its description in `depotair sources` and the reference.
    """

    def check(self, depot: "Depot") -> None:
        """Raise ValueError if these settings cannot work in this depot. Runs when a site file loads."""

    def warnings(self, depot: "Depot") -> list[str]:
        """What a user should know about the figures, such as an unresolved misprint."""
        return []

    @abstractmethod
    def calculate(self, event: Any, depot: "Depot", month: int) -> Result:
        """One of `EVENTS`, in its local month (1-12). Raise Invalid or MissingFactor to reject it."""

    @property
    def shares_feed_of(self) -> Sequence[str]:
        """The other sources whose events it counts too, as a filling point does its fleet's fuel."""
        return ()

    def calculate_shared(self, event: Event, depot: "Depot", month: int) -> Result | None:
        """What an event of one of those sources emits here. None if it is not this source's concern."""
        return None

    def estimate(self, depot: "Depot") -> Mapping[str, Estimate]:
        """The method's own M and G from the source's plan, by substance. Empty without a plan."""
        return {}

    def day_terms(self, depot: "Depot", month: int) -> Iterable[Term]:
        """A typical working day, for forecasts. Only a type whose factors change with the season needs it."""
        return ()

    def monthly_shares(self, depot: "Depot") -> Sequence[float] | None:
        """Each month's share of the year's emission, if it follows neither working days nor `day_terms`."""
        return None

    @abstractmethod
    def simulate(self, depot: "Depot", day: date, random: Random) -> Iterator[Draft]:
        """A lifelike day. With a plan, a year of such days follows it."""


class Spell(NamedTuple):
    """A time during which a name, such as a plate or a fleet number, means one vehicle."""

    vehicle: str
    since: date = date.min
    until: date = date.max
    """The last day."""
    group: str | None = None
    """Its group then, if that is not the one that it has now."""


@dataclass(eq=False)
class Depot:
    timezone: ZoneInfo
    monthly_mean_c: Sequence[float]
    working_days: Sequence[float] = DAYS_IN_MONTH
    nox_split: Sequence[float] = NOX_SPLIT
    hydrocarbons: Mapping[str, str] = field(default_factory=lambda: HYDROCARBONS)
    """The substance that a road engine's CH is reported as, by fuel."""
    fuels: Mapping[str, Fuel] = field(default_factory=dict)
    groups: Mapping[str, Group] = field(default_factory=dict)
    vehicles: Mapping[str, str] = field(default_factory=dict)
    """The register: each vehicle's group."""
    sources: Mapping[str, Source] = field(default_factory=dict)
    substances: Mapping[str, Substance] = field(default_factory=substances)
    tables: Mapping[str, Table] = field(default_factory=dict)
    """The tables in which the site overrides something."""
    spells: Mapping[str, Sequence[Spell]] = field(default_factory=dict)
    """By the look of each second name, and of each name with dates in service. Earliest first."""
    country: str | None = None

    def __post_init__(self) -> None:
        self.memo: dict[Hashable, Any] = {}
        self._members: dict[str, tuple[str, str]] = {}

    @cached_property
    def _register(self) -> dict[str, str]:
        return {by_look(name): name for name in self.vehicles}

    @cached_property
    def _numbers(self) -> dict[str, list[str]]:
        """The names that are numbers, without their leading zeros."""
        numbers: dict[str, list[str]] = {}
        for name in {*self._register, *self.spells}:
            if name.isdecimal():
                numbers.setdefault(name.lstrip("0"), []).append(name)
        return numbers

    @cached_property
    def sharers(self) -> dict[str, list[tuple[str, Source]]]:
        """For each source whose events other sources count too: their names, and they."""
        found: dict[str, list[tuple[str, Source]]] = {}
        for name, source in self.sources.items():
            for other in dict.fromkeys(source.shares_feed_of):
                found.setdefault(other, []).append((name, source))
        return found

    def days_worked(self, month: int) -> float:
        """D, traced."""
        days = self.working_days[month - 1]
        if tuple(self.working_days) != DAYS_IN_MONTH:
            return given("D", days)
        return by_default("D", days, note=msg("every day is a working day; working_days changes it"))

    def table(self, name: str) -> Table:
        """A method's table, with the site's overrides."""
        return self.tables.get(name) or load_table(name)

    def registered(self, vehicle: str, time: float | None = None) -> str | None:
        """A vehicle's first name as the register spells it. With a time, only if it was then in service."""
        found = self.member(vehicle, time)
        return found and found[0]

    def numbered(self, vehicle: str) -> list[str]:
        """The names that a number may stand for: a spreadsheet turns 0412 into 412 or 412.0."""
        number = _NUMBER.fullmatch(vehicle)
        return list(self._numbers.get(number[1], ())) if number else []

    def member(self, vehicle: str, time: float | None = None) -> tuple[str, str] | None:
        """The vehicle that a name means at a time, or meant last, and its group."""
        if (known := self._members.get(vehicle)) is not None:
            return known
        if not self.spells or (spells := self.spells.get(by_look(vehicle))) is None:
            name = vehicle if vehicle in self.vehicles else self._register.get(by_look(vehicle))
            if name is not None:
                if type(self.vehicles) is dict:  # It is quick, and thousands of sites may be in memory.
                    return name, self.vehicles[name]
                if len(self._members) >= _MOST_MEMBERS:
                    self._members.clear()
                known = self._members[vehicle] = name, self.vehicles[name]
                return known
            meant = self.numbered(vehicle)
            return self.member(meant[0], time) if len(meant) == 1 else None
        day = None if time is None else datetime.fromtimestamp(time, self.timezone).date()
        for spell in reversed(spells):
            if (day is None or spell.since <= day <= spell.until) and spell.vehicle in self.vehicles:
                return spell.vehicle, spell.group or self.vehicles[spell.vehicle]
        return None

    def vehicles_of(self, group: str, day: date | None = None) -> list[str]:
        """A group's registered vehicles; with a day, those then in service."""
        if day is None or not self.spells:
            return [vehicle for vehicle, its_group in self.vehicles.items() if its_group == group]
        noon = datetime(day.year, day.month, day.day, 12, tzinfo=self.timezone).timestamp()
        return [vehicle for vehicle in self.vehicles if self.member(vehicle, noon) == (vehicle, group)]

    def group(self, name: str) -> Group:
        if name not in self.groups:
            hint = suggest(name, self.groups)
            raise Invalid("unknown_group", msg("unknown group {name!r}; {hint}", name=name, hint=hint))
        return self.groups[name]

    def fuel(self, name: str) -> Fuel:
        if name not in self.fuels:
            fault = msg("unknown fuel {name!r}: add [fuels.{name}] to the site file", name=name)
            if 0 < len(self.fuels) <= FEW:
                fault += msg(", or {hint}", hint=suggest(name, self.fuels))
            raise Invalid("unknown_fuel", fault)
        return self.fuels[name]

    def fleet_warnings(self) -> list[Message]:
        """Each choice once, with the groups for which it was made."""
        made: dict[Choice, list[str]] = {}
        for name, group in self.groups.items():
            for choice in group.choices(self):
                made.setdefault(choice, []).append(name)
        return [
            msgn(
                "group {names}: {text}",
                "groups {names}: {text}",
                min(len(names), 2),
                names=", ".join(names),
                text=choice.said,
            )
            for choice, names in made.items()
        ]

    def split_nox(self, grams: Mapping[str, float]) -> dict[str, float]:
        """The same grams, with a method's "NOx" as NO2 and NO."""
        split = {pollutant: value for pollutant, value in grams.items() if pollutant != "NOx"}
        if "NOx" in grams:
            for pollutant, share, usual in zip(("NO2", "NO"), self.nox_split, NOX_SPLIT, strict=True):
                symbol = f"share_{pollutant}"
                if share == usual:
                    split[pollutant] = grams["NOx"] * _usual_share(symbol, usual)
                elif share:
                    split[pollutant] = grams["NOx"] * given(symbol, share)
        return split


@cache
def _usual_share(symbol: str, share: float) -> float:
    note = msg("the usual split of NOx, which practice applies to any source; nox_split changes it")
    return by_default(symbol, share, "", BOILERS, note)


_Owner = TypeVar("_Owner")
_Group = TypeVar("_Group", bound=Group)
_Answer = TypeVar("_Answer")
_Key = ParamSpec("_Key")


def cached(
    method: Callable[Concatenate[_Owner, Depot, _Key], _Answer],
) -> Callable[Concatenate[_Owner, Depot, _Key], _Answer]:
    """Remember `method(self, depot, *key)` for as long as the depot lives. Pass the key by position."""

    @wraps(method)
    def remembering(self: _Owner, depot: Depot, *key: Any) -> Any:
        slot = (method, id(self), key)
        entry = depot.memo.get(slot)
        if entry is None:
            if len(depot.memo) >= _MEMO_SIZE:
                depot.memo.clear()
            # Holding `self` keeps its id from being reused.
            entry = depot.memo[slot] = (cast(Any, method)(self, depot, *key), self)
            entry = depot.memo.get(slot, entry)  # A worker's memo keeps it without its traces.
        return entry[0]

    return cast(Any, remembering)  # type: ignore[no-any-return]


def by_tables(
    method: Callable[Concatenate[_Group, Depot, _Key], _Answer],
) -> Callable[Concatenate[_Group, Depot, _Key], _Answer]:
    """As `cached`, for what rests on nothing but a group's settings, the tables and the substances.

    Equal groups of all sites share the answer, unless a site has tables or substances of its own.
    """
    shared: dict[Hashable, Any] = {}

    @wraps(method)
    def sharing(group: _Group, depot: Depot, *key: Any) -> Any:
        common = _only_tables(depot.country)
        if depot.tables or depot.substances is not common.substances:
            return cast(Any, method)(group, depot, *key)
        slot = (type(group), group.model_dump_json(exclude_unset=True), depot.country, key)
        if (answer := shared.get(slot)) is None:
            if len(shared) >= _MOST_SHARED:
                shared.clear()
            answer = shared[slot] = cast(Any, method)(group, common, *key)
        return answer

    return cached(cast(Any, sharing))


@cache
def _only_tables(country: str | None) -> Depot:
    """To read a site's own setting from it is an error, and never gives a default."""
    own = ("timezone", "monthly_mean_c", "working_days", "nox_split", "hydrocarbons", "fuels", "groups")
    lacking: Any = dict.fromkeys((*own, "vehicles", "sources", "spells"))
    return Depot(**lacking, substances=substances(country), country=country)
