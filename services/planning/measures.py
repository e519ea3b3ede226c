"""The measures that a depot can take, each as an overlay and a change to its events."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from calculators.core.depot import Depot
from calculators.road.group import RoadGroup
from calculators.road.parking import Parking
from calculators.shapes.cleaning import Cleaned
from calculators.traction.events import LocoDuty
from calculators.traction.group import locomotive
from calculators.traction.profiles import mode_profiles
from factors.traction import TESTS
from phrases import Message, joined, msg
from services.pipeline.assess import parse_event
from services.planning.whatif import Transform
from services.site.site import Epoch, Site

_WARM_UP_KEPT = 0.5
_IDLING_KEPT = 0.7
_CAPTURE = 0.85
_MOST_CLEANERS = 3
_OF_THE_OLD_VEHICLES = ("design", "leaded", "catalyst", "like", "factors")


@dataclass(frozen=True)
class Measure:
    name: str
    """Its kind, and after a colon the source or group that it is for."""
    title: Message
    assumes: Message
    overlay: Mapping[str, Any] = field(default_factory=dict)
    transform: Transform | None = None
    types: tuple[str, ...] = ()
    """The events that `transform` takes."""


@dataclass(frozen=True)
class Harm:
    """How much each source and group emitted, in whatever the measures are ranked by."""

    by_source: Mapping[tuple[str, str], float]
    """By source and pollutant."""
    by_group: Mapping[str, float]
    logged_groups: frozenset[str]
    """The locomotives' groups whose duty logs give their grams."""


def measures(site: Site, epoch: Epoch, harm: Harm) -> Iterator[Measure]:
    """Those that fit the site as it stands in this epoch."""
    depot, active = epoch.depot, {source for source, _ in harm.by_source}
    parks = {
        name: each for name, each in depot.sources.items() if name in active and isinstance(each, Parking)
    }
    road = {name: each for name in harm.by_group if isinstance(each := depot.groups.get(name), RoadGroup)}
    for name, park in parks.items():
        yield from _storage(name, park)
    if unchecked := [name for name, group in road.items() if not group.eco_control]:
        yield Measure(
            "eco_control",
            msg("Regular checks and tuning of engines"),
            msg("Every group is checked regularly, and its warm-up and idling fall by NIIAT table 2.19."),
            {"groups": {name: {"eco_control": True} for name in unchecked}},
        )
    if parks:
        yield _shorter_warm_ups(epoch)
    if road:
        worst = max(road, key=lambda name: harm.by_group[name])
        yield from _replacements(worst, road[worst], depot)
    if harm.logged_groups:
        yield _less_idling(site)
    yield from _cleaners(depot, harm)


def _storage(name: str, park: Parking) -> Iterator[Measure]:
    def without_night_warm_ups(event: dict[str, Any]) -> dict[str, Any] | None:
        return None if str(event.get("source")) == name else event

    def measure(kind: str, storage: str, title: Message, assumes: Message) -> Measure:
        overlay = {"sources": {name: {"storage": storage}}}
        return Measure(f"{kind}:{name}", title, assumes, overlay, without_night_warm_ups, ("parking_warmup",))

    if park.storage == "open":
        yield measure(
            "engine_heating",
            "open_heated",
            msg("Engine heating at {source!r}", source=park.name or name),
            msg(
                "Every place has engine heating, so warm-ups follow note 3 of NIIAT table 2.20, and none is "
                "needed in the night. Measured warm-up times stay. The heaters' own emission is not counted."
            ),
        )
    if park.storage != "closed_heated":
        yield measure(
            "heated_garage",
            "closed_heated",
            msg("A heated garage in place of {source!r}", source=park.name or name),
            msg(
                "Engines start warm, need 1.5 minutes, and none in the night; distances and measured warm-up "
                "times stay. A garage is a stationary source, and is charged. Heating it is not counted."
            ),
        )


