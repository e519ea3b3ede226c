"""Every source type and vehicle category. Each package lists its own."""

from calculators import labs, motor_shops, rail_shops, road, traction, utilities
from calculators.core.depot import Group
from calculators.core.source import Source

SOURCES: list[type[Source]] = [
    *road.SOURCES,
    *traction.SOURCES,
    *utilities.SOURCES,
    *motor_shops.SOURCES,
    *rail_shops.SOURCES,
    *labs.SOURCES,
]
GROUPS: dict[str, type[Group]] = {**road.GROUPS, **traction.GROUPS}

SOURCE_TYPES: dict[str, dict[str, type[Source]]] = {
    source.TYPE: {each.METHOD: each for each in SOURCES if each.TYPE == source.TYPE} for source in SOURCES
}
"""By `type`, then by `method`."""
