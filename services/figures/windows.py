"""The arithmetic of time: spreading spans over buckets, and sliding windows over minutes."""

import numpy as np

from services.figures.series import Floats, Ints

WINDOW_MINUTES = {"20m": 20, "1h": 60}
WINDOW_SECONDS = np.array([[60.0 * minutes] for minutes in WINDOW_MINUTES.values()])
"""To divide grams that are laid out as [..., window, rate]."""
TIE = 1e-9
"""Rates this close, relatively, are equal, and the earlier window is the peak."""


def runs(first: Ints, lengths: Ints, step: int = 1) -> Ints:
    """For each i in turn, `lengths[i]` integers from `first[i]` on."""
    numbers: Ints = (first - (lengths.cumsum() - lengths) * step).repeat(lengths)
    numbers += np.arange(0, len(numbers) * step, step)
    return numbers


def buckets(starts: Floats, ends: Floats, edges: Floats | int) -> tuple[Ints, Ints]:
    """The first and last bucket of each span. `edges` are the buckets' starts, or their fixed width."""
    if isinstance(edges, int):
        first, last = np.floor(starts / edges), np.ceil(ends / edges) - 1
    else:
        first, last = edges.searchsorted(starts, "right") - 1, edges.searchsorted(ends, "left") - 1
    return first.astype(np.int64), np.maximum(first, last).astype(np.int64)


def spread(starts: Floats, ends: Floats, edges: Floats | int) -> tuple[Ints, Ints, Floats]:
    """Cut spans at the edges: each piece's span, bucket and share of that span. An instant is one piece."""
    first, last = buckets(starts, ends, edges)
    if (first == last).all():
        return np.arange(len(first)), first, np.ones(len(first))
    lengths = last - first + 1
    span, bucket = np.arange(len(first)).repeat(lengths), runs(first, lengths)
    low, high = (
        (bucket * edges, (bucket + 1) * edges)
        if isinstance(edges, int)
        else (edges[bucket], edges[bucket + 1])
    )
    start, end = starts[span], ends[span]
    inside = np.minimum(end, high) - np.maximum(start, low)
    return span, bucket, np.divide(inside, end - start, out=np.ones(len(span)), where=end > start)


def by_minute(starts: Floats, ends: Floats, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """Each span's first minute and count of minutes, then the amount in every one of those in turn."""
    first, last = buckets(starts, ends, 60)
    counts = last - first + 1
    if not (cut := (counts > 1).nonzero()[0]).size:
        return first, counts, amounts
    # Only a span's first and last minutes can be partly filled.
    starts, ends, heads = starts[cut], ends[cut], (counts.cumsum() - counts)[cut]
    per_second, per_minute = amounts[cut] / (ends - starts), amounts.copy()
    per_minute[cut] = per_second * 60
    pieces = per_minute.repeat(counts)
    pieces[heads] = per_second * ((first[cut] + 1) * 60 - starts)
    pieces[heads + counts[cut] - 1] = per_second * (ends - last[cut] * 60)
    return first, counts, pieces


def pour(starts: Floats, ends: Floats, amounts: Floats, zero: Ints, size: int) -> Floats:
    """Spread each amount evenly over the minutes of its span, and add them up in an array of this size.

    `zero` is where each one's minute 0 since 1970 would lie in that array. A run of whole minutes is laid
    down as blocks of 1, 2, 4... minutes: that costs the logarithm of its length, and subtracts nothing.
    """
    first, last = buckets(starts, ends, 60)
    if not (cut := np.flatnonzero(last > first)).size:
        return np.bincount(first + zero, amounts, size).astype(np.float64, copy=False)
    starts, ends, zero_of_cut, last = starts[cut], ends[cut], zero[cut], last[cut]
    per_second, heads = amounts[cut] / (ends - starts), amounts.copy()
    heads[cut] = per_second * ((first[cut] + 1) * 60 - starts)
    poured = np.zeros(size)
    place, whole, per_minute = first[cut] + 1 + zero_of_cut, last - first[cut] - 1, per_second * 60
    for power in reversed(range(int(whole.max()).bit_length())):
        width = 1 << power
        # Each block of twice this width is two of it.
        poured[width:] += poured[:-width].copy()
        taken = np.flatnonzero(whole & width)
        np.add.at(poured, place[taken], per_minute[taken])
        place[taken] += width
    np.add.at(poured, first + zero, heads)
    np.add.at(poured, last + zero_of_cut, per_second * (ends - last * 60))
    return poured


def window_grams(minutes: Floats) -> Floats:
    """From [minute, rate] to [minute, window, rate]: the windows that end in each minute but the first 60.

    Sums of sums, not differences of a running total: those would lose a small figure beside a large one.
    """
    two = minutes[1:] + minutes[:-1]
    four = two[2:] + two[:-2]
    five = four[1:] + minutes[:-4]
    ten = five[5:] + five[:-5]
    twenty = ten[10:] + ten[:-10]
    grams = np.empty((len(minutes) - 60, 2, minutes.shape[1]))
    grams[:, 0] = twenty[41:]
    np.add(twenty[41:], twenty[21:-20], out=grams[:, 1])
    grams[:, 1] += twenty[1:-40]
    return grams


def highest(grams: Floats, last_minutes: Ints) -> tuple[Floats, Ints]:
    """Along the first axis: the most grams, and the last minute of the earliest window that has them."""
    most = grams.max(axis=0)
    return most, last_minutes[(grams >= most * (1 - TIE)).argmax(axis=0)] * (most > 0)
