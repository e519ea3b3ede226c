"""What the measures of one run share: its size, its folder, its servers and its larger files."""

import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

from benchmark import workloads
from benchmark.commands import ingest
from benchmark.depot import write_site_files
from benchmark.workloads import DAY, YEAR_EVENTS, Workload
from tests.support.servers import Postgres, kafka_server, postgres_server

# A backfill ends this long ago, which leaves room for more events that are not ahead of the clock.
_ROOM_S = 14 * DAY


@dataclass
class History:
    """A backfill that has been ingested."""

    workload: Workload
    config: Path
    db: Path
    peak_bytes: int


class Bench:
    def __init__(self, folder: Path, stack: ExitStack, scale: float, repeats: int) -> None:
        self.folder, self.scale, self.repeats = folder, scale, range(repeats)
        self.year_events = self.scaled(YEAR_EVENTS)
        self.sites = min(workloads.LIVE_SITES, max(2, self.year_events // 100))
        self._stack, self._numbers, self._started = stack, count(), time.time()

    def scaled(self, events: int) -> int:
        return max(100, round(events * self.scale))

    def name(self, kind: str) -> str:
        return f"{kind}-{next(self._numbers)}"

    def new_db(self) -> Path:
        return self.folder / f"{self.name('ledger')}.db"

    def live(self, events: int, sites: int | None = None) -> Workload:
        return workloads.live(events, time.time(), sites or self.sites)

    def backfill(self, years: int = 1, kind: type[Workload] = Workload) -> Workload:
        return workloads.backfill(self.year_events * years, self._started - _ROOM_S, kind)

    def write(self, workload: Workload) -> Path:
        """As JSON Lines."""
        path = self.folder / f"{self.name('events')}.jsonl"
        with path.open("wb") as file:
            file.writelines(raw + b"\n" for _, raw in workload)
        return path

    def config(self, workload: Workload) -> Path:
        """The folder of its sites' files."""
        folder = self.folder / f"sites-{len(workload.sites)}-{type(workload).__name__}"
        return folder if folder.exists() else write_site_files(folder, workload.depots, workload.varied)

    @cached_property
    def short_history(self) -> History:
        return self._history(1)

    @cached_property
    def long_history(self) -> History:
        return self._history(10)

    def _history(self, years: int) -> History:
        workload, db = self.backfill(years), self.new_db()
        tell(f"ingesting {workload.count:,} events")
        file = self.write(workload)
        _, peak_bytes = ingest(file, self.config(workload), db, workload)
        file.unlink()
        return History(workload, self.config(workload), db, peak_bytes)

    @cached_property
    def broker(self) -> str:
        tell("starting Kafka")
        return str(self._stack.enter_context(kafka_server()).address)

    @cached_property
    def postgres(self) -> Postgres:
        tell("starting PostgreSQL")
        server: Postgres = self._stack.enter_context(postgres_server(durable=True))
        return server


def remove(db: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        Path(f"{db}{suffix}").unlink(missing_ok=True)


def tell(text: str) -> None:
    print(f"  {text} ...", file=sys.stderr, flush=True)
