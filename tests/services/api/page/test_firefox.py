"""The first run in Firefox."""

from services.api.tokens import Tokens
from tests.support.browser import Server
from tests.support.firefox import firefox
from tests.support.first_run import first_run
from tests.support.park import Park


def test_the_first_run_by_keyboard(tmp_path):
    with Park(str(tmp_path / "ledger.db"), None) as park, firefox(tmp_path / "profile") as tab:
        server = Server(park, Tokens())
        try:
            tab.goto(server.url)
            first_run(tab, tmp_path)
        finally:
            server.stop()
    assert not tab.faults
