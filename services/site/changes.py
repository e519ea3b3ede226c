"""Laying a dated change, or a what-if, over a site file."""

from collections.abc import Mapping
from typing import Any

from services.site.extras import EXTRAS

NAMED = ("groups", "sources", "fuels", *(each.name for each in EXTRAS if each.shape == "named"))
"""The sections from which a change may remove a table."""
KINDS = ("type", "category")


def overlaid(document: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge and anything else replaces. A group, source or fuel set to false is gone.

    What the change does not touch stays the same object. Vehicles are `Fleet`'s to move.
    """
    merged = dict(document)
    for section, new in change.items():
        old = document.get(section)
        if not (isinstance(old, dict) and isinstance(new, dict)):
            merged[section] = new
        elif section in NAMED:
            tables = merged[section] = dict(old)
            for name, value in new.items():
                if value is False and name in old:
                    del tables[name]
                else:
                    tables[name] = _merged(old.get(name), value)
        else:
            merged[section] = _merged(old, new, kinds=())
    return merged


def _merged(old: Any, new: Any, kinds: tuple[str, ...] = KINDS) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    # The settings of one type or category mean nothing to another.
    if any(key in old and key in new and old[key] != new[key] for key in kinds):
        return dict(new)
    return {**old, **{key: _merged(old.get(key), value, kinds) for key, value in new.items()}}
