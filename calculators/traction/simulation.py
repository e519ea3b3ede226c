"""Lifelike days for locomotives."""

from collections.abc import Iterator, Mapping
from datetime import date
from math import ceil
from random import Random

from calculators.core.depot import Depot
from calculators.core.source import Draft
from calculators.traction.group import Locomotive, locomotive
from factors.traction import Mode

_SHIFT_S = 12 * 3600
_LONGEST_S = 20 * 3600
_RECORD_S = 1200
_MOST_UNITS = 200
_TYPICAL_SULPHUR_PCT = 0.001


def group_day(
    depot: Depot, name: str, work: str | None, kg: float | None, random: Random, day: date | None = None
) -> Iterator[Draft]:
    """A group's refuellings and, on the duty basis, its logs. Without `kg`, each unit works one shift."""
    group = locomotive(depot, name)
    shares = {mode: float(share) for mode, share in group.shares(depot, work or group.work).items()}
    rates = {
        mode: float(group.resolved(depot).fuel_rate(mode)) * group.engines_in(depot) / 1000 for mode in shares
    }
    mean_rate = group.resolved(depot).mean_fuel_rate(shares) * group.engines_in(depot) / 1000
    units: list[Draft] = [{"vehicle": each} for each in depot.vehicles_of(name, day)]
    seconds = _SHIFT_S * max(len(units), 1) if kg is None else kg / mean_rate
    units += [{"group": name}] * (min(ceil(seconds / _LONGEST_S), _MOST_UNITS) - len(units))
    for unit in units if seconds else ():
        own = {**unit, "work": work} if work else unit
        worked = seconds / len(units) * random.uniform(0.85, 1.15)
        length = min(worked, 23 * 3600)
        start = int(random.uniform(0.2, 0.8) * (86400 - length))
        burnt = worked * mean_rate
        if group.basis == "duty_log":
            burnt = 0.0
            for at in range(start, start + int(length), _RECORD_S):
                end = min(at + _RECORD_S, start + int(length))
                modes = split_seconds(end - at, shares, random)
                burnt += sum(rates[mode] * part for mode, part in modes.items())
                yield {"type": "loco_duty", "time": at, "end": end, **own, "mode_seconds": modes}
        if group.fuel in depot.fuels:
            fuel = _refuelling(depot, group, burnt * random.uniform(0.98, 1.02))
            yield {"type": "fuel_dispensed", "time": start + int(length), **own, **fuel}


def split_seconds(seconds: int, shares: Mapping[Mode, float], random: Random) -> dict[Mode, int]:
    """Whole seconds by mode that add up to `seconds` and, on average, follow the shares."""
    weights = {mode: random.gammavariate(share / 5, 1) for mode, share in shares.items()}
    total = sum(weights.values())
    parts = {mode: int(seconds * weight / total) for mode, weight in weights.items()}
    parts[next(iter(parts))] += seconds - sum(parts.values())
    return {mode: part for mode, part in parts.items() if part}


def _refuelling(depot: Depot, group: Locomotive, kg: float) -> Draft:
    fuel = depot.fuel(group.fuel)
    density = fuel.density_kg_per_l
    draft: Draft = {"litres": round(kg / density, 1)} if density else {"kg": round(kg, 1)}
    if fuel.sulphur_pct is None:
        draft["sulphur_pct"] = _TYPICAL_SULPHUR_PCT
    return {"fuel": group.fuel, **draft}
