"""Importing files into the pipeline or Kafka."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import IO

from services.imports.batches import Batch, Reading
from services.imports.formats import prepare
from services.imports.summary import Summary
from services.imports.target import Target
from services.pipeline.outcome import Outcome
from services.pipeline.sink import Sink
from services.readers.inputs import Input
from services.site.site import Site


def import_file(name: str, content: Path | IO[bytes], site: Site, mapping: str | None, sink: Sink) -> Summary:
    """Import one file of any format for one site. Rows that name another site are rejected.

    `name` is what messages and rejects call it. CannotRun means that nothing was stored; its subclass
    Unavailable, that some rows may have been and that importing the file again is safe.
    """
    target, summary = Target.choose([site], site.id, mapping), Summary()
    with closing(Input(name, content)) as source:
        send(prepare(source, target), sink, summary)
    return summary


def send(reading: Reading, sink: Sink, summary: Summary, progress: Callable[[], None] | None = None) -> None:
    summary.notes += [note for note in reading.notes if note not in summary.notes]
    for batch in reading.batches():
        summary.add(batch, _process(batch, sink) if batch.raws else Outcome())
        if progress:
            progress()


def _process(batch: Batch, sink: Sink) -> Outcome:
    return sink.process(batch.raws, lambda index: batch.place(batch.lines[index]), batch.refused)
