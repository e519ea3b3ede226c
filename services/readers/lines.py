"""Cutting bytes into lines, in flat memory."""

import codecs
from collections.abc import Iterable, Iterator

LONGEST_BYTES = 512 * 1024
"""Of a longer line only this much is held."""


class Lines:
    """Yields the finished lines of each chunk, without their ends, and an empty list when input is quiet."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = chunks
        self.rest = b""
        """The last line, which has no end so far."""
        self.finished_bytes = 0

    def __iter__(self) -> Iterator[list[bytes]]:
        after_return, seen = False, 0
        for chunk in self._chunks:
            if not chunk:
                yield []
                continue
            if not seen and chunk.startswith(codecs.BOM_UTF8):
                seen, chunk = len(codecs.BOM_UTF8), chunk.removeprefix(codecs.BOM_UTF8)
            seen += len(chunk)
            start = int(after_return and chunk.startswith(b"\n"))
            after_return = chunk.endswith(b"\r")
            cut = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
            if cut:
                self.finished_bytes = seen - len(chunk) + cut
            if lines := chunk[start:cut].splitlines():
                lines[0], self.rest = (self.rest + lines[0])[:LONGEST_BYTES], b""
            if len(self.rest) < LONGEST_BYTES:
                self.rest = (self.rest + chunk[cut:])[:LONGEST_BYTES]
            if lines:
                yield lines
