"""Making site files current in the ledger, at the start and whenever they are edited."""

import logging
import shutil
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from phrases import Message, msg, render
from services.errors import Unavailable, system_fault
from services.ledger.ledger import Ledger
from services.ledger.sites import (
    current_digests,
    lock_sites,
    site_version,
    stored_sites,
    version_text,
    versions,
)
from services.pipeline import copies
from services.pipeline.recalculate import site_changed
from services.site.errors import SiteError
from services.site.files import (
    Unchecked,
    files_in,
    read_unchecked,
    real_paths,
    site_paths,
    twins,
    untouched,
    write_site,
)
from services.site.lazy import SiteList, SitesById
from services.site.site import Site
from services.site.watched import Stamp, Watched, last_change, stamp_of

_AT_ONCE = 200
_log = logging.getLogger("depotair")

_Noted = Mapping[tuple[str, str], float]


def publish_sites(ledger: Ledger, sites: Iterable[Site]) -> list[Message]:
    """A stale copy of a file is passed over. Returns, and logs, what their user must be told."""
    ordered = sorted(sites, key=lambda each: each.id)
    with ledger.writing(sites=[site.id for site in ordered]) as db:
        notices = [notice for site in ordered if (notice := copies.publish_file(db, site, time.time()))]
    for notice in notices:
        _log.warning("%s", render(notice))
    return notices


@dataclass
class _Read:
    path: Path
    stamp: Stamp
    found: Unchecked
    id: str
    digest: str
    site: Site | None
    """None if the ledger already has it, and it need not be checked."""


