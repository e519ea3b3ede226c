"""What each event field holds, as the event models say."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from calculators.core.depot import Depot
from calculators.core.events import Event, Void

TIMES = ("time", "end")
_AMOUNT = re.compile(r"(?!.*_per_|capacity|payload)(\w+_)?(kg|litres|m3|m2|tonnes|count|hours|kwh)")
_EVENT_WORDS = {
    "parking_exit": ("выезд", "выход", "выехал", "убытие", "out", "exit"),
    "parking_entry": ("въезд", "вьезд", "заезд", "возврат", "возвращение", "вход", "прибытие", "in", "entry"),
    "fuel_dispensed": ("заправка",),
    "meter_reading": ("показание", "показания"),
}


def is_amount(path: str) -> bool:
    """Whether the field adds up over rows, as litres do and a temperature does not."""
    return _AMOUNT.fullmatch(path) is not None


@dataclass
class Kind:
    types: set[type] = field(default_factory=set)
    """Of str, float, bool, list and dict."""
    names: dict[str, str] = field(default_factory=dict)
    """The values that it is known to take, by their case-folded spelling."""


class Fields:
    """The fields of the events that some depots take."""

    def __init__(self, depots: Iterable[Depot], sites: Iterable[str] = ()) -> None:
        self._models: defaultdict[str, set[type[BaseModel]]] = defaultdict(set, void={Void})
        self._named: defaultdict[str, set[str]] = defaultdict(set, site=set(sites))
        self.takers: defaultdict[str, dict[str, set[str]]] = defaultdict(dict)
        """By type of event: the sources that take it, and the fields that each knows."""
        self.sharers: set[str] = set()
        """The sources that count other sources' events too."""
        for depot in depots:
            self._named["source"].update(depot.sources)
            self._named["group"].update(depot.groups)
            self._named["fuel"].update(depot.fuels)
            for name, source in depot.sources.items():
                self.sharers.update([name] if source.shares_feed_of else [])
                for event_type, model in source.EVENTS.items():
                    self._models[event_type].add(model)
                    self.takers[event_type][name] = set(model.model_fields)
        self._named["type"].update(self._models)
        self._kinds: dict[tuple[str, str | None], Kind | None] = {}
        self._every = set[type[BaseModel]]([Event]).union(*self._models.values())
        self.names = sorted({name for model in self._every for name in model.model_fields})

    def kind(self, path: str, event_type: str | None = None) -> Kind | None:
        """Of a field such as `litres` or `mode_seconds.idle`. None if such events have no such field."""
        if type(event_type) is not str or event_type not in self._models:
            event_type = None
        if (path, event_type) not in self._kinds:
            self._kinds[path, event_type] = self._find(path, event_type)
        return self._kinds[path, event_type]

    def _find(self, path: str, event_type: str | None) -> Kind | None:
        leaves: list[Any] = list(self._every if event_type is None else self._models[event_type])
        for part in path.split("."):
            leaves = [leaf for outer in leaves for leaf in _inside(outer, part)]
        if not leaves:
            return None
        kind = Kind(names={name.casefold(): name for name in self._named.get(path, ())})
        if path == "type":
            kind.names |= {word: name for name, words in _EVENT_WORDS.items() for word in words}
        for leaf in leaves:
            choices = get_args(leaf) if get_origin(leaf) is Literal else ()
            kind.names |= {choice.casefold(): choice for choice in choices if isinstance(choice, str)}
            kind.types.update(map(_plain, map(type, choices) if choices else [get_origin(leaf) or leaf]))
        return kind


def _inside(outer: Any, part: str) -> Iterator[Any]:
    if get_origin(outer) is dict:
        yield from _alternatives(get_args(outer)[1])
    elif outer is Any:
        yield Any
    elif (
        isinstance(outer, type)
        and not get_origin(outer)
        and issubclass(outer, BaseModel)
        and part in outer.model_fields
    ):
        yield from _alternatives(outer.model_fields[part].annotation)


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for each in get_args(annotation):
            yield from _alternatives(each)
    elif annotation is not NoneType:
        yield annotation


def _plain(annotation: Any) -> type:
    if annotation in (int, float):
        return float
    if annotation in (bool, list, dict):
        return annotation  # type: ignore[no-any-return]
    return dict if isinstance(annotation, type) and issubclass(annotation, BaseModel) else str
