"""A message: its code, its arguments and its place."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Place(NamedTuple):
    """Where a fault lies: a file and its line, or a key's path such as `sources.yard.storage`."""

    file: str | None = None
    line: int | None = None
    key: str | None = None

    def prefix(self) -> str:
        file = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return "".join(f"{part}: " for part in (file, self.key) if part)


class Message(str):
    """A phrase of the catalogue with its arguments.

    As a string it is the English text, so programs may treat it as one. An f-string or `str.join` keeps
    only that English: to hold one message in another, pass it as an argument, or use `joined` or `+`.
    """

    template: str = ""
    """The catalogue's key, with `{named}` fields."""
    plural: str | None = None
    """The English for a `count` other than one."""
    context: str | None = None
    arguments: Mapping[str, Any] | None = None
    """None for a ready phrase, whose braces are not fields."""
    parts: tuple[str, ...] | None = None
    """What `joined` put together. `template` is then the separator."""
    code: str | None = None
    place: Place | None = None

    def coded(self, code: str) -> "Message":
        """The same message under a code that programs may rely on."""
        return _restored(str.__str__(self), {**vars(self), "code": code})

    def at(self, file: object = None, line: int | None = None, key: str | None = None) -> "Message":
        """The same message, led by its place. A key goes before the key that it already has."""
        old = self.place or Place()
        if key and old.key:
            key += old.key if old.key.startswith("[") else "." + old.key
        place = Place(old.file if file is None else str(file), line or old.line, key or old.key)
        return _restored(place.prefix() + self[len(old.prefix()) :], {**vars(self), "place": place})

    def unplaced(self) -> "Message":
        """The text alone, to stand beside the field or row that it is about."""
        skipped = len(self.place.prefix()) if self.place else 0
        return _restored(self[skipped:], {**vars(self), "place": None})

    def __add__(self, other: str) -> "Message":
        return joined((self, other), "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return joined((other, self), "") if isinstance(other, str) else NotImplemented

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """In a route's schema it is a string."""
        return handler(str)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (str.__str__(self), vars(self))


def _restored(english: str, fields: Mapping[str, Any]) -> Message:
    message = Message(english)
    vars(message).update(fields)
    return message


def msg(template: str, /, **arguments: Any) -> Message:
    """`template` must be a literal, or the catalogue will not find it.

    Pass numbers and dates as they are, with a format such as `{grams:.3g}`, and a user's text as `{name!r}`:
    each language writes them in its own way.
    """
    message = Message(template.format_map(arguments))
    message.template, message.arguments = template, arguments
    return message


def msgc(context: str, template: str, /, **arguments: Any) -> Message:
    """For English words that need different Russian in different places."""
    message = msg(template, **arguments)
    message.context = context
    return message


def msgn(singular: str, plural: str, count: int, /, **arguments: Any) -> Message:
    """A phrase whose words agree with `{count}`."""
    message = msg(singular if count == 1 else plural, count=count, **arguments)
    message.template, message.plural = singular, plural
    return message


def phrase(text: str, context: str | None = None) -> Message:
    """Text that is no literal in the code: a docstring, a table's note, a setting's name.

    `services.wording` must gather it for the catalogue. Text that the catalogue lacks shows as it is.
    """
    if isinstance(text, Message):
        return text
    message = Message(text)
    message.template, message.context = text, context
    return message


def joined(parts: Iterable[str], separator: str = ", ") -> Message:
    """`str.join` that keeps each part translatable."""
    kept = tuple(parts)
    message = Message(separator.join(kept))
    message.template, message.parts = separator, kept
    return message
