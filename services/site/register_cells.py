"""A register's headings and cells, as people write them."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from phrases import msg
from services.readers import headers
from services.readers.errors import FileError
from services.readers.times import Times

DATES = ("since", "until")

_HEADINGS = {
    "vehicle": "номер, государственный регистрационный знак, государственный регистрационный номер, грз, "
    "номер локомотива, номер тепловоза, № локомотива, № тепловоза",
    "make": "марка, марка тс, марка автомобиля, марка автобуса, brand",
    "model": "модель, модель тс, марка модель, марка и модель, марка модель тс, марка и модель тс, "
    "модель автобуса, модель автомобиля, vehicle model, make and model",
    "euro": "экологический класс, экокласс, эко класс, экол класс, эколог класс, класс экологичности, "
    "экологический стандарт, евро, класс евро, euro class, emission class, ecological class",
    "engine": "топливо, вид топлива, тип топлива, тип двигателя, fuel, fuel type",
    "diesel": "дизель, тип дизеля, двигатель, модель двигателя",
    "category": "категория, тип тс, вид тс, тип транспортного средства, vehicle type",
    "length_m": "длина, габаритная длина, length",
    "payload_t": "грузоподъёмность, payload",
    "engine_l": "объём двигателя, рабочий объём, рабочий объём двигателя, engine volume",
    "series": "серия, серия локомотива, серия тепловоза",
    "work": "род работы, вид работы, род службы, вид движения",
    "basis": "учёт, способ учёта, основа учёта",
    "fleet_number": "гаражный номер, гаражный №, гар номер, гар №, гаражный, бортовой номер, бортовой №, "
    "борт номер, борт №, парковый номер, garage number",
    "since": "дата ввода, дата ввода в эксплуатацию, ввод в эксплуатацию, введён, в эксплуатации с, "
    "дата поступления, начало эксплуатации, in service from, in service since, from",
    "until": "дата списания, списан, дата выбытия, выбыл, дата вывода, дата вывода из эксплуатации, "
    "в эксплуатации по, в эксплуатации до, конец эксплуатации, in service until, in service to, to",
}
_FIELDS = headers.spellings(("vehicle", "group")) | {
    headers.key(name): field for field, names in _HEADINGS.items() for name in (field, *names.split(", "))
}
_UNIT = re.compile(r"[\s,(\[]+(мм|м|кг|тн?|тонн|л|см3|см³|куб\.? ?см|mm|m|kg|t|l)\.?[)\]]?$", re.IGNORECASE)
_NOTHING = re.compile(
    r"\W*|нет|н/д|не (установлен|указан|определ[её]н|известен)\w*|отсутствует|none|n/a", re.I
)

# The first that fits is meant.
_WORDS = {
    "engine": {
        "gas_diesel": r"газодиз|gas.diesel",
        "electric": r"^(электр|эл\b|electric)",
        "cng": r"кпг|спг|метан|сжатый|компримир|природн|cng|lng|methane",
        "lpg": r"суг|снг|пропан|lpg|propane",
        "gas": r"газ|gas\b",
        "diesel": r"^дт|диз|соляр|diesel",
        "carburettor": r"карбюр|carbur",
        "injection": r"инжект|впрыск|injection",
        "petrol": r"бенз|^а[иi]?-? ?\d\d|petrol|gasoline",
    },
    "category": {
        "bus": r"автобус|электробус|троллейбус|bus|^[mм][23]g?$|^d$",
        "truck": r"груз|самосвал|тягач|фургон|truck|van|^n[123]g?$|^[cс]$",
        "car": r"легков|^car|^[mм]1g?$",
    },
    "work": {
        "hump_shunting": r"горо[чк]|горк|hump",
        "yard_shunting": r"ман[её]вр|shunt",
        "transfer": r"вывоз|передат|transfer",
        "freight": r"грузов|freight",
        "passenger": r"пассаж|passenger",
        "suburban": r"пригород|suburban",
    },
    "basis": {"duty_log": r"режим|регистратор|журнал|duty", "fuel": r"топлив|fuel"},
}
_EURO_WORDS = ("нулев|o", "перв|i", "втор|ii", "трет|iii", "четв|iv", "пят|v|eev", "шест|vi")
# Above so many, a measure is in millimetres, kilograms or cubic centimetres.
_THOUSANDS = {"length_m": 100, "payload_t": 200, "engine_l": 100}
_EXCEL_DAY_0 = date(1899, 12, 30)


def field_of(heading: str) -> str | None:
    """The key of `Vehicle` that a column holds, or "vehicle" or "make"."""
    return _FIELDS.get(headers.key(heading)) or _FIELDS.get(headers.key(_UNIT.sub("", headers.tidy(heading))))


def tidied(cell: str) -> str:
    """On one line, and without the point and zero that a spreadsheet gives a whole number."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", re.sub(r" *[\t\r\n]\s*", " ", headers.tidy(cell)))


