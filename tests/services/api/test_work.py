"""Long computations behind routes."""

import asyncio
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest
import uvicorn

from services.api import work
from services.api.server import listen
from services.api.work import computed
from services.errors import Unavailable
from services.ledger.ledger import Ledger
from services.queries import selection
from services.readers.limits import Cancelled, check_wanted
from tests.services.metrics.test_remote_read import body
from tests.support.park import PARK, Park, entry
from tests.support.service import client_of


class Client:
    def __init__(self):
        self.left = asyncio.Event()

    async def receive(self):
        await self.left.wait()
        return {"type": "http.disconnect"}


def until_abandoned():
    for _ in range(3000):
        check_wanted()
        threading.Event().wait(0.01)


def test_the_queue_is_bounded_and_work_ends_when_its_client_leaves():
    async def main():
        client = Client()
        tasks = [asyncio.ensure_future(computed(client, until_abandoned)) for _ in range(2 + 8)]
        for _ in range(10):
            await asyncio.sleep(0)
        with pytest.raises(Unavailable):
            await computed(Client(), int)
        client.left.set()
        assert {type(each) for each in await asyncio.gather(*tasks, return_exceptions=True)} == {Cancelled}
        assert await computed(Client(), int) == 0

    asyncio.run(main())


@pytest.fixture
def served(tmp_path):
    """The port of a real server with three sites."""
    with Park(tmp_path / "ledger.db") as park, listen("127.0.0.1", 0) as listener:
        for site in ("second", "third"):
            park.publish(PARK.replace('id = "park"', f'id = "{site}"'))
        park.send(*(entry(site=site) for site in ("park", "second", "third")))
        server = uvicorn.Server(uvicorn.Config(client_of(park).app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        yield listener.getsockname()[1]
        server.should_exit = True
        thread.join()


@pytest.mark.parametrize("path", ["/v1/prometheus/read", "/metrics", "/v1/peaks", "/v1/totals"])
def test_a_query_of_many_sites_reads_no_further_site_once_its_client_has_left(served, monkeypatch, path):
    read, reached, ended, watches = set(), threading.Event(), threading.Event(), []
    figures, until, reading = selection.Figures, work.until, Ledger.reading

    def held(db, site, *rest):
        read.add(site)
        reached.set()
        watches[0].wait(30)
        return figures(db, site, *rest)

    @contextmanager
    def noted(ledger):
        try:
            with reading(ledger) as db:
                yield db
        except Cancelled:
            ended.set()
            raise

    monkeypatch.setattr(work, "until", lambda abandoned: watches.append(abandoned) or until(abandoned))
    monkeypatch.setattr(selection, "Figures", held)
    monkeypatch.setattr(Ledger, "reading", noted)
    asked = body("2026-01-15T08:00", "2026-01-15T09:00", "pollutant = CO") if "read" in path else None
    with closing(HTTPConnection("127.0.0.1", served)) as client:
        client.request("POST" if asked else "GET", path, asked)
        assert reached.wait(30)
    assert ended.wait(30)
    assert read == {"park"}
