"""Recalculations that run in the background, and how far each has come."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Literal

from phrases import DepotairError, msg
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites, versions
from services.pipeline.recalculate import Recalculation

_AT_ONCE = 2
_log = logging.getLogger("depotair")


@dataclass(frozen=True)
class Progress:
    state: Literal["idle", "running", "done", "failed"] = "idle"
    done: int = 0
    total: int = 0
    """Events."""
    error: str | None = None
    recovered: int = 0
    """Rejects that now count."""
    rejected: int = 0
    """Events that counted, and are now rejects."""


class Jobs:
    """One at a time for a site. Asking for another meanwhile makes it run once more."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._progress: dict[str, Progress] = {}
        self._threads: dict[str, threading.Thread] = {}
        self._wanted: set[str] = set()
        self._changing, self._turns = threading.Lock(), threading.Semaphore(_AT_ONCE)
        self._stopped = False

    def progress(self, site: str) -> Progress:
        return self._progress.get(site, Progress())

    def start(self, site: str) -> Progress:
        with self._ledger.reading() as db:
            total = sum(each.events for each in versions(db, stored_sites(db, site)[0].id))
        with self._changing:
            self._wanted.add(site)
            if site not in self._threads:
                self._progress[site] = Progress("running", 0, total)
                self._threads[site] = threading.Thread(target=self._work, args=[site], daemon=True)
                self._threads[site].start()
            return self._progress[site]

    def wait(self, site: str) -> Progress:
        if thread := self._threads.get(site):
            thread.join()
        return self.progress(site)

    def stop(self) -> None:
        """Each ends after its present step, which leaves the ledger whole."""
        self._stopped = True
        for site in list(self._threads):
            self.wait(site)

    def _work(self, site: str) -> None:
        while True:
            with self._turns:
                self._wanted.discard(site)
                ended = self._run(site)
            with self._changing:
                if site not in self._wanted:
                    self._progress[site] = ended
                    del self._threads[site]
                    return

    def _run(self, site: str) -> Progress:
        def advance(events: int) -> None:
            if self._stopped:
                raise CannotRun(msg("the service stopped; recalculate again to finish"))
            total = max(self._progress[site].total, events)
            self._progress[site] = Progress("running", events, total)

        try:
            advance(0)
            changes = Recalculation(self._ledger, site).run(advance)
        except DepotairError as error:
            return replace(self._progress[site], state="failed", error=error.message)
        except Exception:
            _log.exception("recalculating site %s failed; please report this", site)
            return replace(
                self._progress[site], state="failed", error=msg("an unforeseen error; see the log")
            )
        total = self._progress[site].total
        return Progress("done", total, total, None, changes.recovered, changes.rejected)
