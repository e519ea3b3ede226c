"""Firefox, driven over WebDriver BiDi. Playwright drives only its own build of it."""

import asyncio
import json
import os
import subprocess
from contextlib import contextmanager
from itertools import count

import aiohttp

from tests.support.servers import free_port, require, wait_until

_KEYS = {"Tab": "\ue004", "Enter": "\ue007", "Escape": "\ue00c", "Space": " ", "ArrowDown": "\ue015"}
# It looks up no name, so it can reach nothing but the test's own address.
_PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "app.update.enabled": False,
    "app.normandy.enabled": False,
    "dom.push.connection.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "toolkit.telemetry.enabled": False,
    "intl.accept_languages": "ru",
}


class Tab:
    """The little of Playwright's page that a journey by keyboard needs. `faults` are its script errors."""

    def __init__(self, run, socket):
        self._run, self._socket, self._numbers = run, socket, count(1)
        self.keyboard, self.faults = self, []
        self._ask("session.new", capabilities={})
        self._ask("session.subscribe", events=["log.entryAdded"])
        self._context = self._ask("browsingContext.create", type="tab")["context"]

    def _ask(self, method, **params):
        number = next(self._numbers)
        self._run(self._socket.send_json({"id": number, "method": method, "params": params}))
        while (answer := self._run(self._socket.receive_json(timeout=60))).get("id") != number:
            if answer["params"].get("type") == "javascript" and answer["params"]["level"] == "error":
                self.faults.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def _value(self, expression):
        target = {"context": self._context}
        answer = self._ask("script.evaluate", expression=expression, target=target, awaitPromise=False)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return answer["result"]

    def goto(self, url):
        self._ask("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, function, argument=None):
        return self._value(f"({function})({json.dumps(argument)})").get("value")

    def type(self, text):
        actions = [{"type": kind, "value": key} for key in text for kind in ("keyDown", "keyUp")]
        keys = {"type": "key", "id": "keyboard", "actions": actions}
        self._ask("input.performActions", context=self._context, actions=[keys])

    def press(self, key):
        self.type(_KEYS[key])

    def set_input_files(self, selector, path):
        element = {"sharedId": self._value(f"document.querySelector({json.dumps(selector)})")["sharedId"]}
        self._ask("input.setFiles", context=self._context, element=element, files=[str(path)])


@contextmanager
def firefox(profile):
    program, port = (
        require("firefox-esr", "install Firefox (Debian: apt-get install firefox-esr)"),
        free_port(),
    )
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile, f"--remote-debugging-port={port}"]
    environment = os.environ | {"HOME": str(profile), "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}

    async def connect():
        client = aiohttp.ClientSession()
        return client, await client.ws_connect(f"ws://127.0.0.1:{port}/session")

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, **quiet) as process, asyncio.Runner() as runner:
        try:
            wait_until((profile / "WebDriverBiDiServer.json").exists, "Firefox to listen")
            client, socket = runner.run(connect())
            try:
                yield Tab(runner.run, socket)
            finally:
                runner.run(client.close())
        finally:
            process.terminate()
