"""What some work did to the grams of the events that it touched."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from services.figures.cells import Amounts
from services.figures.packing import CELL
from services.figures.series import Catalogue

Grams = defaultdict[tuple[str, str], float]
"""By source and pollutant."""


def emitted(events: Iterable[Amounts], catalogue: Catalogue) -> Iterator[tuple[tuple[str, str], float]]:
    """Their grams, with each source and pollutant perhaps several times."""
    cells = np.frombuffer(b"".join([event.cells for event in events]), CELL)
    amounts = np.bincount(cells["series"], cells["amount"], len(catalogue.series)).tolist()
    for series, amount in zip(catalogue.series, amounts, strict=True):
        if amount and series.is_emitted:
            yield (series.source, series.pollutant), amount


def add_grams(sums: Grams, events: Iterable[Amounts], catalogue: Catalogue, sign: int = 1) -> None:
    for key, grams in emitted(events, catalogue):
        total = sums[key] + sign * grams
        sums[key] = total if abs(total) > 1e-12 * abs(grams) else 0.0
