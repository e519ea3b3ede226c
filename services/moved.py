"""The one table of what has moved since a release, and the means by which the old paths still work."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MODULES = {
    "services.imports.checking": "services.site.mapping_checks",
    "services.imports.encodings": "services.readers.encodings",
    "services.imports.errors": "services.readers.errors",
    "services.imports.fields": "services.site.event_fields",
    "services.imports.headers": "services.readers.headers",
    "services.imports.inputs": "services.readers.inputs",
    "services.imports.lines": "services.readers.lines",
    "services.imports.mapping": "services.site.mapping",
    "services.imports.numbers": "services.readers.numbers",
    "services.imports.register": "services.site.register",
    "services.imports.tables": "services.readers.tables",
    "services.imports.times": "services.readers.times",
    "services.imports.workbooks": "services.readers.workbooks",
    "services.ledger.cells": "services.figures.cells",
    "services.ledger.days": "services.figures.days",
    "services.ledger.packing": "services.figures.packing",
    "services.ledger.series": "services.figures.series",
    "services.ledger.summary": "services.figures.summary",
    "services.ledger.windows": "services.figures.windows",
    "services.page": "services.api.page",
    "services.pipeline.messages": "services.readers.messages",
    "services.queries.basis": "services.basis",
    "services.report.masses": "services.queries.masses",
    "services.report.sources": "services.queries.inventory",
    "services.report.words": "phrases.language",
}
NAMES = {
    "services.ledger.sites:outdated_events": "services.pipeline.mixed:outdated_events",
    "services.ledger.sites:publish": "services.ledger.publications:publish",
}
"""Names that have left a module, as "old.module:name": "new.module:name". The old module must still exist, or
be in `MODULES`."""


def _new_path(name: str) -> str | None:
    for old, new in MODULES.items():
        if name == old or name.startswith(old + "."):
            return new + name.removeprefix(old)
    return None


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_path(name) else None

    def exec_module(self, module: ModuleType) -> None:
        # The import system returns whatever then stands under the name.
        sys.modules[module.__name__] = import_module(str(_new_path(module.__name__)))


def moved_name(module: str, name: str) -> Any:
    """For a module that a name has left: `__getattr__ = partial(moved_name, __name__)`."""
    for old, new in NAMES.items():
        old_module, old_name = old.split(":")
        if name == old_name and module == MODULES.get(old_module, old_module):
            new_module, new_name = new.split(":")
            return getattr(import_module(new_module), new_name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def install() -> None:
    # Ahead of the usual finders, which would load a moved package's modules a second time.
    sys.meta_path.insert(0, _Finder())
