"""What every stream peer is asked to do, and its stopwatch."""

import json
import os
import sys
import time
from datetime import datetime
from typing import Any

WINDOW_S, HOP_S = 1200, 60
GRACE_S = 60
"""A later event is dropped. To keep them for a week would hold 10,000 windows open for each site."""


class Task:
    """Timed from the first event, so that starting and joining a group cost nothing."""

    def __init__(self) -> None:
        self.broker, self.topic, events, seconds, self.folder, *self.options = sys.argv[1:]
        self._wanted, self._most_s = int(events), float(seconds)
        self._events, self._started, self._summed = 0, 0.0, False
        self._cpu_before = 0.0

    def read(self, events: int) -> None:
        if not self._started:
            self._started, self._cpu_before = time.perf_counter(), time.process_time()
        self._events += events

    def summed(self, _: object = None) -> None:
        self._summed = True

    def end_if_done(self) -> None:
        if self._events >= self._wanted or time.perf_counter() - self._started > self._most_s:
            self.end()

    def end(self) -> None:
        seconds = time.perf_counter() - self._started
        done = {"events": self._events, "seconds": seconds, "cpu": time.process_time() - self._cpu_before}
        print(json.dumps({**done, "summed": self._summed}), flush=True)
        os._exit(0)


def time_of(event: dict[str, Any]) -> datetime:
    return datetime.fromisoformat(event["time"])


def value_of(event: dict[str, Any]) -> float:
    return float(event.get("litres", 1))
