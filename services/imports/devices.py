"""A device's own JSON, as it comes over HTTP or Kafka, turned into events by a mapping."""

from collections.abc import Iterator
from threading import Lock

from calculators.core.model import Invalid
from phrases import message_of
from services.errors import CannotRun
from services.imports.batches import Batch, Position
from services.imports.json_events import whole_object
from services.imports.json_rows import Object, json_table
from services.imports.table_events import TableReading
from services.imports.target import Target
from services.pipeline.refusals import refusal
from services.readers.errors import FileError, unreadable
from services.readers.messages import split
from services.site.site import Site

_MOST_TARGETS = 256
_targets: dict[tuple[str, str], Target] = {}
_one_at_a_time = Lock()


def mapped_events(site: Site, mapping: str, message: bytes | None) -> list[bytes]:
    """Raw events for the pipeline. What cannot be read is among them, in a form that it keeps as a reject."""
    return [raw for batch in mapped_batches(site, mapping, message) for raw in batch.raws]


def mapped_batches(site: Site, mapping: str, message: bytes | None) -> list[Batch]:
    """A batch's `lines` count the message's objects from 1. Raises CannotRun only for an unknown mapping."""
    target = _target(site, mapping)
    raws = split(message) if message and message.strip() else []
    return list(_batches(target, [(line, raw, whole_object(raw)) for line, raw in enumerate(raws, 1)]))


def _batches(target: Target, objects: list[Object]) -> Iterator[Batch]:
    try:
        table = json_table("", lambda: objects, target.mapping, every_column=True)
        yield from list(TableReading([table], target, Position(), live=True).batches())
    except CannotRun as error:
        # One object's fault must not take its neighbours with it.
        if len(objects) > 1:
            for each in objects:
                yield from _batches(target, [each])
            return
        batch, ((line, raw, fields),) = Batch(str), objects
        reason = error.fault if isinstance(error, FileError) else message_of(error)
        fault = unreadable(message_of(fields) if isinstance(fields, Invalid) else reason)
        batch.add(
            refusal(target.site.id if target.site else "", raw.decode(errors="replace"), fault), line, fault
        )
        yield batch


def _target(site: Site, mapping: str) -> Target:
    with _one_at_a_time:
        if (site.digest, mapping) not in _targets:
            if len(_targets) >= _MOST_TARGETS:
                _targets.clear()
            _targets[site.digest, mapping] = Target.choose([site], site.id, mapping)
        return _targets[site.digest, mapping]
