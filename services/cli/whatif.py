"""`depotair whatif`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

from phrases import joined, msg, msgc, render
from services.cli import options as o
from services.cli.limits import STATUS
from services.cli.output import SOURCE_OR_SITE, Column, note, print_rows, printable
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.periods import Period
from services.planning import ranking as ranks
from services.planning import whatif as study
from services.queries.notices import why_empty
from services.queries.selection import Selection
from services.units import figure, mass, percent

_COLUMNS: dict[str, Column | None] = {
    **dict.fromkeys(("measure", "assumes", "currency", "minutes_above", "new_minutes_above", "status")),
    "source": SOURCE_OR_SITE,
    "new_grams": Column(msgc("column", "would be"), mass, right=True),
    "new_grams_per_second": Column(msgc("column", "would be"), figure, right=True),
    "share": Column(msgc("column", "of limit"), percent, right=True),
    "new_share": Column(msgc("column", "would be"), percent, right=True),
    "new_status": Column(msgc("column", "status"), STATUS.__getitem__),
    "cut_pct": Column(msgc("column", "cut"), lambda cut: percent(cut / 100), right=True),
    "year": Column(msgc("column", "year")),
    **{
        name: Column(heading, lambda amount: msg("{amount:,.2f}", amount=amount), right=True)
        for name, heading in {
            "amount": msgc("column", "fee"),
            "new_amount": msgc("column", "would be"),
            "fee_change": msgc("column", "fee change"),
        }.items()
    },
}


def whatif(
    db: o.Db = o.DEFAULT_DB,
    site: o.OneSite = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    overlay: Annotated[
        Path | None, Option("--with", metavar="FILE.toml", help="Settings to lay over the site file.")
    ] = None,
    measure: Annotated[
        str | None, Option("--measure", metavar="NAME", help="One of the ranked measures.")
    ] = None,
    limits: Annotated[bool, Option("--limits", help="Only what becomes of the limits.")] = False,
    fees: Annotated[bool, Option("--fees", help="Only what becomes of the fee.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Replay the real events under other settings. With none, rank the measures that fit the site."""
    is_ranking = overlay is None and measure is None
    if (overlay and measure) or (limits and fees) or (is_ranking and (limits or fees)):
        raise CannotRun(msg("give --with or --measure, and with it at most one of --limits and --fees"))
    selection, now = Selection(site, source, pollutant, Period.select(period, start, stop)), time.time()
    with Ledger(db) as ledger, ledger.reading() as reading:
        if overlay is not None:
            settings = study.read_overlay(overlay.read_bytes(), str(overlay))
            found = study.what_if(reading, selection, settings, now, str(overlay))
        elif measure is not None:
            found = ranks.one_measure(reading, selection, measure, now)
        else:
            return _print_ranking(ranks.ranking(reading, selection, now), output)
        if not found.rows:
            found.notices.append(why_empty(reading, selection))
    tables = [(found.rows, study.FIELDS), (found.limits, study.LIMIT_FIELDS), (found.fees, study.FEE_FIELDS)]
    if limits or fees or output != "table":
        tables = [tables[2 if fees else limits]]
    for number, (rows, fields) in enumerate(tables):
        if number and rows:
            print()
        print_rows(rows, fields, output, _COLUMNS)  # type: ignore[arg-type]
    return note(*found.notices)


def _print_ranking(found: ranks.Ranking, output: o.Format) -> None:
    print_rows(found.rows, ranks.FIELDS, output, _COLUMNS)
    if output == "table":
        print()
        for row in found.rows:
            print(printable(render(joined([f"{row.rank}. {row.measure}", row.assumes], ": "))))
    note(*found.notices)
