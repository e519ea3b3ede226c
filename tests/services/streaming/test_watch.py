"""The health rules that take too long to wait for, on a clock that the test moves."""

import asyncio
from types import SimpleNamespace

from services.streaming import watch
from services.streaming.status import Status

GATE = ("depotair.gate", 0)


def problems_along(timeline, monkeypatch):
    """What is wrong after each (seconds, stored offset or None in a rebalance, lag, and how much is held)."""
    status, consumer, clock, found = Status(), SimpleNamespace(failure=None), [0], []
    watcher = watch.Watch(
        None, SimpleNamespace(settings=SimpleNamespace(event_topics=[])), None, consumer, status
    )
    monkeypatch.setattr(watch, "monotonic", lambda: clock[0])

    async def play():
        watching = asyncio.create_task(watcher.progress())
        for clock[0], offset, lag, *held in timeline:
            consumer.partitions = consumer.positions = None
            if offset is not None:
                consumer.partitions, consumer.positions = [GATE], {GATE: SimpleNamespace(offset=offset)}
                watcher.sight = watch.Sight({GATE: offset + lag}, {GATE: offset + lag - sum(held)})
            await asyncio.sleep(0.15)
            found.append(
                [name for name in ("starting", "group", "stalled", "transaction") if status.has(name)]
            )
        watching.cancel()

    asyncio.run(play())
    return found


def test_silence_is_healthy_and_a_backlog_that_does_not_move_is_not(monkeypatch):
    timeline = [(0, None, 0), (1, 5, 0), (1000, 5, 0), (1059, 5, 9), (1061, 5, 9), (1062, 6, 8)]
    assert problems_along(timeline, monkeypatch) == [["starting"], [], [], [], ["stalled"], []]


def test_a_transaction_is_a_problem_only_when_it_stays_open(monkeypatch):
    timeline = [(0, 5, 3, 3), (50, 8, 3, 3), (109, 8, 9, 9), (111, 8, 50, 50), (112, 58, 0)]
    assert problems_along(timeline, monkeypatch) == [[], [], [], ["transaction"], []]


def test_a_rebalance_is_a_problem_only_when_it_does_not_end(monkeypatch):
    timeline = [(0, 5, 0), (29, None, 0), (31, None, 0), (32, 5, 0)]
    assert problems_along(timeline, monkeypatch) == [[], [], ["group"], []]
