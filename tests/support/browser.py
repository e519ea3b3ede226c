"""What browser tests share: the service on a loopback port, and checks of a whole page."""

import re
import threading

import uvicorn

from services.api.app import create_app
from services.api.server import listen
from services.api.service import Service
from services.pipeline.publish import SiteFiles
from tests.support.servers import wait_until

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}

# Names and formulas that Russian writes in Latin letters too.
_LATIN = {"depotair", "Excel", "Word", "Kafka", "Grafana", "csv", "xlsx", "xls", "ods"}
_READABLE = """() => {
    const labelled = document.querySelectorAll("option, [aria-label]:not([lang=en]), [placeholder], [title]");
    const said = [...labelled].flatMap((each) => [each.label, each.ariaLabel, each.placeholder, each.title]);
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode())
        if (!walker.currentNode.parentElement.closest("code, pre, textarea, noscript"))
            said.push(walker.currentNode.data);
    return said.join(" ");
}"""


class Server:
    """`stop` and `start` keep the address."""

    def __init__(self, park, tokens, files=None):
        files = files or SiteFiles([], None)
        self.service = Service(park.ledger, park.pipeline, files, tokens, clock=lambda: park.now)
        self._app, self._port = create_app(self.service), 0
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


def settled(page):
    """Waits until the view that the URL names has been drawn, and no refresh is under way."""
    page.wait_for_selector("main[aria-busy=false]:not([data-asking])")


def english(page, *allowed):
    """The English words on a page, hidden ones and labels too. Code and formulas are not words."""
    words = set(re.findall(r"\b[A-Za-z][a-z]{2,}(?:_[a-z]+)*\b", page.evaluate(_READABLE)))
    return sorted(words - _LATIN - set(allowed))


def overflow(page):
    """By how many pixels the page is wider than the screen."""
    return page.evaluate("document.documentElement.scrollWidth") - page.viewport_size["width"]


def press(page, name):
    """The last button of that name."""
    page.get_by_role("button", name=name, exact=True).last.click()


def paste(cell, text):
    """As Ctrl+V does with cells copied in Excel."""
    cell.focus()
    cell.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        text,
    )
