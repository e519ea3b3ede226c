"""Measure depotair beside its peers. docs/operator/performance.md describes each measure."""

import argparse
import os
import platform
import signal
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmark import delay, files, planning, railway, stalls, streams
from benchmark.bench import Bench
from benchmark.commands import Failed
from benchmark.results import HEADING, Figure
from deploy.kafka.broker import BrokerError

MEASURES: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    "backfill": files.backfill,
    "varied": files.varied,
    "tables": files.tables,
    "stalls": stalls.stalls,
    "arrays": streams.arrays,
    "single": streams.single,
    "postgres": streams.postgres,
    "delay": delay.delay,
    "railway": railway.railway,
    "startup": files.startup,
    "late": files.late,
    "history": files.history,
    "ingest-memory": files.ingest_memory,
    "worker-memory": streams.worker_memory,
    "whatif": planning.whatif,
    "departures": planning.departures,
    "air": planning.air,
}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmark",
        description="Measure depotair beside its peers. Exit status: 1 a target is missed; 2 a failure.",
        epilog="measures:\n" + "\n".join(f"  {name:<15}{each.__doc__}" for name, each in MEASURES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help="default: all")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of events (default 1)")
    parser.add_argument("--repeats", type=int, default=3, help="of each measure but memory (default 3)")
    parser.add_argument("--folder", type=Path, help="on the disk to measure (default: the temporary folder)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.measures if name not in MEASURES]:
        parser.error(f"unknown measure {unknown[0]!r}; choose from {', '.join(MEASURES)}")
    if not 0 < arguments.scale <= 2:
        parser.error("--scale is above 0 and at most 2, since no event may be older than 2000")
    if not 1 <= arguments.repeats <= 9:
        parser.error("--repeats is from 1 to 9")
    if arguments.folder and not arguments.folder.is_dir():
        parser.error(f"there is no folder {arguments.folder}")
    return arguments


def main() -> int:
    arguments, missed = _arguments(), False
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(
        f"{os.cpu_count()} cores ({platform.machine()}), load {os.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}; "
        f"scale {arguments.scale:g}, {arguments.repeats} repeats\n\n{HEADING}",
        flush=True,
    )
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory("", "depotair-benchmark-", arguments.folder))
        bench = Bench(Path(folder).resolve(), stack, arguments.scale, arguments.repeats)
        try:
            for name in arguments.measures or MEASURES:
                for figure in MEASURES[name](bench):
                    print(figure, flush=True)
                    missed |= figure.verdict.endswith("MISSED")
        except (Failed, BrokerError, pytest.skip.Exception) as error:
            print(f"benchmark: {error}", file=sys.stderr)
            return 2
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
