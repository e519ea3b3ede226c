"""What can go wrong with a whole file, and with one row."""

from calculators.core.model import Invalid
from phrases import joined
from services.errors import CannotRun


class FileError(CannotRun):
    """The file cannot be read without guessing."""

    code = "unreadable_file"

    def __init__(self, place: str, fault: str, setting: str | None = None) -> None:
        super().__init__(joined([place, fault], ": "))
        self.place, self.fault = place, fault
        self.setting = setting
        """The line of a mapping that would decide it."""


def unreadable(reason: str) -> Invalid:
    return Invalid("unreadable_row", reason)
