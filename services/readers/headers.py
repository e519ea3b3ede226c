"""Recognising columns and rows by the words that people put in them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

DATE = "date"
"""Not a field: the column that completes `time`."""

_ALIASES = {
    "id": "event id, ид, идентификатор, номер события, код события",
    "site": "площадка, объект, предприятие",
    "source": "источник, источник выбросов",
    "type": "event, event type, тип, тип события, событие, вид события, операция",
    "time": "timestamp, date time, date and time, start, "
    "время, дата время, дата и время, начало, время начала",
    DATE: "дата",
    "end": "end time, конец, окончание, время окончания",
    "vehicle": "plate, vehicle id, licence plate, license plate, locomotive, гос номер, гос №, гос рег знак, "
    "государственный номер, регистрационный номер, рег номер, регистрационный знак, номер тс, тс, "
    "транспортное средство, транспорт, автомобиль, автобус, машина, локомотив, тепловоз",
    "group": "vehicle group, группа, группа тс",
    "count": "количество, кол-во",
    "air_temp_c": "temperature, air temperature, температура, температура воздуха",
    "warmup_min": "прогрев, время прогрева",
    "idle_min": "холостой ход",
    "fuel": "fuel type, топливо, вид топлива",
    "litres": "liters, литры, литров, объём л, количество л, кол-во л, топливо л",
    "kg": "кг, масса кг, количество кг, кол-во кг, топливо кг",
    "density_kg_per_l": "плотность, плотность кг/л",
    "sulphur_pct": "сера",
    "mode": "режим",
    "notch": "позиция, позиция контроллера",
    "section": "секция",
    "material": "материал",
    "device": "устройство",
    "revision": "ревизия, редакция",
    "reason": "причина",
}
_SECOND_CHOICES = {
    "type": "направление, direction, направление движения, направление проезда, въезд/выезд",
    DATE: "день, месяц, период, отчётный период, дата документа, дата списания, дата заправки, "
    "day, month, period",
    "vehicle": "гаражный номер, гаражный №, гар номер, гар №, бортовой номер, борт, номерной знак, грз, "
    "гос знак, номер автомобиля, номер автобуса, номер локомотива, fleet number, bus",
    "end": "дата окончания, конец периода, дата по, период по",
    "time": "дата начала, дата с, период с, начало периода, время проезда, время заправки, время события",
    "litres": "заправлено л, выдано л, отпущено л, кол-во литров, количество литров, литраж",
    "kg": "выдано кг, отпущено кг",
    "reading": "показания, показание, показания счётчика",
    "m3": "м3, м³, объём м3, объём м³, расход газа м3, расход газа м³, газ м3",
    "tonnes": "тонны, масса т, количество т",
}
"""They count only where no other column is the field."""
_UNITS = {"_c": ("c", "с"), "_min": ("min", "мин"), "litres": ("l", "л"), "kg": ("kg", "кг")}
_NOT_A_MISSPELLING = {"model", "region", "модель", "типтс", "vehicletype", "vehiclemodel"}
_ROW_NUMBERS = {"№", "№пп", "номерпп", "nпп", "№строки", "номерстроки", "пп", "#", "n", "no", "row", "line"}
_TOTAL = re.compile(r"\W*(итого?|всего|сумма|разам|усяго|(grand |sub)?totals?|sum)\b", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f")) | {0xA0: " ", 0x202F: " "}


def tidy(cell: str) -> str:
    """A cell without the spaces around it and the characters that nobody sees."""
    # Programs write ="0412" so that Excel keeps the zeros.
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading without case, spaces and punctuation."""
    return re.sub(r"[^\w№#]|_", "", tidy(heading).casefold().replace("ё", "е")).lstrip("#") or tidy(heading)


def spellings(fields: Iterable[str]) -> dict[str, str]:
    """The field that each heading's key stands for."""
    fields = list(fields)
    known: dict[str, str] = {}
    for field in fields:
        units = next((units for end, units in _UNITS.items() if field.endswith(end)), ())
        for name in filter(None, [field, *_ALIASES.get(field, "").split(", ")]):
            known |= {key(name + unit): field for unit in ("", *units)}
    return known | {key(field): field for field in fields}


def second_spellings(fields: Iterable[str]) -> dict[str, str]:
    return {
        key(name): field for field in fields for name in _SECOND_CHOICES.get(field, "").split(", ") if name
    }


def resembles(heading: str, known: dict[str, str]) -> str | None:
    """The field of which this heading may be a misspelling, a shortening, or a form in other units."""
    typed = key(heading := heading[:100])
    if typed in _NOT_A_MISSPELLING:
        return None
    first_words = key(re.split(r"[,(\[]", heading)[0])
    near = [
        *([first_words] if first_words in known else []),
        *get_close_matches(typed, known, 1, 0.8),
        *(each for each in known if len(typed) >= 4 and each.startswith(typed)),
        *(each for each in known if len(each) >= 6 and typed.startswith(each)),
    ]
    return known[near[0]] if near else None


def numbers_rows(heading: str) -> bool:
    return key(heading) in _ROW_NUMBERS


def is_total(cells: Iterable[str]) -> bool:
    return any(_TOTAL.match(cell) for cell in cells)
