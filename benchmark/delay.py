"""How soon an event shows in `/metrics`, and how long a scrape of every site takes."""

import re
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import quantiles

from benchmark.bench import Bench, remove, tell
from benchmark.commands import Failed, Server, check_totals, serving
from benchmark.results import Figure
from benchmark.topics import Topic
from benchmark.workloads import Event

_SECONDS, _WARM_UP_S, _TICK_S, _TIMEOUT_S = 10, 3, 0.1, 120
_FEW_SITES, _EVENTS_PER_S = 10, 7400
_HANDLED = re.compile(rb'^depotair_site_events_total\{(?=.*site="([^"]+)").*\} (\S+)$', re.MULTILINE)

Moment = tuple[float, Counter[str]]
"""A time, and each site's deliveries up to it."""


def delay(bench: Bench) -> Iterator[Figure]:
    """From sending to `/metrics` at 7,400 events a second, and a scrape of every site."""
    rate = bench.scaled(_EVENTS_PER_S)
    for sites in dict.fromkeys((bench.sites, min(bench.sites, _FEW_SITES))):
        yield from _at(bench, rate, sites)


def _at(bench: Bench, rate: float, sites: int) -> Iterator[Figure]:
    ticks = [round(seconds / _TICK_S) for seconds in (_WARM_UP_S, *(_SECONDS for _ in bench.repeats))]
    size, db = round(rate * _TICK_S), bench.new_db()
    workload = bench.live(size * sum(ticks), sites)
    rounds = [[list(workload.more(size)) for _ in range(count)] for count in ticks]
    tell(f"sending {rate:,.0f} events/s to {sites} sites")
    with (
        closing(Topic(bench, workload)) as topic,
        topic.workers(db),
        serving(bench.config(workload), db) as server,
    ):
        sent = Counter[str]()
        delays = [quantiles(_delays(topic, server, each, sent), n=100) for each in rounds][1:]
        scrapes = [server.milliseconds("/metrics") for _ in bench.repeats]
        lines = server.ask("/metrics").count(b"\n")
    check_totals(db, workload)
    remove(db)
    yield Figure(
        f"delay, {sites} sites, {round(rate, -2):,.0f} events/s: median", [each[49] for each in delays], "s"
    )
    yield Figure(f"delay, {sites} sites: 99th percentile", [each[98] for each in delays], "s", at_most=1)
    yield Figure(f"a scrape of {sites} sites, {lines:,} lines", scrapes, "ms")


def _delays(topic: Topic, server: Server, ticks: list[list[Event]], sent: Counter[str]) -> list[float]:
    """For each message: from when it was due until the end of the first scrape that counts it.

    Scrapes follow one another with no pause. A site's messages keep their order, so its count tells which.
    """
    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(_send, topic, ticks, sent)
        seen, deadline = [_scrape(server)], time.monotonic() + _TIMEOUT_S
        while not sending.done() or seen[-1][1] != sent:
            seen.append(_scrape(server))
            if time.monotonic() > deadline:
                raise Failed(f"/metrics counts {seen[-1][1].total():,} events of {sent.total():,}")
    counts = {site: [each[site] for _, each in seen] for site in sent}
    return [
        seen[bisect_left(counts[site], count)][0] - due
        for due, so_far in sending.result()
        for site, count in so_far.items()
    ]


def _send(topic: Topic, ticks: list[list[Event]], sent: Counter[str]) -> list[Moment]:
    """Time counts from when a tick was due, so a sender that falls behind hides no delay."""
    start, moments = time.monotonic(), []
    for number, events in enumerate(ticks):
        due = start + number * _TICK_S
        time.sleep(max(0, due - time.monotonic()))
        sent.update(site for site, _ in events)
        moments.append((due, Counter({site: sent[site] for site, _ in events})))
        topic.send(events)
    return moments


def _scrape(server: Server) -> Moment:
    text = server.ask("/metrics")
    now, counts = time.monotonic(), Counter[str]()
    for site, value in _HANDLED.findall(text, text.index(b"\ndepotair_site_events_total")):
        counts[site.decode()] += int(float(value))
    return now, counts
