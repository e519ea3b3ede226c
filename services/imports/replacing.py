"""What a replace covers: a file's days, its sources and devices, and perhaps only its one vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from phrases import msg
from services.errors import CannotRun
from services.imports.batches import Reading
from services.imports.extent import Extent
from services.imports.target import Target
from services.ledger.imports import Cover
from services.periods import midnight
from services.readers.errors import FileError
from services.site.row_ids import vehicle_key
from services.site.site import Site

Replacement = tuple[str, list[Reading], Cover]
"""The names of some files, their rows, and what they are together the whole truth for."""


def replacements(
    files: Sequence[tuple[str, Reading]], target: Target, every_vehicle: bool, notes: list[str]
) -> Iterator[Replacement]:
    """Files of the same days make one import, or each would withdraw the rows of the one before."""
    if target.site is None:
        raise CannotRun(msg("a replace is for one site; give --site"))
    covered = [
        (name, [reading], _cover(name, reading.extent(), target.site, every_vehicle, notes))
        for name, reading in files
    ]
    pending: Replacement | None = None
    for name, readings, cover in sorted(covered, key=lambda each: each[2].low):
        if pending and cover.low < pending[2].high:
            pending = (f"{pending[0]}, {name}"[:1000], pending[1] + readings, _joined(pending[2], cover))
        else:
            yield from [pending] if pending else []
            pending = (name, readings, cover)
    yield from [pending] if pending else []


def _cover(name: str, extent: Extent, site: Site, every_vehicle: bool, notes: list[str]) -> Cover:
    tracks = {track for track in extent.tracks if track.site == site.id}
    if not extent.days or not tracks:
        raise FileError(
            name, msg("no row of this site has a time that can be read, so there are no days to replace")
        )
    if outlier := extent.outlier():
        place, day, days = outlier
        fault = msg(
            "{day} lies {days} days from the file's other rows, and a replace would withdraw all that "
            "is between them; correct the date, or import the two parts as files of their own",
            day=day,
            days=days,
        )
        raise FileError(place, fault.coded("outlying_date"))
    vehicles = None
    if extent.is_card and not every_vehicle:
        vehicles = _names_of(extent.vehicles, site)
        note = msg(
            "{file}: all its rows are of one vehicle, so only that is replaced, "
            "unless you ask for every vehicle",
            file=name,
        )
        notes.append(note.coded("one_vehicle"))
    return Cover(
        midnight(extent.first_day, site.timezone),
        midnight(extent.last_day + timedelta(1), site.timezone),
        frozenset((track.source, track.device) for track in tracks),
        vehicles,
        types=frozenset(track.type for track in tracks),
    )


def _names_of(keys: frozenset[str], site: Site) -> frozenset[str]:
    """An earlier file may have called the vehicle by its other name."""
    depot = site.epochs[-1].depot
    meant = {depot.registered(key) for key in keys} - {None}
    return keys | {
        vehicle_key(name) for name in (*depot.vehicles, *depot.spells) if depot.registered(name) in meant
    }


def _joined(one: Cover, other: Cover) -> Cover:
    return replace(
        one,
        high=max(one.high, other.high),
        senders=one.senders | other.senders,
        vehicles=one.vehicles | other.vehicles if one.vehicles and other.vehicles else None,
        types=(one.types or frozenset()) | (other.types or frozenset()),
    )
