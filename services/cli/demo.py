"""`depotair demo`."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import timedelta
from itertools import dropwhile
from pathlib import Path
from shlex import quote
from tempfile import TemporaryDirectory
from typing import Annotated
from zoneinfo import ZoneInfo

from rich.console import Console
from typer import Option

from phrases import msg, msgc, msgn, render
from services.api import server
from services.api.service import Service
from services.cli.output import Column, local, note, print_rows
from services.errors import Unavailable
from services.ledger.ledger import Ledger
from services.ledger.sites import stored_sites
from services.periods import LATEST, Period, local_day
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles
from services.queries.peaks import peaks
from services.queries.selection import Selection, summary_of
from services.queries.totals import on_site
from services.simulation.days import Due, batches_when_due, past, simulated
from services.simulation.examples import write_demo
from services.units import figure, mass

_SHOWN = ("CO", "NO2", "SO2", "soot")
_SEED = 1
_ZONE = ZoneInfo("Europe/Minsk")
_COLUMNS = {
    "site": Column(msgc("column", "site")),
    "pollutant": Column(msgc("column", "pollutant")),
    "grams": Column(msgc("column", "total on site"), mass, right=True),
    "20m": Column(msgc("column", "20m peak, g/s"), figure, right=True),
    "start": Column(msgc("column", "from"), local),
    "1h": Column(msgc("column", "1h peak, g/s"), figure, right=True),
}


def demo(
    port: Annotated[
        int | None, Option("--port", min=0, max=65535, help="Default: 8000, or a free one if that is taken.")
    ] = None,
    days: Annotated[int, Option("--days", min=1, max=3000, help="How much history to simulate.")] = 45,
    db: Annotated[
        str | None,
        # Its own variable, so that made-up events cannot reach a real ledger by accident.
        Option("--db", metavar="PATH|URL", envvar="DEPOTAIR_DEMO_DB", help="Keep the ledger here."),
    ] = None,
    serve: Annotated[bool, Option("--serve/--no-serve", help="Go on serving live events.")] = True,
) -> None:
    """Example bus and locomotive depots: a simulated history, then live events, served."""
    with ExitStack() as stack:
        listener = stack.enter_context(server.listen_locally(port)) if serve else None
        folder, now = Path(stack.enter_context(TemporaryDirectory(prefix="depotair-"))), time.time()
        ledger = stack.enter_context(Ledger(db or str(folder / "demo.db"), create=True))
        today = local_day(now, _ZONE)
        write_demo(folder, today)
        files, pipeline = SiteFiles([folder], ledger, in_step=True), Pipeline(ledger)
        sites = list(files.refresh())
        history = past(simulated(sites, _SEED, today - timedelta(days - 1), LATEST), now)
        with Console(stderr=True).status(render(msg("Simulating the history"))):
            count = sum(
                pipeline.process(batch).accepted for batch in batches_when_due(history, threading.Event())
            )
        said = msgn(
            "Two example depots, {events:,} simulated events over {count} day.",
            "Two example depots, {events:,} simulated events over {count} days.",
            days,
            events=count,
        )
        print(render(said), end="\n\n")
        _show(ledger, [site.id for site in sites])
        sys.stdout.flush()
        if listener is None:
            return
        # A job of earlier days may still be running.
        recent = simulated(sites, _SEED, today - timedelta(min(days - 1, 32)), LATEST)
        live = dropwhile(lambda due: due[0] <= now, recent)
        note(
            "",
            msg("For every source and substance: depotair totals --db {db}", db=quote(ledger.name)),
            msg("Serving live at {url}/ (Ctrl+C stops)", url=server.url_of(listener)),
        )
        server.run(Service(ledger, pipeline, files), listener, lambda stop: _feed(pipeline, live, stop))


def _show(ledger: Ledger, ids: list[str]) -> None:
    rows = []
    with ledger.reading() as db:
        for site in (stored_sites(db, each)[0] for each in ids):
            grams = on_site(site, summary_of(db, site, Period()))
            rates = {
                (row["pollutant"], row["window"]): row
                for row in peaks(db, Selection(site.id))
                if not row["source"]
            }
            for pollutant in _SHOWN:
                short, hour = rates.get((pollutant, "20m"), {}), rates.get((pollutant, "1h"), {})
                figures = (short.get("grams_per_second"), short.get("start"), hour.get("grams_per_second"))
                values = (site.id, pollutant, grams.get(pollutant, 0.0), *figures)
                rows.append(dict(zip(_COLUMNS, values, strict=True)))
    print_rows(rows, list(_COLUMNS), "table", _COLUMNS)


def _feed(pipeline: Pipeline, live: Iterator[Due], stop: threading.Event) -> None:
    for batch in batches_when_due(live, stop):
        while not stop.is_set():
            try:
                pipeline.process(batch)
                break
            except Unavailable as error:
                logging.getLogger("depotair").warning("%s", error)
                stop.wait(5)
