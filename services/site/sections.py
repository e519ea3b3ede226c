"""How a site file gains a section that changes no grams, such as its requisites.

A module declares `AIR = table("air", Air)`, `extras.EXTRAS` lists it, and `epoch[AIR]` gives its value.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel

from calculators.core.depot import Depot
from factors.names import suggest
from phrases import msg
from services.site.checker import Checker

Shape = Literal["table", "named", "entries"]
"""Written `[name]`, `[name.NAME]` or `[[name]]`."""

_Model = TypeVar("_Model", bound=BaseModel)
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Section(Generic[_Value]):
    name: str
    shape: Shape
    model: type[BaseModel]
    check: Callable[[Any, Depot], None] | None
    """Raises ValueError if one table does not fit the rest of the site."""
    dated: bool
    """Whether `[[changes]]` may change it."""

    def read(self, checker: Checker, depot: Depot) -> Any:
        if self.shape == "entries":
            return [
                self._fit(each, place, checker, depot)
                for each, place in checker.entries(self.name, self.model)
            ]
        if self.shape == "named":
            return {
                name: self._fit(each, place, checker, depot)
                for name, settings, place in checker.tables(self.name)
                if (each := checker.model(self.model, settings, place))
            }
        if self.name not in checker.document:
            return None
        each = checker.model(self.model, checker.document[self.name], self.name)
        return each and self._fit(each, self.name, checker, depot)

    def _fit(self, settings: BaseModel, place: str, checker: Checker, depot: Depot) -> BaseModel:
        if self.check:
            with checker.at(place):
                self.check(settings, depot)
        return settings


def table(
    name: str, model: type[_Model], check: Callable[[_Model, Depot], None] | None = None, dated: bool = True
) -> Section[_Model | None]:
    """`[name]`. None where the file lacks it."""
    return Section(name, "table", model, check, dated)


def named(
    name: str, model: type[_Model], check: Callable[[_Model, Depot], None] | None = None, dated: bool = True
) -> Section[dict[str, _Model]]:
    """`[name.NAME]`, by name. A change removes one by setting it to false."""
    return Section(name, "named", model, check, dated)


def entries(
    name: str, model: type[_Model], check: Callable[[_Model, Depot], None] | None = None, dated: bool = True
) -> Section[list[_Model]]:
    """`[[name]]`, in the file's order. A change replaces the whole list."""
    return Section(name, "entries", model, check, dated)


def check_substances(names: Iterable[str], depot: Depot, key: str) -> None:
    """For a section's check: each name under this key must be a substance's id or code."""
    codes = {substance.code for substance in depot.substances.values()}
    for name in names:
        if name not in depot.substances and name not in codes:
            advice = suggest(name, depot.substances)
            raise ValueError(
                msg("unknown substance {name!r}; {advice}", name=name, advice=advice).at(key=key)
            )
