"""`depotair report`."""

import time
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

from typer import Option

from factors.table import mark_name
from phrases import Language, joined, msg, msgc, msgn
from services.cli import options as o
from services.cli.output import Column, local, note, print_rows
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site
from services.periods import Period
from services.queries.notices import mixed_notices
from services.queries.selection import Row
from services.report import filing, records
from services.report.deadlines import Deadline
from services.report.deadlines import deadlines as deadlines_of
from services.report.documents import Report, make_report, recorded_report
from services.report.forms import suffix_of
from services.report.obstacles import Obstacle
from services.report.obstacles import obstacles as obstacles_of
from services.units import figure, mass, whole

_RECORD_COLUMNS = {
    "recorded": Column(msgc("column", "recorded"), local),
    "version": Column(msgc("column", "site file"), right=True),
}
_CHANGE_COLUMNS = {
    "number": Column(msgc("column", "report"), right=True),
    "figure": Column(msgc("column", "figure")),
    "source": Column(msgc("column", "source"), blank=msg("(site)")),
    **dict.fromkeys(("code", "unit", "detail")),
    "reported": Column(msgc("column", "reported"), right=True, blank="-"),
    "current": Column(msgc("column", "current"), right=True, blank="-"),
    "change": Column(msgc("column", "change"), right=True, blank="-"),
    "share": Column(
        msgc("change", "by"), lambda share: msg("{percent:+.3g}%", percent=share * 100), right=True
    ),
}
_LEVELS = {"mend": msgc("obstacle", "mend"), "check": msgc("obstacle", "check")}
_OBSTACLE_COLUMNS = {
    **dict.fromkeys(("site", "period", "code", "source", "grams")),
    "level": Column(msgc("column", "to do"), _LEVELS.__getitem__),
    "text": Column(msgc("column", "what")),
}
_DEADLINE_COLUMNS = {
    "period": None,
    "due": Column(msgc("column", "due"), lambda day: msg("{day}", day=day)),
    "days_left": Column(msgc("column", "days left"), right=True),
    "what": Column(msgc("column", "what")),
    "form": Column(msgc("column", "form")),
    "mark": Column(msgc("column", "date's mark"), mark_name),
    "report": Column(msgc("column", "report"), right=True),
}


def report(
    db: o.Db = o.DEFAULT_DB,
    site: o.OneSite = None,
    period: o.PeriodFilter = None,
    out: Annotated[
        Path | None,
        Option("--out", metavar="FILE.xlsx", help="Write the workbook here; a .docx takes the note."),
    ] = None,
    forms: Annotated[
        list[str] | None,
        Option(
            "--forms",
            metavar="NAME,NAME",
            help="Only these: summary, 2tp, inventory, pek, fee, pod2, tax or note. Default: the country's.",
        ),
    ] = None,
    language: Annotated[
        Language | None, Option("--language", help="That of the report and of messages. Default: en.")
    ] = None,
    draft: Annotated[bool, Option("--draft", help="Write the workbook without recording it.")] = False,
    obstacles: Annotated[bool, Option("--obstacles", help="List what stands in a report's way.")] = False,
    changes: Annotated[
        bool, Option("--changes", help="Show what has changed since the last report.")
    ] = False,
    listing: Annotated[bool, Option("--list", help="List the recorded reports.")] = False,
    deadlines: Annotated[bool, Option("--deadlines", help="List what must be filed or paid next.")] = False,
    number: Annotated[
        int | None,
        Option("--number", min=1, help="A recorded report: to write out again, or to compare with."),
    ] = None,
    output: o.OutputFormat = "table",
) -> None:
    """Write a period's forms, ready to print, and record its figures.

    `--changes` then shows what late events, corrections or recalculation have changed since.
    """
    asked, chosen = None if period is None else Period.parse(period), forms or ()
    if [out is not None, changes, listing, obstacles, deadlines].count(True) != 1:
        raise CannotRun(msg("give one of --out FILE.xlsx, --obstacles, --changes, --list and --deadlines"))
    if draft and (out is None or number is not None):
        raise CannotRun(msg("--draft is for a new workbook: it goes with --period and --out"))
    if number is not None and out is None and not changes:
        raise CannotRun(msg("--number goes with --out or --changes"))
    with Ledger(db) as ledger:
        if changes:
            _changes(ledger, site, asked, number, output)
        elif listing:
            with ledger.reading() as database:
                rows = records.listed(database, site, asked)
            print_rows(rows, records.FIELDS, output, _RECORD_COLUMNS)
            note(*([] if rows or output != "table" else [msg("No report has been recorded.")]))
        elif deadlines:
            with ledger.reading() as database:
                due = deadlines_of(database, site, time.time())
            print_rows(due, [each.name for each in fields(Deadline)], output, _DEADLINE_COLUMNS)
            note(*([] if due else [msg("Deadlines are known only for a site with a country.")]))
        elif out is not None and number is not None:
            with ledger.reading() as database:
                again = recorded_report(database, site, number, asked, language, chosen)
            filing.check_target(out, suffix_of(again.forms))
            filing.save(out, again.content)
            _written(
                again,
                output,
                msg("Wrote report {number} to {path}, exactly as it was recorded.", number=number, path=out),
            )
        elif asked is None:
            raise CannotRun(
                msg("say which period, such as --period 2026-Q1, or which recorded report with --number")
            )
        elif out is None:
            with ledger.reading() as database:
                found = obstacles_of(database, site, asked, time.time(), chosen)
            print_rows(found, [each.name for each in fields(Obstacle)], output, _OBSTACLE_COLUMNS)
            note(*([] if found else [msg("Nothing stands in the report's way.")]))
        else:
            made = make_report(ledger, site, asked, language or "en", chosen, draft, out)
            if draft:
                _written(made, output, msg("Wrote a draft to {path}. Nothing was recorded.", path=out))
            else:
                _written(
                    made,
                    output,
                    msg("Wrote {path}, and recorded it as report {number}.", path=out, number=made.number),
                )


