"""`depotair recalculate`."""

import math
from typing import Annotated

from rich.console import Console
from typer import Exit, Option

from factors.names import suggest
from phrases import msg, msgc, render
from services.cli import options as o
from services.cli.output import Column, note, print_json, print_rows
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.periods import Period
from services.pipeline.recalculate import Changes, Recalculation
from services.queries.selection import Row
from services.site.files import load_sites
from services.site.site import Site
from services.units import mass

COUNTS = ("recalculated", "recovered", "rejected", "still_rejected")
FIELDS = ("site", "source", "pollutant", "before_grams", "after_grams", "change_grams")
COLUMNS = {
    "before_grams": Column(msgc("column", "before"), mass, right=True),
    "after_grams": Column(msgc("column", "after"), mass, right=True),
    "change_grams": Column(
        msgc("column", "change"), lambda grams: ("+" if grams > 0 else "") + mass(grams), right=True
    ),
}


def recalculate(
    config: o.OptionalConfig = None,
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would change, and store nothing.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Apply the site file to stored events, retry the rejects, and show what changed.

    Without `--config` it applies the version that the ledger has. It is safe while events arrive.
    """
    asked, results = Period.select(period, start, stop), {}
    files: dict[str, Site | None] = {each.id: each for each in load_sites(config or ())}
    if files and site is not None:
        if site not in files:
            raise CannotRun(
                msg("--config has no site {site!r}; {advice}", site=site, advice=suggest(site, files))
            )
        files = {site: files[site]}
    with Ledger(db, upgrade=not dry_run) as ledger, Console(stderr=True).status("") as status:
        if not files:
            with ledger.reading() as database:
                files = {each.id: None for each in stored_sites(database, site)}
        for name, file in files.items():
            run = Recalculation(ledger, name, file, asked, dry_run)
            results[name] = run.run(
                lambda events: status.update(render(msg("Events recalculated: {count:,}.", count=events)))
            )
    rows = [row for name, changes in results.items() for row in _changed(name, changes)]
    counts = {count: sum(getattr(changes, count) for changes in results.values()) for count in COUNTS}
    note(*(notice for changes in results.values() for notice in changes.notices))
    if output == "json":
        print_json({**counts, "dry_run": dry_run, "changes": rows})
    else:
        print_rows(rows, FIELDS, output, COLUMNS)
        note(*_summary(counts, bool(rows), dry_run))
    if counts["rejected"]:
        raise Exit(o.SOME_REJECTED)


def _changed(site: str, changes: Changes) -> list[Row]:
    pairs = {
        key: (changes.before[key], changes.after[key]) for key in sorted({*changes.before, *changes.after})
    }
    return [
        dict(zip(FIELDS, (site, *key, before, after, after - before), strict=True))
        for key, (before, after) in pairs.items()
        if not math.isclose(before, after, rel_tol=1e-11)
    ]


def _summary(counts: dict[str, int], changed: bool, dry_run: bool) -> list[str]:
    done = msg("Events recalculated: {count:,}.", count=counts["recalculated"])
    lines: list[str] = [done + " " + msg("Rejects that now count: {count:,}.", count=counts["recovered"])]
    if not changed:
        lines.append(msg("No total changed."))
    if counts["rejected"] or counts["still_rejected"]:
        lines.append(
            msg(
                "Newly rejected: {new:,}. Still rejected: {old:,}. `depotair rejects --causes` says why.",
                new=counts["rejected"],
                old=counts["still_rejected"],
            )
        )
    return [*lines, msg("This was a dry run, so nothing was stored.")] if dry_run else lines
