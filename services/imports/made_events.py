"""Importing events that no file holds: typed figures, stand-ins, mended rejects, a program's own."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from itertools import islice
from typing import Any

import msgspec

from services.imports.batches import Batch, Position
from services.imports.extent import Extent
from services.imports.importer import Delivery, record, trying
from services.imports.summary import Summary
from services.imports.target import Target
from services.ledger.imports import Cover, Kind
from services.ledger.ledger import Ledger
from services.pipeline.process import BATCH_EVENTS


class _Listed:
    def __init__(self, name: str, events: Iterable[Mapping[str, Any]]) -> None:
        self._name, self._events = name, iter(events)
        self.notes: list[str] = []
        self.position = Position()

    def batches(self) -> Iterator[Batch]:
        done = 0
        while raws := [
            msgspec.json.encode(each, enc_hook=float) for each in islice(self._events, BATCH_EVENTS)
        ]:
            lines = list(range(done + 1, (done := done + len(raws)) + 1))
            yield Batch(lambda line: f"{self._name}:{line}", raws=raws, lines=lines)

    def extent(self) -> Extent:
        return Extent()


def import_events(
    ledger: Ledger,
    name: str,
    events: Iterable[Mapping[str, Any]],
    target: Target,
    *,
    kind: Kind = "file",
    cover: Cover | None = None,
    dry_run: bool = False,
    clock: Callable[[], float] = time.time,
) -> Summary:
    """One import, which the list of imports calls `name`."""
    summary = Summary()
    with trying(ledger, target, summary) if dry_run else nullcontext(ledger) as store:
        record(store, Delivery(name, [_Listed(name, events)], kind, cover), target, summary, clock=clock)
    return summary
