"""A dashboard's Russian twin. Grafana translates its own controls, but nothing that a dashboard says."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from babel.messages.pofile import read_po

_SPOKEN = {"title", "description", "label", "noValue", "legendFormat"}
_IN_QUERIES = re.compile(r'(?<=")(whole site|no known site)(?=")')
_NO_WORDS = re.compile(r"(\{\{\w+\}\}|\W)*")


@cache
def _catalogue() -> dict[str, str]:
    with Path(__file__).with_name("ru.po").open("rb") as file:
        return {str(each.id): str(each.string) for each in read_po(file)}


def _said(text: str) -> str:
    """Raises KeyError for a phrase that ru.po lacks."""
    return text if _NO_WORDS.fullmatch(text) else _catalogue()[text]


def _linked(text: str) -> str:
    text = text.replace("${ledger:raw}/?", "${ledger:raw}/&").replace(
        "${ledger:raw}/", "${ledger:raw}/?language=ru"
    )
    return text.replace("/d/depotair-site?", "/d/depotair-site-ru?")


def translated(value: Any, key: str = "") -> Any:
    """Any part of a dashboard's JSON, which stands under `key`."""
    match key, value:
        case "tags", list():
            return [f"{tag}-ru" for tag in value]
        case "matcher", {"id": "byName", "options": column}:
            return {**value, "options": _said(column)}
        case "options", {"indexByName": order, "renameByName": names}:
            return {**value, "renameByName": {name: _said(names.get(name, name)) for name in order}}
        case _, {"id": "unit", "value": unit}:
            return {**value, "value": translated(unit, "unit")}
        case _, dict():
            twin = {name: translated(each, name) for name, each in value.items()}
            return twin | ({"uid": f"{value['uid']}-ru"} if "templating" in value else {})
        case _, list():
            return [translated(each, key) for each in value]
        case "content", str():
            words, url, rest = re.split(r"(?<=\]\()(.*?)(?=\))", value, maxsplit=1)
            return _said(f"{words}URL{rest}").replace("URL", _linked(url))
        case "url", str():
            return _linked(value)
        case "expr", str():
            return _IN_QUERIES.sub(lambda found: _said(found[0]), value)
        case "unit", str() if value.startswith("suffix:"):
            return _said(value)
        case _, str() if key in _SPOKEN:
            return _said(value)
    return value
