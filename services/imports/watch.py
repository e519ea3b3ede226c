"""Following the new and growing files in a folder."""

import logging
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from phrases import message_of, msg, render
from services.errors import CannotRun, Unavailable, system_fault
from services.imports.batches import Position
from services.imports.formats import is_appendable, prepare
from services.imports.importer import Delivery, deliver
from services.imports.summary import Summary
from services.imports.target import Target
from services.pipeline.publish import SiteFiles
from services.pipeline.sink import Sink
from services.readers.inputs import CHUNK_BYTES, Input

_log = logging.getLogger("depotair")

_NOT_EVENTS = (
    ".toml",
    ".tmp",
    ".part",
    ".crdownload",
    ".swp",
    ".lnk",
    ".db",
    ".sqlite",
    "-wal",
    "-shm",
    "-journal",
    "~",
)
_OF_WINDOWS = ("desktop.ini", "thumbs.db", "ehthumbs.db", "icon\r")
_RECHECK_S = 30
_RECHECK_BYTES_A_SECOND = 4 * 1024 * 1024
_UNFINISHED_S = 30

_Stamp = tuple[int, int, int, int]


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
        and each.name.lower() not in _OF_WINDOWS
    )


def inputs_in(path: Path) -> Iterator[Input]:
    if not (paths := files_in(path)):
        raise CannotRun(msg("this folder holds no file to import").at(path))
    return (Input(str(each), each) for each in paths)


@dataclass
class _Followed:
    seen: _Stamp | None = None
    read: _Stamp | None = None
    position: Position = Position()  # noqa: RUF009
    size: int = 0
    checksum: int | None = None
    """Of the first `size` bytes, to tell a file that grew from one that was changed."""
    checked: float = 0
    number: int | None = None
    """Of the import that it has gone into."""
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
        self._target, self._next_check = choose(), 0.0
        self._files: dict[Path, _Followed] = {}

    def poll(self) -> Iterator[tuple[Path, Summary]]:
        """Import what is new. After Unavailable, the next poll takes up the same rows."""
        if self._sites.refresh(settled=True):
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
                    fault = system_fault(error) if isinstance(error, OSError) else message_of(error)
                    _log.error(
                        "%s\n%s",
                        render(fault),
                        render(msg("It will be tried again when it or the site file changes.")),
                    )
                file.read, file.troubled = file.seen if isinstance(error, CannotRun) else None, True

    def _take_up_edits(self) -> None:
        try:
            self._target = self._choose()
        except CannotRun as error:
            _log.error("%s\n%s", render(error.message), render(msg("The last good mapping stays in use.")))
        else:
            self._files = {path: file for path, file in self._files.items() if not file.troubled}

    def _read(self, path: Path, file: _Followed) -> Summary | None:
        status = path.stat()
        before, file.seen = file.seen, (status.st_mtime_ns, status.st_size, status.st_ctime_ns, status.st_ino)
        if file.seen == file.read and not self._has_changed_unseen(path, file):
            if file.unfinished_since is not None and self._clock() - file.unfinished_since > _UNFINISHED_S:
                waits = msg("its last line has no line end, so it waits; `depotair ingest` reads it")
                _log.warning("%s", render(waits.at(path)))
                file.unfinished_since = None
            return None
        with closing(Input(str(path), path)) as source:
            if source.gzipped and file.seen != before:
                return None
            appendable = is_appendable(source)
            if not appendable and file.seen != before:
                return None
            as_it_was, checksum = _checksums(path, file.size, source.size)
            grew = as_it_was == file.checksum and source.size >= file.size
            summary, after = Summary(), file.position if grew and appendable else Position()
            if not (grew and source.size == file.size):
                reading = prepare(source, self._target, after if appendable else None)
                delivery = Delivery(
                    source.name, [reading], "watch", resume=file.number if after.line else None
                )
                deliver(delivery, self._target, self._sink, summary)
                file.position, file.number = reading.position, summary.number
        file.read, file.size, file.checksum, file.checked = file.seen, source.size, checksum, self._clock()
        file.troubled |= bool(summary.rejected)
        taken = file.position.offset and file.position.line > file.position.lines_before_offset
        file.unfinished_since = (
            self._clock() if appendable and not taken and _ends_in_mid_line(path) else None
        )
        if after.line:
            summary.notes.clear()
        return summary if any(summary.counts.values()) else None

    def _has_changed_unseen(self, path: Path, file: _Followed) -> bool:
        """On Windows and network drives, a replacement can keep a file's size and all its times."""
        if file.checksum is None or self._clock() < max(file.checked + _RECHECK_S, self._next_check):
            return False
        file.checked = self._clock()
        self._next_check = max(self._next_check, file.checked - 1) + file.size / _RECHECK_BYTES_A_SECOND
        return _checksums(path, file.size, file.size)[0] != file.checksum


def _checksums(path: Path, *sizes: int) -> list[int]:
    """Of the file's first so many bytes, in one pass."""
    found, checksum, done = {}, 0, 0
    with path.open("rb") as stream:
        for size in sorted(sizes):
            while chunk := stream.read(min(CHUNK_BYTES, size - done)):
                checksum, done = zlib.crc32(chunk, checksum), done + len(chunk)
            found[size] = checksum
    return [found[size] for size in sizes]


def _ends_in_mid_line(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, 2) - 4))
        return stream.read().rstrip(b"\0\x1a")[-1:] not in (b"", b"\n", b"\r")
