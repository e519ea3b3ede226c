"""What can go wrong with a whole file, and with one row."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from calculators.core.model import Invalid
from phrases import joined, msg
from services.errors import CannotRun

_BARE = re.compile(r"[A-Za-z0-9_-]+")


class Choice(NamedTuple):
    """One answer to a question about a file."""

    label: str
    settings: Mapping[str, Any]
    """What to add to the mapping."""


class FileError(CannotRun):
    """The file cannot be read without guessing."""

    code = "unreadable_file"

    def __init__(
        self, place: str, fault: str, setting: str | None = None, choices: Sequence[Choice] = ()
    ) -> None:
        whole, code = joined([place, fault], ": "), getattr(fault, "code", None)
        super().__init__(whole.coded(code) if code else whole)
        self.place, self.fault, self.choices = place, fault, choices
        answers = [
            msg("{setting} ({meaning})", setting=as_toml(each.settings), meaning=each.label)
            for each in choices
        ]
        self.setting = setting or _either(answers)
        """The line of a mapping that would decide it."""


class NotATable(FileError):
    """It is empty, or a kind of file that holds no rows. A folder's import passes over it."""

    code = "not_a_table"


def unreadable(reason: str) -> Invalid:
    return Invalid("unreadable_row", reason)


def as_toml(settings: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key if _BARE.fullmatch(key) else _toml_value(key)} = {_toml_value(value)}"
        for key, value in settings.items()
    )


def _toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {as_toml(value)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _either(answers: Sequence[str]) -> str | None:
    if len(answers) < 2:
        return answers[0] if answers else None
    return msg("{others} or {last}", others=joined(answers[:-1]), last=answers[-1])
