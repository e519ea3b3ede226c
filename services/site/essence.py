"""The part of a site's settings that can change an event's grams or verdict."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from factors.substances import substances
from services.site.site import Epoch

_LABELS = ("name", "number", "plan", "stationary", "organised", "exhaust_flow", "place", "devices")
"""A source's settings that only reports, estimates and dispersion read."""


def essence(epoch: Epoch) -> dict[str, Any]:
    """Plain data, by section. It leaves out the register."""
    depot, document, built_in = epoch.depot, epoch.document, substances()
    checked = {
        getattr(source, "substance", "") for source in depot.sources.values() if source.METHOD == "labs"
    }
    return {
        "site": [depot.timezone.key, depot.monthly_mean_c, depot.nox_split, dict(depot.hydrocarbons)],
        "fuels": document.get("fuels", {}),
        "groups": document.get("groups", {}),
        "sources": {name: _of_source(settings) for name, settings in document.get("sources", {}).items()},
        "overrides": [_without(each, ("origin",)) for each in document.get("overrides", [])],
        # A cleaner catches by a substance's kind, and its inspection judges by the hazard class.
        "kinds": {
            name: each.kind
            for name, each in depot.substances.items()
            if name not in built_in or each.kind != built_in[name].kind
        },
        "classes": {
            name: depot.substances[name].hazard_class for name in checked if name in depot.substances
        },
    }


def settings_digest(epochs: Sequence[Epoch]) -> str:
    """Of the essence of every date."""
    history: list[tuple[Any, dict[str, Any]]] = []
    last: dict[str, Any] = {}
    for epoch, earlier in zip(epochs, [None, *epochs], strict=False):
        if earlier is None or any(
            value is not earlier.document.get(key) for key, value in epoch.document.items()
        ):
            now = essence(epoch)
            if change := {key: value for key, value in now.items() if value != last.get(key)}:
                history.append((epoch.since, change))
            last = now
    return digest_of(history)


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def _of_source(settings: Mapping[str, Any]) -> dict[str, Any]:
    return _without(settings, (*_LABELS, "stacks"))


def _without(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in keys}
