"""The queue of one process's writers."""

import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

MOST_WAITING = 256
MOST_WAITING_WHEN_STUCK, STUCK_S = 100, 1.0
"""Once no turn has ended well for this long, fewer may wait."""


class NoTurn(Exception):
    """The queue is full, or the time ran out."""


@dataclass
class _Queue:
    lock: threading.Lock = field(default_factory=threading.Lock)
    size: int = 0
    moved: float = field(default_factory=time.monotonic)


class Turns:
    """Writers with the same key go one at a time, and take no connection while they wait."""

    def __init__(self) -> None:
        self._queues: dict[Hashable, _Queue] = {}
        self._guard = threading.Lock()

    @contextmanager
    def take(self, key: Hashable, deadline: float) -> Iterator[None]:
        with self._guard:
            queue = self._queues.setdefault(key, _Queue())
            is_stuck = time.monotonic() - queue.moved > STUCK_S
            if queue.size > (MOST_WAITING_WHEN_STUCK if is_stuck else MOST_WAITING):
                raise NoTurn
            queue.size += 1
        try:
            if not queue.lock.acquire(timeout=max(deadline - time.monotonic(), 0)):
                raise NoTurn
            try:
                yield
                queue.moved = time.monotonic()
            finally:
                queue.lock.release()
        finally:
            with self._guard:
                queue.size -= 1
                if not queue.size:
                    del self._queues[key]
