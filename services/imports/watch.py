"""Following the new and growing files in a folder."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from services.errors import CannotRun, Unavailable
from services.imports.batches import Position
from services.imports.formats import is_appendable, prepare
from services.imports.importer import send
from services.imports.summary import Summary
from services.imports.target import Target
from services.pipeline.publish import SiteFiles
from services.pipeline.sink import Sink
from services.readers.inputs import Input

_log = logging.getLogger("depotair")

_NOT_EVENTS = (
    ".toml",
    ".tmp",
    ".part",
    ".crdownload",
    ".swp",
    ".db",
    ".sqlite",
    "-wal",
    "-shm",
    "-journal",
    "~",
)
_EDGE_BYTES = 4 * 1024 * 1024
_UNFINISHED_S = 30

_Stamp = tuple[int, int]


def files_in(path: Path) -> list[Path]:
    """The path itself, or a folder's files without hidden, temporary and depotair's own ones."""
    if not path.is_dir():
        return [path]
    return sorted(
        each
        for each in path.iterdir()
        if each.is_file()
        and not each.name.startswith((".", "~"))
        and not each.name.lower().endswith(_NOT_EVENTS)
    )


@dataclass
class _Followed:
    seen: _Stamp | None = None
    read: _Stamp | None = None
    position: Position = Position()  # noqa: RUF009
    size: int = 0
    digest: bytes = b""
    """Of the first `size` bytes, to tell a file that grew from one that was replaced."""
    troubled: bool = False
    """Whether an edited site file may let more of it be read."""
    unfinished_since: float | None = None


class Watcher:
    """It keeps nothing on disk. After a restart it reads every file again, and finds duplicates."""

    def __init__(
        self,
        paths: Sequence[Path],
        sites: SiteFiles,
        choose: Callable[[], Target],
        sink: Sink,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._paths, self._sites, self._choose, self._sink, self._clock = paths, sites, choose, sink, clock
        self._target = choose()
        self._files: dict[Path, _Followed] = {}

    def poll(self) -> Iterator[tuple[Path, Summary]]:
        """Import what is new. After Unavailable, the next poll takes up the same rows."""
        if self._sites.refresh():
            self._take_up_edits()
        present: list[Path] = []
        for path in self._paths:
            with suppress(OSError):  # A network folder may be away for a while.
                present += files_in(path)
        self._files = {path: self._files.get(path) or _Followed() for path in present}
        for path, file in self._files.items():
            try:
                if summary := self._read(path, file):
                    yield path, summary
            except Unavailable:
                raise
            except FileNotFoundError:
                continue
            except (CannotRun, OSError) as error:
                # A file that its writer has locked does not change when it is released.
                if isinstance(error, CannotRun) or not file.troubled:
                    _log.error("%s\nIt will be tried again when it or the site file changes.", error)
                file.read, file.troubled = file.seen if isinstance(error, CannotRun) else None, True

    def _take_up_edits(self) -> None:
        try:
            self._target = self._choose()
        except CannotRun as error:
            _log.error("%s\nThe last good mapping stays in use.", error)
        else:
            self._files = {path: file for path, file in self._files.items() if not file.troubled}

    def _read(self, path: Path, file: _Followed) -> Summary | None:
        status = path.stat()
        before, file.seen = file.seen, (status.st_mtime_ns, status.st_size)
        if file.seen == file.read:
            if file.unfinished_since is not None and self._clock() - file.unfinished_since > _UNFINISHED_S:
                _log.warning(
                    "%s: its last line has no line end, so it waits; `depotair ingest` reads it", path
                )
                file.unfinished_since = None
            return None
        with closing(Input(str(path), path)) as source:
            if source.gzipped and file.seen != before:
                return None
            appendable = is_appendable(source)
            if not appendable and file.seen != before:
                return None
            grew = appendable and source.size >= file.size and _digest(path, file.size) == file.digest
            after, digest = file.position if grew else Position(), _digest(path, source.size)
            reading, summary = prepare(source, self._target, after if appendable else None), Summary()
            send(reading, self._sink, summary)
        file.read, file.position, file.size, file.digest = file.seen, reading.position, source.size, digest
        file.troubled |= bool(summary.rejected)
        taken = file.position.offset and file.position.line > file.position.lines_before_offset
        file.unfinished_since = (
            self._clock() if appendable and not taken and _ends_in_mid_line(path) else None
        )
        if after.line:
            summary.notes.clear()
        return summary if any(summary.counts.values()) else None


def _digest(path: Path, size: int) -> bytes:
    """Of a large file, only the two ends."""
    with path.open("rb") as stream:
        head = stream.read(min(size, _EDGE_BYTES))
        start = stream.seek(max(len(head), size - _EDGE_BYTES))
        return hashlib.blake2b(head + stream.read(size - start)).digest()


def _ends_in_mid_line(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, 2) - 4))
        return stream.read().rstrip(b"\0\x1a")[-1:] not in (b"", b"\n", b"\r")
