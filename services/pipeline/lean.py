"""Depots in little memory, since a worker holds thousands. They calculate alike, but cannot explain."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache, cached_property, lru_cache
from operator import is_
from typing import Any, get_origin

from calculators.core.depot import Depot
from calculators.core.result import Profile
from calculators.core.trace import Value
from factors.names import by_look

_NAMES_A_PAGE = 16
# No UTF-8 text has these bytes.
_NAME, _VALUE = b"\xff", b"\xfe"
_NO_CAPTURE: Mapping[str, float] = {}


class Untraced(dict[Hashable, Any]):
    """A depot's memo. Its numbers keep their basis, and forget how they were worked out."""

    def __setitem__(self, slot: Hashable, entry: Any) -> None:
        super().__setitem__(slot, _untraced(entry))


def _untraced(found: Any) -> Any:
    """The same object if it holds no trace. It is never altered, since others may hold it."""
    kind: Any = type(found)
    if kind is Value:
        if not found.operands:
            return found
        value = Value(found)
        value.basis = found.basis
        return value
    if kind is Profile:
        return _untraced_profile(found)
    if kind is dict:
        values = list(map(_untraced, found.values()))
        return found if all(map(is_, values, found.values())) else dict(zip(found, values, strict=True))
    if issubclass(kind, (list, tuple)):
        parts = list(map(_untraced, found))
        return found if all(map(is_, parts, found)) else getattr(kind, "_make", kind)(parts)
    if names := _mappings_of(kind):
        own = {name: getattr(found, name) for name in names}
        return found if (new := _untraced(own)) is own else replace(found, **new)
    return found


@cache
def _mappings_of(kind: type) -> list[str]:
    """A dataclass's fields that may hold profiles by some key."""
    return (
        [each.name for each in fields(kind) if get_origin(each.type) is Mapping] if is_dataclass(kind) else []
    )


def _untraced_profile(old: Profile) -> Profile:
    method, activity, grams = _words(old.method), _words(old.activity), _untraced(old.grams)
    capture = _untraced(old.capture) or _NO_CAPTURE
    if all(map(is_, (method, activity, grams, capture), (old.method, old.activity, old.grams, old.capture))):
        return old
    profile = Profile(method, activity, old.unit, grams, capture)
    if not capture:
        vars(profile)["emitted"] = grams
    return profile


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    """One copy of it."""
    return text


class Packed(Mapping[str, str]):
    """A sixth of a dict's size, and several times as slow. It does not keep the order."""

    __slots__ = ("_pages",)

    def __init__(self, pairs: Mapping[str, str]) -> None:
        pages: list[list[bytes]] = [[] for _ in range(len(pairs) // _NAMES_A_PAGE + 1)]
        for name, value in pairs.items():
            pages[hash(name) % len(pages)].append(name.encode() + _VALUE + value.encode())
        self._pages = tuple(_NAME.join([b"", *page, b""]) for page in pages)

    def __getitem__(self, name: str) -> str:
        page = self._pages[hash(name) % len(self._pages)]
        if not (rest := page.partition(_NAME + name.encode(errors="surrogatepass") + _VALUE)[2]):
            raise KeyError(name)
        return rest.partition(_NAME)[0].decode()

    def __iter__(self) -> Iterator[str]:
        return (
            pair.partition(_VALUE)[0].decode() for page in self._pages for pair in page.split(_NAME)[1:-1]
        )

    def __len__(self) -> int:
        return sum(page.count(_VALUE) for page in self._pages)


class PackedDepot(Depot):
    """For `Packed` vehicles. It keeps no larger copy of them."""

    def member(self, vehicle: str, time: float | None = None) -> tuple[str, str] | None:
        if not self.spells and (group := self.vehicles.get(vehicle)):
            return vehicle, group
        found = super().member(vehicle, time)
        self._members.clear()
        return found

    @cached_property
    def _register(self) -> Mapping[str, str]:  # type: ignore[override]
        return Packed({by_look(name): name for name in self.vehicles})
