"""From a site file's text to a Site."""

from collections.abc import Mapping
from datetime import date
from itertools import chain
from typing import Any

from calculators.core.depot import Spell
from factors.names import by_look, sparing_advice, suggest
from phrases import Message, msg
from services.periods import EARLIEST
from services.site.changes import KINDS, NAMED, overlaid
from services.site.checker import Checker
from services.site.epoch import EpochReader
from services.site.errors import SiteError
from services.site.essence import digest_of, settings_digest
from services.site.extras import EXTRAS
from services.site.fleet import Fleet
from services.site.layout import SECTIONS, SHAPES
from services.site.mapping_checks import read_imports
from services.site.parsing import out_of_bounds, parse_toml
from services.site.schema import Change
from services.site.site import Epoch, Site, with_new_settings
from services.site.vehicles import expanded

__all__ = ["build_site", "parse_toml", "with_overlay"]

MOST_CHANGES = 20_000
MOST_CHECKS = 200_000
"""Tables and entries, times the dates on which more than vehicles change: each is checked for each."""

_FIXED = ("id", "timezone", "vehicles_file", "country")
_UNDATED = tuple(each.name for each in EXTRAS if not each.dated)

_Step = tuple[date, list[Mapping[str, Any]]]
"""A date, and the changes that begin on it."""


def build_site(text: str, register: Mapping[str, Any] | None = None, file: str = "site file") -> Site:
    """Raise SiteError with every fault, in the file and after each of its changes."""
    with sparing_advice():
        return _built(text, register or {}, (), file)


def with_overlay(site: Site, overlay: Mapping[str, Any], file: str = "overlay") -> Site:
    """The site as it would be with these keys on all its dates. They merge as a `[[changes]]` entry's do.

    The result is for calculating only: its `text` is still the file's. Raises SiteError.
    """
    if fault := out_of_bounds(dict(overlay)):
        raise SiteError(file, [fault])
    with sparing_advice():
        return _built(site.text, site.register, (*site.overlays, overlay), file)


def _built(
    text: str, register: Mapping[str, Any], overlays: tuple[Mapping[str, Any], ...], file: str
) -> Site:
    written = parse_toml(text, file)
    checker = Checker(written, file)
    _check_keys(checker, written, "", tuple(SHAPES))
    whole = expanded(written, register)
    checker.document, spells, laid = whole.document, whole.spells, []
    checker.add(whole.faults)
    for overlay in overlays:
        _check_change(checker, overlay, "", ())
        laid.append(over := expanded(overlay, {}, under=whole.document))
        checker.add(over.faults)
        spells = _regrouped(spells, over.document["vehicles"]) | over.spells
    fleet = Fleet(spells)
    epochs = _epochs(checker, _steps(checker), tuple(each.document for each in laid), fleet)
    # A broken source would make every mapping of its events look broken too.
    sound = not any("sources" in fault or "groups" in fault or "fuels" in fault for fault in checker.faults)
    imports = read_imports(checker, [epoch.depot for epoch in with_new_settings(epochs)] if sound else [])
    if checker.faults:
        error = SiteError(file, checker.faults)
        error.document = written
        raise error
    header, settings = epochs[-1].header, settings_digest(epochs)
    return Site(
        id=header.id,
        name=header.name or header.id,
        timezone=epochs[0].depot.timezone,
        epochs=epochs,
        imports=imports,
        text=text,
        register=register,
        digest=digest_of([text, register, *overlays]),
        calculation=digest_of([settings, fleet.history([each.since for each in epochs]), spells]),
        settings=settings,
        overlays=overlays,
        register_warnings=tuple(whole.remarks),
    )


def _regrouped(spells: dict[str, list[Spell]], vehicles: object) -> dict[str, list[Spell]]:
    """An overlay's group holds for all of a vehicle's time in service."""
    moved = set(map(by_look, vehicles)) if isinstance(vehicles, dict) else set()
    return {
        name: [each._replace(group=None) if by_look(each.vehicle) in moved else each for each in own]
        for name, own in spells.items()
    }


