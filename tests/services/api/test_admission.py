"""The service while its writers wait."""

import asyncio
import threading

import httpx
import pytest

from services.api import admission, health
from tests.support.park import Park, entry
from tests.support.service import client_of


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        yield park


def test_reads_answer_while_writers_wait_and_one_too_many_is_refused_at_once(park, monkeypatch):
    app, free, waiting = client_of(park).app, threading.Event(), []
    monkeypatch.setattr(admission, "MOST_WRITERS", 45)
    process, one_at_a_time = park.pipeline.process, threading.Lock()

    def held(raws):
        waiting.append(raws)
        free.wait(60)
        with one_at_a_time:
            return process(raws)

    monkeypatch.setattr(park.pipeline, "process", held)

    async def never_ending():
        yield b"["
        await asyncio.Event().wait()

    async def visit():
        async with httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://127.0.0.1"
        ) as client:
            slow = [asyncio.create_task(client.post("/v1/events", content=never_ending())) for _ in range(50)]
            posts = [asyncio.create_task(client.post("/v1/events", json=entry(str(n)))) for n in range(45)]
            while len(waiting) < 45:
                await asyncio.sleep(0.01)
            extra = await client.post("/v1/events", json=entry("extra"))
            reads = [await client.get(path) for path in ("/healthz", "/metrics", "/v1/totals")]
            assert not any(post.done() for post in posts)
            free.set()
            answers = [
                extra,
                *reads,
                *await asyncio.gather(*posts),
                await client.post("/v1/events", json=entry()),
            ]
            for task in slow:
                task.cancel()
            return [each.status_code for each in answers]

    assert asyncio.run(visit()) == [503] + [200] * 49


def test_health_does_not_wait_for_a_ledger_that_hangs(park, monkeypatch):
    client, free, probes = client_of(park), threading.Event(), []
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(park.ledger, "probe", lambda write: probes.append(write) or free.wait(60))
    assert [client.get("/healthz").json()["ledger"] for _ in range(3)] == ["down"] * 3
    assert len(probes) == 1
    free.set()


def test_the_death_of_a_background_job_shows_in_health(park):
    client = client_of(park)
    client.app.state.service.health.run_job(lambda stop: 1 / 0, threading.Event())
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["background"]) == (503, "down")
