"""Reading the parts of a site file, and gathering all its faults."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from factors.names import suggest
from phrases import Message, message_of, msg
from services.site.errors import SiteError
from services.validation import describe, shown

MOST_FAULTS = 200
OUT_OF_RANGE = msg("holds a value too large or too small to work with")

_Model = TypeVar("_Model", bound=BaseModel)
_Choice = TypeVar("_Choice")


class Checker:
    """Reads one document, noting each fault at its key and carrying on."""

    def __init__(self, document: Mapping[str, Any], file: str = "site file") -> None:
        self.document, self._file = document, file
        self.faults: list[Message] = []

    def of(self, document: Mapping[str, Any], faults: list[Message] | None = None) -> "Checker":
        """For another part or state of the same file. It adds to `faults`, if they are given."""
        other = Checker(document, self._file)
        other.faults = [] if faults is None else faults
        return other

    def note(self, place: str, fault: Message) -> None:
        self.add([fault.at(key=place)])

    def add(self, faults: Iterable[Message]) -> None:
        """Raises SiteError once there are too many to be worth looking for more."""
        self.faults += faults
        if len(self.faults) > MOST_FAULTS:
            rest = msg("only the first {most} faults are shown", most=MOST_FAULTS)
            raise SiteError(self._file, [*self.faults[:MOST_FAULTS], rest])

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """A ValueError within becomes a fault of this key."""
        try:
            yield
        except ValueError as error:
            self.note(place, message_of(error))
        except (ArithmeticError, RecursionError):
            self.note(place, OUT_OF_RANGE)

    def model(self, model: type[_Model], settings: Any, place: str) -> _Model | None:
        try:
            return model.model_validate(settings)
        except ValidationError as error:
            self.add(text for _, text in describe(error, model, place))
        except (ArithmeticError, RecursionError):
            self.note(place, OUT_OF_RANGE)
        return None

    def section(self, name: str) -> Mapping[str, Any]:
        section = self.document.get(name, {})
        if isinstance(section, Mapping):
            return section
        self.note(name, msg("must be a table, written [{name}] or [{name}.NAME]", name=name))
        return {}

    def tables(self, section: str) -> Iterator[tuple[str, dict[str, Any], str]]:
        """Each `[section.NAME]`: its name, its settings and its place."""
        for name, settings in self.section(section).items():
            place = f"{section}.{name}"
            if not name or not name.isprintable():
                self.note(section, msg("{name!r} cannot be a name", name=name))
            elif isinstance(settings, dict):
                yield name, settings, place
            else:
                self.note(place, msg("must be a table, written [{name}]", name=place))

    def entries(self, section: str, model: type[_Model]) -> Iterator[tuple[_Model, str]]:
        """Each sound `[[section]]`, and its place."""
        entries = self.document.get(section, [])
        if not isinstance(entries, list):
            self.note(section, msg("must be a list, written [[{name}]]", name=section))
            return
        for number, settings in enumerate(entries, 1):
            if entry := self.model(model, settings, f"{section}[{number}]"):
                yield entry, f"{section}[{number}]"


def choose(what: Message, name: object, choices: Mapping[str, _Choice]) -> _Choice:
    """`what` is such as `msg("unknown group")`."""
    if name is None:
        raise ValueError(msg("is required; choose from {choices}", choices=", ".join(choices)))
    if not isinstance(name, str) or name not in choices:
        advice = suggest(name[:80] if isinstance(name, str) else "", choices)
        raise ValueError(msg("{what} {name}; {advice}", what=what, name=shown(name), advice=advice))
    return choices[name]
