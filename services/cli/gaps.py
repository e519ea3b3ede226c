"""`depotair gaps`."""

from typing import Annotated

from typer import Exit, Option

from phrases import msg, msgc, render
from services.cli import options as o
from services.cli.imports import changes_in_words
from services.cli.output import Column, note, print_rows, printable
from services.imports import gaps as query
from services.imports.completeness import covered_note
from services.imports.records import imports
from services.imports.stand_ins import fill_gaps
from services.ledger.ledger import Ledger
from services.periods import Period

FILLED_FIELDS = (*query.FIELDS, "events", "number")
_BASES = {"like_days": msg("like days"), "plan": msg("the plan")}
_COLUMNS = {"basis": Column(msgc("column", "stand-ins from"), _BASES.__getitem__)}


def gaps(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    accept: Annotated[
        bool, Option("--accept", help="Store stand-ins for these gaps, as imports marked estimated.")
    ] = False,
    basis: Annotated[query.Basis | None, Option("--basis", help="What to make the stand-ins from.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what the stand-ins would add.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """The days on which a source sent nothing, and stand-ins for them."""
    days = Period.select(period, start, stop)
    with Ledger(db, upgrade=not dry_run) as ledger:
        if accept or dry_run:
            filled = fill_gaps(ledger, site, days, source, basis, dry_run=dry_run)
        else:
            with ledger.reading() as database:
                found, covered = (
                    query.gaps(database, site, days, source),
                    [each for each in imports(database, site) if each.covered],
                )
            print_rows(found, query.FIELDS, output, _COLUMNS)
            note(*(covered_note(each.number) for each in covered))
            if output == "table":
                note(
                    msg("--dry-run shows what stand-ins would add, and --accept stores them.")
                    if found
                    else msg("No gaps.")
                )
            return
    rows = [
        vars(gap) | {"basis": basis or gap.basis, "events": each.accepted, "number": each.number}
        for gap, each in filled
    ]
    print_rows(rows, FILLED_FIELDS, output, _COLUMNS)
    for gap, summary in filled:
        note(
            msg("{source}, {first} to {last}:", source=printable(gap.source), first=gap.first, last=gap.last)
        )
        note(
            *(
                "  " + printable(render(line))
                for line in (*changes_in_words(summary.changes), *summary.lines())
            )
        )
    if dry_run:
        note(msg("Nothing was stored."))
    if any(summary.rejected for _, summary in filled):
        raise Exit(o.SOME_REJECTED)
