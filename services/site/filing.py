"""What a site file says for the year's filings: who files, and how the fee is charged."""

import re
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from calculators.core.depot import Depot
from calculators.core.model import Model, Name
from phrases import Message, msg
from services.site.sections import check_substances, table


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value.strip() if isinstance(value, str) else value


Code = Annotated[Name, BeforeValidator(_as_text)]
"""Digits that may lead with a zero, and so are text. A number is taken too."""
Year = Annotated[str, Field(pattern=r"^[0-9]{4}$")]
Money = Annotated[float, Field(ge=0, le=1e12)]
Advances = Literal["last_year", "permitted", "actual", "none"]


class Signer(Model):
    """The person who signs the forms."""

    post: Name | None = None
    """Such as chief engineer."""
    name: Name | None = None
    """Surname and initials."""
    phone: Code | None = None
    """For the regulator's questions."""
    email: Name | None = None
    """For the regulator's letters."""


class Requisites(Model):
    """The organisation and the site, as forms name them."""

    organisation: Name | None = None
    """Its full name."""
    address: Name | None = None
    """The organisation's postal address."""
    site_address: Name | None = None
    """Where the site lies."""
    inn: Code | None = None
    """ИНН, Russia's taxpayer number: 10 or 12 digits."""
    kpp: Code | None = None
    """КПП, the code of the tax registration: 9 characters."""
    ogrn: Code | None = None
    """ОГРН, the state registration number: 13 or 15 digits."""
    okpo: Code | None = None
    """ОКПО, the statistical number: 8, 10 or 14 digits."""
    oktmo: Code | None = None
    """ОКТМО, the code of the site's territory: 8 or 11 digits."""
    okved: Code | None = None
    """ОКВЭД, the code of the main activity, such as "49.31"."""
    register_code: Code | None = None
    """The site's code in Russia's register of environmental impact, such as 40-0178-001234-П."""
    unp: Code | None = None
    """УНП, Belarus's taxpayer number: 9 characters."""
    signer: Signer | None = None
    """The person who signs the forms."""


class OwnRates(Model):
    """One year's rates, in roubles a tonne. They come before the built-in ones."""

    act: Name | None = None
    """The act that sets them. Each amount cites it."""
    factor: Annotated[float, Field(gt=0, le=1000)] | None = None
    """What all of the year's rates are multiplied by."""
    class_2: Money | None = None
    """In Belarus, for substances of hazard class 2."""
    class_3: Money | None = None
    """In Belarus, for substances of hazard class 3."""
    class_4: Money | None = None
    """In Belarus, for substances of hazard class 4."""
    substances: dict[Name, Money] = Field(default_factory=dict)
    """By substance, named by its id or code."""


class Fees(Model):
    """How the fee for emissions, or the ecological tax, is charged."""

    no_permit: bool = False
    """The site has no permit or declaration, so in Russia all its tonnes are charged as excess."""
    protected_area: bool = False
    """In Russia, the site lies in a specially protected area, which doubles the fee."""
    best_techniques: list[Name] = Field(default_factory=list, title="Best available techniques")
    """In Russia, the substances whose limits are technological standards, met by best available techniques.
    Their tonnes within the limit are charged at 0."""
    exempt: bool = Field(default=False, title="Exempt from the tax")
    """In Belarus, the site pays no tax: a budget-funded body, a payer of the single farm tax or under the
    simplified system, or a site that emits under 3 t a year."""
    advances: Advances | None = None
    """In Russia, what each advance is: a quarter of last year's fee, a quarter of the fee on the permitted
    tonnes, or the fee on the past quarter's tonnes. Small and medium businesses pay none."""
    paid: dict[Year, Money] = Field(default_factory=dict)
    """The fee declared for each earlier year, for the advances. By default, as the ledger gives it."""
    rates: dict[Year, OwnRates] = Field(default_factory=dict)
    """Your own rates, by year."""


class Pek(Model):
    """The schedules of Russia's production control (ПЭК). Substances are named by id or code."""

    at_sources: list[Name] | None = None
    """The substances that are checked at the sources. By default, all that stationary sources emit."""
    in_air: list[Name] = Field(default_factory=list)
    """The substances that are observed in the ambient air."""


def _check_fees(fees: Fees, depot: Depot) -> None:
    check_substances(fees.best_techniques, depot, "best_techniques")
    for year, own in fees.rates.items():
        check_substances(own.substances, depot, f"rates.{year}.substances")


def _check_schedules(pek: Pek, depot: Depot) -> None:
    check_substances(pek.at_sources or (), depot, "at_sources")
    check_substances(pek.in_air, depot, "in_air")


REQUISITES = table("requisites", Requisites)
FEES = table("fees", Fees, _check_fees)
PEK = table("pek", Pek, _check_schedules)


def _inn_holds(number: str) -> bool:
    from stdnum.ru import inn

    return bool(inn.is_valid(number))


def _ogrn_holds(number: str) -> bool:
    # stdnum's check also refuses regions that are newer than its list.
    return int(number[:-1]) % (len(number) - 2) % 10 == int(number[-1])


def _okpo_holds(number: str) -> bool:
    """The weights run from 1 to 10 and round again. If that gives 10, they start from 3."""
    for skipped in (0, 2):
        weights = islice(cycle(range(1, 11)), skipped, None)
        if (check := sum(int(d) * weight for d, weight in zip(number[:-1], weights, strict=False)) % 11) < 10:
            break
    return check % 10 == int(number[-1])


def _unp_holds(number: str) -> bool:
    from stdnum.by import unp

    return bool(unp.is_valid(number))


_FORMS: dict[str, tuple[str, str, Callable[[str], bool] | None]] = {
    "inn": (r"[0-9]{10}|[0-9]{12}", "7707083893", _inn_holds),
    "kpp": (r"[0-9]{4}[0-9A-Z]{2}[0-9]{3}", "770701001", None),
    "ogrn": (r"[0-9]{13}|[0-9]{15}", "1027700132195", _ogrn_holds),
    "okpo": (r"[0-9]{8}|[0-9]{10}|[0-9]{14}", "00032537", _okpo_holds),
    "oktmo": (r"[0-9]{8}|[0-9]{11}", "45382000", None),
    "okved": (r"[0-9]{2}(\.[0-9]{1,2}){0,2}", "49.31.21", None),
    "register_code": (r"\w{2}-[0-9]{4}-[0-9]{6}-\w", "40-0178-001234-П", None),
    "unp": (r"\w{2}[0-9]{7}", "200988541", _unp_holds),
}


def doubts_in(requisites: Requisites | None) -> Iterator[Message]:
    """Each code that looks mistyped. It is only a warning, since forms of codes change."""
    for key, (form, example, holds) in _FORMS.items():
        if given := getattr(requisites, key, None):
            number = "".join(given.split())
            if not re.fullmatch(form, number):
                doubt = msg("{given!r} does not look like {example}; check it", given=given, example=example)
            elif holds and not holds(number):
                doubt = msg("{given!r} has a wrong check digit; look for a typing slip", given=given)
            else:
                continue
            yield doubt.coded("doubtful_requisite").at(key=f"requisites.{key}")