def _written(made: Report, output: o.Format, done: str) -> None:
    if output != "table":
        print_rows([{name: getattr(made, name) for name in records.FIELDS}], records.FIELDS, output)
    if made.obstacles:
        note(
            msg("Before you hand it over:"),
            *("  " + _LEVELS[each.level] + ": " + each.text for each in made.obstacles),
        )
    note(done)


def _changes(
    ledger: Ledger, site: str | None, period: Period | None, number: int | None, output: o.Format
) -> None:
    rows, notices, now = [], list[str](), time.time()
    with ledger.reading() as db:
        for record in records.baselines(db, site, period, number):
            stored, found = one_site(db, record.site), records.changes(db, record, now)
            rows += found
            since = msg(
                "report {number} of {site} for {period}, recorded {time}",
                number=record.number,
                site=record.site,
                period=record.period,
                time=local(records.row_of(record, stored)["recorded"]),
            )
            notices.append(
                msgn(
                    "One figure has changed since {report}.",
                    "{count:,} figures have changed since {report}.",
                    len(found),
                    report=since,
                )
                if found
                else msg("Nothing has changed since {report}.", report=since)
            )
            if record.version != stored.version:
                notices.append(
                    msg(
                        "It used version {then} of the site file, which is now at {now}.",
                        then=record.version,
                        now=stored.version,
                    )
                )
            if record.release != version("depotair"):
                notices.append(msg("It was made by depotair {release}.", release=record.release))
        notices += mixed_notices(db, site)
    shown = [*map(_for_people, rows)] if output == "table" else rows
    print_rows(shown, records.CHANGE_FIELDS, output, _CHANGE_COLUMNS)
    note(*notices)


def _for_people(row: Row) -> Row:
    def shown(value: float) -> str:
        match row["unit"]:
            case "g":
                return mass(value)
            case "g/s":
                return joined([figure(value), msg("g/s")], " ")
            case "min":
                return joined([whole(round(value)), msgc("unit", "min")], " ")
            case "roubles":
                return msg("{roubles:,.2f}", roubles=value)
        return whole(round(value))

    texts = {name: shown(row[name]) for name in ("reported", "current", "change") if row[name] is not None}
    sign = {"change": "+" + texts["change"]} if (row["change"] or 0) > 0 else {}
    return row | texts | sign | {"figure": records.name_of(row)}
