"""Fuel that counts nowhere: its locomotive is counted by one kind of record, and has only the other."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from services.queries.fuel_doubts.records import Finding, Part, Unit
from services.site.site import Site

_TOLERANCE = 0.2
"""Of a month's fuel. The code's fuel rates are no closer to a real engine's."""
_DAYS_IN_THE_TANK = 5
_DAYS_BETWEEN_FILLS = 14
"""The most that a working shunter goes on one tank."""
_DAY_S = 86_400

_Key = tuple[str, str]
"""A group, and its vehicle or ""."""


@dataclass
class Balance:
    low: float
    high: float
    fills: list[Part] = field(default_factory=list)
    burnt_kg: float = 0.0
    days: set[int] = field(default_factory=set)
    """Those with logs."""
    uncounted: list[Part] = field(default_factory=list)
    """The logs of a group that is counted by fuel only because its register is silent."""
    is_fuelled: bool = False

    @property
    def dispensed_kg(self) -> float:
        return sum(part.kg for part in self.fills)

    @property
    def gap_kg(self) -> float:
        return self.dispensed_kg - self.burnt_kg


Balances = dict[_Key, Balance]


def balances(site: Site, units: list[Unit], low: float, high: float) -> Balances:
    """Fuel that names no vehicle may be that of any which has logs, and such logs may be of any vehicle."""
    fuelled = {unit.group for unit in units if unit.fills and not unit.vehicle}
    logged = {unit.group for unit in units if unit.logs and not unit.vehicle}
    found: Balances = {}
    for unit in units:
        is_pooled = unit.group in logged or (unit.group in fuelled and (unit.logs or not unit.fills))
        balance = found.setdefault((unit.group, "" if is_pooled else unit.vehicle), Balance(low, high))
        for fill in unit.fills:
            group = unit.locomotive(site, max(fill.event.starts, low))
            if not fill.counts and group and group.basis == "duty_log":
                balance.fills.append(Part.of(fill, low, high))
        balance.is_fuelled |= bool(unit.fills)
        for record in (each for each in unit.logs if not each.counts):
            group = unit.locomotive(site, max(record.event.starts, low))
            if group and "basis" in group.assumed:
                balance.uncounted.append(Part.of(record, low, high))
        for record in (*unit.logs, *unit.tests):
            if record.counts:
                balance.burnt_kg += record.kg_between(low, high)
        for log in (each.event for each in unit.logs if each.counts):
            first, last = (
                int(time - low) // _DAY_S for time in (max(log.starts, low), min(log.ends, high) - 1)
            )
            balance.days.update(range(first, last + 1))
    return found


def unlogged(month: Balances, before: Balances, after: Balances) -> Iterator[Finding]:
    """Fuel is burnt days before or after it is dispensed, so the next month's logs may account for it."""
    for key, balance in month.items():
        reach_s = _DAY_S * (_DAYS_BETWEEN_FILLS if balance.days else _DAYS_IN_THE_TANK)
        edges = (balance.low, balance.low + reach_s), (balance.high - reach_s, balance.high)
        gap, dispensed = balance.gap_kg, balance.dispensed_kg
        for neighbour, edge in zip((before, after), edges, strict=True):
            if key in neighbour:
                near = sum(part.kg_between(*edge) for part in balance.fills)
                gap -= max(min(-neighbour[key].gap_kg, near), 0)
        in_tank = _DAYS_IN_THE_TANK * balance.burnt_kg / len(balance.days) if balance.days else 0.0
        if dispensed > 0 and gap > max(_TOLERANCE * dispensed, in_tank):
            parts = [part._replace(kg=part.kg * gap / dispensed) for part in balance.fills]
            yield Finding("unlogged_fuel", key[1], key[0], parts)
        if balance.uncounted and not any(
            key in each and each[key].is_fuelled for each in (before, month, after)
        ):
            yield Finding("uncounted_logs", key[1], key[0], balance.uncounted)
