"""The documents that a report may hold."""

from collections.abc import Iterable
from dataclasses import dataclass

from factors.bilingual import in_both
from factors.names import by_look, suggest
from factors.substances import Country
from phrases import Message, joined, msg
from services.errors import CannotRun

WORKBOOK, WORD = ".xlsx", ".docx"


@dataclass(frozen=True)
class Form:
    name: str
    """What `--forms` takes."""
    title: Message
    country: Country | None = None
    aliases: tuple[str, ...] = ()
    """Its short Russian name comes first."""
    requisites: tuple[str, ...] = ()
    """Those that it prints."""
    is_yearly: bool = False
    suffix: str = WORKBOOK


_SIGNED = ("organisation", "signer")
FORMS = {
    form.name: form
    for form in (
        Form("summary", msg("Summary, limits, checks and completeness"), aliases=("сводка",)),
        Form(
            "2tp",
            msg("Form 2-ТП (воздух)"),
            "RU",
            ("2-ТП", "2-ТП (воздух)", "2-tp"),
            (*_SIGNED, "address", "inn", "ogrn", "okpo", "oktmo", "okved", "register_code"),
            is_yearly=True,
        ),
        Form(
            "inventory",
            msg("Inventory of sources: substances, tables 3.1, 3.2 and 3.6–3.8"),
            "RU",
            ("инвентаризация",),
            (*_SIGNED, "register_code"),
            is_yearly=True,
        ),
        Form(
            "pek",
            msg("ПЭК report: tables 2.1–2.3"),
            "RU",
            ("ПЭК",),
            (*_SIGNED, "inn", "ogrn", "register_code"),
            is_yearly=True,
        ),
        Form(
            "fee",
            msg("Calculation of the fee for emissions"),
            "RU",
            ("плата", "fees"),
            (*_SIGNED, "inn", "oktmo", "register_code"),
        ),
        Form("pod2", msg("Journal ПОД-2"), "BY", ("ПОД-2", "pod-2"), (*_SIGNED, "unp")),
        Form("tax", msg("Calculation of the ecological tax"), "BY", ("налог",), (*_SIGNED, "unp")),
        Form("note", msg("Calculation note, for Word"), aliases=("записка",), suffix=WORD),
    )
}
PRICED = frozenset({"fee", "tax"})
# A site with no country gets these, in short: one section of 2-ТП, and tables 3.7 and 3.8.
OF_NO_COUNTRY = ("summary", "2tp", "inventory", "pod2")


@dataclass(frozen=True)
class FormRow:
    name: str
    title: str
    short_title: str
    suffix: str
    is_yearly: bool
    default: bool
    """Whether a report holds it when no forms are named."""


def default_forms(country: Country | None) -> tuple[str, ...]:
    if country is None:
        return OF_NO_COUNTRY
    return tuple(name for name, form in offered(country).items() if form.suffix == WORKBOOK)


def offered(country: Country | None) -> dict[str, Form]:
    """Another country's form would have the wrong hazard classes and codes."""
    return {
        name: form
        for name, form in FORMS.items()
        if form.country in (None, country) or (country is None and name not in PRICED)
    }


def form_rows(country: Country | None) -> list[FormRow]:
    usual = default_forms(country)
    return [
        FormRow(name, form.title, in_both(name, form.aliases[0]), form.suffix, form.is_yearly, name in usual)
        for name, form in offered(country).items()
    ]


def named(texts: str | Iterable[str]) -> tuple[str, ...]:
    """From names that commas may separate, in the order of a workbook."""
    known = {by_look(each): form.name for form in FORMS.values() for each in (form.name, *form.aliases)}
    found = set()
    for text in [texts] if isinstance(texts, str) else texts:
        for name in filter(None, map(str.strip, text.split(","))):
            if by_look(name) not in known:
                hint = suggest(name[:80], FORMS, most=len(FORMS))
                raise CannotRun(msg("unknown form {name!r}; {hint}", name=name[:80], hint=hint))
            found.add(known[by_look(name)])
    if len({FORMS[name].suffix for name in found}) > 1:
        raise CannotRun(msg("the note is a Word document, so ask for it apart from the workbook's forms"))
    return tuple(name for name in FORMS if name in found)


def check_offered(names: Iterable[str], country: Country | None) -> None:
    for name in names:
        if name not in offered(country):
            fault = msg(
                'form {name} needs country = "{country}" under [site]; this site may have {choices}',
                name=name,
                country=FORMS[name].country,
                choices=joined(offered(country)),
            )
            raise CannotRun(fault.coded("wrong_country"))


def suffix_of(names: Iterable[str]) -> str:
    return next((FORMS[name].suffix for name in names if name in FORMS), WORKBOOK)
