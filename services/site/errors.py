"""What is wrong with a site file."""

from collections.abc import Mapping, Sequence
from typing import Any

from phrases import Message, joined
from services.errors import CannotRun


class SiteError(CannotRun):
    """Every fault found in one file, a line each."""

    code = "invalid_site"

    def __init__(self, file: str, faults: Sequence[str]) -> None:
        super().__init__(joined((_placed(fault, file) for fault in faults), "\n"))
        self.file = file
        self.faults = list(faults)
        self.document: Mapping[str, Any] = {}
        """What the file parsed as, if it did."""


def _placed(fault: str, file: str) -> Message:
    return (fault if isinstance(fault, Message) else joined([fault])).at(file)
