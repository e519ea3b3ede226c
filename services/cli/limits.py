"""`depotair limits`."""

import time
from collections.abc import Mapping, Sequence
from typing import Annotated

from typer import Option

from phrases import joined, msg, msgc, render
from services.cli import options as o
from services.cli.output import SOURCE_OR_SITE, Column, local, note, print_rows, printable
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.periods import Period
from services.queries.limits import plan as plans
from services.queries.limits import usage as query
from services.queries.notices import notices
from services.queries.selection import Row, Selection
from services.units import figure, mass, percent, whole

STATUS = {
    "exceeded": msgc("status", "EXCEEDED"),
    "at_risk": msgc("status", "AT RISK"),
    "within": msgc("status", "within"),
    "no_rate_data": msgc("status", "no rate data"),
    "no_data": msgc("status", "no data"),
}


_PROFILES = {
    "last_year": msgc("seasons", "last year"),
    "plan": msgc("seasons", "plan"),
    "method": msgc("seasons", "method"),
    "working_days": msgc("seasons", "working days"),
    "even": msgc("seasons", "even"),
}
_WHO = {
    "site": Column(msgc("column", "site")),
    "source": SOURCE_OR_SITE,
    "pollutant": Column(msgc("column", "pollutant")),
}
_YEARLY = _WHO | {
    "first_day": Column(msgc("column", "year"), lambda day: day[:4]),
    "limit_grams": Column(msgc("column", "limit"), mass, right=True),
    "used_grams": Column(msgc("column", "used"), mass, right=True),
    "share": Column(msgc("column", "share"), percent, right=True),
    "forecast_grams": Column(msgc("column", "forecast"), mass, right=True),
    "forecast_share": Column(msgc("column", "share"), percent, right=True),
    "forecast_profile": Column(
        msgc("column", "seasons by"), lambda names: joined(_PROFILES[n] for n in names.split(", "))
    ),
    "status": Column(msgc("column", "status"), STATUS.__getitem__),
}
_RATES = _WHO | {
    "window": Column(msgc("column", "window")),
    "first_day": Column(msgc("column", "from")),
    "limit_grams_per_second": Column(msgc("column", "limit, g/s"), figure, right=True),
    "peak_grams_per_second": Column(msgc("column", "peak, g/s"), figure, right=True),
    "share": Column(msgc("column", "share"), percent, right=True),
    "episodes": Column(
        msgc("column", "episodes"), lambda found: whole(len(found)) if found else "", right=True
    ),
    "status": Column(msgc("column", "status"), STATUS.__getitem__),
}
_EPISODES = _WHO | {
    "window": Column(msgc("column", "window")),
    "start": Column(msgc("column", "start"), local),
    "minutes": Column(msgc("column", "minutes"), whole, right=True),
    "peak_grams_per_second": Column(msgc("column", "peak, g/s"), figure, right=True),
    "share": Column(msgc("column", "of limit"), percent, right=True),
    "peak_end": Column(msgc("column", "peak ends"), local),
}
_PLAN = _WHO | {
    "plan_grams": Column(msgc("column", "year's plan"), mass, right=True),
    "first_day": Column(msgc("column", "from")),
    "expected_grams": Column(msgc("column", "expected"), mass, right=True),
    "grams": Column(msgc("column", "emitted"), mass, right=True),
    "share": Column(msgc("column", "share"), percent, right=True),
    "plan_grams_per_second": Column(msgc("column", "plan, g/s"), figure, right=True),
    "peak_grams_per_second": Column(msgc("column", "peak, g/s"), figure, right=True),
}


def limits(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    episodes: Annotated[bool, Option("--episodes", help="Only the episodes above a limit in g/s.")] = False,
    plan: Annotated[bool, Option("--plan", help="Only the plans' estimates beside what happened.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Each limit: the share used, the year-end forecast and the episodes above it. By default, this year."""
    if episodes and plan:
        raise CannotRun(msg("give --episodes or --plan, not both"))
    selection, now = Selection(site, source, pollutant, Period.select(period, start, stop)), time.time()
    with Ledger(db) as ledger, ledger.reading() as reading:
        rows = [] if plan else query.limits(reading, selection, now)
        planned = []
        if plan or (output == "table" and not episodes):
            # Unless asked for, only the substances that have a limit: a plan lists a dozen for each source.
            limited = {(row["site"], row["pollutant"]) for row in rows}
            planned = plans.against_plan(reading, selection, now)
            planned = [row for row in planned if not rows or (row["site"], row["pollutant"]) in limited]
        said = notices(reading, selection)
    above = [episode for row in rows for episode in row["episodes"]]
    if output == "table":
        _print_tables([] if episodes else rows, above, planned)
        if plan and not planned:
            note(msg("No plan matches. A source's plan is written [[sources.NAME.plan]] in the site file."))
        elif not plan and not rows:
            note(msg("No limit matches. A limit is written [[limits]] in the site file."))
        elif episodes and not above:
            blind = sum(row["window"] != query.YEAR and row["share"] is None for row in rows)
            unknown = [msg("Limits in g/s with no rate data: {count}.", count=blind)] if blind else []
            note(joined([msg("No episodes."), *unknown], " "))
    elif plan:
        print_rows(planned, plans.FIELDS, output)
    elif episodes:
        print_rows(above, query.EPISODE_FIELDS, output)
    else:
        flat = [row | {"episodes": len(row["episodes"]), "notes": joined(row["notes"], " ")} for row in rows]
        print_rows(rows if output == "json" else flat, query.FIELDS, output)
    note(*said)


def _print_tables(rows: list[Row], above: list[Row], planned: list[Row]) -> None:
    sections: list[tuple[str, Sequence[Row], Mapping[str, Column]]] = [
        (msg("Yearly limits"), [row for row in rows if row["window"] == query.YEAR], _YEARLY),
        (msg("Limits in g/s"), [row for row in rows if row["window"] != query.YEAR], _RATES),
        (msg("Episodes above a limit"), above, _EPISODES),
        (msg("The plan beside what happened"), planned, _PLAN),
    ]
    for number, (title, section, columns) in enumerate(each for each in sections if each[1]):
        print("\n" * bool(number) + render(title))
        print_rows(section, list(columns), "table", columns)
        for row in section:
            for text in row.get("notes", ()):
                about = joined([row["site"], row["source"] or msg("whole site"), row["pollutant"]])
                print(printable(render("* " + about + ": " + text)))
