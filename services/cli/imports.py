"""`depotair imports`."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from typer import Option

from factors.bilingual import in_both
from factors.substances import substances
from phrases import Message, msg, msgc
from services.cli import options as o
from services.cli.output import Column, local, note, print_json, print_rows
from services.errors import CannotRun
from services.imports import records
from services.imports.completeness import covered_note
from services.imports.summary import Change
from services.ledger.ledger import Ledger
from services.units import mass

UNDO_FIELDS = ("number", "withdrawn", "restored", "cleared")
_STATES = {
    "done": msgc("import", "done"),
    "undone": msgc("import", "undone"),
    "unfinished": msgc("import", "unfinished"),
}
_MOST_CHANGES = 8


def imports(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    undo: Annotated[
        int | None,
        Option("--undo", metavar="N", help="Leave the ledger as if this import had never been made."),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="With --undo: show what would change.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """List the imports, or undo one."""
    if dry_run and undo is None:
        raise CannotRun(msg("--dry-run goes with --undo"))
    with Ledger(db, upgrade=not dry_run) as ledger:
        if undo is not None:
            _print_undoing(records.undo(ledger, undo, site, dry_run), dry_run, output)
            return
        with ledger.reading() as database:
            rows = records.imports(database, site)
    columns: dict[str, Column | None] = {
        "first": Column(msgc("column", "first"), local),
        "last": Column(msgc("column", "last"), local),
        "state": Column(msgc("column", "state"), _STATES.__getitem__),
        **dict.fromkeys(("kind", "covered"), None),
        **{name: None for name in ("estimated", "withdrawn") if not any(getattr(row, name) for row in rows)},
    }
    print_rows(rows, records.FIELDS, output, columns)
    note(*(covered_note(row.number) for row in rows if row.covered))
    if not rows and output == "table":
        note(msg("No imports."))


def _print_undoing(done: records.Undoing, dry_run: bool, output: o.Format) -> None:
    if output == "json":
        print_json(done)
    else:
        print_rows([done], UNDO_FIELDS, output)
    note(*changes_in_words(done.changes), *([msg("Nothing was stored.")] if dry_run else []))


def changes_in_words(changes: Sequence[Change]) -> Iterator[Message]:
    for each in changes[:_MOST_CHANGES]:
        known = substances().get(each.pollutant)
        name = in_both(each.pollutant, known.name_ru) if known else each.pollutant
        amount = mass(abs(each.new_grams - each.grams))
        if each.new_grams > each.grams:
            yield msg("{pollutant}: {mass} more", pollutant=name, mass=amount)
        else:
            yield msg("{pollutant}: {mass} less", pollutant=name, mass=amount)
    if not changes:
        yield msg("No total changes.")
