"""Seeded, lifelike events for any site."""

import heapq
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import takewhile
from random import Random

import msgspec

from services.periods import local_time, midnight
from services.site.site import Site

Due = tuple[float, bytes]
"""When an event is sent, which for a span is its end, and the event."""

_BATCH = 10_000


def simulated(sites: Sequence[Site], seed: int, first: date, stop: date) -> Iterator[Due]:
    """The events of these local days, in the order of their sending.

    Events and ids depend only on the seed, the source and the day, so overlapping runs add nothing twice.
    """
    return heapq.merge(*(_site_days(site, seed, first, stop) for site in sites))


def past(events: Iterator[Due], now: float) -> Iterator[Due]:
    return takewhile(lambda due: due[0] <= now, events)


def batches_when_due(
    events: Iterator[Due], stop: threading.Event, clock: Callable[[], float] = time.time
) -> Iterator[list[bytes]]:
    """The past at once, and then each event at its time, until `stop` is set."""
    batch: list[bytes] = []
    for due, raw in events:
        if batch and (len(batch) >= _BATCH or due > clock()):
            yield batch
            batch = []
        # In short waits, so that a machine that slept catches up, and Windows sees Ctrl+C.
        while due > clock() and not stop.is_set():
            stop.wait(min(due - clock(), 1))
        if stop.is_set():
            return
        batch.append(raw)
    if batch:
        yield batch


def _site_days(site: Site, seed: int, day: date, stop: date) -> Iterator[Due]:
    waiting: list[Due] = []
    while day < stop:
        waiting = sorted([*waiting, *_day(site, seed, day)])
        day += timedelta(1)
        end = midnight(day, site.timezone)
        yield from (each for each in waiting if each[0] < end)
        waiting = [each for each in waiting if each[0] >= end]
    yield from waiting


def _day(site: Site, seed: int, day: date) -> Iterator[Due]:
    depot, start = site.on(day).depot, midnight(day, site.timezone)
    for name, source in depot.sources.items():
        random = Random(f"{seed}/{site.id}/{name}/{day}")
        for number, draft in enumerate(source.simulate(depot, day, random)):
            times = {key: start + draft[key] for key in ("time", "end") if key in draft}
            event = {"id": f"sim{seed}-{day:%Y%m%d}-{name}-{number:04}", "site": site.id, "source": name}
            event |= draft | {key: _written(instant, site) for key, instant in times.items()}
            if source.devices:
                event["device"] = source.devices[number % len(source.devices)]
            yield max(times.values()), msgspec.json.encode(event, enc_hook=float)


def _written(instant: float, site: Site) -> str:
    """Rounding a span's ends to seconds would change the grams that its length gives."""
    if instant == int(instant):
        return local_time(instant, site.timezone)
    return datetime.fromtimestamp(instant, site.timezone).isoformat(timespec="milliseconds")
