"""Real Chromium, and the service on a loopback port."""

import os
import threading
from contextlib import ExitStack

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from services.api.app import create_app
from services.api.server import listen
from services.api.service import Service
from services.api.tokens import Tokens
from services.pipeline.publish import SiteFiles
from tests.support.park import Park
from tests.support.servers import require, wait_until

_PATIENCE_MS = 60_000


class Server:
    """`stop` and `start` keep the address."""

    def __init__(self, park, tokens):
        service = Service(park.ledger, park.pipeline, SiteFiles([], None), tokens, clock=lambda: park.now)
        self._app, self._port = create_app(service), 0
        self.start()

    def start(self):
        listener = listen("127.0.0.1", self._port)
        self._port = listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"
        self._server = uvicorn.Server(uvicorn.Config(self._app, log_config=None, ws="none"))
        self._thread = threading.Thread(target=self._server.run, args=[[listener]])
        self._thread.start()
        wait_until(lambda: self._server.started, "the service to start", every_s=0.01)

    def stop(self):
        self._server.should_exit = True
        self._thread.join()


@pytest.fixture(scope="module")
def browser():
    """Closed after its module, since Playwright's event loop would get in the way of other tests'."""
    path = require("chromium", "install Chromium (Debian: apt-get install chromium)")
    flags = ["--disable-background-networking", "--disable-component-update"]
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=path, args=flags, chromium_sandbox=os.geteuid() != 0
        )
        yield chromium
        chromium.close()


@pytest.fixture
def park(tmp_path):
    with Park(str(tmp_path / "ledger.db")) as park:
        yield park


@pytest.fixture
def visit(browser, park):
    """Opens a path of the park's service, in a browser far from the site's time zone.

    Any script error, breach of the content policy or request to another host then fails the test.
    """
    faults = []
    with ExitStack() as stack:

        def visit(path="/", tokens=None, **options):
            server = Server(park, tokens or Tokens())
            stack.callback(server.stop)
            context = browser.new_context(timezone_id="America/Los_Angeles", **{"locale": "en-US", **options})
            stack.callback(context.close)
            context.set_default_timeout(_PATIENCE_MS)
            page, ours = context.new_page(), (f"{server.url}/", f"blob:{server.url}/", "data:")
            page.on("pageerror", faults.append)
            page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
            page.on("request", lambda request: request.url.startswith(ours) or faults.append(request.url))
            page.server = server
            page.clock.install()
            page.goto(server.url + path)
            return page

        yield visit
    assert not faults
