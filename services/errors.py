"""Failures that a person should read as one clear message, not as a traceback."""

import errno

from phrases import DepotairError, Message, joined, msg

_SYSTEM_FAULTS = {
    errno.ENOENT: msg("No such file or directory"),
    errno.EACCES: msg("Permission denied"),
    errno.EISDIR: msg("Is a directory"),
    errno.ENOTDIR: msg("Not a directory"),
    errno.ENOSPC: msg("No space left on device"),
    errno.EROFS: msg("Read-only file system"),
    errno.EADDRINUSE: msg("Address already in use"),
}


def system_fault(error: OSError) -> Message:
    """Why the operating system refused, without the file's name."""
    return _SYSTEM_FAULTS.get(error.errno or 0) or joined([error.strerror or str(error)])


class CannotRun(DepotairError):
    """The request cannot be carried out as it stands."""

    code = "cannot_run"


class Unavailable(CannotRun):
    """The ledger or the broker failed. Sending the same events again is safe, and may succeed."""

    code = "unavailable"
