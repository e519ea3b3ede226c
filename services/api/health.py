"""Whether the ledger takes writes, and the service's own threads live."""

import logging
import secrets
import threading
from collections.abc import Callable

from services.errors import CannotRun
from services.ledger.ledger import Ledger

PATIENCE_SECONDS = 2.0

_log = logging.getLogger("depotair")


class Health:
    def __init__(self, ledger: Ledger, writes: bool) -> None:
        """`writes` is false where events go to Kafka, and so need no write here."""
        self._ledger, self._writes = ledger, writes
        self._doubts = self._doubts_cleared = 0
        self._up = True
        self._probe: threading.Thread | None = None
        self._starting = threading.Lock()
        self.dead_jobs: list[str] = []
        self.run = secrets.token_hex(8)
        """Tells this process from another that has taken its port."""

    def doubt(self) -> None:
        """A write has failed. A locked or full ledger still reads, so probes write until one succeeds."""
        self._doubts += self._writes

    def ledger_is_up(self) -> bool:
        """Callers share one probe, and one that takes too long counts as failed."""
        with self._starting:
            if self._probe is None or not self._probe.is_alive():
                self._probe = threading.Thread(target=self._try, daemon=True)
                self._probe.start()
            probe = self._probe
        probe.join(PATIENCE_SECONDS)
        return not probe.is_alive() and self._up

    def _try(self) -> None:
        doubts, up = self._doubts, False
        try:
            self._ledger.probe(write=doubts != self._doubts_cleared)
            self._doubts_cleared, up = doubts, True
        except CannotRun as error:
            _log.debug("%s", error)
        finally:
            self._up = up

    def run_job(self, job: Callable[[threading.Event], None], stop: threading.Event) -> None:
        """For a background thread. Its death is logged, and shows in `/healthz`."""
        try:
            job(stop)
        except BaseException:
            self.dead_jobs.append(getattr(job, "__name__", "job"))
            _log.exception("a background job has stopped; restart the service, and please report this")
