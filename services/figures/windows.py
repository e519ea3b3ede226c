"""The arithmetic of time: spreading spans over buckets, and sliding windows over minutes."""

from itertools import pairwise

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


def stretches(first: Ints, last: Ints, step: int = 1) -> list[tuple[int, int]]:
    """These ranges, ends included, joined where one starts within a step of another's end. In order."""
    first, last = first.copy(), last.copy()
    first.sort()
    last.sort()
    gaps: list[int] = (first[1:] - last[:-1] > step).nonzero()[0].tolist()
    return [(first.item(low + 1), last.item(high)) for low, high in pairwise([-1, *gaps, -1])]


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


def window_grams(minutes: Floats) -> Floats:
    """From [minute, rate] to [minute, window, rate]: the windows that end in each minute but the first 60."""
    grams = np.empty((len(minutes) - 60, 2, minutes.shape[1]))
    _slide(minutes[1:], grams[:, 0], grams[:, 1])
    return grams


def windows_by_rate(minutes: Floats) -> Floats:
    """From [rate, minute] to [window, rate, minute]: the windows that end in each minute but the first 59."""
    grams = np.empty((2, minutes.size))
    # As one long row, which is quicker. The windows that reach into the row before are left out.
    _slide(minutes.ravel(), grams[0, 59:], grams[1, 59:])
    return grams.reshape(2, *minutes.shape)[..., 59:]


def _slide(minutes: Floats, twenty: Floats, sixty: Floats) -> None:
    """Along the first axis, fill in the windows that end in each minute from the 60th on.

    Sums of sums, not differences of a running total: those would lose a small figure beside a large one.
    """
    sums = minutes[1:] + minutes[:-1]
    sums = sums[2:] + sums[:-2]
    sums = sums[1:] + minutes[:-4]
    sums = sums[5:] + sums[:-5]
    sums = sums[10:] + sums[:-10]
    twenty[:] = sums[40:]
    np.add(sums[40:], sums[20:-20], out=sixty)
    sixty += sums[:-40]
