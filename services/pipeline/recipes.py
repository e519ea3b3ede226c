"""From an event's amounts to its cells. Events with the same profiles share a recipe, at whatever site."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from weakref import WeakKeyDictionary, ref

import numpy as np

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Profile, Result
from calculators.core.trace import Value, basis_of
from phrases import msg
from services.figures.series import ACTIVITY, BOOKKEEPING, CAPTURED, CLEANED, TALLY, Catalogue, Series

_MOST_OF_A_PROFILE = 256
_NOTHING = Profile("", "", "", {})
_recipes: "WeakKeyDictionary[Profile, dict[tuple[object, ...], _Recipe]]" = WeakKeyDictionary()
"""By their first profile, with which they go: some profiles serve a single event."""


class _Layout:
    """The series of an event's cells: its activity, then its grams, then its tallies."""

    def __init__(self, series: tuple[Series, ...]) -> None:
        self.series, self.pack = series, struct.Struct("<" + "Id" * len(series)).pack


_layout = lru_cache(maxsize=16_384)(_Layout)


class _Recipe:
    __slots__ = ("grams", "layout", "only_column")

    def __init__(self, result: Result, depot: Depot, source: str, device: str, flags: int) -> None:
        terms = result.terms
        rows: defaultdict[Series, list[float]] = defaultdict(lambda: [0.0] * len(terms))
        for column, (profile, amount) in enumerate(terms):
            for series, grams in _per_unit(profile, source, flags | basis_of(amount), depot):
                rows[series][column] += grams
        self.grams = np.array(list(rows.values())).reshape(len(rows), len(terms))
        """[series, term]: for one unit."""
        self.only_column = self.grams[:, 0].tolist() if len(terms) == 1 else None
        tallies = (Series(source, name, TALLY) for name in result.tallies or ())
        self.layout = _layout((Series(source, device, flags | ACTIVITY), *rows, *tallies))


class CellMaker:
    """For one site, whose catalogue numbers the series."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._blanks: dict[_Layout, list[float]] = {}

    def cells(self, result: Result, depot: Depot, source: str, device: str, flags: int) -> bytes:
        """Packed as `packing.CELL`. `flags` are the event's own."""
        terms, tallies = result.terms, result.tallies
        key: list[object] = [source, device, *tallies] if tallies else [source, device]
        amounts: list[float] = []
        for profile, amount in terms:
            if amounts:
                key.append(ref(profile))
            if type(amount) is Value:
                # Traced amounts are rare, and carry flags of their own.
                key.append(amount.basis)
            if amount < 0:
                flags |= BOOKKEEPING
            amounts.append(amount)
        if (known := _recipes.get(first := terms[0][0] if terms else _NOTHING)) is None:
            known = _recipes[first] = {}
        if (recipe := known.get(name := (flags, *key))) is None:
            if len(known) >= _MOST_OF_A_PROFILE:
                known.clear()
            recipe = known[name] = _Recipe(result, depot, source, device, int(flags))
        layout = recipe.layout
        if (cells := self._blanks.get(layout)) is None:
            cells = self._blanks[layout] = [
                n for s in layout.series for n in (self._catalogue.number(s), 1.0)
            ]
        if recipe.only_column is None:
            grams = recipe.grams.dot(amounts).tolist()
        else:
            amount = float(amounts[0])
            grams = [each * amount for each in recipe.only_column]
        cells[3::2] = [*grams, *tallies.values()] if tallies else grams
        if grams and not (min(grams) > 0 and sum(grams) < math.inf):
            return _without_zeros(layout, cells, grams, is_refund=min(amounts) < 0)
        return layout.pack(*cells)


def _without_zeros(layout: _Layout, cells: list[float], grams: Sequence[float], is_refund: bool) -> bytes:
    for series, each in zip(layout.series[1:], grams, strict=False):
        if not math.isfinite(each) or (each < 0 and not is_refund):
            fault = msg(
                "these values would give {grams:g} g of {pollutant}", grams=each, pollutant=series.pollutant
            )
            raise Invalid("invalid_field", fault)
    pairs = enumerate(zip(cells[::2], cells[1::2], strict=True))
    return b"".join(struct.pack("<Id", *pair) for place, pair in pairs if pair[1] or place > len(grams))


def _per_unit(profile: Profile, source: str, flags: int, depot: Depot) -> Iterator[tuple[Series, float]]:
    """The series that one unit of the profile adds to, and how many grams."""
    for pollutant, grams in profile.emitted.items():
        if pollutant not in depot.substances:
            raise Invalid(
                "unknown_substance", msg("add [substances.{name}] to the site file", name=pollutant)
            )
        own = flags | basis_of(grams)
        if pollutant in profile.capture:
            captured = float(profile.grams[pollutant]) * float(profile.capture[pollutant])
            yield Series(source, pollutant, own | CAPTURED), captured
            own |= CLEANED
        yield Series(source, pollutant, own), float(grams)
