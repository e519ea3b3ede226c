"""The names and descriptions of source types, events, settings and choices."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from calculators.registry import GROUPS, SOURCES
from calculators.titles import choice, setting, title_of
from factors.bilingual import in_both
from phrases import Message
from services.reference.forms import definitions, source_heading
from services.reference.schemas import site_sections
from services.wording import ROOT, Found

_IN_BOTH = in_both("", "")


def gather() -> Iterator[Found]:
    yield Found("factors/bilingual.py", _IN_BOTH.template, context=_IN_BOTH.context)
    for model, schema in definitions().by_model.items():
        yield from _found(model, schema.get("description"))
        for name, field in schema["properties"].items():
            owners = (each for each in model.__mro__ if name in inspect.get_annotations(each))
            yield from _found(next(owners, model), field)
    for source in SOURCES:
        heading = source_heading(source)
        events = [title_of("event", kind) for kind in source.EVENTS]
        yield from _found(source, [heading.title, heading.family, *events])
    for category, group in GROUPS.items():
        yield from _found(group, [title_of("group", group.__name__), choice(category)])
    for key in (*site_sections(definitions()), "method"):
        yield Found("services/site/schema.py", setting(None, key).title.template, context="setting")


def _found(owner: type, words: Any) -> Iterator[Found]:
    file = Path(inspect.getfile(owner)).relative_to(ROOT).as_posix()
    for each in _phrases(words):
        # A choice such as M1 or 2 is the same in any language.
        if re.search("[a-z]|[A-Z]{2}", each.template):
            yield Found(file, each.template, context=each.context)


def _phrases(words: Any) -> Iterator[Message]:
    match words:
        case Message(parts=None, arguments=None):
            yield words
        case Message():
            yield from _phrases([*(words.parts or ()), words.arguments])
        case dict():
            yield from _phrases(list(words.values()))
        case list():
            for each in words:
                yield from _phrases(each)
