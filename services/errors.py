"""Failures that a person should read as one clear message, not as a traceback."""

from phrases import DepotairError


class CannotRun(DepotairError):
    """The request cannot be carried out as it stands."""

    code = "cannot_run"


class Unavailable(CannotRun):
    """The ledger or the broker failed. Sending the same events again is safe, and may succeed."""

    code = "unavailable"
