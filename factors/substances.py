"""The substances that results name, with their official codes and hazard classes."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from factors.bilingual import in_both
from factors.table import NONE, Status, read_list
from phrases import Message

# The rows of form 2-ТП (воздух), and "greenhouse" for what stays out of every pollutant total.
Kind = Literal["solid", "SO2", "CO", "NOx", "hydrocarbon", "VOC", "gas", "greenhouse"]
Country = Literal["RU", "BY"]

_BELARUSIAN_HYDROCARBONS = {"petrol": "alkanes", "lpg": "alkanes", "diesel": "heavy_alkanes"}
_NUMBERS = {"hazard_class": int, "limit_once_ug_m3": float, "limit_daily_ug_m3": float}


@dataclass(frozen=True, slots=True)
class Substance:
    id: str
    code: str | None
    name: str
    name_ru: str
    kind: Kind
    hazard_class: int | None = None
    limit_once_ug_m3: float | None = None
    limit_daily_ug_m3: float | None = None
    class_mark: Status = "read"
    limit_mark: Status = "read"

    @property
    def label(self) -> Message:
        """Its name in the reader's language."""
        return in_both(self.name, self.name_ru)


@cache
def substances(country: Country | None = None) -> dict[str, Substance]:
    """Every built-in substance by its id. With a country, several may share a code."""
    if country is None:
        return {row["id"]: _listed(row) for row in _rows("substances.csv")}
    known = {name: _sure_in(country, each) for name, each in substances().items()}
    for row in _rows("substances_by_country.csv"):
        if row["country"] == country:
            own = known[row["id"]]
            if row["reported_as"]:
                other = known[row["reported_as"]]
                known[own.id] = replace(other, id=own.id, name=own.name, name_ru=own.name_ru)
            else:
                limit_mark: Status = "one_source" if country == "RU" else own.limit_mark
                marks: dict[str, Any] = {"class_mark": row["class_mark"], "limit_mark": limit_mark}
                names = {field: row[field] for field in ("name", "name_ru") if row[field]}
                known[own.id] = replace(own, **_numbers(row), **marks, **names)
    return known


def hydrocarbons(country: str | None) -> dict[str, str]:
    """By fuel, the substance that an engine's CH is reported as, where the country has a way of its own."""
    return dict(_BELARUSIAN_HYDROCARBONS) if country == "BY" else {}


def _rows(file: str) -> list[dict[str, Any]]:
    return read_list(Path(__file__).with_name(file))


def _numbers(row: dict[str, str]) -> dict[str, Any]:
    return {
        name: None if row[name] == NONE else kind(row[name]) for name, kind in _NUMBERS.items() if row[name]
    }


def _listed(row: dict[str, Any]) -> Substance:
    mark: Status = "from_memory" if row["note"].startswith("limits from memory") else "read"
    named = (row["id"], row["code"] or None, row["name"], row["name_ru"], row["kind"])
    return Substance(*named, **_numbers(row), limit_mark=mark)


def _sure_in(country: Country, substance: Substance) -> Substance:
    """The list is Belarusian. A site is held neither to another country's limit nor to a remembered one."""
    if country == "RU" or substance.limit_mark == "from_memory":
        substance = replace(substance, limit_once_ug_m3=None, limit_daily_ug_m3=None)
    is_foreign = country == "RU" and substance.hazard_class is not None
    return replace(substance, class_mark="borrowed") if is_foreign else substance
