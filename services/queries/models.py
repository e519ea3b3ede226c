"""The models and series that we know, and what a register's names come to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from calculators.core.depot import Depot
from calculators.registry import GROUPS
from factors.names import folded, nearest
from factors.table import NONE, Row, load_table
from factors.traction import SERIES, engines, usual_work
from factors.vehicles_catalogue import MODELS, ListedModel
from phrases import Message, joined, message_of
from services.errors import CannotRun
from services.readers.inputs import Input
from services.site.register import as_vehicles, read_entries
from services.site.vehicle import MOST_KINDS, Vehicle, group_for, too_many_kinds
from services.validation import describe


@dataclass(frozen=True)
class KnownModel:
    """A road vehicle's model, or a locomotive's series."""

    name: str
    field: str
    """The key that takes its name: "model" or "series"."""
    category: str
    engine: str | None
    """A kind of engine, or a locomotive's diesel."""
    spellings: Sequence[str] = ()
    measure: float | None = None
    """A bus's length in m, a truck's payload in t, a car's engine volume in l, or a diesel's power in kW."""
    euro_classes: Sequence[int] = ()
    work: str | None = None
    mark: str = "read"
    note: str = ""


@dataclass(frozen=True)
class Match:
    """What a vehicle so described would be calculated as."""

    vehicle: dict[str, Any]
    """Its fields, as under `[vehicles]`."""
    group: str | None = None
    settings: dict[str, Any] | None = None
    """Of the group that is made for it. None if it names one of the site's own."""
    description: str | None = None
    warnings: Sequence[str] = ()
    fault: Message | None = None
    nearest: Sequence[str] = ()
    """For a name that we do not know."""


@dataclass(frozen=True)
class RegisterRow:
    line: int
    name: str
    match: Match


@dataclass(frozen=True)
class RegisterPreview:
    rows: list[RegisterRow]
    vehicles: dict[str, Any]
    """The rows that could be read, as the site file's `[vehicles]`."""


def known_models(text: str = "", most: int | None = None) -> list[KnownModel]:
    """Those with the text in one of their names; or, if there are none, the nearest."""
    every = [*map(_model, load_table(MODELS).rows.values()), *_series()]
    wanted = folded(text[:80])
    found = [
        each
        for each in every
        if any(
            part in fold
            for name in (each.name, *each.spellings)
            for part, fold in zip(wanted, folded(name), strict=True)
        )
    ]
    if not found:
        named = {name: each for each in every for name in (*each.spellings, each.name)}
        found = list({named[name].name: named[name] for name in nearest(text[:80], named, 12, 0.6)}.values())
    return found[:most]


def match_vehicles(vehicles: Sequence[str | dict[str, Any]]) -> list[Match]:
    """Each is a model's or series' name, or the fields of a `Vehicle`."""
    depot = Depot(ZoneInfo("UTC"), [0.0] * 12)
    kinds: dict[str, Match] = {}
    found = []
    for each in vehicles:
        fields = {"model": each} if isinstance(each, str) else each
        try:
            vehicle = Vehicle.model_validate(fields)
        except ValidationError as error:
            found.append(Match(fields, fault=joined((text for _, text in describe(error, Vehicle)), "; ")))
            continue
        if vehicle.kind not in kinds:
            if len(kinds) >= MOST_KINDS:
                raise CannotRun(too_many_kinds())
            kinds[vehicle.kind] = _match(depot, vehicle)
        found.append(replace(kinds[vehicle.kind], vehicle=fields))
    return found


def match_register(source: Input) -> RegisterPreview:
    """Every row of a register as it would be read. Raises FileError if the file holds none."""
    entries = read_entries(source)
    matches = match_vehicles([each.fields for each in entries])
    rows = [
        RegisterRow(
            entry.line, entry.vehicle, Match(entry.fields, fault=entry.fault) if entry.fault else match
        )
        for entry, match in zip(entries, matches, strict=True)
    ]
    return RegisterPreview(rows, as_vehicles(entries))


def _match(depot: Depot, vehicle: Vehicle) -> Match:
    if vehicle.group:
        return Match({}, vehicle.group)
    try:
        name, settings = group_for(vehicle)
        group = GROUPS[settings["category"]].model_validate(settings)
        warnings = group.warnings(depot)
        return Match({}, name, settings, group.describe(depot), warnings)
    except ValueError as error:
        written = vehicle.series or vehicle.model
        return Match(
            {},
            fault=message_of(error),
            nearest=[each.name for each in known_models(written, 5)] if written else [],
        )


def _model(row: Row) -> KnownModel:
    model = ListedModel(row)
    facts = row.names, model.measure, model.euro_classes
    return KnownModel(
        row.key,
        "model",
        model.category,
        model.cell("engine"),
        *facts,
        mark=row.statuses["measure"],
        note=row.note,
    )


def _series() -> list[KnownModel]:
    b1, found = load_table("rail B.1"), {}
    for engine in engines(b1):
        for name in engine.series:
            if "(" not in name and "З" not in name:
                found[name] = KnownModel(
                    name,
                    "series",
                    "locomotive",
                    engine.diesels[0],
                    measure=engine.power_kw,
                    work=usual_work(b1, name),
                )
    for name, row in load_table(SERIES).rows.items():
        diesel, power = row.cells["diesel"].split("|")[0], float(row.cells["power_kw"])
        found[name] = KnownModel(
            name,
            "series",
            "locomotive",
            None if diesel == NONE else diesel,
            measure=power,
            work=row.cells["work"],
            mark=row.statuses["diesel"],
            note=row.note,
        )
    return list(found.values())
