"""What a form says of who files it, and where it is signed."""

from calculators.titles import setting
from phrases import Message, joined, msg, msgc
from services.report import terms
from services.report.facts import Facts
from services.report.forms import FORMS
from services.report.layout import Cell, Column, Marked, Note, Table
from services.site.filing import Requisites, Signer

_OPTIONAL = {
    "2tp": ("site_address",),
    "inventory": ("site_address",),
    "pek": ("site_address",),
    "fee": ("kpp",),
}
_CATEGORIES = ("I", "II", "III", "IV")


def requisites(facts: Facts, form: str, *more: list[Cell]) -> Table:
    """One that the form needs and the site file lacks is marked, to be filled in by hand."""
    given, needed = facts.requisites, FORMS[form].requisites
    rows: list[list[Cell]] = []
    for key in Requisites.model_fields:
        value = getattr(given, key)
        if key != "signer" and (key in needed or (value and key in _OPTIONAL.get(form, ()))):
            rows.append([setting(Requisites, key).title, value or Marked(msg("not entered"), "doubt")])
    site: str = facts.site.name
    if facts.site.country == "RU" and (category := facts.epoch.category):
        site = msg("{site}, category {category}", site=site, category=_CATEGORIES[category - 1])
    rows.insert(1, [msgc("report", "Site"), site])
    rows += [[msg("Reporting period"), terms.period_name(facts.period)], *more]
    return Table([Column("", 30), Column("", 70)], rows)


def organisation(facts: Facts) -> list[Note]:
    """One line, for a sheet that continues a form."""
    given = facts.requisites
    keys = ("unp",) if facts.site.country == "BY" else ("inn", "register_code")
    codes = [setting(Requisites, key).title + " " + code for key in keys if (code := getattr(given, key))]
    return (
        [Note(joined(parts, "; "), "body")]
        if (parts := [*filter(None, [given.organisation]), *codes])
        else []
    )


def signature(facts: Facts) -> Note:
    signer = facts.requisites.signer or Signer()
    text: Message = msg(
        "{post}   {line}   {name}        Date {date}",
        post=signer.post or msg("Signed by (post, signature, name)"),
        line="_" * 16,
        name=signer.name or "_" * 16,
        date="_" * 10,
    )
    contacts = [each for each in (signer.phone, signer.email) if each]
    return Note("\n" + text + ("\n" + joined(contacts) if contacts else ""), "body")


def not_official(what: str) -> Note:
    return Note(msg("Laid out after {what}. Check it against the form in force.", what=what))
