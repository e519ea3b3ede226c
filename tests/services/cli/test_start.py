"""`depotair start`, as someone with nothing set up runs it."""

import os
import shlex
import sys
from datetime import date

import httpx

from tests.support.command import depotair, serving
from tests.support.park import PARK, entry
from tests.support.servers import wait_until


def test_it_needs_no_argument_and_keeps_and_backs_up_what_was_made(tmp_path):
    opened = tmp_path / "opened"
    script = f"import sys; open({str(opened)!r}, 'w').write(sys.argv[1])"
    (browser := tmp_path / "browser.py").write_text(script)
    env = os.environ | {
        "XDG_DATA_HOME": str(tmp_path / "data"),
        "BROWSER": shlex.join([sys.executable, str(browser)]) + " %s",
    }
    with serving("start", env=env) as url, httpx.Client(base_url=url, trust_env=False) as client:
        assert client.get("/v1/sites").json() == []
        client.put("/v1/sites/park/file", content=PARK, headers={"Content-Type": "application/toml"})
        assert client.post("/v1/events", json=entry()).json()["accepted"] == 1
        wait_until(lambda: opened.exists() and opened.read_text() == url + "/", "the browser to open")
        again = depotair("start", "--no-browser", env=env | {"LC_ALL": "ru_RU.UTF-8"}, timeout=120)
        assert f"уже работает по адресу {url}/" in again.stderr
    copy = tmp_path / "data" / "depotair" / "backups" / f"depotair-{date.today()}.db"
    with serving("serve", "--db", copy) as url:
        assert httpx.get(f"{url}/v1/totals", trust_env=False).json()


def test_it_makes_the_folder_of_a_ledger_that_is_named(tmp_path):
    path = tmp_path / "депо" / "учёт" / "park.db"
    with serving("start", "--db", path, "--no-browser") as url:
        assert httpx.get(f"{url}/v1/sites", trust_env=False).json() == []
    assert path.exists()
