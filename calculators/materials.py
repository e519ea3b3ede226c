"""From a line of the stores' write-off, such as «Электроды МР-3 ф4», to a source's job."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from calculators.core.depot import Depot, cached
from calculators.core.model import Invalid
from calculators.registry import SOURCES
from calculators.shapes.stocks import Stock, Stocked
from calculators.titles import title_of
from factors.documents import either
from factors.names import by_look, by_sound
from phrases import msg

_KILOGRAMS = {"кг": 1.0, "килограмм": 1.0, "kg": 1.0, "г": 1e-3, "гр": 1e-3, "g": 1e-3}
_KILOGRAMS |= dict.fromkeys(("т", "тн", "тонн", "тонна", "t"), 1e3)
_LITRES = {"л": 1.0, "литр": 1.0, "l": 1.0, "дм3": 1.0, "мл": 1e-3, "ml": 1e-3}
_PACKS = ("шт", "уп", "пач", "бан", "бут", "вед", "кан", "кат", "бух", "кор", "pc")

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_DIAMETER = re.compile(r"(?<=\d)(?:[фдdøхx](?=\s*\d)|/(?=\d(?:[.,]\d)?\s*мм))", re.IGNORECASE)
_LETTER_FOR_ZERO = re.compile(r"(?<=-)[ОO](?=\d)")
# The stores' own code, and an electrode's type by ГОСТ 9467, such as Э46 or Э50А.
_PREFIX = re.compile(r"\s*(?:(?:[^\W\d_]{2}-?)?\d{5,}\s+)?(?:Э\d\dА?\b)?")
_ADJECTIVE = re.compile(r"\w{3,}(?:ый|ий|ая|ое|ые|ие)")
_SHORTENED = re.compile(r"[^\W\d_]{2,}\.|[^\W\d_]+[-/][^\W\d_]{1,3}\b")
_UNIT_IN_NAME = re.compile(r"(?:,\s*|\s\()([^\W\d_]+)\.?\)?\s*$")
_PACK_SIZE = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)\s*(кг|kg|мл|л)\b", re.IGNORECASE)
# What makes a longer brand of a known one: МР-3С, ОК 46.30.
_CONTINUED = re.compile(r"(?![^\W\d_]{5})[^\W_]|[./]\d")
_LONGEST_ENDING = 5
_LONGEST_NAME = 500


class Match(NamedTuple):
    source: str
    field: str
    row: str


class _Brand(NamedTuple):
    kind: type[Stocked]
    stock: Stock
    length: int
    """In tokens."""


def recognise(depot: Depot, name: str) -> list[Match]:
    """The site's sources that take this material. Empty if none does, or if no table knows it."""
    return [
        Match(source, stock.field, stock.row) for source, _, stock in _takers(depot, _brands(depot, name))
    ]


def write_off(
    depot: Depot, name: str, quantity: float, unit: str | None = None, source: str | None = None
) -> dict[str, Any]:
    """The fields of the job that a write-off stands for. With no unit anywhere it is in kilograms."""
    brands = _brands(depot, name)
    if not brands:
        fault = msg(
            "unknown material {name!r}: if it emits, give its factors under [[overrides]]", name=name[:200]
        )
        raise Invalid("unknown_material", fault)
    takers = [each for each in _takers(depot, brands) if source in (None, each[0])]
    if not takers:
        kinds = either(list(dict.fromkeys(title_of("type", each.kind.TYPE) for each in brands)))
        fault = msg("no source takes {name!r}: add one of the type {kinds}", name=name, kinds=kinds)
        if source is not None:
            fault = msg("source {source!r} does not take {name!r}", source=source, name=name)
        raise Invalid("no_source_for_material", fault)
    if len(takers) > 1:
        usual = [each for each in takers if _is_usual(*each[1:])]
        if len(usual) != 1:
            fault = msg(
                "{name!r} could go to {sources}: name the source, "
                "or set takes_materials = false on the others",
                name=name,
                sources=either([each[0] for each in takers]),
            )
            raise Invalid("ambiguous_material", fault)
        takers = usual
    ((chosen, taker, stock),) = takers
    kilograms = float(f"{quantity * _kilograms_each(name, unit, taker, stock):.12g}")
    return {"source": chosen, "type": "job", **taker.job_fields(stock), stock.mass_field: kilograms}


