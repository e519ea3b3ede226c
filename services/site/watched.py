"""Noticing that a site file, or its register, has been edited."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from pathlib import Path

from phrases import Message
from services.site.site import Site

SETTLE_SECONDS = 2.0
"""How long an edited file must lie unchanged: half of one may be valid, and would be counted by."""

Stamp = list[tuple[int, int, int] | None]
"""Each file's two times and its size, or None if it is not there."""


@dataclass
class Watched:
    """A site file, and what was last read from it."""

    paths: list[Path]
    """The site file, and its register."""
    stamp: Stamp | None = None
    """As they were last read."""
    site: str | None = None
    digest: str | None = None
    """Of the last sound content."""
    real_path: str | None = None
    loaded: Site | None = None
    """Kept only where no ledger keeps it."""
    behind: Message | None = None
    """Why it does not hold the ledger's current version."""
    moving: tuple[Stamp, float] | None = None
    """As they have been since an edit, and since when."""

    def is_due(self, settled: bool) -> bool:
        """Whether to read it again. With `settled`, only once it has lain for `SETTLE_SECONDS`."""
        if self.stamp is None and not settled:
            return True
        if (stamp := stamp_of(self.paths)) == self.stamp:
            return False
        if not settled:
            return True
        if self.moving is None or self.moving[0] != stamp:
            self.moving = stamp, time.monotonic()
        return time.monotonic() - self.moving[1] >= SETTLE_SECONDS


def stamp_of(files: Iterable[Path]) -> Stamp:
    stamps: Stamp = []
    for file in files:
        try:
            status = file.stat()
            stamps.append((status.st_mtime_ns, status.st_ctime_ns, status.st_size))
        except (OSError, ValueError):
            stamps.append(None)
    return stamps


def last_change(stamp: Stamp) -> float:
    """In Unix seconds."""
    return max(max(each[:2]) / 1e9 if each else inf for each in stamp)
