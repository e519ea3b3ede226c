"""Answering Prometheus's remote read from the ledger, so that a graph shows late and imported events too."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import re2
from numpy.typing import NDArray

from phrases import Message, msg
from services.errors import CannotRun
from services.figures.series import Floats
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.sites import StoredSite, sites_named, stamps
from services.metrics import read_protocol as wire
from services.metrics.history import FAMILIES, Family, Key
from services.readers.limits import check_wanted

MOST_QUERIES = 16
MOST_MATCHERS = 32
MOST_SERIES = 50_000
MOST_SAMPLES = 5_000_000
"""About 90 MB before compression."""
MOST_READ = 25_000_000
"""Minutes of all series together, where only those that can be a step's highest are sent."""

_ORIGIN = {"origin": "ledger"}
_VALUES_AT_ONCE = 1_000_000
_FEWEST_TO_THIN = 10


class TooMuchHistory(CannotRun):
    code = "too_much_history"


@dataclass
class _Part:
    """The series that a query takes from one family of one site."""

    family: Family
    keys: list[Key]
    minutes: range
    block: int
    """How many minutes each of the query's ranges holds, if it asks only for their highest. Otherwise 1."""


def remote_read(ledger: Ledger, body: bytes, now: float) -> bytes:
    """The response to a request, both as they are on the wire. Raises CannotRun before it does much work."""
    queries = wire.queries_in(body)
    if len(queries) > MOST_QUERIES or any(len(query.matchers) > MOST_MATCHERS for query in queries):
        raise CannotRun(
            msg(
                "a remote read request may hold at most {queries} queries of {matchers} matchers each",
                queries=MOST_QUERIES,
                matchers=MOST_MATCHERS,
            )
        )
    budget = _Budget()
    with ledger.reading() as db:
        plans = [[budget.plan(part) for part in _parts(db, query, now)] for query in queries]
        results = [[series for part in plan for series in _read(part, budget)] for plan in plans]
    return wire.response(results)


class _Budget:
    def __init__(self) -> None:
        self._series = self._read = self._sent = 0

    def plan(self, part: _Part) -> _Part:
        self._series += len(part.keys)
        self._read += (count := len(part.keys) * len(part.minutes))
        if self._series > MOST_SERIES:
            raise self._refusal(msg("{most:,} series", most=MOST_SERIES))
        if self._read > MOST_READ:
            raise self._refusal(msg("{most:,} samples", most=MOST_READ if part.block > 1 else MOST_SAMPLES))
        if part.block == 1:
            self.send(count)
        return part

    def send(self, count: int) -> None:
        self._sent += count
        if self._sent > MOST_SAMPLES:
            raise self._refusal(msg("{most:,} samples", most=MOST_SAMPLES))

    @staticmethod
    def _refusal(limit: Message) -> TooMuchHistory:
        return TooMuchHistory(
            msg(
                "that is more history than one answer may hold ({limit}); "
                "choose a shorter time range, or name a site, a source or a pollutant",
                limit=limit,
            )
        )


class _Selector:
    """A query's matchers. As in Prometheus, an expression is anchored and a missing label is empty."""

    def __init__(self, matchers: list[wire.Matcher]) -> None:
        self._tests: defaultdict[str, list[Callable[[str], bool]]] = defaultdict(list)
        for matcher in matchers:
            self._tests[matcher.label].append(cache(_test(matcher)))
        self.site = next((m.value for m in matchers if (m.label, m.kind) == ("site", wire.EQUAL)), None)

    def allows(self, labels: Mapping[str, str]) -> bool:
        """Whether these labels pass, whatever the others are."""
        return all(test(value) for label, value in labels.items() for test in self._tests.get(label, ()))

    def allows_family(self, family: type[Family]) -> bool:
        absent = dict.fromkeys(self._tests.keys() - {"site", *family.LABELS}, "")
        return self.allows(absent | _ORIGIN | {"__name__": family.NAME})


