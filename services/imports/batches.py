"""What a reader hands on: raw events with their lines."""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from calculators.core.model import Invalid
from phrases import message_of
from services.imports.extent import Extent
from services.pipeline.process import BATCH_EVENTS

BATCH_BYTES = 8 * 1024 * 1024


@dataclass
class Batch:
    place: Callable[[int], str]
    """Names the file and a line in it."""
    rows_each: int = 1
    """How many of the file's rows each event stands for."""
    raws: list[bytes] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    refused: dict[int, Invalid] = field(default_factory=dict)
    skipped: int = 0
    size: int = 0

    def add(self, raw: bytes, line: int, refused: Invalid | None = None) -> bool:
        """True once it is full."""
        if refused is not None:
            # Its traceback would keep the whole row alive.
            self.refused[len(self.raws)] = Invalid(refused.code, message_of(refused))
        self.raws.append(raw)
        self.lines.append(line)
        self.size += len(raw)
        return len(self.raws) >= BATCH_EVENTS or self.size >= BATCH_BYTES

    @property
    def is_full(self) -> bool:
        return len(self.raws) >= BATCH_EVENTS or self.size >= BATCH_BYTES


class Spool:
    """Holds batches until their file has been read to its end. All but the last wait on disk."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(BATCH_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[Callable[[int], str]] = []
        self._last: Batch | None = None

    def add(self, batch: Batch) -> None:
        if last := self._last:
            refused = {index: (error.code, message_of(error)) for index, error in last.refused.items()}
            pickle.dump((last.rows_each, last.raws, last.lines, refused, last.skipped), self._file)
            self._places.append(last.place)
        self._last = batch

    def __iter__(self) -> Iterator[Batch]:
        self._file.seek(0)
        for place in self._places:
            rows_each, raws, lines, refused, skipped = pickle.load(self._file)
            errors = {index: Invalid(*error) for index, error in refused.items()}
            yield Batch(place, rows_each, raws, lines, errors, skipped)
        if self._last:
            yield self._last


class Position(NamedTuple):
    """How far a growing file has been read."""

    line: int = 0
    offset: int = 0
    """A byte at which reading can resume without what precedes it."""
    lines_before_offset: int = 0


class Reading(Protocol):
    """A file that has been looked through, and holds no ambiguity."""

    notes: list[str]
    position: Position
    """It is final once `batches` has run."""

    def batches(self) -> Iterator[Batch]: ...

    def extent(self) -> Extent: ...
