"""How documents name periods, sources, groups and activities."""

import re
from collections.abc import Iterable
from datetime import date

from babel.dates import get_month_names

from calculators.core.depot import Group
from calculators.core.source import Source
from calculators.titles import title_of
from factors.bilingual import in_both
from factors.documents import LABS, SITE_FILE
from phrases import Message, joined, msg, msgc, render
from services.periods import Period
from services.queries.inventory import Inventory

_QUARTERS = ("I", "II", "III", "IV")


def day_name(day: date) -> Message:
    return msg("{day}", day=day)


def month_name(day: date) -> Message:
    english, russian = (get_month_names("wide", "stand-alone", each)[day.month] for each in ("en", "ru"))
    return in_both(english, russian.capitalize())


def quarter_name(day: date) -> Message:
    quarter = (day.month + 2) // 3
    return in_both(f"Q{quarter}", f"{_QUARTERS[quarter - 1]} кв.")


def period_name(period: Period) -> Message:
    start = period.start
    if period == Period.around(start, "year"):
        return in_both(str(start.year), f"{start.year} год")
    if period == Period.around(start, "quarter"):
        quarter = (start.month + 2) // 3
        return in_both(f"Q{quarter} {start.year}", f"{_QUARTERS[quarter - 1]} квартал {start.year} г.")
    if period == Period.around(start, "month"):
        month = month_name(start)
        return in_both(f"{month} {start.year}", f"{render(month, 'ru').lower()} {start.year} г.")
    return day_name(start)


def window_name(window: str) -> Message:
    return msgc("report", "20 min") if window == "20m" else msgc("report", "1 h")


def number(value: float) -> Message:
    """For a sentence. Tables hold real numbers."""
    return msg("{value:,.10g}", value=value)


def percent(share: float) -> Message:
    return number(float(f"{share * 100:.3g}")) + in_both("%", "\u00a0%")


def sentence(text: str) -> Message:
    """With a capital, unless it starts with a symbol or a name."""

    def capital(said: str) -> str:
        first = said.split(" ")[0].rstrip(",:;")
        return said[:1].upper() + said[1:] if first.isalpha() and first.islower() else said

    return in_both(capital(render(text, "en")), capital(render(text, "ru")))


def type_name(source: Source) -> Message:
    """To follow a colon."""
    title = title_of("type", source.TYPE)
    return in_both(*(said[:1].lower() + said[1:] for said in (render(title, "en"), render(title, "ru"))))


def source_name(inventory: Inventory, name: str) -> str:
    """As documents print it. A Latin id means nothing to a Russian reader, who is given the type instead."""
    if not _goes_by_type(inventory, name):
        return joined([inventory.label(name)])
    source = inventory.sources[name]
    called = render(sentence(type_name(source)), "ru")
    alike = (other for other, each in inventory.sources.items() if type(each) is type(source))
    if sum(_goes_by_type(inventory, other) for other in alike) > 1:
        called += f" №\u00a0{number}" if (number := inventory.number(name)) else f" ({name})"
    return in_both(name, called)


def _goes_by_type(inventory: Inventory, name: str) -> bool:
    """The type of a source with activities of the site's own says nothing of what it is."""
    source = inventory.sources.get(name)
    return source is not None and not source.name and name.isascii() and not hasattr(source, "activities")


def group_name(name: str, group: Group | None) -> str:
    """A Latin id means nothing to a Russian reader, who is told what the vehicles are instead."""
    if group is None or not name.isascii():
        return name
    parts = [group.vehicle_kind, getattr(group, "model", None)]
    if not any(parts[1:]) and (size := getattr(group, "size", None)):
        parts.append(msg("of size class {size}", size=size))
    return in_both(name, render(joined(filter(None, parts), " "), "ru"))


def activity_of(name: str, group: Group | None, text: str) -> str:
    """A group's, such as "bus: exit". With no group's name, the activity alone."""
    if not name:
        return activity(text)
    who, what = group_name(name, group), activity(text)
    return what if render(who) in render(what).split(", ") else joined([who, what], ": ")


def activity(text: str) -> str:
    """Such as "diesel, ЧМЭ3, idle"."""
    if not text:
        return msg("not itemised")
    return (
        in_both(render(text, "en").replace("_", " "), render(text, "ru"))
        if isinstance(text, Message)
        else text
    )


def method(source: Source | None, formulas: Iterable[str] = ()) -> Message:
    """The formulas that were used, or else the sections that the type follows."""
    return joined(sorted(formulas) or (source.citations() if source else ()), "\n")


def standard(rule: str) -> str | None:
    """Where a finding's limit comes from. The ledger keeps a rule as its English text."""
    if "maker's" in rule:
        return msg("the maker's figure")
    if decision := re.match(r"Gomel's decision № (\d+) of (\d+)", rule):
        return msg("Gomel's decision № {number} of {year}", number=decision[1], year=decision[2])
    named = re.search(r"(?:СТБ|ГОСТ|ТКП|СНБ|СанПиН|РД) ?[\d.-]*\d", rule)
    return named[0] if named else next((each for each in (LABS, SITE_FILE) if each in rule), None)
