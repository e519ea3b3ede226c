"""Putting messages into the reader's language."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from string import Formatter
from typing import Any, Literal, get_args

from phrases.catalogue import translations
from phrases.message import Message

Language = Literal["en", "ru"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

_language: ContextVar[Language] = ContextVar("language", default="en")
_RUSSIAN_DIGITS = str.maketrans({",": "\N{NO-BREAK SPACE}", ".": ","})


def current_language() -> Language:
    """That of the command or request under way."""
    return _language.get()


def set_language(language: Language) -> None:
    """For the rest of this thread or task."""
    _language.set(language)


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def render(text: str, language: Language | None = None) -> str:
    """A plain string. Text that is no `Message`, such as a user's own, is left as it is."""
    language = language or _language.get()
    if language == "en" or not isinstance(text, Message):
        return str.__str__(text)
    prefix = text.place.prefix() if text.place else ""
    if text.parts is not None:
        return prefix + text.template.join(render(part, language) for part in text.parts)
    template = _template(text, language)
    if text.arguments is None:
        return prefix + template
    return prefix + _Russian().vformat(template, (), text.arguments)


def localised(value: Any, language: Language | None = None) -> Any:
    """Plain data for JSON: every message within is rendered, and dataclasses become dicts."""
    if isinstance(value, str):
        return render(value, language)
    if isinstance(value, Mapping):
        return {localised(key, language): localised(each, language) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [localised(each, language) for each in value]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {f.name: localised(getattr(value, f.name), language) for f in dataclasses.fields(value)}
    return value


def _template(message: Message, language: Language) -> str:
    catalogue = translations(language)
    if message.plural is not None and message.arguments is not None:
        return catalogue.ngettext(message.template, message.plural, abs(int(message.arguments["count"])))
    if message.context:
        return catalogue.pgettext(message.context, message.template)
    # The empty phrase is the key of the catalogue's header.
    return message.template and catalogue.gettext(message.template)


class _Russian(Formatter):
    """Decimal commas, 31.12.2026 and «ёлочки»."""

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion == "r" and isinstance(value, str):
            return f"«{repr(render(value, 'ru'))[1:-1]}»"
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return format(render(value, "ru"), format_spec)
        if isinstance(value, Real | Decimal):
            return format(value, format_spec).translate(_RUSSIAN_DIGITS)
        if isinstance(value, date):
            whole = "%Y-%m-%d %H:%M:%S" if isinstance(value, datetime) else "%Y-%m-%d"
            return format(value, (format_spec or whole).replace("%Y-%m-%d", "%d.%m.%Y"))
        return format(value, format_spec)
