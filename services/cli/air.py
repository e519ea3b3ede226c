"""`depotair air`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from phrases import msg, msgc
from services.air import concentrations as query
from services.cli import options as o
from services.cli.output import Column, note, print_rows
from services.ledger.ledger import Ledger
from services.periods import Period
from services.queries.notices import mixed_notices, why_empty
from services.queries.selection import Selection
from services.units import figure, percent

_PART_FIELDS = (
    *("site", "receptor", "period", "of", "source", "pollutant"),
    *("grams_per_second", "mg_per_m3", "fraction"),
)
_COLUMNS: dict[str, Column | None] = {
    **dict.fromkeys(("end", "own_mg_per_m3", "background_mg_per_m3", "limit_mg_per_m3")),
    "mg_per_m3": Column(msg("mg/m³"), figure, right=True),
    "share": Column(msgc("column", "of limit"), percent, right=True),
    "fraction": Column(msgc("column", "part"), percent, right=True),
    "of": Column(msgc("column", "figure")),
    "wind_from_deg": Column(msgc("column", "wind from"), "{:.0f}°".format, right=True),
    "wind_m_per_s": Column(msg("m/s"), lambda speed: figure(speed, 2), right=True),
    "parts": Column(msgc("column", "chiefly"), lambda parts: parts[0]["source"] if parts else ""),
}


def air(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    by: o.By = None,
    receptor: Annotated[str | None, Option("--receptor", metavar="NAME", help="Only this receptor.")] = None,
    parts: Annotated[bool, Option("--parts", help="A row for each source's part.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """The highest worst-case concentration at each receptor. It is a calculation, not a measurement."""
    selection = Selection(site, source, pollutant, Period.select(period, start, stop), by)
    with Ledger(db) as ledger, ledger.reading() as reading:
        answer = query.concentrations(reading, selection, receptor)
        notices = mixed_notices(reading, site)
        if not answer.rows and not answer.left_out:
            notices.append(why_empty(reading, selection))
    if parts:
        rows = [
            {"site": row.site, "receptor": row.receptor, "period": row.period, "of": row.pollutant}
            | asdict(each)
            for row in answer.rows
            for each in row.parts
        ]
        print_rows(rows, _PART_FIELDS, output, _COLUMNS)
    else:
        print_rows(answer.rows, query.FIELDS, output, _COLUMNS)
    note(*notices, *answer.notices)