def _shorter_warm_ups(epoch: Epoch) -> Measure:
    def shortened(event: dict[str, Any]) -> dict[str, Any]:
        measured = event.get("warmup_min")
        return (
            event | {"warmup_min": measured * _WARM_UP_KEPT} if isinstance(measured, int | float) else event
        )

    table = epoch.depot.table("niiat 2.20")
    halved = [
        {
            "table": table.id,
            "row": key,
            "values": {
                column: table.factor(key, column).value * _WARM_UP_KEPT
                for column in table.columns
                if row.cells.get(column, "")[:1].isdigit()
            },
            "origin": "what-if",
        }
        for key, row in table.rows.items()
    ]
    return Measure(
        "shorter_warmups",
        msg("Warm-ups half as long"),
        msg("Each warm-up before an exit, tabled or measured, takes half the time. Night warm-ups stay."),
        {"overrides": [*epoch.document.get("overrides", ()), *halved]},
        shortened,
        ("parking_exit",),
    )


def _replacements(name: str, group: RoadGroup, depot: Depot) -> Iterator[Measure]:
    def measure(kind: str, title: Message, assumes: Message, **settings: Any) -> Measure:
        gone = {key: None for key in _OF_THE_OLD_VEHICLES if getattr(group, key) is not None}
        return Measure(f"{kind}:{name}", title, assumes, {"groups": {name: gone | settings}})

    fuel, line = group.fuel(depot), group.line(depot)
    if fuel in ("diesel", "petrol") and line is not None and line.design != "modern":
        yield measure(
            "newer_vehicles",
            msg("Euro-5 vehicles in place of group {group}", group=name),
            msg(
                "The same size, fuel and trips, by the tables for modern vehicles. Those date from 1998, and "
                "probably overstate Euro-5 engines."
            ),
            euro=5,
            engine=fuel,
        )
    if fuel != "cng":
        yield measure(
            "gas_vehicles",
            msg("Natural-gas vehicles in place of group {group}", group=name),
            msg(
                "The same size and trips, by the tables' rows for gas engines, which are old designs and "
                "may be borrowed from trucks. Fuel dispensed, and so CO2, stays as recorded."
            ),
            engine="cng",
        )
    yield measure(
        "electric_vehicles",
        msg("Electric vehicles in place of group {group}", group=name),
        msg(
            "The same trips with no exhaust. Cabin heaters and the power station are not counted. "
            "Fuel dispensed, and so CO2, stays as recorded."
        ),
        engine="electric",
    )


def _less_idling(site: Site) -> Measure:
    def shut_down(fields: dict[str, Any]) -> dict[str, Any]:
        try:
            event, source, depot = parse_event(dict(fields), site)
            if not isinstance(event, LocoDuty) or event.work in TESTS:
                return fields
            group = locomotive(depot, source.group_of(event, depot)[0])  # type: ignore[attr-defined]
            seconds = event.by_mode(group.notches)
        except ValueError:
            return fields
        if not seconds or not seconds.get("idle"):
            return fields
        fewer = {**seconds, "idle": seconds["idle"] * _IDLING_KEPT}
        changed = {key: value for key, value in fields.items() if key not in ("mode", "notch", "load")}
        if event.fuel_kg:
            profiles = mode_profiles(group, depot, 1, 0.0)
            changed["fuel_kg"] = (
                event.fuel_kg * profiles.terms(fewer, None)[1] / profiles.terms(seconds, None)[1]
            )
        return changed | {"mode_seconds": fewer}

    return Measure(
        "less_idling",
        msg("Less idling of locomotives"),
        msg(
            "Engines are shut down for 30% of their logged idling. Restarts and keeping them warm are not "
            "counted, nor are locomotives that are known by their fuel alone."
        ),
        transform=shut_down,
        types=("loco_duty",),
    )


def _cleaners(depot: Depot, harm: Harm) -> Iterator[Measure]:
    caught: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for (name, pollutant), amount in harm.by_source.items():
        source = depot.sources.get(name)
        if not isinstance(source, Cleaned) or source.capture is not None:
            continue
        if source.is_stationary and source.cleaner_takes(depot, pollutant):
            caught[name][pollutant] = amount
    for name in sorted(caught, key=lambda name: -sum(caught[name].values()))[:_MOST_CLEANERS]:
        yield Measure(
            f"cleaner:{name}",
            msg("A gas cleaner at {source!r}", source=depot.sources[name].name or name),
            msg(
                "It never stops, and captures 85% of these: {names}.",
                names=joined((depot.substances[each].label for each in sorted(caught[name])), "; "),
            ),
            {"sources": {name: {"capture": _CAPTURE}}},
        )
