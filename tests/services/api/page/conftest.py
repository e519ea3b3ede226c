"""Real Chromium, and the service on a loopback port."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from services.api.tokens import Tokens
from tests.support.browser import Server
from tests.support.park import PARK, Park
from tests.support.servers import require

_PATIENCE_MS = 60_000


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
def store(tmp_path):
    """A module of journeys overrides it with `db`, to run on both stores."""
    return str(tmp_path / "ledger.db")


@pytest.fixture
def park(request, store):
    """With the parameter None, its ledger has no site."""
    with Park(store, getattr(request, "param", PARK)) as park:
        yield park


@pytest.fixture
def visit(browser, park):
    """Opens a path of the park's service, in a browser far from the site's time zone.

    Any script error, breach of the content policy or request to another host then fails the test.
    """
    faults = []
    with ExitStack() as stack:

        def visit(path="/", tokens=None, files=None, **options):
            server = Server(park, tokens or Tokens(), files)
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
