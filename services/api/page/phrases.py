"""The page's phrases: English literals in its scripts, with their Russian from the one catalogue."""

import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from calculators.titles import title_of
from phrases import Language, render
from phrases.catalogue import translations

SCRIPTS = Path(__file__).with_name("static") / "js"

_LITERAL = r'\s*("(?:[^"\\\n]|\\.)*")\s*'
_CALL = re.compile(rf"(?<![\w$])(?<![^.]\.)(t[nc]?)\((?:{_LITERAL}(?:,{_LITERAL})?(?=[,)]))?")
# A count for each of Russian's forms, in the order that `language.js` expects: one, few, many.
_COUNTS = (1, 2, 5)


class Use(NamedTuple):
    script: Path
    text: str
    plural: str | None = None
    context: str | None = None


def uses() -> Iterator[Use]:
    """Every call of `t`, `tn` and `tc`."""
    for script in sorted(SCRIPTS.rglob("*.js")):
        code = script.read_text(encoding="utf-8")
        for call in _CALL.finditer(code):
            name, *literals = call.groups()
            texts = [json.loads(each) for each in literals if each]
            if len(texts) != len(name):
                line = code.count("\n", 0, call.start()) + 1
                raise SyntaxError(f"{script}:{line}: a phrase must be one literal in double quotes")
            if name == "tc":
                yield Use(script, texts[1], context=texts[0])
            else:
                yield Use(script, *texts)


@cache
def page_phrases(language: Language) -> dict[str, str | list[str]]:
    """Keyed as gettext keys them. A plural has a list of its forms.

    The names of events come too, so that a new source type needs no page code.
    """
    from calculators.registry import SOURCES

    catalogue, kinds = translations(language), {"void"}.union(*(each.EVENTS for each in SOURCES))
    found: dict[str, str | list[str]] = {
        f"event type\x04{kind}": render(title_of("event", kind), language) for kind in kinds
    }
    for _, text, plural, context in () if language == "en" else uses():
        if plural:
            found[text] = [catalogue.ngettext(text, plural, count) for count in _COUNTS]
        elif context:
            found[f"{context}\x04{text}"] = catalogue.pgettext(context, text)
        else:
            found[text] = catalogue.gettext(text)
    return found
