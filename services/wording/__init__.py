"""Gathering every phrase that the product can say, so that the catalogue can be held to them.

Each module here with a `gather()` finds one kind: literals in the code, the models' docstrings, and so on.
"""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PACKAGES = ("factors", "calculators", "services", "depotair")


class Found(NamedTuple):
    """One use of a phrase."""

    file: str
    """From the project's root."""
    text: str
    plural: str | None = None
    context: str | None = None
    has_fields: bool = False
    """Whether its braces are fields to fill."""


def gathered() -> Iterator[Found]:
    for found in pkgutil.iter_modules(__path__):
        if not found.name.startswith("_"):
            module = import_module(f"{__name__}.{found.name}")
            yield from getattr(module, "gather", tuple)()