def _steps(checker: Checker) -> list[_Step]:
    steps: dict[date, list[Mapping[str, Any]]] = {EARLIEST: []}
    if isinstance(changes := checker.document.get("changes"), list) and len(changes) > MOST_CHANGES:
        checker.note("changes", msg("may have at most {most:,} entries", most=MOST_CHANGES))
    else:
        for change, place in checker.entries("changes", Change):
            _check_change(checker, change.overlay, f"{place}.", _UNDATED)
            steps.setdefault(max(change.since, EARLIEST), []).append(change.overlay)
    dates = sum(any(map(_settings, changes)) for changes in steps.values())
    if dates and dates * _size([checker.document, *chain(*steps.values())]) > MOST_CHECKS:
        checker.note("changes", msg("are too many for a site of this size; make corrections of the oldest"))
        return [(EARLIEST, [])]
    return sorted(steps.items(), key=lambda step: step[0])


def _size(parts: list[Mapping[str, Any]]) -> int:
    """The most tables and entries that any one date can have."""
    return len(
        {
            (section, key)
            for part in parts
            for section, value in _settings(part).items()
            if isinstance(value, dict | list)
            for key in (value if isinstance(value, dict) else range(len(value)))
        }
    )


def _epochs(
    checker: Checker, steps: list[_Step], overlays: tuple[Mapping[str, Any], ...], fleet: Fleet
) -> list[Epoch]:
    states = _states(checker.document, steps)
    for overlay in overlays:
        states = _under(states, overlay)
    reader, epochs, seen = EpochReader(fleet), [], set(checker.faults)
    for step, ((since, changes), state) in enumerate(zip(steps, states, strict=True)):
        own = checker.of(state)
        for change in changes if step else [checker.document, *changes]:
            fleet.move(step, own.of(change, own.faults).section("vehicles"), own)
        for overlay in overlays:
            fleet.impose(step, own.of(overlay, own.faults).section("vehicles"), own)
        epochs.append(reader.read(own, since, step))
        checker.add(_dated(fault, since) for fault in dict.fromkeys(own.faults) if fault not in seen)
        seen.update(own.faults)
    return epochs


def _states(document: Mapping[str, Any], steps: list[_Step]) -> list[dict[str, Any]]:
    """The file as it stands from each step, without its register."""
    state, states = _settings(document), []
    for _, changes in steps:
        for change in changes:
            state = overlaid(state, _settings(change))
        states.append(state)
    return states


def _under(states: list[dict[str, Any]], overlay: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table that stands on only some dates is altered on those, and is not half made on the others."""

    def tables(state: Mapping[str, Any], section: str) -> Mapping[str, Any]:
        return found if isinstance(found := state.get(section), dict) else {}

    def applies(state: Mapping[str, Any], section: str, name: str, value: Any) -> bool:
        whole = isinstance(value, dict) and any(key in value for key in KINDS)
        return whole or name in tables(state, section) or (section, name) not in sometimes

    named = [section for section in NAMED if tables(overlay, section)]
    sometimes = {(s, name) for s in named for name in overlay[s] if any(name in tables(e, s) for e in states)}
    result: list[dict[str, Any]] = []
    for state, earlier in zip(states, [None, *states], strict=False):
        if state == earlier:
            result.append(result[-1])
        else:
            kept = {s: {n: v for n, v in overlay[s].items() if applies(state, s, n, v)} for s in named}
            result.append(overlaid(state, {**_settings(overlay), **kept}))
    return result


def _settings(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key in SECTIONS and key != "vehicles"}


def _dated(fault: Message, since: date) -> Message:
    if since == EARLIEST:
        return fault
    return msg("after the change from {since}: {fault}", since=since, fault=fault).coded("after_change")


def _check_change(checker: Checker, change: Mapping[str, Any], place: str, undated: tuple[str, ...]) -> None:
    _check_keys(checker, change, place, SECTIONS)
    header = change.get("site")
    fixed = [f"site.{key}" for key in _FIXED if isinstance(header, dict) and key in header]
    for key in (*fixed, *(name for name in undated if name in change)):
        checker.note(
            place + key, msg("cannot change by date") if place else msg("cannot change in an overlay")
        )


def _check_keys(checker: Checker, table: Mapping[str, Any], place: str, allowed: tuple[str, ...]) -> None:
    for key in table:
        if key not in allowed:
            advice = suggest(key, allowed, most=len(allowed))
            checker.note(place + key[:80], msg("unknown key; {advice}", advice=advice))
