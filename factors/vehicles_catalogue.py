"""Finding a vehicle's class from its model, engine volume, payload or length."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from math import inf
from typing import NamedTuple

from factors.names import folded, nearest
from factors.table import NONE, MissingFactor, Row, Table, unit_name
from factors.vehicles import Tables
from phrases import Message, joined, msg

MODELS = "niiat 2.models"

_BODY = re.compile(r" (автобус|фургон|bus|van)$")
_ENGINE_WORDS = {
    "electric": "электр|троллейб|electr|trolley",
    "cng": "cng|lng|кпг|спг|метан|газов",
    "lpg": "lpg|суг|пропан|гбо",
    "diesel": "дизел|diesel",
    "petrol": "бензин|petrol",
}
_EURO = re.compile(r"(?:евро|euro)\W?([0-6])", re.IGNORECASE)
# After a bus's number, a Т or an Е makes a trolleybus or an electric bus.
_ELECTRIC = re.compile(r"\W?[TEТЕЭ](?![^\W\d])", re.IGNORECASE)
# Passports pad a version to seven digits: НефАЗ 5299-0000040-57.
_PADDING = re.compile(r"(?<=\d[- ])0{4,5}(?=\d{2,3}\b)")
_MOST_CHARACTERS = 80


class VehicleModel(NamedTuple):
    """What the list of models knows of one. Its engine may be unknown, and it may come in several sizes."""

    category: str
    design: str | None
    sizes: tuple[int, ...]
    engine: str | None
    note: str
    is_doubtful: bool
    """Whether the list may be wrong about its engine."""


class ListedModel(NamedTuple):
    """A row of the list, as a written name found it."""

    row: Row
    is_version: bool = False
    """Whether the name goes on beyond the listed one."""
    other_words: str = ""

    @property
    def named_engine(self) -> str | None:
        """As in "ПАЗ-32053 дизель"."""
        return next(
            (
                each
                for each, words in _ENGINE_WORDS.items()
                if re.search(words, self.other_words, re.IGNORECASE)
            ),
            None,
        )

    @property
    def named_euro(self) -> int | None:
        return int(found[1]) if (found := _EURO.search(self.other_words)) else None

    def cell(self, column: str) -> str | None:
        text = self.row.cells.get(column, NONE)
        return None if text == NONE else text

    @property
    def category(self) -> str:
        return self.cell("category") or ""

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(int(float(size)) for size in (self.cell("size") or "").split())

    @property
    def measure(self) -> float | None:
        return float(self.cell("measure") or 0) or None

    @property
    def euro_classes(self) -> tuple[int, ...]:
        return tuple(int(float(each)) for each in (self.cell("euro") or "").split())


def vehicle_model(tables: Tables, name: str) -> VehicleModel:
    found = find_models(tables(MODELS), name)
    if len(found) != 1:
        raise MissingFactor(unknown_model(tables(MODELS), name))
    (model,) = found
    sizes = model.sizes or (
        (nearest_size(tables, model.category, model.measure)[0],) if model.measure else ()
    )
    doubtful = model.row.statuses.get("engine") == "unresolved"
    return VehicleModel(
        model.category, model.cell("design"), sizes, model.cell("engine"), model.row.note, doubtful
    )


def find_models(table: Table, name: str, category: str | None = None) -> list[ListedModel]:
    """The rows that a name may mean, as passports and people spell it. Several share a name across bodies."""
    index = _spellings(tuple((row.key, *row.names) for row in table.rows.values()))
    for before, part, after in _parts(_PADDING.sub("", name[:_MOST_CHARACTERS])):
        keys = next(filter(None, map(index.get, folded(part))), {})
        models = [
            ListedModel(table.rows[key], any(map(str.isalnum, after)), f"{before} {after}") for key in keys
        ]
        models = [each for each in models if each.category != "bus" or not _ELECTRIC.match(after)]
        if re.search("автобус|bus", before, re.IGNORECASE):
            category = category or "bus"
        if models:
            own = [each for each in models if each.category == category]
            return own or [each for each in models if keys[each.row.key]] or models
    return []


def unknown_model(table: Table, name: str) -> Message:
    if len(found := find_models(table, name)) > 1:
        choices = joined((each.row.key for each in found), "; ")
        return msg(
            "model {name!r} comes in several bodies: write one of {choices}", name=name, choices=choices
        )
    fault = msg("model {name!r} is not in our list", name=name)
    if near := similar_models(table, name, 3):
        fault += msg(" (the nearest names are {names})", names=", ".join(near))
    return fault


def similar_models(table: Table, name: str, most: int) -> list[str]:
    """The listed models whose names are most like this one."""
    keys = {each: row.key for row in table.rows.values() for each in (*row.names, row.key)}
    spellings = nearest(name[:_MOST_CHARACTERS], keys, 4 * most, 0.6)
    return list(dict.fromkeys(keys[each] for each in spellings))[:most]


@lru_cache(maxsize=8)
def _spellings(rows: tuple[tuple[str, ...], ...]) -> Mapping[str, Mapping[str, bool]]:
    """For each folded name, its rows' keys, and whether it is the whole name and not one without its body."""
    index: dict[str, dict[str, bool]] = {}
    for names in rows:
        for name in names:
            for spelling in (_BODY.sub("", name), name):
                for fold in folded(spelling):
                    keys = index.setdefault(fold, {})
                    keys[names[0]] = keys.get(names[0], False) or spelling == name
    return index