def is_blank(cell: str) -> bool:
    return _NOTHING.fullmatch(cell) is not None


def word_in(field: str, cell: str) -> str | None:
    return next((word for word, form in _WORDS[field].items() if re.search(form, cell, re.IGNORECASE)), None)


def value_of(field: str, cell: str, days: "Days") -> Any:
    """Raises ValueError with what to write."""
    if field in _WORDS:
        if (word := word_in(field, cell)) is None and field != "category":
            raise ValueError(_ADVICE[field]())
        return word
    if field in _THOUSANDS:
        found = re.fullmatch(r"(\d{1,6}(?:[.,]\d+)?(?:[eE][+-]?\d\d?)?)[^\d]*3?", cell.replace(" ", ""))
        if found is None:
            raise ValueError(msg("write one number"))
        number = float(found[1].replace(",", "."))
        return (number / 1000 if number > _THOUSANDS[field] else number) or None
    if field in DATES:
        return days.read(cell, field == "until").isoformat()
    return _euro(cell) if field == "euro" else cell


_ADVICE: Mapping[str, Callable[[], str]] = {
    "engine": lambda: msg("write diesel, petrol, methane, propane or electric"),
    "work": lambda: msg("write shunting, hump shunting, transfer, freight, passenger or suburban"),
    "basis": lambda: msg("write fuel or duty log"),
}


def _euro(cell: str) -> int:
    bare = re.sub(r"евро|euro|класс|class|\(?eev\)?$(?<!^eev)|^[eекk](?=\W*\d)|[\s\-–]", "", cell.casefold())
    if found := re.fullmatch(r"([0-6])(?:[.,]0|[a-eй+]|ый|ой|ий)?", bare):
        return int(found[1])
    for number, words in enumerate(_EURO_WORDS):
        russian, _, latin = words.partition("|")
        if bare.startswith(russian) or re.fullmatch(latin, bare):
            return number
    raise ValueError(msg("write a class from 0 to 6, such as Euro-5"))


class Days:
    """A register's dates in service. Together they say whether 03/04/2019 is in March or in April."""

    def __init__(self, cells: Iterable[str]) -> None:
        times = Times(None, str)
        for cell in cells:
            with suppress(ValueError):
                times.read([cell])
        self._times: Times | None = times
        try:
            times.settle()
        except FileError:
            self._times = None

    def read(self, cell: str, is_last: bool) -> date:
        """The first or the last day of a date, a month or a year. Raises ValueError with what to write."""
        if year := re.fullmatch(r"((?:19|20)\d\d)\s*(?:г\.?|года?)?", cell):
            return date(int(year[1]), 12, 31) if is_last else date(int(year[1]), 1, 1)
        # Vehicles are older than events, whose dates are all of this century.
        if re.fullmatch(r"[2-6]\d{4}", cell):
            return _EXCEL_DAY_0 + timedelta(int(cell))
        advice, times = msg("write a date such as 31.12.2025"), self._times or Times(None, str)
        try:
            when = times.read([cell])
            times.settle()
        except FileError as error:
            raise ValueError(error.fault + "; " + advice) from None
        except ValueError:
            raise ValueError(advice) from None
        day = when.start.date() + timedelta(max(when.days - 1, 0) if is_last else 0)
        return day.replace(day.year - 100) if day.year >= 2060 and str(day.year) not in cell else day
