"""A file's bytes, whether they come from a path, an upload or a pipe, gzipped or not."""

import gzip
import select
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, cast

from phrases import msg
from services.readers.errors import FileError
from services.readers.limits import check_wanted

CHUNK_BYTES = 256 * 1024
_IDLE_S = 0.2


class Input:
    """It can be read many times, as far as it reached when it was opened. A pipe needs `spool` for that."""

    def __init__(self, name: str, source: Path | IO[bytes]) -> None:
        # A name in another encoding could not be stored with its rejects.
        self.name = name.encode(errors="replace").decode().replace("\0", "?")
        self.size = 0
        self.position = 0
        """How much of `size` the current pass has read."""
        self._owned = ExitStack()
        self._pipe: Iterator[bytes] | None = None
        self._piped = b""
        if isinstance(source, Path) and not source.is_file():
            source = self._owned.enter_context(source.open("rb"))
        self._source = source
        if isinstance(source, Path) or (source.seekable() and source.tell() == 0):
            self._measure()
        else:
            self._pipe, self.gzipped = _as_it_comes(source), False

    def _measure(self) -> None:
        with self._raw() as stream:
            self.gzipped = stream.read(2) == b"\x1f\x8b"
            self.size = stream.seek(0, 2)

    @property
    def is_pipe(self) -> bool:
        return self._pipe is not None

    @property
    def suffix(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def head(self) -> bytes:
        """The first bytes. From a pipe, no more is awaited than its first line."""
        if self._pipe is None:
            with self.open() as stream:
                return stream.read(CHUNK_BYTES)
        while len(self._piped) < CHUNK_BYTES and b"\n" not in self._piped.lstrip():
            if (chunk := next(self._pipe, None)) is None:
                break
            self._piped += chunk
        return self._piped

    def spool(self) -> None:
        """Wait for the end of a pipe, and keep it on disk."""
        if self._pipe is not None:
            file = self._owned.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            file.writelines(self.chunks())
            self._source, self._pipe = file, None
            self._measure()

    def chunks(self, start: int = 0) -> Iterator[bytes]:
        """An empty chunk means that a pipe has gone quiet."""
        if self._pipe is not None:
            for chunk in chain([self._piped], self._pipe):
                self.position += len(chunk)
                yield chunk
            return
        with self._raw() as raw, self._unpacked(raw) as stream:
            # Another pass over the same upload may have moved it, so each read seeks.
            done, self.position = start, start
            while True:
                check_wanted()
                stream.seek(done)
                chunk = stream.read(
                    CHUNK_BYTES if self.gzipped else max(0, min(CHUNK_BYTES, self.size - done))
                )
                if not chunk:
                    return
                done, self.position = done + len(chunk), raw.tell()
                yield chunk

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._raw() as raw, self._unpacked(raw) as stream:
            yield stream

    def close(self) -> None:
        self._owned.close()

    @contextmanager
    def _raw(self) -> Iterator[IO[bytes]]:
        if isinstance(self._source, Path):
            with self._source.open("rb") as stream:
                yield stream
        else:
            self._source.seek(0)
            yield self._source

    @contextmanager
    def _unpacked(self, raw: IO[bytes]) -> Iterator[IO[bytes]]:
        try:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=raw, mode="rb")) if self.gzipped else raw
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            fault = msg("the gzip file is damaged or cut short: {error}", error=str(error))
            raise FileError(self.name, fault) from None


def _as_it_comes(stream: IO[bytes]) -> Iterator[bytes]:
    read = getattr(stream, "read1", stream.read)
    while chunk := read(CHUNK_BYTES):
        yield chunk
        if not _has_more(stream):
            yield b""


def _has_more(stream: IO[bytes]) -> bool:
    try:
        return bool(select.select([stream], [], [], _IDLE_S)[0])
    except (OSError, ValueError, TypeError):
        # Windows cannot ask this of a pipe.
        return False
