"""The columns and cells that sheets share."""

from collections.abc import Iterable

from phrases import joined, msg, msgc, render
from services.queries.inventory import stacks_of
from services.queries.masses import GRAMS_PER_TONNE, Mass
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Kind


def substance_columns(width: int = 30) -> list[Column]:
    return [Column(msgc("report", "Code"), 7, "centre"), Column(msgc("report", "Substance"), width)]


def substance_cells(facts: Facts, pollutant: str) -> list[Cell]:
    substance = facts.inventory.substance(pollutant)
    return [substance.code, substance.label]


def substance_with_code(facts: Facts, pollutant: str) -> str:
    substance = facts.inventory.substance(pollutant)
    return substance.label + f" ({substance.code})" if substance.code else substance.label


def class_name(hazard: int | None) -> str:
    return msg("class {number}", number=hazard) if hazard else msgc("report", "no class")


def tonnes_kind(rounded: bool) -> Kind:
    return "entered" if rounded else "tonnes"


def cleaning_columns(unit: str, kind: Kind) -> list[Column]:
    uncleaned = msg("Emitted without cleaning, {unit}", unit=unit)
    return [
        Column(msgc("report", "in all"), 15, kind, uncleaned),
        Column(msg("of which from organised sources"), 18, kind, uncleaned),
        Column(msg("Sent to cleaning, {unit}", unit=unit), 14, kind),
        Column(msg("Captured, {unit}", unit=unit), 14, kind),
        Column(msg("Of that, reused, {unit}", unit=unit), 16, kind),
    ]


def hazard_column() -> Column:
    return Column(msg("Hazard class"), 12, "centre")


def number_column() -> Column:
    return Column(msg("Source No."), 8, "centre")


def source_column(width: int = 24) -> Column:
    return Column(msgc("report", "Source"), width)


def source_label(facts: Facts, source: str | None) -> str:
    return source_name(facts, source) if source else msg("Whole site")


def source_type(facts: Facts, name: str) -> str | None:
    source = facts.inventory.sources.get(name)
    return terms.type_name(source) if source else None


def source_name(facts: Facts, name: str) -> str:
    return terms.source_name(facts.inventory, name)


def outlet_numbers(facts: Facts, name: str) -> str | None:
    """Its stacks', or else its own."""
    return ", ".join(stacks_of(facts.inventory.sources.get(name))) or facts.inventory.number(name)


def source_with_type(facts: Facts, name: str) -> str:
    called, kind = source_name(facts, name), source_type(facts, name)
    is_said = kind is None or render(called).lower().partition(" №")[0] == render(kind).lower()
    return called if is_said else joined([called, kind or ""], ": ")


def substances_in(facts: Facts, masses: Iterable[Mass]) -> list[str]:
    return sorted({mass.pollutant for mass in masses}, key=facts.inventory.by_code)


def sources_in(facts: Facts, masses: Iterable[Mass]) -> list[str]:
    return sorted({mass.source for mass in masses}, key=facts.inventory.by_number)


def tonnes(grams: float | None) -> float | None:
    return None if grams is None else grams / GRAMS_PER_TONNE


def total(masses: Iterable[Mass]) -> float:
    """In tonnes."""
    return sum(mass.grams for mass in masses) / GRAMS_PER_TONNE


def nothing_emitted() -> str:
    return msg("No emissions were counted in this period.")


def per_period(facts: Facts) -> str:
    """The unit of a form that expects a year."""
    return msgc("report", "t/yr") if facts.is_year else msg("t in the period")
