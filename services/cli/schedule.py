"""`depotair schedule`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

from phrases import current_language, msg, msgc
from services.cli import options as o
from services.cli.output import Column, note, print_json, print_rows
from services.ledger.ledger import Ledger
from services.planning import schedule as planner
from services.planning.plan import PlanRequest
from services.planning.sheets import dispatcher_sheet
from services.readers.inputs import Input
from services.report.filing import check_target, save

_COLUMNS: dict[str, Column | None] = {
    **dict.fromkeys(("id", "fixed")),
    "time": Column(msgc("column", "time"), lambda time: time[11:16]),
    "new_time": Column(msgc("column", "new time"), lambda time: time[11:16]),
    "shift_min": Column(
        msgc("column", "minutes"), lambda minutes: f"{minutes:+}" * bool(minutes), right=True
    ),
}


def schedule(
    db: o.Db = o.DEFAULT_DB,
    site: o.OneSite = None,
    period: Annotated[
        str | None, Option("--period", metavar="DATE", help="The day. With a timetable, tomorrow by default.")
    ] = None,
    pollutant: Annotated[
        str | None,
        Option(
            "--pollutant", metavar="ID", help="Default: NO2, or with `--keep-limit` all that have limits."
        ),
    ] = None,
    earlier: Annotated[int, Option("--earlier", help="The most minutes by which to leave earlier.")] = 15,
    later: Annotated[int, Option("--later", help="The most minutes by which to leave later.")] = 0,
    keep_limit: Annotated[
        bool,
        Option("--keep-limit", help="Only keep the limits, and adverse weather's, with the least change."),
    ] = False,
    limit: Annotated[
        float | None,
        Option(
            "--limit",
            metavar="G/S",
            envvar="DEPOTAIR_SCHEDULE_LIMIT",
            help="The site's 20-minute limit, in place of the permit's.",
        ),
    ] = None,
    fixed: Annotated[
        list[str] | None, Option("--fixed", metavar="VEHICLE", help="A vehicle that may not move. Repeats.")
    ] = None,
    gate_capacity: Annotated[
        int | None, Option("--gate-capacity", metavar="N", help="The most departures in a minute.")
    ] = None,
    timetable: Annotated[
        Path | None,
        Option("--timetable", metavar="FILE", help="Plan these departures, not the recorded ones."),
    ] = None,
    source: Annotated[
        str | None, Option("--source", metavar="NAME", help="Where the departures leave from.")
    ] = None,
    air_temp_c: Annotated[
        float | None, Option("--air-temp-c", help="The forecast temperature, for a timetable.")
    ] = None,
    like: Annotated[
        str | None,
        Option("--like", metavar="DATE", help="The day whose other sources stand behind a timetable."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            "--out",
            metavar="FILE.xlsx",
            envvar="DEPOTAIR_SCHEDULE_OUT",
            help="Write the dispatcher's sheet here.",
        ),
    ] = None,
    summary: Annotated[
        bool, Option("--summary", help="Print the peaks and the bound as JSON, not the rows.")
    ] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Move a day's departures by whole minutes, to give the site's lowest 20-minute peak."""
    asked = PlanRequest(
        site=site,
        period=period,
        pollutant=pollutant,
        earlier=earlier,
        later=later,
        keep_limit=keep_limit,
        limit_grams_per_second=limit,
        fixed=fixed or (),
        gate_per_minute=gate_capacity,
        source=source,
        air_temp_c=air_temp_c,
        like=like,
    )
    now = time.time()
    if out is not None:
        check_target(out)
    with Ledger(db) as ledger, ledger.reading() as reading:
        if timetable is not None:
            asked = planner.with_timetable(reading, asked, Input(str(timetable), timetable), now)
        plan = planner.schedule(reading, asked, now)
        if out is not None:
            save(out, dispatcher_sheet(reading, plan, current_language()))
    if summary:
        print_json({name: value for name, value in vars(plan).items() if name not in ("rows", "chart")})
    else:
        print_rows(plan.rows, planner.FIELDS, output, _COLUMNS)
    note(*plan.notices, *([msg("Wrote {file}.", file=str(out))] if out else []))
