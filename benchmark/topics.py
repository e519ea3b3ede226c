"""A workload in Kafka, and depotair's workers reading it."""

import os
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Literal, NamedTuple
from unittest.mock import patch

from kafka import KafkaAdminClient

from benchmark.bench import Bench, tell
from benchmark.commands import DEPOTAIR, Failed, Process, check_totals
from benchmark.workloads import Event, Workload, chunks
from services.ledger.events import count_events, every_event
from services.ledger.ledger import Ledger
from services.ledger.sites import intake
from services.streaming.packing import Packed
from services.streaming.producer import Producer

CHUNK_EVENTS = 10_000
"""So many events at a time are grouped into one array for each site."""
# All four families share one topic. Across several, the peers would drop whichever they read later as late.
_FAMILY = "gate"
_SLOWEST_EVENTS_PER_S = 500

Packing = Literal["arrays", "single", "families"]


class Run(NamedTuple):
    rate: float
    """Events a second."""
    cpu_us: float
    """For each event."""
    peak_bytes: int = 0


class Topic:
    """A new topic, keyed by site, with depotair's default of 12 partitions."""

    def __init__(self, bench: Bench, workload: Workload, packing: Packing = "arrays") -> None:
        """With "families" it is four topics, packed as `ingest --broker` packs them."""
        self._bench, self.workload, self._packing = bench, workload, packing
        self._variables = {"DEPOTAIR_KAFKA_PREFIX": bench.name("benchmark")}
        broker = bench.broker
        # The caller's own DEPOTAIR_KAFKA_* variables are meant for another broker.
        with patch.dict(os.environ, self._variables, clear=True):
            self._producer = Producer(broker)
        self.name = self._producer.settings.topic(_FAMILY)

    def send(self, events: Iterable[Event]) -> None:
        if self._packing == "families":
            self._producer.send([raw for _, raw in events])
            return
        by_site = defaultdict(list)
        for site, raw in events:
            by_site[site.encode()].append(raw)
        self._producer.send_messages(
            Packed(_FAMILY, key, value)
            for key, raws in by_site.items()
            for value in ([b"[%b]" % b",".join(raws)] if self._packing == "arrays" else raws)
        )

    def fill(self) -> "Topic":
        tell(f"sending {self.workload.count:,} events to Kafka")
        with closing(self):
            for chunk in chunks(self.workload, CHUNK_EVENTS):
                self.send(chunk)
        return self

    def close(self) -> None:
        self._producer.close()

    @contextmanager
    def workers(self, db: Path | str, count: int = 1) -> Iterator[list[Process]]:
        """They start at the topic's beginning."""
        self._rewind()
        options = ["--config", self._bench.config(self.workload), "--db", db, "--broker", self._bench.broker]
        command = [*DEPOTAIR, "worker", *options, "--metrics-port", 0]
        with ExitStack() as stack:
            yield [
                stack.enter_context(closing(Process(*command, variables=self._variables)))
                for _ in range(count)
            ]

    def _rewind(self) -> None:
        with closing(KafkaAdminClient(bootstrap_servers=self._bench.broker)) as admin:
            if self._producer.settings.group in {group["group_id"] for group in admin.list_groups()}:
                admin.delete_groups([self._producer.settings.group])

    def drain(self, db: Path | str, workers: int = 1) -> Run:
        """Timed from the first batch's receipt to the last one's commit."""
        count, used = self.workload.count, []

        def is_stored() -> bool:
            used.append((time.time(), sum(each.cpu_seconds() for each in started)))
            return self._is_stored(ledger)

        with Ledger(db, create=True) as ledger:
            with self.workers(db, workers) as started:
                started[0].wait_for(is_stored, 120 + count / _SLOWEST_EVENTS_PER_S)
                ended = time.time()
            with ledger.reading() as reading:
                began, stored = min(each.received for each in every_event(reading)), count_events(reading)
        if stored != self.workload.made.total():
            raise Failed(f"the ledger holds {stored:,} events of {self.workload.made.total():,}")
        check_totals(db, self.workload)
        cpu = used[-1][1] - max(seconds for moment, seconds in used if moment <= began)
        return Run(count / (ended - began), 1e6 * cpu / count, started[0].peak_bytes)

    def _is_stored(self, ledger: Ledger) -> bool:
        """Deliveries alone do not tell: when a second worker joins, some are read twice."""
        with ledger.reading() as db:
            _, *counts = zip(*intake(db), strict=True)
        new, again, rejected = map(sum, counts)
        if rejected:
            raise Failed(f"{rejected} events were rejected; see `depotair rejects --db {ledger.name}`")
        return bool(new >= self.workload.made.total() and new + again >= self.workload.count)
