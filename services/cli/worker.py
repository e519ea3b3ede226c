"""`depotair worker`."""

import asyncio
import logging
import signal
import sys
from contextlib import closing
from typing import Annotated

from typer import Option

from phrases import msg
from services.cli import options as o


def worker(
    config: o.Config,
    broker: Annotated[
        str, Option("--broker", metavar="HOST:PORT", help="Kafka; several separated by commas.")
    ],
    db: o.Db = o.DEFAULT_DB,
    metrics_host: Annotated[
        str, Option("--metrics-host", metavar="ADDRESS", help="Where to serve /metrics and /healthz.")
    ] = "127.0.0.1",
    metrics_port: Annotated[
        int | None,
        Option("--metrics-port", metavar="PORT", min=0, max=65535, help="Default: the first free from 9701."),
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", help="Also log what Faust and the Kafka clients do.")
    ] = False,
) -> None:
    """Store the events that come through Kafka. Any number of workers share the topics."""
    # Until the worker sets its own handler there is nothing to drain.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    # These take a second to import, which `depotair --help` should not pay.
    from services.imports.devices import mapped_events
    from services.ledger.ledger import Ledger
    from services.pipeline.publish import SiteFiles
    from services.site.files import site_paths
    from services.streaming import log
    from services.streaming.producer import Producer
    from services.streaming.status import listen

    # Our subclasses of Faust's services log its chatter under their own modules' names.
    for name in ("faust", "mode", "aiokafka", "asyncio", "services.streaming"):
        logging.getLogger(name).setLevel(logging.INFO if verbose else logging.CRITICAL)
    logging.getLogger("kafka").propagate = verbose

    site_paths(config)  # A wrong path should fail before anything is created.
    with (
        listen(metrics_host, metrics_port) as listener,
        closing(Producer(broker)) as producer,
        Ledger(db, create=True) as ledger,
    ):
        files = SiteFiles(config, ledger)
        files.refresh()
        host = f"[{metrics_host}]" if ":" in metrics_host else metrics_host
        address = f"http://{host}:{listener.getsockname()[1]}"
        log.info(
            msg(
                "storing events from {kafka} in {ledger}; metrics at {address}/metrics",
                kafka=producer.settings.name,
                ledger=ledger.name,
                address=address,
            )
        )

        from services.streaming.worker import work

        asyncio.run(work(ledger, producer, listener, mapped_events, files))
    log.info(msg("stopped"))
