"""`depotair weather`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

from phrases import current_language, msg, msgc
from services.air import weather as query
from services.cli import options as o
from services.cli.output import SOURCE_OR_SITE, Column, note, print_rows
from services.ledger.ledger import Ledger
from services.periods import Period
from services.planning.sheets import WEATHER_STATUSES, weather_journal
from services.queries.selection import Selection
from services.report.filing import check_target, save
from services.units import figure, percent

_COLUMNS: dict[str, Column | None] = {
    **dict.fromkeys(("code", "limit_grams_per_second", "peak_end", "achieved_cut_pct", "in_force", "note")),
    "source": SOURCE_OR_SITE,
    "cut_pct": Column(msgc("column", "cut"), lambda cut: percent(cut / 100), right=True),
    "reduced_grams_per_second": Column(msgc("column", "limit, g/s"), figure, right=True),
    "peak_grams_per_second": Column(msgc("column", "peak, g/s"), figure, right=True),
    "status": Column(msgc("column", "status"), lambda status: WEATHER_STATUSES[status][0]),
}


def weather(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    declare: Annotated[
        tuple[str, str] | None,
        Option(
            "--declare", metavar="START END", help="First declare a period, in local times: 2026-07-15T19:00."
        ),
    ] = None,
    degree: Annotated[int, Option("--degree", min=1, max=3, help="That of the declared period.")] = 1,
    out: Annotated[
        Path | None,
        Option("--out", metavar="FILE.xlsx", envvar="DEPOTAIR_WEATHER_OUT", help="Write the journal here."),
    ] = None,
    output: o.OutputFormat = "table",
) -> None:
    """Adverse weather (НМУ): the cuts that each declared period required, and what was achieved."""
    selection = Selection(site, source, pollutant, Period.select(period, start, stop))
    if out is not None:
        check_target(out)
    with Ledger(db) as ledger:
        if declare:
            from services.editing.weather import declare_weather

            declare_weather(ledger, site, *declare, degree)
        with ledger.reading() as reading:
            found = query.journal(reading, selection, time.time())
            if out is not None:
                save(out, weather_journal(reading, site, found, current_language()))
    print_rows(found.rows, query.FIELDS, output, _COLUMNS)
    nothing = [] if found.rows or found.notices else [msg("No adverse weather was declared in this period.")]
    note(*found.notices, *nothing, *([msg("Wrote {file}.", file=str(out))] if out else []))
