"""Books of several sites, added to side by side and bit by bit, against sums taken minute by minute."""

from collections import defaultdict
from datetime import datetime
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx

from services.figures.book import Book, add_to_each
from services.figures.cells import Amounts, Cells
from services.figures.packing import CELL
from services.figures.series import BOOKKEEPING, OFF_SITE, WHOLE_SITE, Catalogue, Series
from services.figures.shelf import MemoryShelf
from services.ledger.figures import StoredShelf
from services.ledger.scratch import Scratch

# Berlin's clocks go forward two days later, and the month ends soon after. Kathmandu's days start at :15.
START = 1_774_569_600
ZONES = ["Europe/Berlin"] * 4 + ["Asia/Kathmandu"] * 2


def made(random, catalogue, sources):
    """An event of one of the first few sources, and its grams by series and minute."""
    starts = START + random.choice([random.randrange(6 * 86_400), random.randrange(6 * 96) * 900])
    length, halves = random.choice([0, 0, 900, random.randrange(3000), random.randrange(86_400)]), 0
    flags = random.choice([0, 0, 0, OFF_SITE, BOOKKEEPING])
    if flags == BOOKKEEPING:
        length *= 5
    ends, source = starts + length, f"source {random.randrange(sources)}"
    if not length or (halves := int(random.random() < 0.2)):
        pieces = [(starts // 60, 0.5, starts), (ends // 60, 0.5, ends)]
    else:
        minutes = range(starts // 60, (ends + 59) // 60)
        pieces = [(m, (min(ends, m * 60 + 60) - max(starts, m * 60)) / length, ends) for m in minutes]
    cells = [
        (catalogue.number(Series(source, name, flags)), 10 ** random.uniform(-9, 3))
        for name in random.sample(["CO", "NO2"], random.randrange(3))
    ]
    grams = [
        (series, minute, amount * share, end) for series, amount in cells for minute, share, end in pieces
    ]
    return Amounts(starts, ends, halves, np.array(cells, CELL).tobytes(), ()), grams


def check(book, zone, catalogue, grams):
    first, count = START // 60 - 60, 60 * 24 * 12
    days = np.array([datetime.fromtimestamp(m * 60, zone).toordinal() for m in range(first, first + count)])
    by_series, ends = np.zeros((2, count, len(catalogue.series)))
    for series, minute, amount, end in grams:
        by_series[minute - first, series] += amount
        ends[minute - first, series] = max(end, ends[minute - first, series])
    by_rate = np.zeros((count, len(catalogue.rates)))
    for number, (source, name, flags) in enumerate(catalogue.series):
        for place in {0: [source, WHOLE_SITE], OFF_SITE: [source], BOOKKEEPING: []}[flags]:
            by_rate[:, catalogue.rates.index((place, name))] += by_series[:, number]
    hours = list(range(first // 60, (first + count) // 60))
    np.testing.assert_allclose(book.minutes(hours), by_rate, rtol=1e-9)
    windows = np.stack([sum(np.roll(by_rate, ago, 0) for ago in range(each)) for each in (20, 60)], axis=1)
    months = np.array([datetime.fromordinal(day).month - 1 + 2026 * 12 for day in days])
    for table, numbers in (("days", days), ("months", months)):
        found = book.summaries(table, 0, 10**6)
        assert list(found) == sorted(set(numbers[by_series.any(1) | windows.any((1, 2))]))
        for number, summary in found.items():
            inside = np.flatnonzero(numbers == number)
            most = windows[inside].max(0)
            earliest = first + inside[(windows[inside] >= most * (1 - 1e-9)).argmax(0)]
            assert summary.totals[0] == approx(by_series[inside].sum(0), rel=1e-9, abs=0)
            assert summary.totals[1].tolist() == ends[inside].max(0).tolist()
            assert summary.peaks[0] == approx(most, rel=1e-9, abs=0)
            assert summary.peaks[1].tolist() == (earliest * (most > 0)).tolist()
            # What a reader does with its summary does not reach the book.
            summary.merge(summary)


@pytest.mark.parametrize("seed", range(2))
def test_sites_added_together_over_stored_figures_equal_plain_sums(seed):
    random, books, grams = Random(seed), [], defaultdict(list)

    def events(site, count, sources):
        pairs = [made(random, books[site][2], sources) for _ in range(count)]
        grams[site] += [each for _, own in pairs for each in own]
        return [event for event, _ in pairs]

    with Scratch() as scratch:
        for site, name in enumerate(ZONES):
            stored, zone, catalogue = StoredShelf(scratch.db, str(site)), ZoneInfo(name), Catalogue()
            books.append((Book(MemoryShelf(stored), zone, catalogue), zone, catalogue))
            Book(stored, zone, catalogue).add(Cells.of(events(site, 10 * site, 1)))
        # The catalogues grow meanwhile, each in its own order.
        for sources, most in ((1, 3), (2, 80), (2, 3), (3, 3)):
            add_to_each(
                [(each[0], events(n, random.randrange(most), sources)) for n, each in enumerate(books)]
            )
            for book, _, _ in books:
                book.summaries("months", 0, 10**6)
        for site, each in enumerate(books):
            check(*each, grams[site])
            assert [day.toordinal() for day in each[0].extent()] == [
                end(each[0].summaries("days", 0, 10**6)) for end in (min, max)
            ]