class SiteFiles:
    """The files that `--config` names. The first `refresh` publishes them all, or raises CannotRun.

    After that a broken edit is logged and the last good version stays current. With `in_step`, edits
    made on the page are written into the files, and a site whose file takes another id is retired.
    """

    def __init__(self, paths: Sequence[Path], ledger: Ledger | None, in_step: bool = False) -> None:
        self._paths, self._ledger, self._in_step = list(paths), ledger, in_step
        self._files: dict[Path, Watched] = {}
        self._served: dict[str, Path] = {}
        self._listed: list[Path] = []
        self._distinct: list[Path] = []
        self._started = False
        self._to_retry: dict[str, None] = {}
        """Changed sites whose rejects have not been tried again."""
        self._one_at_a_time = threading.RLock()
        self.faults: dict[Path, str] = {}
        """The files whose latest edit could not be loaded, and why."""
        self.failure: str | None = None
        """What unforeseen error ended the latest turn of `keep_refreshing`."""

    @property
    def sites(self) -> Mapping[str, Site]:
        """Each is loaded when it is asked for."""
        return SitesById(list(self._served), self._load)

    def path_of(self, site: str) -> Path | None:
        return self._served.get(site)

    def fault_of(self, site: str) -> str | None:
        """Why the site's file is not what applies."""
        path = self._served.get(site)
        file = self._files.get(path) if path else None
        return (self.faults.get(path) or file.behind) if path and file else None

    def stray_faults(self) -> list[str]:
        """Those of new files, which have not yet given a site."""
        served = set(self._served.values())
        return [fault for path, fault in list(self.faults.items()) if path not in served]

    def refresh(self, settled: bool = False) -> Sequence[Site]:
        """Publish what has changed on disk, and return it. Raises Unavailable if the ledger is.

        With `settled`, an edit waits for a later call that finds it `watched.SETTLE_SECONDS` old.
        """
        with self._one_at_a_time:
            due = [path for path in self._current_paths() if self._is_due(path, settled and self._started)]
            changed = self._take(due)
            if self._in_step and self._ledger and self._served:
                with self._ledger.reading() as db:
                    current = current_digests(db)
                if changed:
                    self._retire_renamed(self._ledger, current.keys() - self._served.keys())
                for site, path in list(self._served.items()):
                    if self._files[path].digest != current.get(site):
                        self.follow(site)
                    else:
                        self._files[path].behind = None
            self._started = True
            while self._ledger and (site := next(iter(self._to_retry), "")):
                site_changed(self._ledger, site)
                del self._to_retry[site]
            return SiteList(changed, self._load)

    def keep_refreshing(self, stop: threading.Event, seconds: float = 0.5) -> None:
        """For a thread of its own. Among thousands of files it looks less often, to spare the processor."""
        spent = 0.0
        while not stop.wait(max(seconds, min(20 * spent, 10))):
            started, failure = time.thread_time(), None
            try:
                self.refresh(settled=True)
            except Unavailable as error:
                _log.warning(
                    "%s", render(msg("site files wait for the ledger: {fault}", fault=error.message))
                )
            except Exception as error:
                if (failure := repr(error)) != self.failure:
                    _log.exception("site files could not be looked at; please report this")
            spent, self.failure = time.thread_time() - started, failure

    def catch_up(self, site: str) -> None:
        """Publish now an edit of this site's file that has not been seen yet."""
        if (path := self._served.get(site)) and self._is_due(path, False):
            with self._one_at_a_time:
                self._take([path] if self._is_due(path, False) else [])

    def follow(self, site: str) -> list[Message]:
        """Write into the site's file a version made on the page. Returns what its user must be told."""
        if not (self._in_step and self._ledger and (path := self._served.get(site))):
            return []
        with self._one_at_a_time:
            file = self._files[path]
            with self._ledger.reading() as db:
                last = copies.latest(db, site)
                numbers = {each.digest: each.version for each in versions(db, site)}
                text, _ = version_text(db, site, last.version)
            held = numbers.get(file.digest or "", 0)
            if held == last.version or self._is_due(path, False):
                return []
            if last.origin != copies.PAGE or (held and self._holds(path, text)):
                file.behind = copies.stale(str(path), site, held, last.version)
                return [file.behind]
            return self._write(path, text)

    def _holds(self, path: Path, text: str) -> bool:
        """Whether only its register differs."""
        try:
            return len(self._files[path].paths) > 1 and read_unchecked(path).text == text
        except SiteError:
            return False

    def _write(self, path: Path, text: str) -> list[Message]:
        notices = []
        try:
            if path in self.faults:
                aside = path.with_name(f"{path.name}.{time.strftime('%Y%m%d-%H%M%S')}.broken")
                shutil.copyfile(path, aside)
                notices.append(
                    msg("The broken edit of {file} is kept as {copy}.", file=str(path), copy=aside.name)
                )
            write_site(path, text)
        except OSError as error:
            behind = msg(
                "{file} cannot be written ({cause}), so it lacks the edits made on the page. "
                "Editing it would undo them.",
                file=str(path),
                cause=system_fault(error),
            )
            if behind != self._files[path].behind:
                _log.warning("%s", render(behind))
            self._files[path].behind = behind
            return [behind]
        self._take([path])
        return notices

    def _load(self, site: str) -> Site:
        if self._ledger is None:
            return self._files[self._served[site]].loaded  # type: ignore[return-value]
        with self._ledger.reading() as db:
            return site_version(db, site, stored_sites(db, site)[0].version)

    def _current_paths(self) -> list[Path]:
        listed = [each for path in self._paths for each in files_in(path)]
        if listed != self._listed or not self._started:
            self._distinct = site_paths(listed if self._started else self._paths)
            self._listed = listed
            for gone in self.faults.keys() - set(listed):
                del self.faults[gone]
            for gone in self._files.keys() - set(listed) if self._in_step else ():
                if self._served.get(site := self._files.pop(gone).site or "") == gone:
                    del self._served[site]
        return self._distinct

    def _is_due(self, path: Path, settled: bool) -> bool:
        file = self._files.get(path) or self._files.setdefault(path, Watched([path]))
        return file.is_due(settled)

    def _take(self, paths: list[Path]) -> list[str]:
        """The ids of those that differ from what they were."""
        known: dict[str, str] = {}
        noted: _Noted = {}
        if self._ledger and paths:
            with self._ledger.reading() as db:
                current = current_digests(db)
                known, noted = {digest: site for site, digest in current.items()}, copies.noted(db, current)
        stored, changed = set(known.values()), list[str]()
        if not self._started and len(paths) > _AT_ONCE:
            paths = self._take_untouched(paths, known, noted)
            changed += self._served
        claimed = dict(self._served) if paths else {}
        for first in range(0, len(paths), _AT_ONCE):
            batch = [
                read for path in paths[first : first + _AT_ONCE] if (read := self._read(path, known, claimed))
            ]
            if self._ledger:
                self._publish(self._ledger, batch, noted)
            self._to_retry |= {
                read.id: None for read in batch if read.id in stored and (read.site or self._started)
            }
            changed += [read.id for read in batch if self._accept(read)]
        return changed

    def _take_untouched(self, paths: list[Path], known: Mapping[str, str], noted: _Noted) -> list[Path]:
        """Serve those that are as they were when they were published, and return the others."""
        seen, others = {real: (digest, changed) for (real, digest), changed in noted.items()}, []
        for path, real in zip(paths, real_paths(paths), strict=True):
            digest, changed = seen.get(real, ("", 0.0))
            site = known.get(digest)
            files = untouched(path, changed) if site and site not in self._served else None
            # An edit just now would be in the stamp, and never be read.
            if site and files and last_change(stamp := stamp_of(files)) <= changed + 1e-6:
                self._files[path], self._served[site] = Watched(files, stamp, site, digest, real), path
            else:
                others.append(path)
        return others

    def _read(self, path: Path, known: Mapping[str, str], claimed: dict[str, Path]) -> _Read | None:
        file = self._files[path]
        before = stamp_of(file.paths)
        try:
            found = read_unchecked(path)
            site = None if (digest := found.digest) in known else found.checked()
            name = site.id if site else known[digest]
            if (other := claimed.get(name, path)) != path and other.exists():
                raise twins(name, path, other)
        except SiteError as error:
            if not self._started:
                raise
            # The fault may be in a register that the file has only now come to name.
            added = [] if Path(error.file) in file.paths else [Path(error.file)]
            file.paths, file.stamp = file.paths[:2] + added, before[:2] + stamp_of(added)
            self.faults[path] = error.message
            _log.error(
                "%s\n%s",
                render(error.message),
                render(msg("The last good version of this site stays in use.")),
            )
            return None
        stamp = stamp_of(found.files)
        if self._started and stamp[0] != before[0]:  # It was being written.
            return None
        claimed[name] = path
        return _Read(
            path, before if found.files == file.paths else before[:1] + stamp[1:], found, name, digest, site
        )

    def _publish(self, ledger: Ledger, batch: list[_Read], noted: _Noted) -> None:
        if new := [read.site for read in batch if read.site]:
            notices = publish_sites(ledger, new)
            for site in new if self._started and not notices else ():
                _log.info(
                    "%s", render(msg("site {site}: its edited file now applies to new events", site=site.id))
                )
        if unnoted := [r for r in batch if not r.site and (r.found.copy.path, r.digest) not in noted]:
            with ledger.writing() as db:
                now = lock_sites(db, [read.id for read in unnoted])
                for read in unnoted:
                    stored = now[read.id]
                    if versions(db, read.id)[stored.version - 1].digest == read.digest:
                        if stored.codes_text != "{}":  # An earlier release kept codes that had left the file.
                            copies.publish_file(db, site_version(db, read.id, stored.version), time.time())
                        copies.note_holder(db, read.id, read.digest, read.found.copy)

    def _accept(self, read: _Read) -> bool:
        file = self._files[read.path]
        if file.site and file.site != read.id and self._served.get(file.site) == read.path:
            del self._served[file.site]
        differs = file.digest != read.digest
        self._files[read.path] = Watched(
            read.found.files,
            read.stamp,
            read.id,
            read.digest,
            read.found.copy.path,
            None if self._ledger else read.site,
        )
        self._served[read.id] = read.path
        self.faults.pop(read.path, None)
        return differs

    def _retire_renamed(self, ledger: Ledger, unserved: Iterable[str]) -> None:
        ours = {file.real_path for file in self._files.values()}
        with ledger.reading() as db:
            renamed = sorted(site for site in unserved if ours.intersection(copies.files_of(db, site)))
        for site in renamed:
            with ledger.writing(sites=[site]) as db:
                copies.leave(db, site, time.time())
            _log.warning(
                "%s", render(msg("site {site} is retired, since its file now has another id", site=site))
            )
