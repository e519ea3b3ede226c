"""From an event's amounts to its cells. Events with the same profiles share a recipe, at whatever site."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Profile, Result, Timing
from calculators.core.trace import Value, basis_of
from phrases import msg
from services.figures.packing import CELL
from services.figures.series import (
    ACTIVITY,
    BOOKKEEPING,
    CAPTURED,
    CLEANED,
    OFF_SITE,
    TALLY,
    Catalogue,
    Series,
)
from services.ledger.blocks import StoredEvent

_MOST_OF_A_PROFILE = 256
_NOTHING = Profile("", "", "", {})
_BOOKKEEPING = Timing.BOOKKEEPING
_CELL_BYTES, _AMOUNT, _AMOUNT_AT = CELL.itemsize, CELL["amount"], CELL["series"].itemsize

_Kind = tuple[tuple[Profile, ...], int, tuple[str, ...], str]
"""What the events of one recipe at a source share: their profiles, flags, tallies' names and device."""


class _Layout:
    """The series of an event's cells: its activity, then its grams, then its tallies."""

    def __init__(self, series: tuple[Series, ...]) -> None:
        self.series, self.whole = series, np.dtype((np.void, len(series) * _CELL_BYTES))


_layout = lru_cache(maxsize=16_384)(_Layout)


class _Recipe:
    __slots__ = ("grams", "is_ordinary", "layout", "matrix", "of_one")

    def __init__(self, result: Result, depot: Depot, source: str, device: str, flags: int) -> None:
        terms, tallies = result.terms, result.tallies or ()
        rows: defaultdict[Series, list[float]] = defaultdict(lambda: [0.0] * (len(terms) + len(tallies)))
        for column, (profile, amount) in enumerate(terms):
            for series, grams in _per_unit(profile, source, flags | basis_of(amount), depot):
                if grams:
                    rows[series][column] += grams
        self.grams = len(rows)
        """How many of the series are grams."""
        for column, name in enumerate(tallies, len(terms)):
            rows[Series(source, name, TALLY)][column] = 1.0
        self.matrix = np.array(list(rows.values())).reshape(len(rows), len(terms) + len(tallies)).T.copy()
        """[amount, series]: for one unit of each term, and then of each tally."""
        self.is_ordinary = all(any(row) and _are_ordinary([g for g in row if g]) for row in rows.values())
        self.layout = _layout((Series(source, device, flags | ACTIVITY), *rows))
        self.of_one: dict[bytes, bytes] = {}
        """The cells of one unit of each, as most passages are, by their blank."""


