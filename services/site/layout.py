"""The one list of a site file's top-level keys, and how each is written."""

from typing import Any

from calculators.core.depot import Fuel
from services.site.extras import EXTRAS
from services.site.mapping import Import
from services.site.schema import Change, Header, Limit, Override, OwnSubstance
from services.site.sections import Section, Shape, entries, named, table

WITH_ONE_MODEL: tuple[Section[Any], ...] = (
    table("site", Header),
    named("fuels", Fuel),
    named("substances", OwnSubstance),
    named("imports", Import),
    entries("limits", Limit),
    entries("overrides", Override),
    entries("changes", Change),
    *EXTRAS,
)
SHAPES: dict[str, Shape] = {
    **{each.name: each.shape for each in WITH_ONE_MODEL},
    # A group's category and a source's type choose its model, and a vehicle may be only its group's name.
    "groups": "named",
    "vehicles": "named",
    "sources": "named",
}
SECTIONS = tuple(name for name in SHAPES if name not in ("changes", "imports"))
"""Those that make up the site as it stands on a date."""
