"""What is wrong within one locomotive's records of a month."""

from collections.abc import Iterator

from calculators.traction.locomotives import Locomotives
from calculators.traction.stand import EngineTests
from factors.traction import TESTS
from services.queries.fuel_doubts.records import Finding, Kind, Part, Record, Unit
from services.site.site import Site

_SLACK_S = 60
"""Recorders' clocks, and times rounded to the minute, overlap by so much."""
_TANK_S = 2 * 86_400
"""No tank holds more than its engine burns at full power in this time."""
_METER_ERROR = 1.1


def clashes(site: Site, unit: Unit, units: list[Unit], low: float, high: float) -> Iterator[Finding]:
    found: dict[Kind, Iterator[Part]] = {
        "overlapping_duty": _overlaps(unit, low, high),
        "test_counted_twice": _tests(site, unit, units, low, high),
        "excess_fuel": _excess(site, unit, low, high),
        "main_line_on_site": _main_line(site, unit, low, high),
    }
    for kind, parts in found.items():
        if kept := [part for part in parts if part.kg]:
            yield Finding(kind, unit.vehicle, unit.group, kept)


def _overlaps(unit: Unit, low: float, high: float) -> Iterator[Part]:
    """Logs of one section, or of the whole unit, for the same time."""
    running: list[Record] = []
    for log in (each for each in unit.logs if each.counts and unit.vehicle):
        running = [each for each in running if each.event.ends - log.event.starts > _SLACK_S]
        if running:
            section = _section(log)
            same = [each.event.ends for each in running if not section or _section(each) in ("", section)]
            if same:
                yield Part.of(log, low, min(high, max(same)))
        running = [*running[-16:], log]


def _section(log: Record) -> str:
    return str(log.fields.get("section") or "").upper()


def _tests(site: Site, unit: Unit, units: list[Unit], low: float, high: float) -> Iterator[Part]:
    """A test that its stand counts, while the locomotive's own records do not mark it."""
    for test in unit.tests:
        event = test.event
        stand = site.at(event.starts).depot.sources.get(event.source)
        if not (test.counts and isinstance(stand, EngineTests) and stand.test == "rheostat_test"):
            continue
        for log in unit.logs if unit.vehicle else ():
            if (
                log.counts
                and min(log.event.ends, event.ends) - max(log.event.starts, event.starts) > _SLACK_S
            ):
                yield Part.of(log, max(low, event.starts), min(high, event.ends))._replace(id=event.id)
        fuelled = [
            each
            for each in units
            if each.group == unit.group and (each is unit or not (each.vehicle and unit.vehicle))
        ]
        fills = [fill for each in fuelled for fill in each.fills]
        if any(fill.counts for fill in fills) and not any(map(_is_marked, fills)):
            yield Part.of(test, low, high)


def _is_marked(fill: Record) -> bool:
    """A `test_kg` of 0 says that the fuel leaves tests out."""
    fields = fill.fields
    return fields.get("work") in TESTS or fields.get("test_kg") is not None


def _excess(site: Site, unit: Unit, low: float, high: float) -> Iterator[Part]:
    """Fuel beyond what the engines burn at full power."""
    if not unit.vehicle or (group := unit.locomotive(site, low) or unit.locomotive(site, high - 1)) is None:
        return
    depot = site.at(low if unit.locomotive(site, low) else high - 1).depot
    kg_per_s = group.resolved(depot).rated() * group.engines_in(depot) / 1000
    beyond = 0.0
    for records, slack_s in ((unit.fills, _TANK_S), (unit.logs, 0), (unit.tests, 0)):
        for record in records:
            seconds = record.event.ends - record.event.starts
            most = kg_per_s * (seconds + slack_s) * _METER_ERROR
            if seconds and record.kg > most:
                part = Part.of(record, low, high, 1 - most / record.kg)
                beyond += part.kg if slack_s else 0.0
                yield part
    left = sum(fill.kg_between(low, high) for fill in unit.fills) - beyond - kg_per_s * (high - low + _TANK_S)
    for fill in sorted(unit.fills, key=lambda each: -each.kg):
        if left > 0 and (kg := fill.kg_between(low, high)) > 0:
            yield Part.of(fill, low, high, min(left / kg, 1))
            left -= kg


def _main_line(site: Site, unit: Unit, low: float, high: float) -> Iterator[Part]:
    for record in (*unit.fills, *unit.logs):
        if record.counts:
            group = unit.locomotive(site, record.event.starts)
            if group and group.is_main_line:
                source = site.at(record.event.starts).depot.sources.get(record.event.source)
                if isinstance(source, Locomotives) and source.is_on_site_by_default:
                    yield Part.of(record, low, high)
