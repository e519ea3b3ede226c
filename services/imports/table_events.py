"""A table's rows as batches of events."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import msgspec

from calculators.core.model import Invalid
from services.imports.batches import Batch, Position
from services.imports.layout import Layout, find_layouts, unread_headings
from services.imports.rows import RowReader
from services.imports.samples import Recorder
from services.imports.target import Target
from services.pipeline.refusals import refusal, wrong_site
from services.readers import headers
from services.readers.errors import FileError
from services.readers.tables import Row, Table


class TableReading:
    """Making one reads the whole file, so that an ambiguity stops it before anything is stored."""

    def __init__(
        self, tables: Sequence[Table], target: Target, after: Position, encoding_known: bool = True
    ) -> None:
        self._target, self.position = target, after
        layouts = find_layouts(tables, target)
        if len(layouts) > 1 and layouts[0].table.delimiter:
            layouts = [_by_readable_rows(layouts, target)]
        self._readers = [RowReader(layout, target, encoding_known) for layout in layouts]
        self.notes: list[str] = []
        for reader in self._readers:
            for row in _body(reader.layout):
                with suppress(Invalid):
                    reader.read(row)
            reader.settle()
            self.notes += _notes(reader, target)

    def batches(self) -> Iterator[Batch]:
        done = self.position.line
        for reader in self._readers:
            yield from self._batches(reader, done)

    def _batches(self, reader: RowReader, done: int) -> Iterator[Batch]:
        target, table = self._target, reader.layout.table
        recorder = Recorder(target, done) if target.mapping.samples else None
        site = target.site.id if target.site else ""
        batch = Batch(table.place)
        for row in _body(reader.layout):
            # Rows that were read before still count towards occurrence numbers and minutes.
            new = row.line > done
            try:
                if (fields := reader.read(row)) is None:
                    batch.skipped += new
                elif target.only and fields["site"] != site:
                    raise wrong_site(fields["site"], site)
                elif recorder:
                    recorder.add(fields, row.line)
                else:
                    # A void with a made id would cancel nothing, and in silence.
                    if "id" not in reader.layout.columns and fields.get("type") != "void":
                        fields["id"] = reader.made_id()
                    if new:
                        batch.add(_encode(fields), row.line)
            except Invalid as error:
                if new:
                    batch.add(refusal(site, row.text, error), row.line, error)
            self.position = Position(max(done, row.line))
            if batch.is_full:
                yield batch
                batch = Batch(table.place)
        yield batch
        if recorder:
            yield from recorder.batches(table.place)


def _body(layout: Layout) -> Iterator[Row]:
    after = layout.header.line if layout.header else 0
    return (row for row in layout.table.rows() if row.line > after)


def _encode(fields: dict[str, Any]) -> bytes:
    """Sorted, so that the order of the columns changes nothing."""
    event: dict[str, Any] = {}
    for path, value in sorted(fields.items()):
        *outer, last = path.split(".")
        inner = event
        for part in outer:
            if not isinstance(inner := inner.setdefault(part, {}), dict):
                raise Invalid("unreadable_row", f"{part} is given both whole and in parts")
        inner[last] = dict(value) if isinstance(value, dict) else value
    try:
        return msgspec.json.encode(event)
    except (UnicodeError, RecursionError):
        raise Invalid("unreadable_row", "a cell holds JSON that is not valid") from None


def _by_readable_rows(layouts: list[Layout], target: Target) -> Layout:
    """With no header, the delimiter is the one by which most of the first rows can be read."""

    def events(layout: Layout) -> list[dict[str, Any]]:
        reader, found = RowReader(layout, target), []
        for row in layout.head:
            with suppress(Invalid):
                if fields := reader.read(row):
                    found.append(fields)
        return found

    def width(layout: Layout) -> int:
        return sum(len(row.cells) > max(layout.used) for row in layout.head)

    ranked = sorted(
        ((events(each), each) for each in layouts), key=lambda pair: (-len(pair[0]), -width(pair[1]))
    )
    (best, layout), (second, rival) = ranked[:2]
    if not width(layout):
        fault = f"no delimiter gives its first rows {max(layout.used) + 1} columns"
        raise FileError(layout.table.name, fault, 'the delimiter, such as delimiter = " ",')
    if best != second and (len(best), width(layout)) == (len(second), width(rival)):
        choice = " or ".join(
            f"delimiter = {msgspec.json.encode(each.table.delimiter).decode()}" for each in (layout, rival)
        )
        raise FileError(layout.table.name, "two delimiters give different events", choice)
    return layout


def _notes(reader: RowReader, target: Target) -> Iterator[str]:
    """What was left unread or assumed."""
    layout = reader.layout
    unread = [each for each in unread_headings(layout, target) if not headers.numbers_rows(each)]
    if target.mapping.is_complete:
        given = {*layout.columns, *target.mapping.constants}
        free = {headers.key(name) for name in target.fields.names if name not in given}
        unread = [each for each in unread if headers.key(each) in free]
    if unread:
        yield f"{layout.place}: columns not read: {', '.join(each[:60] for each in unread[:30])}"
    if layout.header and (above := layout.head.index(layout.header)):
        yield f"{layout.place}: the header is here; rows above it, not read: {above}"
    if reader.first_long_row:
        yield f"{layout.table.place(reader.first_long_row)}: cells beyond the last heading are not read"
    if reader.times.dates_alone:
        yield f"{layout.table.name}: dates with no time of day are taken as 00:00"