def _parts(name: str) -> Iterator[tuple[str, str, str]]:
    """Each way to read a name as words before the model, the model and its version. The fullest is first."""
    starts = [0, *(found.end() for found in re.finditer(r"\s+", name))]
    starts = [start for start in starts if not re.search(r"\d", name[:start])]
    for end in range(len(name), 0, -1):
        if name[end - 1].isalnum() and _is_version(name[:end], name[end:]):
            yield from ((name[:start], name[start:end], name[end:]) for start in starts if start < end)


def _is_version(model: str, after: str) -> bool:
    """Whether what follows leaves it the same model: МАЗ-203.067, МАЗ-203067, ГАЗ-66А."""
    if model[-1].isdigit() and after[:1].isdigit():
        index, more = re.findall(r"\d+", model)[-1], re.findall(r"\d+", after)[0]
        return len(index) >= 4 or (len(index) == 3 and len(more) == 3)
    return not (model[-1].isalpha() and after[:1].isalpha())


def size_class(tables: Tables, category: str, measure: float) -> int:
    """The class of a car's engine volume (l), a truck's payload (t) or a bus's length (m)."""
    size, is_within = nearest_size(tables, category, measure)
    if not is_within:
        known = (
            msg("{size} is {low:g}-{high:g} {unit}", size=each, low=low, high=high, unit=unit_name(unit))
            for each, low, high, unit in _classes(tables, category)
        )
        raise MissingFactor(
            msg(
                "no size class includes {measure:g}; give the nearest as size: {classes}",
                measure=measure,
                classes=joined(known),
            )
        )
    return size


def nearest_size(tables: Tables, category: str, measure: float) -> tuple[int, bool]:
    """The class, and whether it includes the measure. Midway between two, the larger is taken."""
    gaps = {
        size: round(max(low - measure, measure - high, 0), 9)
        for size, low, high, _ in _classes(tables, category)
    }
    if not gaps:
        raise MissingFactor(msg("the tables have no sizes for category {category!r}", category=category))
    nearest_ones = [size for size, gap in gaps.items() if gap == min(gaps.values())]
    return (nearest_ones[-1], False) if gaps[nearest_ones[0]] else (nearest_ones[0], True)


def _classes(tables: Tables, category: str) -> Iterator[tuple[int, float, float, str]]:
    for key, row in tables("niiat 2.sizes").rows.items():
        kind, _, size = key.partition("-")
        if kind == category:
            high = inf if row.cells["to"] == NONE else float(row.cells["to"])
            yield int(size), float(row.cells["from"]), high, row.unit
