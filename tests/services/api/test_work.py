"""Long computations behind routes."""

import asyncio
import threading

import pytest

from services.api.work import computed
from services.errors import Unavailable
from services.readers.limits import Cancelled, check_wanted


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
