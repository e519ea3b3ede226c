"""A dated copy of the ledger for each day on which it is in use."""

import logging
import threading
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from phrases import DepotairError, Message, msg, render
from services.errors import system_fault
from services.ledger.backup import copy_ledger
from services.ledger.ledger import Ledger
from services.ledger.sites import current_digests

DAYS, MONTHS = 14, 24
"""It keeps this many of the latest copies, and the first copy of this many of the latest months."""

_LOOK_SECONDS = 600
_log = logging.getLogger("depotair")


class Backups:
    def __init__(self, ledger: Ledger, folder: Path) -> None:
        self._ledger, self.folder = ledger, folder
        self.fault: Message | None = None
        """Why the latest try failed."""

    def make(self, today: date) -> Path | None:
        """Today's copy, unless there is one or the ledger is empty. Older ones go only once it is made."""
        path = self.folder / f"depotair-{today}.db"
        with self._ledger.reading() as db:
            if path.exists() or not current_digests(db):
                return None
        self.folder.mkdir(parents=True, exist_ok=True)
        copy_ledger(self._ledger, str(path))
        for old in _spare(self.folder.glob("depotair-[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].db")):
            if old != path:
                old.unlink()
        return path

    def keep_backing_up(self, stop: threading.Event) -> None:
        """For a thread of its own."""
        while True:
            self.try_today()
            if stop.wait(_LOOK_SECONDS):
                return

    def try_today(self) -> None:
        try:
            self.make(date.today())
            self.fault = None
        except (DepotairError, OSError) as error:
            cause = system_fault(error) if isinstance(error, OSError) else error.message
            self.fault = msg(
                "Today's backup could not be made in {folder}: {cause}", folder=str(self.folder), cause=cause
            )
            _log.warning("%s", render(self.fault))


def _spare(copies: Iterable[Path]) -> list[Path]:
    ordered = sorted(copies)
    firsts = {path.stem[:-3]: path for path in reversed(ordered)}
    kept = {*ordered[-DAYS:], *sorted(firsts.values())[-MONTHS:]}
    return [path for path in ordered if path not in kept]
