"""Fuel that counts nowhere: its locomotive is counted by duty logs, and they do not account for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from services.queries.fuel_doubts.records import Finding, Part, Unit
from services.site.site import Site

_TOLERANCE = 0.2
"""Of a month's fuel. The code's fuel rates are no closer to a real engine's."""
_DAYS_IN_THE_TANK = 5
_DAY_S = 86_400

_Key = tuple[str, str]
"""A group, and its vehicle or ""."""


@dataclass
class Balance:
    fills: list[Part] = field(default_factory=list)
    burnt_kg: float = 0.0
    days: set[int] = field(default_factory=set)
    """Those with logs."""

    @property
    def dispensed_kg(self) -> float:
        return sum(part.kg for part in self.fills)

    @property
    def gap_kg(self) -> float:
        return self.dispensed_kg - self.burnt_kg


Balances = dict[_Key, Balance]


def balances(site: Site, units: list[Unit], low: float, high: float) -> Balances:
    """A group some of whose events name no vehicle is taken as a whole."""
    pooled = {unit.group for unit in units if not unit.vehicle}
    found: defaultdict[_Key, Balance] = defaultdict(Balance)
    for unit in units:
        balance = found[unit.group, "" if unit.group in pooled else unit.vehicle]
        for fill in unit.fills:
            group = unit.locomotive(site, max(fill.event.starts, low))
            if not fill.counts and group and group.basis == "duty_log":
                balance.fills.append(Part.of(fill, low, high))
        for record in (*unit.logs, *unit.tests):
            if record.counts:
                balance.burnt_kg += record.kg_between(low, high)
        for log in (each.event for each in unit.logs if each.counts):
            first, last = (
                int(time - low) // _DAY_S for time in (max(log.starts, low), min(log.ends, high) - 1)
            )
            balance.days.update(range(first, last + 1))
    return dict(found)


def unlogged(month: Balances, neighbours: Sequence[Balances]) -> Iterator[Finding]:
    """Fuel is burnt days before or after it is dispensed, so a next month's logs may account for it."""
    for (group, vehicle), balance in month.items():
        spare = sum(max(-each[group, vehicle].gap_kg, 0) for each in neighbours if (group, vehicle) in each)
        gap, dispensed = balance.gap_kg - spare, balance.dispensed_kg
        in_tank = _DAYS_IN_THE_TANK * balance.burnt_kg / len(balance.days) if balance.days else 0.0
        if dispensed > 0 and gap > max(_TOLERANCE * dispensed, in_tank):
            parts = [part._replace(kg=part.kg * gap / dispensed) for part in balance.fills]
            yield Finding("unlogged_fuel", vehicle, group, parts)
