"""The layouts after Russia's inventory of sources, under order 871 of 2021."""

from collections.abc import Iterator

from services.report.facts import Facts
from services.report.layout import Sheet
from services.report.outlets import stationary_rates
from services.report.sheets.inventory.emitters import cleaners_sheet, emitters_sheet
from services.report.sheets.inventory.mobile import mobile_sheet
from services.report.sheets.inventory.outlets import outlets_sheet
from services.report.sheets.inventory.substances import substances_sheet, totals_sheet


def sheets(facts: Facts) -> Iterator[Sheet]:
    if not facts.is_short:
        rates = stationary_rates(facts)
        yield substances_sheet(facts, rates)
        yield emitters_sheet(facts, rates)
        yield outlets_sheet(facts, rates)
        yield cleaners_sheet(facts)
    yield totals_sheet(facts)
    yield mobile_sheet(facts)
