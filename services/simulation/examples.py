"""The example site files, in the reader's language: the demo's depots and the templates of `init`."""

import json
import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from string import Template
from typing import Literal

from phrases import Message, phrase, render
from services import site
from services.simulation import DEMO_SITES

Kind = Literal["bus", "truck", "locomotive"]

TEMPLATES = Path(site.__file__).parent / "templates"
DEMO_ADDITIONS = DEMO_SITES.with_name("dated")

_PARTS = {"bus": ("bus", "road"), "truck": ("truck", "road"), "locomotive": ("locomotive",)}
# A text that people read, or a comment that is neither a setting left out nor a list of choices.
_WORDS = re.compile(
    r'\b(?:name|column|organisation|address|site_address|post|note|act) = "(?P<text>[^"\n]*[a-z][^"\n]*)"'
    r"|# (?!\[|\w+ = |\w+ \| )(?P<comment>[^\n]+)"
)


def phrases_in(text: str) -> Iterator[Message]:
    return (_phrase(found) for found in _WORDS.finditer(text))


def new_site(kind: Kind, settings: dict[str, str], country: str | None) -> str:
    """A file to start from. `settings` are its `id`, `name` and `timezone`."""
    text = "".join(_read(TEMPLATES / f"{part}.toml") for part in ("header", *_PARTS[kind]))
    quoted = {key: json.dumps(value, ensure_ascii=False) for key, value in settings.items()}
    chosen = f'country = "{country}"' if country else '# country = "BY"'
    return Template(text).substitute(quoted, country=chosen, group="city-bus" if kind == "bus" else kind)


def write_demo(folder: Path, today: date) -> None:
    """The demo's depots, with what depends on the date: adverse weather, and the year's rates."""
    days = {"earlier": today - timedelta(2), "tomorrow": today + timedelta(1)}
    for path in DEMO_SITES.glob("*.toml"):
        dated = Template(_read(DEMO_ADDITIONS / path.name))
        text = _read(path) + "\n" + dated.substitute(days, year=today.year, last_year=today.year - 1)
        (folder / path.name).write_text(text, encoding="utf-8")


def _phrase(found: re.Match[str]) -> Message:
    return phrase(found["text"] or found["comment"], "example")


def _read(path: Path) -> str:
    def said(found: re.Match[str]) -> str:
        words = _phrase(found)
        head, _, tail = found[0].rpartition(words)
        return head + render(words) + tail

    return _WORDS.sub(said, path.read_text(encoding="utf-8"))
