"""`depotair checks`."""

from typing import Annotated

from typer import Option

from phrases import joined, msg, msgc
from services.cli import options as o
from services.cli.output import Column, note, print_rows
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.periods import Grain, Period
from services.queries import checks as query
from services.queries.check_names import finding_name, problem_name, verdict_name
from services.queries.notices import mixed_notices
from services.queries.standings import Kind, Problem

_COLUMNS: dict[str, Column | None] = {
    **dict.fromkeys(("kind", "type", "findings", "minimum", "maximum", "label")),
    "quantity": Column(msgc("column", "quantity"), finding_name),
    "status": Column(msgc("column", "status"), verdict_name),
    "problems": Column(msgc("column", "problems"), lambda codes: joined(map(problem_name, codes))),
    "value": Column(msgc("column", "value"), lambda value: msg("{value:.6g}", value=value), right=True),
}


def checks(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    kind: Annotated[Kind | None, Option("--kind", help="Only checks of these things.")] = None,
    subject: Annotated[
        str | None,
        Option("--subject", "--vehicle", metavar="NAME", help="Only this vehicle, cleaner or place."),
    ] = None,
    status: Annotated[query.Status | None, Option("--status", help="Only this verdict.")] = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    by: Annotated[Grain | None, Option("--by", help="Count the verdicts of each such period.")] = None,
    latest: Annotated[
        bool, Option("--latest", help="Where each stands, now or at the period's end.")
    ] = False,
    attention: Annotated[
        bool,
        Option("--attention", help="What failed its last check, is overdue or captures less than claimed."),
    ] = False,
    problem: Annotated[Problem | None, Option("--problem", help="As --attention, for one problem.")] = None,
    findings: Annotated[
        bool, Option("--findings", help="A row for each value, with its limit and rule.")
    ] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Verdicts of exhaust, smoke, noise, gas cleaner and waste-water checks."""
    if findings and by:
        raise CannotRun(msg("--by counts verdicts, and does not go with --findings"))
    dates = Period.select(period, start, stop)
    which = query.CheckFilter(site, source, kind, subject, status, dates, by, latest, attention, problem)
    with Ledger(db) as ledger, ledger.reading() as database:
        rows = query.checks(database, which)
        notices: list[str] = [*mixed_notices(database, site)]
        if not rows and output == "table":
            notices.append(query.why_empty(database, which))
    if findings:
        print_rows(
            query.by_finding(rows), query.FINDING_FIELDS, output, _COLUMNS | {"device": None, "id": None}
        )
    else:
        print_rows(rows, which.fields, output, _COLUMNS)
    note(*notices)
