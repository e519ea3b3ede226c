"""`depotair simulate`."""

import json
import signal
import sys
import threading
import time
from contextlib import closing
from datetime import date, timedelta
from typing import Annotated

from typer import Option

from phrases import msg
from services.cli import options as o
from services.errors import CannotRun
from services.periods import EARLIEST, LATEST, Period, local_day
from services.simulation.days import batches_when_due, past, simulated
from services.site.files import load_sites

_FIRST_DAY = date(2000, 1, 2)


def simulate(
    config: o.Config,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    days: Annotated[
        int | None,
        Option("--days", min=1, max=9000, help="This many days, up to now or from `--from`. Default: 7."),
    ] = None,
    seed: Annotated[int, Option("--seed", help="The same seed gives the same events and ids.")] = 1,
    live: Annotated[bool, Option("--live", help="Then carry on, sending each event at its time.")] = False,
    broker: Annotated[
        str | None,
        # Its own variable, so that made-up events cannot reach a real cluster by accident.
        Option(
            "--broker", metavar="HOST:PORT", envvar="DEPOTAIR_SIMULATE_BROKER", help="Send them to Kafka."
        ),
    ] = None,
) -> None:
    """Print lifelike events for any site file, as JSON Lines. Nothing is dated in the future."""
    sites, now = load_sites(config), time.time()
    first, after = _days(Period.select(period, start, stop), days, local_day(now, sites[0].timezone))
    events, done = simulated(sites, seed, first, after), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM) if live else ():
        signal.signal(number, lambda *_: done.set())
    batches = batches_when_due(events if live else past(events, now), done)
    if broker:
        from services.streaming.producer import Producer

        with closing(Producer(broker)) as producer:
            for batch in batches:
                producer.send(batch)
    else:
        for batch in batches:
            lines = b"\n".join([*batch, b""])
            sys.stdout.buffer.write(_ascii(lines) if sys.platform == "win32" else lines)
            sys.stdout.buffer.flush()


def _ascii(lines: bytes) -> bytes:
    """Windows PowerShell re-encodes a pipe, and only ASCII survives that."""
    return "".join(json.dumps(json.loads(line)) + "\n" for line in lines.splitlines()).encode()


def _days(asked: Period, days: int | None, today: date) -> tuple[date, date]:
    first, stop = asked.start, asked.stop
    if first == EARLIEST:
        first = min(stop, today + timedelta(1)) - timedelta(days or 7)
    elif days is not None:
        if stop != LATEST:
            raise CannotRun(msg("--days goes with either --from or --to, and not with --period"))
        stop = first + timedelta(days)
    if not _FIRST_DAY <= first <= today:
        raise CannotRun(
            msg(
                "the first day must be from {earliest} to today, not {first}",
                earliest=_FIRST_DAY,
                first=first,
            )
        )
    return first, stop
