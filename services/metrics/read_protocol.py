"""Prometheus's remote read on the wire: protobuf in one block of snappy, with plain samples."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated

import cramjam
import numpy as np
from pure_protobuf.annotations import Field
from pure_protobuf.message import BaseMessage

from phrases import msg
from services.errors import CannotRun
from services.figures.series import Floats, Ints

CONTENT_TYPE = "application/x-protobuf"
MOST_REQUEST_BYTES = 128 * 1024
EQUAL, NOT_EQUAL, MATCHES, DOES_NOT_MATCH = range(4)
FIRST_MINUTE = 946_684_800 // 60
"""The start of 2000, before which no event is accepted."""

_SAMPLES = 0
# Milliseconds take six bytes from 1971 to 2109, so every sample has one layout.
_SAMPLE = np.dtype([("head", "S3"), ("value", "<f8"), ("tag", "S1"), ("time", "u1", 6)])


@dataclass
class Matcher(BaseMessage):
    kind: Annotated[int, Field(1)] = EQUAL
    label: Annotated[str, Field(2)] = ""
    value: Annotated[str, Field(3)] = ""


@dataclass
class Hints(BaseMessage):
    function: Annotated[str, Field(2)] = ""
    range_ms: Annotated[int, Field(7)] = 0


@dataclass
class Query(BaseMessage):
    start_ms: Annotated[int, Field(1)] = 0
    end_ms: Annotated[int, Field(2)] = 0
    """Included."""
    matchers: Annotated[list[Matcher], Field(3)] = field(default_factory=list)
    hints: Annotated[Hints, Field(4)] = field(default_factory=Hints)


@dataclass
class _Request(BaseMessage):
    queries: Annotated[list[Query], Field(1)] = field(default_factory=list)
    accepted_forms: Annotated[list[int], Field(2)] = field(default_factory=list)


def queries_in(body: bytes) -> list[Query]:
    try:
        if cramjam.snappy.decompress_raw_len(body) > MOST_REQUEST_BYTES:
            raise request_too_large()
        request = _Request.loads(bytes(cramjam.snappy.decompress_raw(body)))
    except (cramjam.DecompressionError, EOFError, OverflowError, ValueError):
        raise CannotRun(
            msg("the body is not a remote read request of Prometheus: protobuf in one block of snappy")
        ) from None
    if request.accepted_forms and _SAMPLES not in request.accepted_forms:
        raise CannotRun(msg("remote read answers only with plain samples, which the request does not accept"))
    return request.queries


def request_too_large() -> CannotRun:
    return CannotRun(msg("a remote read request may hold at most {most:,} bytes", most=MOST_REQUEST_BYTES))


def samples(minutes: Ints, values: Floats) -> bytes:
    """Written here, since a library that makes an object of each takes a hundred times as long."""
    packed = np.empty(len(minutes), _SAMPLE)
    packed["head"], packed["value"], packed["tag"] = b"\x12\x10\x09", values, b"\x10"
    packed["time"] = (minutes[:, None] * 60_000 >> np.arange(0, 42, 7)) & 0x7F | [0x80] * 5 + [0]
    return packed.tobytes()


def series(labels: Mapping[str, str], pieces: Iterable[bytes]) -> bytes:
    """From the pieces that `samples` gave, in order of time."""
    pairs = (_field(1, name.encode()) + _field(2, value.encode()) for name, value in sorted(labels.items()))
    return _field(1, b"".join([*(_field(1, pair) for pair in pairs), *pieces]))


def response(results: Iterable[Iterable[bytes]]) -> bytes:
    """From each query's series."""
    return bytes(cramjam.snappy.compress_raw(b"".join(_field(1, b"".join(each)) for each in results)))


def _field(number: int, content: bytes) -> bytes:
    head, length = bytearray([number << 3 | 2]), len(content)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*head, length]) + content
