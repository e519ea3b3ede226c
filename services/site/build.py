"""From a site file's text to a Site."""

import hashlib
import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from factors.names import suggest
from services.periods import EARLIEST
from services.site.changes import overlaid
from services.site.epoch import SECTIONS, Checker, read_epoch
from services.site.errors import SiteError
from services.site.mapping_checks import read_imports
from services.site.schema import Change
from services.site.site import Site

_FIXED = ("id", "timezone", "vehicles_file")
_SLIPS = {
    r"=[^\"]*[“”„«»‘’]|^\s*[“”„«»‘’]": 'use straight quotation marks: "',
    r"[\xa0\u202f\u200b]": "the line holds a no-break or invisible space; type its spaces again",
    r"=\s*-?\d+,\d+\s*$": "write decimals with a point",
    r"=[^\"]*[−–]\d": "write the minus sign as -",
    r"^```": "remove the ``` lines",
    r"^[^\"'=]*[^\x00-\x7f]": "put a name with Cyrillic letters in quotation marks",
}
_NO_EFFECT_ON_GRAMS = {
    "site": ("name", "working_days", "vehicles_file"),
    "sources": ("name", "number", "plan"),
}


def parse_toml(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SiteError(file, [f"not valid TOML: {error}{_typing_slip(text, str(error))}"]) from None


def _typing_slip(text: str, error: str) -> str:
    """What is likely wrong on the line that the parser names."""
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].partition("#")[0]
    return next((f"; {advice}" for slip, advice in _SLIPS.items() if re.search(slip, line)), "")


def build_site(text: str, register: Mapping[str, str] | None = None, file: str = "site file") -> Site:
    """Raise SiteError with every fault, in the file and after each of its changes."""
    register = register or {}
    document = parse_toml(text, file)
    checker = Checker(document)
    _check_keys(checker, document, "", (*SECTIONS, "changes", "imports"))
    states = [(EARLIEST, {**document, "vehicles": {**register, **checker.section("vehicles")}})]
    for change, place in sorted(checker.entries("changes", Change), key=lambda entry: entry[0].since):
        _check_keys(checker, change.overlay, f"{place}.", SECTIONS)
        if isinstance(header := change.overlay.get("site"), dict):
            checker.faults += [
                f"{place}.site.{key}: cannot change by date" for key in _FIXED if key in header
            ]
        state = overlaid(states[-1][1], change.overlay)
        if states[-1][0] == change.since:
            states.pop()
        states.append((change.since, state))

    epochs, seen = [], set(checker.faults)
    for since, state in states:
        epoch, faults = read_epoch(state, since)
        when = "" if since == EARLIEST else f"after the change from {since}: "
        checker.faults += [when + fault for fault in dict.fromkeys(faults) if fault not in seen]
        seen.update(faults)
        epochs += [epoch] if epoch else []
    # A broken source would make every mapping of its events look broken too.
    sound = not any("sources" in fault or "groups" in fault or "fuels" in fault for fault in checker.faults)
    imports = read_imports(checker, [epoch.depot for epoch in epochs] if sound else [])
    if checker.faults:
        raise SiteError(file, checker.faults)
    header = states[-1][1]["site"]
    return Site(
        id=header["id"],
        name=header.get("name", header["id"]),
        timezone=epochs[0].depot.timezone,
        epochs=epochs,
        imports=imports,
        text=text,
        register=register,
        digest=_digest([text, register]),
        calculation=_calculation(states),
    )


def _check_keys(checker: Checker, table: Mapping[str, Any], place: str, allowed: tuple[str, ...]) -> None:
    checker.faults += [
        f"{place}{key}: unknown key; {suggest(key, allowed, most=len(allowed))}"
        for key in table
        if key not in allowed
    ]


def _calculation(states: list[tuple[Any, dict[str, Any]]]) -> str:
    def without(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if key not in keys}

    essence: list[tuple[Any, dict[str, Any]]] = []
    for since, state in states:
        kept = without(state, ("limits", "imports", "changes"))
        kept["site"] = without(state["site"], _NO_EFFECT_ON_GRAMS["site"])
        kept["sources"] = {
            name: without(settings, _NO_EFFECT_ON_GRAMS["sources"])
            for name, settings in state.get("sources", {}).items()
        }
        if not essence or kept != essence[-1][1]:
            essence.append((since, kept))
    return _digest(essence)


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()
