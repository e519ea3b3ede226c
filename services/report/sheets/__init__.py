"""A report's sheets, in order."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime

from phrases import Language, joined, msg, msgc, speaking
from services.report import terms
from services.report.cells import visible
from services.report.facts import Facts
from services.report.forms import WORD, suffix_of
from services.report.layout import Sheet
from services.report.sheets import (
    checks,
    completeness,
    emissions,
    fee,
    form_2tp,
    inventory,
    limits,
    methods,
    note,
    pek,
    pod2,
    summary,
    tax,
)
from services.report.xlsx import workbook_of

# Each with its form. It gives its sheets, which may be none.
_PARTS: tuple[tuple[str, Callable[[Facts], Iterable[Sheet]]], ...] = (
    ("summary", summary.sheets),
    ("summary", emissions.sheets),
    ("summary", limits.sheets),
    ("summary", checks.sheets),
    ("summary", completeness.sheets),
    ("2tp", form_2tp.sheets),
    ("inventory", inventory.sheets),
    ("pek", pek.sheets),
    ("fee", fee.sheets),
    ("pod2", pod2.sheets),
    ("tax", tax.sheets),
    ("summary", methods.sheets),
    ("note", note.sheets),
)
_FOOTER_NAME = 60


def workbook(facts: Facts, language: Language, number: int | None = None) -> bytes:
    """The forms as a workbook, or the note for Word. With no number it is a draft, and every page says so."""
    state = msg("report No. {number}", number=number) if number else msgc("report", "draft")
    name, created = facts.site.name, datetime.fromtimestamp(facts.now, UTC).replace(tzinfo=None)
    subtitle, footer = (
        joined([each, terms.period_name(facts.period), state], " · ")
        for each in (name, visible(name)[:_FOOTER_NAME])
    )
    with speaking(language):
        sheets = [sheet for form, part in _PARTS if form in facts.forms for sheet in part(facts)]
    if suffix_of(facts.forms) == WORD:
        from services.report.docx import document_of  # It is slow to load, and few reports need it.

        return document_of(sheets, subtitle, language, footer, created)
    return workbook_of(sheets, subtitle, language, footer, created)
