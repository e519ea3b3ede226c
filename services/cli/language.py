"""The `--language` option that every command takes."""

import inspect
import os
from collections.abc import Callable, Sequence
from functools import wraps
from itertools import pairwise
from typing import Annotated, Any

from typer import Option

from phrases import LANGUAGES, Language, set_language

_OPTION = inspect.Parameter(
    "language",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[Language | None, Option("--language", help="That of messages. Default: en.")],
)


def asked_language(arguments: Sequence[str]) -> Language:
    """Known before the command line is parsed, so that its help and its faults can be in it too."""
    words = [part for each in arguments for part in each.split("=", 1)]
    asked = [value for name, value in pairwise(words) if name == "--language"]
    return next((each for each in LANGUAGES if each == [os.getenv("DEPOTAIR_LANGUAGE"), *asked][-1]), "en")


def with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The command, speaking the language asked for. One that declares `language` is also given it."""
    signature = inspect.signature(command)
    declared = _OPTION.name in signature.parameters

    @wraps(command)
    def speaking(**options: Any) -> None:
        set_language((options["language"] if declared else options.pop("language")) or "en")
        command(**options)

    if not declared:
        speaking.__annotations__ = {**command.__annotations__, _OPTION.name: _OPTION.annotation}
        vars(speaking)["__signature__"] = signature.replace(
            parameters=[*signature.parameters.values(), _OPTION]
        )
    return speaking
