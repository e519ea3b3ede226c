"""A cell's text as the value of a field."""

import json
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from calculators.core.model import Invalid
from phrases import msg
from services.imports.choice import ENCODING_SETTING
from services.imports.target import Target
from services.readers import headers
from services.readers.cells import UNCALCULATED, Exact
from services.readers.encodings import LOST
from services.readers.errors import FileError
from services.readers.numbers import Numbers, not_a_number, with_unit
from services.site.event_fields import Kind
from services.site.mapping import Column
from services.site.mapping_checks import SAMPLED
from services.validation import shown

OFF = "off"
"""The value of a sample that means a stopped engine."""
NOTHING = ("", "-", "–", "—")
_TRUTH = dict.fromkeys(("true", "yes", "1", "да", "истина"), True) | dict.fromkeys(
    ("false", "no", "0", "нет", "ложь"), False
)
_SPOILT = re.compile(r"#(N/A|Н/Д|NAME\?|ИМЯ\?|[\w/]+!|#+)|\d[.,]\d+E\+\d\d")
_SHARES = ("load", "idle_time_share")
_MASS = {"кг kg": 1.0, "т тн t тонн тонны тонна": 1000.0, "г гр g": 0.001}
_TIME = {"с сек s": 1.0, "мин min": 60.0, "ч час часа часов h мч": 3600.0}
_LENGTH = {"км km": 1000.0, "м m": 1.0}
_UNITS: dict[str, tuple[dict[str, float], float]] = {
    "kg_per_l": ({"кгл kgl гсм3": 1.0, "кгм3 kgm3": 0.001}, 1),
    "litres": ({"л l дм3 дм³ лит литр литра литров литры ltr litre litres liter liters": 1.0}, 1),
    "kg": (_MASS, 1),
    "tonnes": (_MASS, 1000),
    "m3": ({"м3 м³ m3 m³ кубм": 1.0, "тысм3 тысм³": 1000.0}, 1),
    "reading": ({"м3 м³ m3 m³ кубм": 1.0}, 1),
    "m2": ({"м2 м² m2 m² квм": 1.0}, 1),
    "min": (_TIME, 60),
    "hours": (_TIME, 3600),
    "km": (_LENGTH, 1000),
    "_c": ({"° c с ºc ºс": 1.0}, 1),
    "kw": ({"квт kw": 1.0}, 1),
    "kwh": ({"квтч kwh": 1.0}, 1),
    "count": ({"шт ед pcs": 1.0}, 1),
}
"""By the end of a field's name: the sizes of the units that a cell may carry, and that of the field's own."""


class Values:
    """Reads one table's cells, apart from its times."""

    def __init__(
        self, target: Target, delimiter: str | None, place: Callable[[], str], encoding_known: bool
    ) -> None:
        self._target, self._place, self._encoding_known = target, place, encoding_known
        self.numbers = Numbers(target.mapping.decimal, delimiter, place)
        samples = target.mapping.samples
        self._off = {word.casefold() for word in samples.off} if samples else set()

    def check(self, text: str) -> None:
        """Raises ValueError for a cell whose content did not reach the file."""
        if LOST in text:
            if not self._encoding_known:
                fault = msg("the encoding of {text} cannot be told", text=shown(text))
                raise FileError(self._place(), fault, ENCODING_SETTING)
            raise ValueError(msg("{text} has bytes that are not in the file's encoding", text=shown(text)))
        if text == UNCALCULATED:
            raise ValueError(
                msg("a formula has no saved result; open the workbook in a spreadsheet and save it")
            )

    def read(self, path: str, text: str, column: Column, meanings: Mapping[str, Any], event_type: Any) -> Any:
        """None for an empty cell. Raises ValueError for one that cannot be read."""
        folded = text.casefold()
        if folded in self._off and path in SAMPLED:
            return OFF
        if folded in meanings:
            return meanings[folded]
        # A column that says "no" must not make its rows stand-ins, which count in no rate.
        if text in NOTHING or (path == "estimated" and _TRUTH.get(folded) is False):
            return None
        self.check(text)
        if path == "vehicle" and text[0] == "№" and text[1:].strip().isdigit():
            return text[1:].strip()
        kind = self._target.fields.kind(path, event_type) or self._target.fields.kind(path) or Kind({str})
        if folded in kind.names:
            return kind.names[folded]
        try:
            if float in kind.types:
                return self._number(path, text, column.times)
        except ValueError:
            if kind.types == {float} and not meanings:
                raise
        if meanings:
            fault = msg("{text} is not among the mapping's values for {field}", text=shown(text), field=path)
            raise Invalid("unmapped_value", fault)
        return _other(text, kind)

    def _number(self, path: str, text: str, times: float | None) -> int | float:
        digits, unit = with_unit(text)
        number = self.numbers.read(Exact(digits) if isinstance(text, Exact) else digits)
        if unit and (times or (times := _factor(path, unit)) is None):
            raise ValueError(msg("{text} is not in this field's unit", text=shown(text)))
        if times is None or times == 1:
            return number
        if not math.isfinite(number * times):
            raise not_a_number(text)
        return number * times


def _factor(path: str, unit: str) -> float | None:
    if unit == "%":
        return 0.01 if path in _SHARES else 1.0 if path.endswith("_pct") else None
    sizes, own = next((each for end, each in _UNITS.items() if path.endswith(end)), ({}, 1))
    return next((size / own for names, size in sizes.items() if headers.key(unit) in names.split()), None)


def _other(text: str, kind: Kind) -> Any:
    if bool in kind.types and text.casefold() in _TRUTH:
        return _TRUTH[text.casefold()]
    if kind.types & {list, dict} and text[0] in "[{":
        try:
            if text.count("[") + text.count("{") > 200:
                raise ValueError
            return json.loads(text, parse_constant=str)
        except ValueError:
            raise ValueError(msg("{text} is not valid JSON", text=shown(text))) from None
    if bool in kind.types and str not in kind.types:
        raise ValueError(msg("{text} is not true or false", text=shown(text)))
    if str not in kind.types:
        raise ValueError(msg("{text} is not a JSON list or object", text=shown(text)))
    if _SPOILT.fullmatch(text):
        raise ValueError(msg("{text} is what a spreadsheet left of the value", text=shown(text)))
    return str(text)
