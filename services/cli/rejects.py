"""`depotair rejects`."""

from typing import Annotated

from typer import Option

from phrases import msg
from services.cli import options as o
from services.cli.output import note, print_rows
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.periods import Period
from services.queries import rejects as query
from services.queries.selection import Row
from services.site.row_ids import is_made

CLEARED_FIELDS = ("purged", "dismissed")


def rejects(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    code: Annotated[str | None, Option("--code", help="Only this cause, such as unknown_vehicle.")] = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    import_number: Annotated[
        int | None, Option("--import", metavar="N", help="Only those of this import.")
    ] = None,
    causes: Annotated[bool, Option("--causes", help="Count them by cause, with what to do.")] = False,
    vehicles: Annotated[bool, Option("--vehicles", help="Count them by unknown vehicle.")] = False,
    materials: Annotated[bool, Option("--materials", help="Count them by unknown material.")] = False,
    limit: Annotated[int | None, Option("--limit", min=0, max=2**53, help="At most this many.")] = None,
    dismiss: Annotated[
        list[str] | None,
        Option(
            "--dismiss",
            metavar="KEY",
            help="Hide the one with this key. Repeats; `all` is all that a filter gives.",
        ),
    ] = None,
    purge: Annotated[bool, Option("--purge", help="Delete them for good. Needs a filter.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """The input that was kept and not counted, and why."""
    which = query.RejectFilter(site, code, Period.select(period, start, stop), import_number=import_number)
    if purge and (which == query.RejectFilter() or causes or limit is not None):
        raise CannotRun(
            msg("--purge needs --site, --code or a period, and takes neither --causes nor --limit")
        )
    if sum(map(bool, (causes, vehicles, materials, dismiss, purge))) > 1 or (dismiss and limit is not None):
        raise CannotRun(msg("give only one of --causes, --vehicles, --materials, --dismiss and --purge"))
    if dismiss == ["all"] and which == query.RejectFilter():
        raise CannotRun(msg("--dismiss all needs --site, --code, --import or a period"))
    rows: list[Row]
    fields: tuple[str, ...]
    with Ledger(db) as ledger, ledger.writing() if purge or dismiss else ledger.reading() as database:
        if purge:
            rows, fields = [{"purged": query.purge(database, which)}], CLEARED_FIELDS[:1]
        elif dismiss:
            count = query.dismiss(database, which, [] if dismiss == ["all"] else dismiss)
            rows, fields = [{"dismissed": count}], CLEARED_FIELDS[1:]
        elif vehicles:
            rows, fields = (
                list(map(vars, query.unknown_vehicles(database, which)))[:limit],
                query.VEHICLE_FIELDS,
            )
        elif materials:
            rows, fields = (
                list(map(vars, query.unknown_materials(database, which)))[:limit],
                query.MATERIAL_FIELDS,
            )
        elif causes:
            rows, fields = query.causes(database, which), query.CAUSE_FIELDS
        else:
            rows, fields = query.rejects(database, which, limit), query.FIELDS
    if output == "table":
        # The raw text is long, so the table shows it only where nothing else identifies the input.
        for row in rows:
            if "raw" in row:
                row["raw"] = None if row["id"] or row["place"] else row["raw"][:60]
                row["id"] = None if row["place"] and is_made(row["id"] or "") else row["id"]
    print_rows(rows, fields, output, dict.fromkeys(("title", "headline")))
    if not rows and output == "table":
        note(msg("No rejects."))
