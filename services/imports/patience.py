"""Stopping at a file that is plainly the wrong one, before its rejects fill the ledger."""

from phrases import msg
from services.readers.errors import FileError

MOST_FAULTS_IN_A_WRONG_FILE = 10_000
"""Where they are over half of the rows so far."""
MOST_FAULTS = 100_000
# An edit of the site file mends these, so any number of them is kept.
_OF_THE_SITE = (
    "unknown_vehicle",
    "unknown_group",
    "unknown_fuel",
    "unknown_material",
    "no_source_for_material",
    "missing_factor",
)


class Patience:
    def __init__(self) -> None:
        self._faults = 0
        self._first: tuple[str, str] | None = None

    def note(self, code: str, reason: str, place: str, rows: int) -> None:
        """A reject, among so many rows so far."""
        if code in _OF_THE_SITE:
            return
        self._faults += 1
        self._first = self._first or (place, reason)
        if self._faults > MOST_FAULTS or self._faults > max(MOST_FAULTS_IN_A_WRONG_FILE, rows / 2):
            fault = msg(
                "{reason}. {faults:,} of the first {rows:,} rows are faulty, so the import stops; "
                "is it the right file and mapping?",
                reason=self._first[1],
                faults=self._faults,
                rows=rows,
            )
            raise FileError(self._first[0], fault.coded("wrong_file"))
