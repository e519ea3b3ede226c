"""The short names of source types, events, settings and choices, for forms and reports.

A name gives its own title and unit: `ramp_km` reads "Ramp", in km. `Field(title=...)` or a row of
`titles.csv` words it better. The catalogue holds the Russian.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from factors.bilingual import in_both
from factors.table import read_list
from phrases import Message, phrase

# The longer of two endings that overlap comes first.
_UNITS = {
    "kg_per_kwh": "kg/kWh",
    "kg_per_l": "kg/l",
    "kg_per_h": "kg/h",
    "g_per_s": "g/s",
    "g_per_l": "g/l",
    "mg_per_m3": "mg/m³",
    "mg_m3": "mg/m³",
    "ug_m3": "µg/m³",
    "mg_l": "mg/l",
    "m3_per_h": "m³/h",
    "m3_h": "m³/h",
    "m3_per_s": "m³/s",
    "m3_s": "m³/s",
    "m_per_s": "m/s",
    "m_s": "m/s",
    "km_h": "km/h",
    "t_per_year": "t/year",
    "t_per_h": "t/h",
    "per_m": "1/m",
    "pct": "%",
    "c": "°C",
    "um": "µm",
    "m2": "m²",
    "m3": "m³",
    "kw": "kW",
    "mw": "MW",
    "mj": "MJ",
    "ah": "A·h",
    "dba": "dBA",
    "kpa": "kPa",
    "mmhg": "mmHg",
    **{same: same for same in ("ppm", "km", "mm", "m", "h", "min", "s", "kg", "t", "hp", "l")},
}


class Setting(NamedTuple):
    title: Message
    unit: Message | None
    refers: str | None
    """What of the site's it names: a group, source, fuel, vehicle or substance."""


@cache
def _worded() -> dict[tuple[str, str], dict[str, str]]:
    rows = read_list(Path(__file__).with_suffix(".csv"))
    return {(row["kind"], row["name"]): row for row in rows}


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def title_of(kind: str, name: str) -> Message:
    """Of a source's `type`, an `event`'s type, a `family` of types, or a `group`'s model."""
    row = _worded().get((kind, name))
    return phrase(row["title"] if row else _spaced(name).capitalize(), kind)


def setting(model: type[BaseModel] | None, name: str, title: str | None = None) -> Setting:
    """A key of a site file or a field of an event. `title` is the field's own."""
    names = [f"{each.__name__}.{name}" for each in (model.__mro__ if model else ())]
    row = next(filter(None, (_worded().get(("setting", each)) for each in (*names, name))), {})
    ending = next((each for each in _UNITS if name.endswith(f"_{each}")), "")
    title = title or row.get("title") or _spaced(name.removesuffix(f"_{ending}")).capitalize()
    unit = row.get("unit") or _UNITS.get(ending)
    return Setting(
        phrase(title, "setting"), phrase(unit, "unit") if unit else None, row.get("refers") or None
    )


def choice(value: str, field: str = "") -> Message:
    """One of a field's choices, as a site file spells it. In Russian it is put into words."""
    return phrase(value, f"choice of {field}" if ("choice", f"{field}={value}") in _worded() else "choice")


def choice_title(value: str, field: str = "") -> Message:
    """The same, in words in English too."""
    row = _worded().get(("choice", f"{field}={value}")) or _worded().get(("choice", value))
    return in_both(row["title"] if row else _spaced(value), choice(value, field))


def key_name(name: str) -> str:
    """A key as a fault names it. A Russian reader knows it by its title in the forms."""
    return in_both(name, "«" + setting(None, name).title + f"» ({name})") if name.isidentifier() else name
