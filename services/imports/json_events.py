"""JSON Lines and JSON arrays, streamed. Each event goes on exactly as it was written."""

import codecs
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import msgspec

from calculators.core.model import Invalid
from services.imports.batches import Batch, Position
from services.imports.target import Target
from services.pipeline.assess import name_in
from services.pipeline.refusals import refusal, wrong_site
from services.readers.encodings import UTF8, as_utf8
from services.readers.errors import FileError
from services.readers.inputs import Input
from services.readers.lines import Lines
from services.readers.messages import MAX_EVENT_BYTES, decode
from services.readers.tables import Exact, Row, Table

_LONGEST_WAIT_S = 1.0
_LONGEST_ELEMENT_BYTES = 4 * 1024 * 1024
_STRING = rb'"(?:[^"\\\n]++|\\.)*+'
_TOKEN = re.compile(rb'\{(?:[^{}\[\]"]++|%b")*+\}|%b"?|[\[\]{},]' % (_STRING, _STRING))
_TOO_LARGE = Invalid("too_large", f"the event is longer than the limit of {MAX_EVENT_BYTES:,} bytes")

Block = tuple[Iterable[int], list[bytes]]
"""Line numbers, and what stands at each. An empty one means that the input is quiet."""


class JsonReading:
    def __init__(
        self, source: Input, encoding: str, document: bool, target: Target, after: Position, growing: bool
    ) -> None:
        """A `document` is an array, or objects that each take several lines."""
        self._source, self._encoding, self._document = source, encoding, document
        self._target, self._growing = target, growing
        self.notes: list[str] = []
        self.position = after
        if document:
            for _ in self._elements():
                pass

    def batches(self) -> Iterator[Batch]:
        place = partial("{}:{}".format, self._source.name)
        batch, since = Batch(place), time.monotonic()
        for numbers, raws in self._elements() if self._document else self._lines(self.position):
            if not batch.raws:
                since = time.monotonic()
            stripped = list(map(bytes.strip, raws))
            if raws and not self._target.only and all(stripped) and max(map(len, raws)) <= MAX_EVENT_BYTES:
                batch.raws += stripped
                batch.lines += numbers
                batch.size += sum(map(len, stripped))
            else:
                for number, raw in zip(numbers, raws, strict=True):
                    self._add(batch, raw, number)
            if batch.is_full or (batch.raws and (not raws or time.monotonic() - since > _LONGEST_WAIT_S)):
                yield batch
                batch = Batch(place)
        yield batch

    def _add(self, batch: Batch, raw: bytes, line: int) -> None:
        if len(raw) > MAX_EVENT_BYTES:
            batch.add(raw, line, _TOO_LARGE)
            return
        if not (raw := raw.strip()):
            return
        error = None
        if self._target.only and self._target.site:
            site = self._target.site.id
            with suppress(Invalid):
                fields = decode(raw)
                if "site" not in fields:
                    raw = b'{"site":%b%b%b' % (msgspec.json.encode(site), b"," if fields else b"", raw[1:])
                elif name_in(fields, "site") != site:
                    error = wrong_site(fields["site"], site)
                    raw = refusal(site, raw.decode(), error)
        batch.add(raw, line, error)

    def _lines(self, after: Position) -> Iterator[Block]:
        lines = Lines(as_utf8(self._source.chunks(after.offset), self._encoding))
        count = after.lines_before_offset
        for block in lines:
            read_before = max(0, after.line - count)
            yield range(count + read_before + 1, count + len(block) + 1), block[read_before:]
            count += len(block)
        resume = (after.offset + lines.finished_bytes, count) if self._encoding == UTF8 else (0, 0)
        if lines.rest and count >= after.line and (not self._growing or _is_whole(lines.rest)):
            count += 1
            yield [count], [lines.rest]
        self.position = Position(max(count, after.line), *resume)

    def _elements(self) -> Iterator[Block]:
        """By brackets and commas alone, so that one broken element does not take its neighbours with it."""
        rest, line, in_array = b"", 1, False
        for chunk in as_utf8(self._source.chunks(), self._encoding):
            text, start, depth = (rest + chunk).removeprefix(codecs.BOM_UTF8), 0, 0
            numbers, raws = [], []
            for token in _TOKEN.finditer(text):
                mark = token[0]
                if depth == 0 and mark in ((b",", b"]") if in_array else (b",", b"[")):
                    stop, in_array = token.start(), in_array if mark == b"," else mark == b"["
                else:
                    depth = max(0, depth + (mark in (b"[", b"{")) - (mark in (b"]", b"}")))
                    if depth or in_array or mark[:1] == b'"':
                        continue
                    stop = token.end()
                if raw := (piece := text[start:stop]).strip():
                    numbers.append(line + piece.count(b"\n", 0, piece.index(raw[:1])))
                    raws.append(raw)
                line, start = line + piece.count(b"\n"), token.end()
            if len(rest := text[start:]) > _LONGEST_ELEMENT_BYTES:
                raise FileError(
                    f"{self._source.name}:{line}",
                    "the JSON value that starts here runs on for over 4 MiB; close its brackets, "
                    "and give the events as a bare array or one to a line",
                )
            if raws:
                yield numbers, raws
        if raw := rest.strip():
            yield [line + rest.count(b"\n", 0, rest.index(raw[:1]))], [raw]

    def as_table(self) -> Table:
        """For a mapping: each key is a column."""
        keys = list(
            dict.fromkeys(
                key for _, _, fields in self._objects() if isinstance(fields, dict) for key in fields
            )
        )

        def rows() -> Iterator[Row]:
            for count, (line, raw, fields) in enumerate(self._objects()):
                if not count:
                    yield Row(0, keys, ", ".join(keys))
                text = raw.decode(errors="replace")
                if isinstance(fields, Invalid):
                    yield Row(line, [], text, str(fields))
                else:
                    yield Row(line, [_cell(fields.get(key)) for key in keys], text)

        return Table(self._source.name, rows)

    def _objects(self) -> Iterator[tuple[int, bytes, dict[str, Any] | Invalid]]:
        for numbers, raws in self._elements() if self._document else self._lines(Position()):
            for line, raw in zip(numbers, raws, strict=True):
                if raw.strip():
                    try:
                        yield line, raw, decode(raw)
                    except Invalid as error:
                        yield line, raw, error


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return Exact(value) if type(value) in (int, float) else msgspec.json.encode(value).decode()


def _is_whole(raw: bytes) -> bool:
    try:
        decode(raw)
    except Invalid:
        return False
    return True