def _takers(depot: Depot, brands: Sequence[_Brand]) -> list[tuple[str, Stocked, Stock]]:
    return [
        (name, source, brand.stock)
        for name, source in depot.sources.items()
        for brand in brands
        if isinstance(source, brand.kind) and source.accepts(brand.stock)
    ]


def _is_named(stock: Stock, name: object) -> bool:
    return isinstance(name, str) and any(
        fold(name) == fold(each) for fold in (by_look, by_sound) for each in stock.names
    )


def _is_usual(source: Stocked, stock: Stock) -> bool:
    """Whether the source's settings or its plan name the stock."""
    items = (source, *getattr(source, "plan", ()))
    return any(_is_named(stock, getattr(item, stock.field, None)) for item in items)


def _unit_in(name: str) -> str:
    """1С prints a unit after the name: «Уайт-спирит, л»."""
    word = found[1].lower() if (found := _UNIT_IN_NAME.search(name[-_LONGEST_NAME:])) else ""
    return word if word in _KILOGRAMS or word in _LITRES or word in _PACKS else ""


def _kilograms_each(name: str, unit: str | None, source: Stocked, stock: Stock) -> float:
    unit = (unit or "").strip() or _unit_in(name)
    word, size = re.sub(r"[\s.]", "", unit).lower() or "kg", 1.0
    if word.startswith(_PACKS) and len(sizes := _PACK_SIZE.findall(name)) == 1:
        size, word = float(sizes[0][0].replace(",", ".")), sizes[0][1].lower()
    if word in _KILOGRAMS:
        return size * _KILOGRAMS[word]
    if word not in _LITRES:
        fault = msg("{name!r} is written off in {unit!r}; give its mass in kg", name=name, unit=unit)
        raise Invalid("unknown_unit", fault)
    for material, density in source.densities_kg_per_l.items():
        if _is_named(stock, material):
            return size * _LITRES[word] * density
    fault = msg(
        "{name!r} is written off in litres: give the density of {row!r} in the source's densities_kg_per_l",
        name=name,
        row=stock.row,
    )
    raise Invalid("unknown_unit", fault)


def _brands(depot: Depot, name: str) -> list[_Brand]:
    """The first brand in the name, in its longest reading. Several types may know it."""
    text = _PREFIX.sub("", name[:_LONGEST_NAME], count=1)
    text = _LETTER_FOR_ZERO.sub("0", _DIAMETER.sub(" ", text))
    tokens, index = list(_TOKEN.finditer(text)), _index(None, depot)
    for start in range(len(tokens)):
        before = text[: tokens[start].start()].lower()
        found = [
            brand
            for brand in _starting(index, [each[0] for each in tokens[start:]])
            if not _CONTINUED.match(text, tokens[start + brand.length - 1].end())
            and (start == 0 or (not before[-1].isalnum() and _introduces(before, brand)))
            # A bare number, such as 646, begins many a part's name.
            and (start > 0 or not tokens[0][0].isdigit() or brand.length == len(tokens))
        ]
        if found:
            longest = max(each.length for each in found)
            return list({each.kind: each for each in found if each.length == longest}.values())
    return []


def _introduces(before: str, brand: _Brand) -> bool:
    """Whether the name's first noun is one for such a stock: «Эл-ды», but not «Редуктор газовый»."""
    stems = brand.stock.words or brand.kind.STOCK_WORDS
    noun = next((each for each in _TOKEN.finditer(before) if not _ADJECTIVE.fullmatch(each[0])), None)
    if noun is None:
        return True
    if _SHORTENED.match(before, noun.start()) and any(stem.startswith(noun[0]) for stem in stems):
        return True
    return any(stem in noun[0] and len(noun[0].partition(stem)[2]) <= _LONGEST_ENDING for stem in stems)


def _starting(index: dict[tuple[str, ...], list[_Brand]], words: Sequence[str]) -> Iterator[_Brand]:
    for fold in (by_look, by_sound):
        folded = tuple(map(fold, words[:8]))
        for length in range(1, len(folded) + 1):
            yield from index.get(folded[:length], ())


@cached
def _index(_: None, depot: Depot) -> dict[tuple[str, ...], list[_Brand]]:
    index: dict[tuple[str, ...], list[_Brand]] = {}
    for kind in SOURCES:
        if issubclass(kind, Stocked):
            for stock in kind.stocks(depot):
                for words in map(_TOKEN.findall, stock.names):
                    for key in {tuple(map(fold, words)) for fold in (by_look, by_sound)}:
                        index.setdefault(key, []).append(_Brand(kind, stock, len(words)))
    return index
