"""`depotair serve`."""

import gc
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

from typer import Option

from phrases import msg
from services.api import server
from services.api.access import is_loopback
from services.api.service import Service
from services.api.tokens import Tokens
from services.cli import options as o
from services.cli.output import note
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles
from services.site.files import read_site, site_paths

_CHECKED_FIRST = 50


def serve(
    config: o.OptionalConfig = None,
    db: o.Db = o.DEFAULT_DB,
    broker: o.Broker = None,
    host: Annotated[
        str, Option("--host", help="Any address but loopback needs tokens.")
    ] = server.DEFAULT_HOST,
    port: Annotated[
        int, Option("--port", min=0, max=65535, help="0 takes a free one.")
    ] = server.DEFAULT_PORT,
    read_token: Annotated[
        list[str] | None, Option("--read-token", metavar="TOKEN", help="May read everything. Repeats.")
    ] = None,
    write_token: Annotated[
        list[str] | None,
        Option(
            "--write-token", metavar="SITE=TOKEN", help="May send that site's events; `*` is any. Repeats."
        ),
    ] = None,
    tokens_file: Annotated[
        Path | None,
        Option(
            "--tokens-file",
            metavar="PATH",
            help="Lines of `read TOKEN`, `write SITE=TOKEN` and `admin TOKEN NAME`.",
        ),
    ] = None,
    admin_token: Annotated[
        list[str] | None,
        Option("--admin-token", metavar="TOKEN", help="May also edit sites and undo imports. Repeats."),
    ] = None,
) -> None:
    """Run the page, the HTTP API and the metrics. With no broker it also runs the pipeline.

    With no `--config` it serves the ledger's sites, which are made and edited on the page.
    """
    tokens = Tokens(read_token or (), write_token or (), tokens_file, admin_token or ())
    if not tokens and not is_loopback(host):
        raise CannotRun(
            msg(
                "serving on {host!r} needs tokens: give --tokens-file, or --read-token and --write-token",
                host=host,
            )
        )
    # A faulty file should stop us before a ledger is created, but thousands are not loaded twice for that.
    for path in site_paths(config or ())[:_CHECKED_FIRST]:
        read_site(path)
    with ExitStack() as stack:
        listener = stack.enter_context(server.listen(host, port))
        kafka = None
        if broker:
            from services.streaming.sink import BrokerSink

            kafka = stack.enter_context(closing(BrokerSink(broker)))
        ledger = stack.enter_context(Ledger(db, create=True))
        files = SiteFiles(config or (), ledger, in_step=True)
        files.refresh()
        service = Service(
            ledger, kafka or Pipeline(ledger), files, tokens, kafka.producer.healthy if kafka else None
        )
        gc.freeze()  # What is here by now stays, and would only lengthen every collection.
        note(msg("Serving at {url}/ (Ctrl+C stops)", url=server.url_of(listener)))
        server.run(service, listener)
