"""From an event's amounts to its cells. Events with the same profiles share a recipe."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Profile, Term
from calculators.core.trace import basis_of
from phrases import msg
from services.figures.series import ACTIVITY, CAPTURED, CLEANED, TALLY, Catalogue, Series


class Recipe:
    def __init__(
        self,
        catalogue: Catalogue,
        depot: Depot,
        activity: Series,
        terms: Sequence[Term],
        tallies: Iterable[str],
    ) -> None:
        """`activity` names the source and the device, and holds the event's own flags."""
        source, device, flags = activity
        rows: defaultdict[Series, list[float]] = defaultdict(lambda: [0.0] * len(terms))
        for column, (profile, amount) in enumerate(terms):
            for series, grams in _per_unit(profile, source, flags | basis_of(amount), depot):
                rows[series][column] += grams
        self._series = list(rows)
        self._grams = np.array(list(rows.values())).reshape(len(rows), len(terms))
        """[series, term]: for one unit."""
        every = [
            Series(source, device, flags | ACTIVITY),
            *rows,
            *(Series(source, t, TALLY) for t in tallies),
        ]
        self._cells = [part for series in every for part in (catalogue.number(series), 1.0)]
        self._pack = struct.Struct("<" + "Id" * len(every)).pack
        self._only_column = self._grams[:, 0].tolist() if len(terms) == 1 else None
        self._last_amounts: list[float] | None = None
        self._last_cells = b""

    def cells(self, amounts: list[float], tallies: Mapping[str, float] | None) -> bytes:
        """Packed as `packing.CELL`."""
        if not tallies and amounts == self._last_amounts:
            return self._last_cells
        if self._only_column is None:
            grams = self._grams.dot(amounts).tolist()
        else:
            amount = float(amounts[0])
            grams = [each * amount for each in self._only_column]
        self._cells[3::2] = [*grams, *tallies.values()] if tallies else grams
        if grams and not (min(grams) > 0 and sum(grams) < math.inf):
            return self._without_zeros(grams, is_refund=min(amounts) < 0)
        self._last_amounts, self._last_cells = amounts, self._pack(*self._cells)
        return self._last_cells

    def _without_zeros(self, grams: list[float], is_refund: bool) -> bytes:
        for series, each in zip(self._series, grams, strict=True):
            if not math.isfinite(each) or (each < 0 and not is_refund):
                fault = msg(
                    "these values would give {grams:g} g of {pollutant}",
                    grams=each,
                    pollutant=series.pollutant,
                )
                raise Invalid("invalid_field", fault)
        pairs = enumerate(zip(self._cells[::2], self._cells[1::2], strict=True))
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
