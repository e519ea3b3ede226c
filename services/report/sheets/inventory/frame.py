"""What the inventory's tables share."""

from phrases import msg, msgc
from services.report.facts import Facts
from services.report.layout import Column, Kind, Note, Sheet, Table
from services.report.outlets import Rate
from services.report.sheets import heading

Rates = dict[tuple[str, str], Rate]
"""By source and pollutant."""


def table_sheet(facts: Facts, number: str, title: str, table: Table, *notes: str) -> Sheet:
    after = heading.not_official(
        msg("table {number} of the inventory under Russia's order 871 of 2021", number=number)
    )
    table.numbered, table.empty = True, table.empty or nothing_stationary()
    title = title if facts.is_short else msg("Table {number}. {title}", number=number, title=title)
    head = [] if facts.is_short else heading.organisation(facts)
    blocks: list[Table | Note] = [*head, after, table, *(map(Note, notes) if table.rows else ())]
    return Sheet(msgc("sheet", "Inventory {number}", number=number), title, blocks)


def nothing_stationary() -> str:
    return msg("No stationary source has emissions.")


def note_on_rates() -> str:
    return msg(
        "A rate is the highest that was calculated from events, over the method's averaging time. Where "
        "events give none, it is the plan's G, and the note says so; with no plan either, it is empty."
    )


def rate_note(rate: Rate | None) -> str | None:
    return msg("g/s from the plan") if rate and rate.start is None else None


def narrow(title: str, width: int = 5, kind: Kind = "centre", above: str = "") -> Column:
    return Column(title, width, kind, above, turned=True)
