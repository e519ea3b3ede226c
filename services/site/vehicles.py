"""Turning a register of described vehicles into groups, second names and times in service."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Any

from pydantic import ValidationError

from calculators.core.depot import Spell
from calculators.road.group import category_of
from factors.names import by_look
from factors.table import MissingFactor, load_table
from factors.vehicles_catalogue import MODELS, unknown_model
from phrases import Message, msg, msgn
from services.site.fleet import looks
from services.site.vehicle import MOST_KINDS, Vehicle, group_for, too_many_kinds
from services.validation import describe


@dataclass
class Expanded:
    """A site file whose every vehicle names a group."""

    document: dict[str, Any]
    spells: dict[str, list[Spell]] = field(default_factory=dict)
    """For `Depot.spells`."""
    faults: list[Message] = field(default_factory=list)
    remarks: list[Message] = field(default_factory=list)
    """What is wrong, but need not stop the site from loading."""


def expanded(
    document: Mapping[str, Any], register: Mapping[str, Any], under: Mapping[str, Any] | None = None
) -> Expanded:
    """`under` is the expanded file over which `document` is an overlay. What is malformed passes through."""
    own = document.get("vehicles", {})
    if isinstance(own, dict) and register:
        # The file's own word on a vehicle is the last, and `false` takes it out.
        said, listed = set(looks(own)), set(spelt := looks(register))
        own = {
            **{name: register[name] for name, look in zip(register, spelt, strict=True) if look not in said},
            **{
                name: value
                for name, value in own.items()
                if value is not False or by_look(name) not in listed
            },
        }
    expansion = _Expansion(_table(under or {}, "groups"))
    result = expansion.of({**document, "vehicles": own})
    if isinstance(changes := result.get("changes"), list):
        result["changes"] = [expansion.of(each) if isinstance(each, dict) else each for each in changes]
    if expansion.made and isinstance(groups := result.get("groups", {}), dict):
        result["groups"] = expansion.made | {
            name: expansion.made.get(name, {}) | each if isinstance(each, dict) else each
            for name, each in groups.items()
        }
    spells = expansion.spells()
    return Expanded(result, spells, [*expansion.faults, *expansion.unknown()], expansion.remarks)


class _Expansion:
    def __init__(self, groups: Mapping[str, Any]) -> None:
        self.made: dict[str, dict[str, Any]] = {}
        self.faults: list[Message] = []
        self.remarks: list[Message] = []
        self._groups = dict(groups)
        """The site's own, as last given."""
        self._kinds: dict[str, str | Message] = {}
        self._unknown: Counter[tuple[str, Message]] = Counter()
        self._names: dict[str, list[tuple[Spell, Vehicle]]] = {}

    def of(self, part: Mapping[str, Any]) -> dict[str, Any]:
        """The file, or one of its changes."""
        result = dict(part)
        groups, vehicles = _table(part, "groups"), _table(part, "vehicles")
        self._groups = groups | self._groups
        if not set(map(type, vehicles.values())) <= {str}:
            grouped = {name: self._grouped(name, value) for name, value in vehicles.items()}
            result["vehicles"] = {name: group for name, group in grouped.items() if group is not None}
        if groups:
            result["groups"] = {name: self._categorised(name, each) for name, each in groups.items()}
            self._groups |= result["groups"]
        return result

    def _categorised(self, name: str, settings: Any) -> Any:
        if not isinstance(settings, dict) or "category" in settings:
            return settings
        earlier = self.made.get(name) or _table(self._groups, name)
        usual = earlier.get("category")
        category = "locomotive" if "series" in settings else category_of(settings, usual)
        if not (category or usual) and isinstance(model := settings.get("model"), str):
            self.faults.append(unknown_model(load_table(MODELS), model).at(key=f"groups.{name}.model"))
        return {"category": category, **settings} if category else settings

    def _grouped(self, name: str, value: Any) -> Any:
        """A vehicle's group. None if it is at fault."""
        entries = [value] if isinstance(value, dict) else value
        if not (isinstance(entries, list) and entries and all(isinstance(each, dict) for each in entries)):
            return value
        try:
            vehicles = sorted(map(Vehicle.model_validate, entries), key=lambda each: each.since or date.min)
        except ValidationError as error:
            self.faults += [text for _, text in describe(error, Vehicle, f'vehicles."{name[:80]}"')]
            return None
        groups = [self._group(each) for each in vehicles]
        for vehicle, group in zip(vehicles, groups, strict=True):
            then = None if vehicle is vehicles[-1] else group
            spell = Spell(name, vehicle.since or date.min, vehicle.until or date.max, then)
            second = [] if vehicle.fleet_number is None else [str(vehicle.fleet_number)]
            for each in dict.fromkeys(map(by_look, (name, *second))):
                self._names.setdefault(each, []).append((spell, vehicle))
        return groups[-1]

    def _group(self, vehicle: Vehicle) -> str | None:
        if vehicle.group:
            return vehicle.group
        kind = vehicle.kind
        if kind not in self._kinds and len(self._kinds) >= MOST_KINDS:
            self._unknown["", too_many_kinds()] += 1
            return None
        if kind not in self._kinds:
            self._kinds[kind] = self._new_group(vehicle)
        if isinstance(group := self._kinds[kind], Message):
            self._unknown[vehicle.series or vehicle.model or "", group] += 1
            return None
        return group

    def _new_group(self, vehicle: Vehicle) -> str | Message:
        try:
            name, settings = group_for(vehicle)
        except MissingFactor as error:
            written = by_look(vehicle.series or vehicle.model or "")
            return next((name for name in self._groups if by_look(name) == written), error.message)
        name = next((own for own in self._groups if by_look(own) == by_look(name)), name)
        self.made[name] = self.made.get(name, {}) | settings
        return name

    def unknown(self) -> Iterator[Message]:
        """Each model once, however it is spelt."""
        counts: dict[str, tuple[str, Message, int]] = {}
        for (name, fault), count in self._unknown.items():
            first, said, earlier = counts.get(by_look(name), (name, fault, 0))
            counts[by_look(name)] = first, said, earlier + count
        for name, fault, count in counts.values():
            group = msg("; or describe them all in a group of that name") if name else ""
            told = msgn("{count} vehicle: {fault}", "{count} vehicles: {fault}", count, fault=fault + group)
            yield told.coded("unknown_model").at(key="vehicles")

    def spells(self) -> dict[str, list[Spell]]:
        """A name may pass from one vehicle to another, but may not mean two at once."""
        found = {}
        for look, uses in self._names.items():
            uses = sorted(dict(uses).items(), key=lambda use: use[0][1:3])
            clashes = [(a, b) for a, b in pairwise(uses) if b[0].since <= a[0].until and _differ(a[0], b[0])]
            spells = [spell for spell, _ in uses]
            if clashes:
                (first, one), (second, other) = clashes[0]
                spells = [spell for spell in spells if by_look(spell.vehicle) == look]
                if first.vehicle == second.vehicle:
                    self.faults.append(
                        msg("its times in service overlap").at(key=f'vehicles."{first.vehicle}"')
                    )
                    continue
                fault = msg(
                    "{name!r} names both {first!r} and {second!r}; correct it, or give their dates in "
                    "service",
                    name=str(other.fleet_number or one.fleet_number),
                    first=first.vehicle,
                    second=second.vehicle,
                ).at(key="vehicles")
                # A register of groups may hold any other columns, so it loads, and the name is not used.
                (self.remarks if one.group and other.group else self.faults).append(fault)
            if any(spell != Spell(spell.vehicle) or by_look(spell.vehicle) != look for spell in spells):
                found[look] = spells
        return found


def _differ(one: Spell, other: Spell) -> bool:
    return by_look(one.vehicle) != by_look(other.vehicle) or one.group != other.group


def _table(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    return found if isinstance(found := document.get(key), dict) else {}
