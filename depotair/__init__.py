"""depotair for notebooks and other programs.

    site = depotair.load_site("site.toml")
    with depotair.open("depotair.db", sites=[site]) as ledger:
        ledger.ingest("gate.csv", mapping="gate")
        pandas.DataFrame(ledger.totals(by="month"))

Rows are dataclasses with the fields of the commands' JSON. Each of our errors is a `DepotairError`.
Messages are strings in English, which `render(message, "ru")` and `localised(rows, "ru")` give in Russian.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from phrases import DepotairError, Message, localised, render
from services.errors import CannotRun, Unavailable

if TYPE_CHECKING:
    from calculators.core.model import Invalid
    from depotair.ledger import Ledger, open
    from depotair.sites import calculate, estimate, load_site
    from services.site.errors import SiteError
    from services.site.site import Site

__all__ = [
    "CannotRun",
    "DepotairError",
    "Invalid",
    "Ledger",
    "Message",
    "Site",
    "SiteError",
    "Unavailable",
    "calculate",
    "estimate",
    "load_site",
    "localised",
    "open",
    "render",
]

# Each is loaded on first use, so that `python -m depotair` starts as quickly as the command.
_HOMES = {
    "Invalid": "calculators.core.model",
    "Site": "services.site.site",
    "SiteError": "services.site.errors",
    **dict.fromkeys(("Ledger", "open"), "depotair.ledger"),
    **dict.fromkeys(("calculate", "estimate", "load_site"), "depotair.sites"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