def _test(matcher: wire.Matcher) -> Callable[[str], bool]:
    if matcher.kind in (wire.EQUAL, wire.NOT_EQUAL):
        return lambda value: (value == matcher.value) == (matcher.kind == wire.EQUAL)
    if matcher.kind not in (wire.MATCHES, wire.DOES_NOT_MATCH):
        raise CannotRun(msg("the matcher of {label!r} is of an unknown kind", label=matcher.label[:80]))
    options = re2.Options()
    options.dot_nl, options.log_errors, options.never_capture, options.max_mem = True, False, True, 2**20
    try:
        pattern = re2.compile(matcher.value, options)
    except re2.error:
        raise CannotRun(
            msg("{pattern!r} is not a regular expression, or is too long", pattern=matcher.value[:80])
        ) from None
    return lambda value: (pattern.fullmatch(value) is not None) == (matcher.kind == wire.MATCHES)


def _parts(db: Database, query: wire.Query, now: float) -> Iterator[_Part]:
    """A sample stands at the start of its minute, and a window belongs to its last minute."""
    selector = _Selector(query.matchers)
    first, last = -(-query.start_ms // 60_000), min(query.end_ms // 60_000, int(now // 60))
    minutes = range(max(first, wire.FIRST_MINUTE), last + 1)
    block = query.hints.range_ms // 60_000 if query.hints.function == "max_over_time" else 1
    families = [family for family in FAMILIES if selector.allows_family(family)]
    for site in _sites(db, selector) if minutes and families else ():
        check_wanted()
        for family in (each(db, site) for each in families):
            if keys := [key for key in family.keys() if selector.allows(family.labels(key))]:  # noqa: SIM118
                yield _Part(family, keys, minutes, block if block >= _FEWEST_TO_THIN else 1)


def _sites(db: Database, selector: _Selector) -> list[StoredSite]:
    names = stamps(db) if selector.site is None else [selector.site]
    return sites_named(db, [name for name in names if name.isprintable() and selector.allows({"site": name})])


def _read(part: _Part, budget: _Budget) -> Iterator[bytes]:
    pieces: list[list[bytes]] = [[] for _ in part.keys]
    length = max(60, _VALUES_AT_ONCE // len(part.keys))
    for first in part.minutes[::length]:
        check_wanted()
        minutes = np.arange(first, min(first + length, part.minutes.stop))
        values = part.family.values(part.keys, minutes)
        kept = ~np.isnan(values)
        if part.block > 1:
            kept &= may_be_highest(np.where(kept, values, -np.inf), part.block)
            budget.send(int(kept.sum()))
        for column in np.flatnonzero(kept.any(axis=0)).tolist():
            rows = kept[:, column]
            pieces[column].append(wire.samples(minutes[rows], values[rows, column]))
    for key, samples in zip(part.keys, pieces, strict=True):
        if samples:
            labels = {"__name__": part.family.NAME, **_ORIGIN, **part.family.labels(key)}
            yield wire.series({name: value for name, value in labels.items() if value}, samples)


def may_be_highest(values: Floats, length: int) -> NDArray[np.bool_]:
    """Enough rows of each column that any `length` rows in a run keep their highest, wherever they start.

    Such a run is the end of one block of that length and the start of the next. So a block needs only the
    values that set a record when it is read forwards or backwards.
    """
    count, length = len(values), min(length, len(values))
    padded = np.pad(values, ((0, -count % length), (0, 0)), constant_values=-np.inf)
    blocks = padded.reshape(-1, length, values.shape[1])

    def records(blocks: Floats) -> NDArray[np.bool_]:
        found = np.ones(blocks.shape, np.bool_)
        found[:, 1:] = blocks[:, 1:] > np.maximum.accumulate(blocks, axis=1)[:, :-1]
        return found

    return (records(blocks) | records(blocks[:, ::-1])[:, ::-1]).reshape(padded.shape)[:count]
