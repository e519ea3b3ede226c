"""JSON Lines and JSON arrays, streamed. Each event goes on exactly as it was written."""

import codecs
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import msgspec

from calculators.core.model import Invalid
from phrases import msg
from services.imports.batches import Batch, Position
from services.imports.extent import DAY_S, Extent, Track, wall_time
from services.imports.json_rows import Object
from services.imports.target import Target
from services.pipeline.assess import instant, name_in
from services.pipeline.process import BATCH_EVENTS
from services.pipeline.refusals import refusal, wrong_site
from services.readers.encodings import UTF8, as_utf8
from services.readers.errors import FileError
from services.readers.inputs import Input
from services.readers.limits import MAX_DOCUMENT_BYTES, MAX_TABLE_ROWS, too_many_rows
from services.readers.lines import Lines
from services.readers.messages import MAX_EVENT_BYTES, decode

_LONGEST_WAIT_S = 1.0
_LONGEST_ELEMENT_BYTES = 4 * 1024 * 1024
_STRING = rb'"(?:[^"\\\n]++|\\.)*+'
_TOKEN = re.compile(rb'\{(?:[^{}\[\]"]++|%b")*+\}|%b"?|[\[\]{},]' % (_STRING, _STRING))
_TOO_LARGE = Invalid(
    "too_large", msg("the event is longer than the limit of {most:,} bytes", most=MAX_EVENT_BYTES)
)
_TWO_OBJECTS = re.compile(rb"\}[ \t\r]*\n\s{0,20}\{")
_MOST_WRAPPED = 1_000_000

Block = tuple[Sequence[int], list[bytes]]
"""Line numbers, and what stands at each. An empty one means that the input is quiet."""


class JsonReading:
    def __init__(
        self, source: Input, encoding: str, document: bool, target: Target, after: Position, growing: bool
    ) -> None:
        """A `document` is an array, or objects that each take several lines."""
        self._source, self.encoding, self._document = source, encoding, document
        self._target, self._growing = target, growing
        self.notes: list[str] = []
        self.position = after

    def look_through(self) -> None:
        """Raises FileError for a document that cannot be cut into events."""
        count = 0
        for _, raws in self._elements() if self._document else ():
            if (count := count + len(raws)) > MAX_TABLE_ROWS:
                raise FileError(self._source.name, too_many_rows(MAX_TABLE_ROWS))

    def batches(self) -> Iterator[Batch]:
        place = partial("{}:{}".format, self._source.name)
        batch, since = Batch(place), time.monotonic()
        for numbers, raws in _cut(self._elements() if self._document else self._lines(self.position)):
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
        site = self._target.site if self._target.only else None
        raw, error = for_site(raw, site.id) if site else (raw, None)
        batch.add(raw, line, error)

    def _lines(self, after: Position) -> Iterator[Block]:
        lines = Lines(as_utf8(self._source.chunks(after.offset), self.encoding))
        count = after.lines_before_offset
        for block in lines:
            read_before = max(0, after.line - count)
            yield range(count + read_before + 1, count + len(block) + 1), block[read_before:]
            count += len(block)
        resume = (after.offset + lines.finished_bytes, count) if self.encoding == UTF8 else (0, 0)
        if lines.rest and count >= after.line and (not self._growing or _is_whole(lines.rest)):
            count += 1
            yield [count], [lines.rest]
        self.position = Position(max(count, after.line), *resume)

    def _elements(self) -> Iterator[Block]:
        """By brackets and commas alone, so that one broken element does not take its neighbours with it."""
        rest, line, in_array = b"", 1, False
        for chunk in as_utf8(self._source.chunks(), self.encoding):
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
                    msg(
                        "the JSON value that starts here runs on for over 4 MiB; close its brackets, "
                        "and give the events as a bare array or one to a line"
                    ),
                )
            if raws:
                yield numbers, raws
        if raw := rest.strip():
            yield [line + rest.count(b"\n", 0, rest.index(raw[:1]))], [raw]

    def objects(self) -> Iterator[Object]:
        for numbers, raws in self._elements() if self._document else self._lines(Position()):
            for line, raw in zip(numbers, raws, strict=True):
                if raw.strip():
                    yield line, raw, whole_object(raw)

    def extent(self) -> Extent:
        """It takes a pass of its own, since events are otherwise decoded only by the pipeline."""
        extent, position, starts = Extent(), self.position, list[int]()
        for line, _, fields in self.objects():
            if isinstance(fields, dict) and fields.get("type") != "void":
                fields.setdefault("site", self._target.site.id if self._target.site else "")
                extent.tracks.add(Track.of(fields))
                zone = self._target.zone(fields["site"])
                with suppress(Invalid):
                    start = wall_time(instant(fields.get("time"), zone), zone)
                    extent.days.setdefault(start // DAY_S, f"{self._source.name}:{line}")
                    starts = [min([start, *starts]), max([start, *starts])]
        extent.first, extent.last = starts or (0, 0)
        self.position = position
        return extent


def for_site(raw: bytes, site: str) -> tuple[bytes, Invalid | None]:
    """With the site filled in, or refused if it names another."""
    with suppress(Invalid):
        fields = decode(raw)
        if "site" not in fields:
            return b'{"site":%b%b%b' % (msgspec.json.encode(site), b"," if fields else b"", raw[1:]), None
        if name_in(fields, "site") != site:
            error, time = wrong_site(fields["site"], site), fields.get("time")
            return refusal(site, raw.decode(), error, time=time if isinstance(time, str) else None), error
    return raw, None


def _cut(blocks: Iterable[Block]) -> Iterator[Block]:
    """A chunk of tiny lines would make a batch many times too long."""
    for numbers, raws in blocks:
        for start in range(0, len(raws) or 1, BATCH_EVENTS):
            yield numbers[start : start + BATCH_EVENTS], raws[start : start + BATCH_EVENTS]


def whole_object(raw: bytes) -> dict[str, Any] | Invalid:
    """It may be larger than an event, as one that wraps a list of records is."""
    try:
        if len(raw) > MAX_EVENT_BYTES and raw.count(b"{") + raw.count(b",") // 8 < _MOST_WRAPPED:
            with suppress(msgspec.DecodeError, UnicodeError, RecursionError):
                return msgspec.json.decode(raw, type=dict[str, Any])
        return decode(raw)
    except Invalid as error:
        return error


def one_object(source: Input, encoding: str) -> list[Object] | None:
    """The whole file, if it is a single JSON object."""
    content = bytearray()
    for chunk in as_utf8(source.chunks(), encoding):
        content += chunk
        if len(content) > MAX_DOCUMENT_BYTES or _TWO_OBJECTS.search(chunk):
            return None
    raw = bytes(content).removeprefix(codecs.BOM_UTF8).strip()
    return [(1, raw, fields)] if isinstance(fields := whole_object(raw), dict) else None


def _is_whole(raw: bytes) -> bool:
    try:
        decode(raw)
    except Invalid:
        return False
    return True
