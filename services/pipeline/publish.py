"""Making site files current in the ledger, at the start and whenever they are edited."""

import logging
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from services.errors import CannotRun, Unavailable
from services.ledger.ledger import Ledger
from services.ledger.publications import publish
from services.ledger.sites import remember
from services.site.errors import SiteError
from services.site.files import read_site, site_paths
from services.site.site import Site

_log = logging.getLogger("depotair")

_Stamp = list[tuple[int, int] | None]


def publish_sites(ledger: Ledger, sites: Iterable[Site]) -> None:
    with ledger.writing() as db:
        for site in sorted(sites, key=lambda each: each.id):
            publish(db, remember(site), time.time())


class SiteFiles:
    """The files that `--config` names. The first `refresh` publishes them all, or raises CannotRun.

    After that a broken edit is logged and the last good version stays current.
    """

    def __init__(self, paths: Sequence[Path], ledger: Ledger | None) -> None:
        self._paths, self._ledger = list(paths), ledger
        self._seen: dict[Path, tuple[list[Path], _Stamp]] = {}
        self._sites: dict[Path, Site] = {}
        self._started = False
        self._one_at_a_time = threading.Lock()
        self.faults: dict[Path, str] = {}
        """The files whose latest edit could not be loaded, and why."""

    @property
    def sites(self) -> dict[str, Site]:
        return {site.id: site for site in self._sites.values()}

    def refresh(self) -> list[Site]:
        """Publish what has changed on disk, and return it. Raises Unavailable if the ledger is."""
        with self._one_at_a_time:
            seen, sites = dict(self._seen), dict(self._sites)
            for path in self._current_paths():
                files, before = seen.get(path, ([path], None))
                if (stamp := _stamp(files)) != before:
                    seen[path] = (files, stamp)
                    self._read(path, sites, seen)
            changed = [site for path, site in sites.items() if site is not self._sites.get(path)]
            if changed and self._ledger is not None:
                publish_sites(self._ledger, changed)
            for site in changed if self._started else ():
                _log.info("site %s: its edited file now applies to new events", site.id)
            self._seen, self._sites, self._started = seen, sites, True
            return changed

    def keep_refreshing(self, stop: threading.Event, seconds: float = 1.0) -> None:
        """For a thread of its own."""
        while not stop.wait(seconds):
            try:
                self.refresh()
            except Unavailable as error:
                _log.warning("an edited site file waits to be published: %s", error)

    def _current_paths(self) -> list[Path]:
        try:
            return site_paths(self._paths)
        except CannotRun:
            if not self._started:
                raise
            return []

    def _read(self, path: Path, sites: dict[Path, Site], seen: dict[Path, tuple[list[Path], _Stamp]]) -> None:
        try:
            site, files = read_site(path)
            for other, known in sites.items():
                if known.id == site.id and other != path and other.exists():
                    raise SiteError(str(path), [f"site.id: {site.id!r} is also the id in {other}"])
        except SiteError as error:
            if not self._started:
                raise
            # The fault may be in a register that the file has only now come to name.
            files = list({*seen[path][0], Path(error.file)})
            seen[path] = (files, _stamp(files))
            self.faults[path] = str(error)
            _log.error("%s\nThe last good version of this site stays in use.", error)
            return
        if files != seen[path][0]:
            seen[path] = (files, _stamp(files))
        self.faults.pop(path, None)
        if path not in sites or sites[path].digest != site.digest:
            sites[path] = site


def _stamp(files: Iterable[Path]) -> _Stamp:
    stamps: _Stamp = []
    for file in files:
        try:
            status = file.stat()
            stamps.append((status.st_mtime_ns, status.st_size))
        except OSError:
            stamps.append(None)
    return stamps
