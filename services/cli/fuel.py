"""`depotair fuel`."""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option

from phrases import msg, msgc
from services.cli import options as o
from services.cli.output import Column, note, print_rows
from services.ledger.ledger import Ledger
from services.periods import Period
from services.queries import fuel as query
from services.queries.fuel_doubts import doubts as d
from services.queries.notices import mixed_notices, why_empty
from services.queries.selection import Selection
from services.units import figure, mass

_COLUMNS = {
    "vehicle": Column(msgc("column", "vehicle"), blank="-"),
    "fuel_dispensed_kg": Column(msg("dispensed, kg"), figure, right=True, blank="-"),
    "fuel_modelled_kg": Column(msg("modelled, kg"), figure, right=True, blank="-"),
    "fuel_tested_kg": Column(msg("on stand, kg"), figure, right=True),
    "gap_kg": Column(msg("gap, kg"), lambda kg: msg("{kg:+,.1f}", kg=kg), right=True),
    "gap_pct": Column(msgc("fuel", "gap"), lambda pct: msg("{pct:+.1f}%", pct=pct), right=True),
}
_DOUBT_COLUMNS = {
    "fuel_kg": Column(msg("fuel, kg"), figure, right=True),
    "grams": Column("NO2", lambda grams: mass(grams.get("NO2", 0)), right=True),
    "kind": Column(msgc("column", "doubt"), d.kind_name),
    "on_site": None,
    "message": None,
}


def fuel(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    vehicle: Annotated[str | None, Option("--vehicle", metavar="NAME", help="Only this locomotive.")] = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    by: o.By = None,
    doubts: Annotated[
        bool, Option("--doubts", help="List fuel with no logs, counted twice or beyond its engine, by month.")
    ] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Each locomotive's fuel dispensed, beside the fuel modelled from its duty logs.

    The gap is dispensed minus modelled. Well above zero, logs are missing; well below, fuel records are.
    """
    selection = Selection(site, source, None, Period.select(period, start, stop), by)
    with Ledger(db) as ledger, ledger.reading() as reading:
        found = d.fuel_doubts(reading, selection, vehicle)
        rows: Sequence[Any] = found if doubts else query.fuel(reading, selection, vehicle)
        notices = [*d.notices_of(found), *mixed_notices(reading, site)]
        if not rows:
            notices.append(
                msg("No locomotive's fuel is in doubt.") if doubts else why_empty(reading, selection)
            )
    print_rows(rows, d.FIELDS if doubts else query.FIELDS, output, _DOUBT_COLUMNS if doubts else _COLUMNS)
    note(*notices)
