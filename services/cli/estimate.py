"""`depotair estimate`."""

import time
from typing import Annotated

from typer import Option

from factors.names import suggest
from phrases import msg
from services.cli import options as o
from services.cli.output import note, print_rows
from services.errors import CannotRun
from services.periods import Period, local_day
from services.site.estimate import FIELDS, estimate_rows, warnings
from services.site.files import load_sites


def estimate(
    config: o.Config,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    on: Annotated[
        str | None,
        Option("--on", metavar="DATE", help="Apply the file's `changes` up to this day. Default: today."),
    ] = None,
    output: o.OutputFormat = "table",
) -> None:
    """The methods' own yearly figures, M in t/yr and G in g/s, from the plans in a site file."""
    sites = load_sites(config)
    _must_know(msg("--config has no site"), site, [each.id for each in sites])
    sites = [each for each in sites if site in (None, each.id)]
    _must_know(
        msg("--config has no source"),
        source,
        [name for s in sites for epoch in s.epochs for name in epoch.depot.sources],
    )
    rows = [
        row
        for each in sites
        for row in estimate_rows(
            each, Period.parse(on).start if on else local_day(time.time(), each.timezone)
        )
        if source in (None, row["source"])
        and (pollutant is None or pollutant.lower() in (row["pollutant"].lower(), row["code"]))
    ]
    print_rows(rows, FIELDS, output)
    note(
        *(
            msg("Warning: {place}: {warning}", place=each.id, warning=warning)
            for each in sites
            for warning in warnings(each)
        )
    )
    if not rows:
        note(msg("No plan gives such figures. `depotair sources TYPE` shows how to write a source's plan."))


def _must_know(what: str, name: str | None, known: list[str]) -> None:
    if name is not None and name not in known:
        raise CannotRun(
            msg("{what} {name!r}; {advice}", what=what, name=name, advice=suggest(name, dict.fromkeys(known)))
        )
