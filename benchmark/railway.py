"""A whole railway on PostgreSQL: its workers' start, memory and lag, and the scrape of every shard."""

import json
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median
from urllib.parse import urlencode

from benchmark.bench import Bench, tell
from benchmark.commands import Failed, Server, check_totals, serving
from benchmark.results import Figure
from benchmark.topics import Topic
from benchmark.workloads import Railway, Workload, chunks
from services.ledger.ledger import Ledger
from services.ledger.sites import intake
from services.pipeline.publish import SiteFiles

SITES, EVENTS_PER_S, WORKERS = 10_000, 3200, 2
_SECONDS, _TICK_S = 300, 0.5
"""Long enough for every shard to be scraped, and for the workers to have most of their factors."""
_SCRAPE_S_A_SITE = 0.03
"""All the shards are scraped once in this time for each site: five minutes for 10,000."""


def railway(bench: Bench) -> Iterator[Figure]:
    """10,000 unlike sites at 3,200 events a second, with two workers on PostgreSQL."""
    sites, rate = bench.scaled(SITES), bench.scaled(EVENTS_PER_S)
    seconds = max(4, round(_SECONDS * min(1, 2 * bench.scale)))
    workload = Railway(sites, 5 * sites + rate * seconds, time.time(), untidy=True)
    config = bench.config(workload)
    with (
        bench.postgres.database() as url,
        Ledger(url, create=True) as ledger,
        closing(Topic(bench, workload)) as topic,
    ):
        tell(f"publishing {sites:,} sites")
        started = time.monotonic()
        SiteFiles([config], ledger).refresh()
        yield Figure(f"{sites:,} sites: first publication", [time.monotonic() - started], "s")
        topic.send(workload.more(1))
        started = time.monotonic()
        with topic.workers(url, WORKERS) as workers:
            workers[0].wait_for(lambda: _handled(ledger))
            yield Figure(
                f"{sites:,} sites: from start to the first event",
                [time.monotonic() - started],
                "s",
                at_most=10,
            )

            tell("loading the sites")
            started = time.monotonic()
            for chunk in chunks(workload.more(5 * sites - 1), 10_000):
                topic.send(chunk)
            workers[0].wait_for(lambda: _handled(ledger) >= 5 * sites, 600)
            yield Figure(f"{sites:,} sites: each one's first events", [time.monotonic() - started], "s")

            with serving(config, url) as server, ThreadPoolExecutor(1) as pool:
                tell(f"sending {rate:,} events/s")
                done, cpu = threading.Event(), sum(each.cpu_seconds() for each in workers)
                scrapes = pool.submit(_scrapes, server, sites, done)
                try:
                    lags = _lags(topic, ledger, workload, rate, seconds)
                finally:
                    done.set()
                workers[0].wait_for(lambda: _is_stored(ledger, workload), 600)
                cpu = sum(each.cpu_seconds() for each in workers) - cpu
        check_totals(url, workload)
    third = len(lags) // 3
    yield Figure(f"{sites:,} sites, {rate:,} events/s: lag", lags[third:], "s")
    yield Figure("its highest", [max(lags)], "s")
    growth = median(lags[-third:]) - median(lags[third:-third])
    yield Figure("its growth, last third - middle third", [growth], "s", at_most=1)
    yield Figure(f"{sites:,} sites: workers' CPU", [1e6 * cpu / (rate * seconds)], "µs/event")
    yield Figure(
        f"{sites:,} sites: the larger worker", [max(w.peak_bytes for w in workers) / 1e6], "MB", at_most=1000
    )
    yield Figure(f"{sites:,} sites: the slowest shard's scrape", [max(scrapes.result())], "s", at_most=5)


def _handled(ledger: Ledger) -> int:
    with ledger.reading() as db:
        counts = intake(db)
    if any(each.rejected for each in counts):
        raise Failed("some events were rejected")
    time.sleep(0.2)
    return sum(each.accepted + each.duplicates for each in counts)


def _is_stored(ledger: Ledger, workload: Workload) -> bool:
    time.sleep(0.5)
    with ledger.reading() as db:
        return +Counter({each.site: each.accepted for each in intake(db)}) == workload.made


def _lags(topic: Topic, ledger: Ledger, workload: Workload, rate: int, seconds: int) -> list[float]:
    """Once a second: the events that were due and are not stored, in seconds of the feed."""
    size, before, lags = round(rate * _TICK_S), _handled(ledger), []
    ticks = [list(workload.more(size)) for _ in range(round(seconds / _TICK_S))]
    started = time.monotonic()
    for number, events in enumerate(ticks):
        time.sleep(max(0, started + number * _TICK_S - time.monotonic()))
        topic.send(events)
        if number % round(1 / _TICK_S) == 0:
            due = (time.monotonic() - started) * rate + size
            lags.append(max(0, due - _handled(ledger) + before) / rate)
    return lags


def _scrapes(server: Server, sites: int, done: threading.Event) -> list[float]:
    """The seconds of each, shard after shard at an even pace."""
    targets, found = json.loads(server.ask("/v1/prometheus/targets")), list[float]()
    while not found or not done.wait(max(0, _SCRAPE_S_A_SITE * sites / len(targets) - found[-1])):
        labels = targets[len(found) % len(targets)]["labels"]
        asked = {
            name.removeprefix("__param_"): each
            for name, each in labels.items()
            if name.startswith("__param_")
        }
        found.append(server.milliseconds(f"/metrics?{urlencode(asked)}") / 1000)
    return found