class CellMaker:
    """For one site, whose catalogue numbers the series. Cells are packed as `packing.CELL`."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._blanks: dict[_Layout, bytes] = {}

    def cells(self, result: Result, depot: Depot, name: str, device: str, flags: int = 0) -> bytes:
        """Of one event at the source of this name. `flags` are the event's own."""
        source, terms = depot.sources[name], result.terms
        amounts = [amount for _, amount in terms]
        is_refund = any(amount < 0 for amount in amounts)
        flags |= result.basis | (0 if source.on_site else OFF_SITE)
        flags |= BOOKKEEPING if is_refund or result.timing is _BOOKKEEPING else 0
        kind = tuple(profile for profile, _ in terms), flags, (*(result.tallies or ()),), device
        recipe = _recipe(kind, result, depot, name, source.devices, (*map(basis_of, amounts),))
        amounts += result.tallies.values() if result.tallies else ()
        if recipe.is_ordinary and _are_ordinary(amounts):
            return self._multiplied(recipe, amounts, 1)[0]
        with np.errstate(all="ignore"):
            return _without_zeros(recipe, self._multiplied(recipe, amounts, 1)[0], is_refund)

    def fill(self, events: Sequence[StoredEvent], results: Sequence[Result], depot: Depot, name: str) -> None:
        """The same for many events, with one product for each recipe. An invalid one gets no cells."""
        source = depot.sources[name]
        own, devices = 0 if source.on_site else OFF_SITE, source.devices
        groups: defaultdict[_Kind, tuple[list[int], list[float]]] = defaultdict(lambda: ([], []))
        for place, result in enumerate(results):
            flags = result.basis | BOOKKEEPING if result.timing is _BOOKKEEPING else result.basis
            terms: tuple[Any, ...] = sum(result.terms, ())
            if tallies := result.tallies:
                places, amounts = groups[terms[::2], flags, (*tallies,), events[place].device]
                amounts += terms[1::2]
                amounts += tallies.values()
            else:
                places, amounts = groups[terms[::2], flags, (), events[place].device]
                amounts += terms[1::2]
            places.append(place)
        for (profiles, flags, names, device), (places, amounts) in groups.items():
            try:
                is_marked = Value in map(type, amounts) and any(map(basis_of, amounts))
                kind = profiles, flags | own, names, device
                recipe = None if is_marked else _recipe(kind, results[places[0]], depot, name, devices)
                if recipe and recipe.is_ordinary and _are_ordinary(amounts):
                    made = self._multiplied(recipe, amounts, len(places))
                else:
                    made = [self.cells(results[place], depot, name, device) for place in places]
            except Invalid:
                continue
            for place, cells in zip(places, made, strict=True):
                events[place].cells = cells

    def _multiplied(self, recipe: _Recipe, amounts: list[float], events: int) -> list[bytes]:
        """`amounts` are those of one event after another."""
        layout = recipe.layout
        if (blank := self._blanks.get(layout)) is None:
            numbers = map(self._catalogue.number, layout.series)
            blank = self._blanks[layout] = np.array([(each, 1.0) for each in numbers], CELL).tobytes()
        size, are_ones = len(blank), amounts.count(1) == len(amounts)
        if are_ones and (known := recipe.of_one.get(blank)):
            return [known] * events
        cells = bytearray(blank * events)
        if size > _CELL_BYTES:
            shape, strides = (events, size // _CELL_BYTES - 1), (size, _CELL_BYTES)
            grams = np.ndarray(shape, _AMOUNT, cells, _CELL_BYTES + _AMOUNT_AT, strides)
            grams[...] = np.array(amounts, _AMOUNT).reshape(events, -1).dot(recipe.matrix)
        made = np.frombuffer(cells, layout.whole).tolist() if events > 1 else [bytes(cells)]
        if are_ones:
            recipe.of_one[blank] = made[0]
        return made


def _are_ordinary(numbers: list[float]) -> bool:
    """Sums of products of such numbers are surely finite and above zero."""
    return not numbers or (min(numbers) > 1e-100 and sum(numbers) < 1e100)


def _recipe(
    kind: _Kind, result: Result, depot: Depot, name: str, devices: Sequence[str], marks: tuple[int, ...] = ()
) -> _Recipe:
    """`marks` are the flags of its amounts, which only traced ones have."""
    profiles, flags, tallies, device = kind
    device = device if device in devices else ""
    # A recipe goes with its first profile: some profiles serve a single event.
    known: dict[object, _Recipe] = (profiles[0] if profiles else _NOTHING).derived
    key = profiles[1:], flags, tallies, device, name, any(marks) and marks
    if (recipe := known.get(key)) is None:
        if len(known) >= _MOST_OF_A_PROFILE:
            known.clear()
        recipe = known[key] = _Recipe(result, depot, name, device, int(flags))
    return recipe


def _without_zeros(recipe: _Recipe, packed: bytes, is_refund: bool) -> bytes:
    cells = np.frombuffer(packed, CELL)
    kept = [True] * len(cells)
    for place, grams in enumerate(cells["amount"][1 : 1 + recipe.grams].tolist(), 1):
        if not math.isfinite(grams) or (grams < 0 and not is_refund):
            pollutant = recipe.layout.series[place].pollutant
            fault = msg(
                "these values would give {grams:g} g of {pollutant}", grams=grams, pollutant=pollutant
            )
            raise Invalid("invalid_field", fault)
        kept[place] = grams != 0
    return cells[kept].tobytes()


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
