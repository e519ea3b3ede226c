"""Tables 3.1 and 3.6: what each stationary source generates, and its gas cleaner."""

from collections.abc import Iterator

from calculators.shapes.cleaning import Cleaned
from phrases import joined, msg, msgc
from services.queries.masses import Balance, balances
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Sheet, Table
from services.report.sheets import common as c
from services.report.sheets.inventory.frame import (
    Rates,
    narrow,
    note_on_rates,
    rate_note,
    table_sheet,
)


def emitters_sheet(facts: Facts, rates: Rates) -> Sheet:
    rows: list[list[Cell]] = []
    for number, name, sums in _stationary_sources(facts):
        source, (hours, days) = facts.inventory.sources[name], facts.activity.hours.get(name, (None, 1))
        head: list[Cell] = [1, facts.site.name, number, c.source_name(facts, name), f"{number:03}"]
        head += [terms.type_name(source), 1, hours and round(hours / days, 1), hours and round(hours, 1), 1]
        for pollutant, own in sums.items():
            rate, generated = rates.get((name, pollutant)), own.uncleaned + own.sent
            # Where the cleaner was sometimes off, the peak's own capture is not known.
            known = rate and own.emitted and not (own.sent and own.uncleaned)
            figures = [rate.grams_per_second * generated / own.emitted if rate and known else None, generated]
            rest = [
                _cleaner_of(facts, name) if own.sent else None,
                c.outlet_numbers(facts, name),
                rate_note(rate),
            ]
            rows.append([*head, *c.substance_cells(facts, pollutant), *figures, *rest])
            head = [None] * len(head)
    worked, generated_name = msg("Hours of work"), msgc("report", "Generated")
    columns = [
        *_shop_columns(),
        Column(msg("Section's name"), 18),
        narrow(msg("Emitter No.")),
        Column(msg("Emitter's name"), 18),
        narrow(msg("Mode No."), 4),
        narrow(msgc("report", "a day"), 6, "exact", worked),
        narrow(msgc("report", "in all"), 8, "exact", worked),
        narrow(msg("Emitters under this number")),
        *c.substance_columns(26),
        Column(msg("g/s"), 12, "number", generated_name),
        Column(c.per_period(facts), 13, "tonnes", generated_name),
        narrow(msg("Gas cleaner"), 11, "text"),
        narrow(msg("Outlet No."), 7),
        narrow(msgc("report", "Note"), 8, "text"),
    ]
    note = msg(
        "Figures are before cleaning. Hours are those in which timed events ran; with none, they are empty."
    )
    return table_sheet(
        facts, "3.1", msg("Emitters of pollutants"), Table(columns, rows), note, note_on_rates()
    )


def cleaners_sheet(facts: Facts) -> Sheet:
    rows: list[list[Cell]] = []
    for number, name, sums in _stationary_sources(facts):
        source = facts.inventory.sources[name]
        head: list[Cell] = [1, facts.site.name, number, c.source_name(facts, name) + f", {number:03}"]
        head += [_cleaner_of(facts, name), c.outlet_numbers(facts, name)]
        emitted = sorted({mass.pollutant for mass in facts.masses if mass.source == name})
        shares = source.captured_shares(facts.epoch.depot, emitted) if isinstance(source, Cleaned) else {}
        design = {facts.inventory.coded(each): float(share) * 100 for each, share in shares.items()}
        for pollutant, own in sums.items():
            if own.sent or pollutant in design:
                efficiency = [
                    design.get(pollutant),
                    round(own.captured / own.sent * 100, 2) if own.sent else None,
                ]
                required = source.cleaner_availability * 100 if isinstance(source, Cleaned) else None
                availability = [required, round(own.sent / (own.sent + own.uncleaned) * 100, 2)]
                rows.append([*head, *efficiency, c.substance_with_code(facts, pollutant), *availability])
                head = [None] * len(head)
    efficiency_name, available = msg("Efficiency, %"), msg("Availability, %")
    columns = [
        *_shop_columns(),
        Column(msg("Emitter and its number"), 22),
        Column(msg("Gas cleaner"), 22),
        Column(msg("Outlet No."), 9, "centre"),
        Column(msgc("report", "design"), 12, "exact", efficiency_name),
        Column(msgc("report", "actual"), 13, "exact", efficiency_name),
        Column(msg("Substance and code"), 32),
        Column(msgc("report", "required"), 13, "exact", available),
        Column(msgc("report", "actual"), 13, "exact", available),
    ]
    note = msg(
        "The actual efficiency is that of the calculation, not a measurement. The actual availability is the "
        "share of the generated mass that passed through a working cleaner."
    )
    table = Table(columns, rows, empty=msg("No stationary source has a gas cleaner."))
    return table_sheet(facts, "3.6", msg("Gas cleaners"), table, note)


def _shop_columns() -> list[Column]:
    return [narrow(msg("Shop No.")), Column(msg("Shop's name"), 14), narrow(msg("Section No."))]


def _stationary_sources(facts: Facts) -> Iterator[tuple[int, str, dict[str, Balance]]]:
    """Each is a section of the site with one emitter."""
    for number, name in enumerate(c.sources_in(facts, facts.stationary), 1):
        own = balances(mass for mass in facts.stationary if mass.source == name)
        yield number, name, {each: own[each] for each in sorted(own, key=facts.inventory.by_code)}


def _cleaner_of(facts: Facts, name: str) -> str | None:
    """The check that the site file keeps on this source's cleaner."""
    checks = (each for each, source in facts.inventory.sources.items() if source.GIVES_VERDICTS)
    found = [each for each in checks if getattr(facts.inventory.sources[each], "serves", None) == name]
    return joined(c.source_name(facts, each) for each in found) if found else None
