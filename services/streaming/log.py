"""The worker's log, in the language that it was started with."""

import logging

from phrases import msg, render

_log = logging.getLogger("depotair")


def info(said: str) -> None:
    _log.info("%s", render(said))


def warning(said: str) -> None:
    _log.warning("%s", render(said))


def error(said: str) -> None:
    _log.error("%s", render(said))


def unexpected() -> None:
    """With the traceback of the exception in hand."""
    _log.exception("%s", render(msg("unexpected failure; please report it")))
