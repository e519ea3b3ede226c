"""Alertmanager with the shipped configuration, whose every address leads to a mock on loopback."""

import json
import shutil
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import yaml
from aiosmtpd.controller import Controller

from tests.support.servers import free_port, require

_TELEGRAMS_ANSWER = {"ok": True, "result": {"message_id": 1, "chat": {"id": 1}}}


def alertmanager_program():
    how_to_get = "install Alertmanager (Debian: apt-get install prometheus-alertmanager)"
    return shutil.which("alertmanager") or require("prometheus-alertmanager", how_to_get)


class Receivers:
    def __init__(self):
        self.letters, self.telegrams, self.webhooks = [], [], []
        self.smtp_port, self.http_port = free_port(), free_port()

    async def handle_DATA(self, server, session, envelope):
        self.letters.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def take_over(self, file, **route):
        """Rewrites a configuration so that it sends only here, and at once."""
        config, http = yaml.safe_load(file.read_text("utf-8")), f"http://127.0.0.1:{self.http_port}"
        config["global"] |= {"smtp_smarthost": f"127.0.0.1:{self.smtp_port}", "smtp_require_tls": False}
        config["global"]["telegram_api_url"] = http
        config["route"] |= {"group_wait": "1s", "group_interval": "1s", **route}
        for receiver in config["receivers"]:
            assert receiver.keys() <= {"name", "email_configs", "telegram_configs", "webhook_configs"}
            for each in [*receiver.get("email_configs", ()), *receiver.get("telegram_configs", ())]:
                assert not each.keys() & {"smarthost", "api_url"}
            for each in receiver.get("webhook_configs", ()):
                each["url"] = f"{http}/webhook"
        file.write_text(yaml.safe_dump(config), "utf-8")


@contextmanager
def receivers():
    mocks = Receivers()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            (mocks.telegrams if self.path.endswith("/sendMessage") else mocks.webhooks).append(body)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(_TELEGRAMS_ANSWER).encode())

        def log_message(self, *_):
            pass

    smtp = Controller(mocks, "127.0.0.1", mocks.smtp_port, server_hostname="localhost", ready_timeout=60)
    with ThreadingHTTPServer(("127.0.0.1", mocks.http_port), Handler) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        smtp.start()
        try:
            yield mocks
        finally:
            smtp.stop()
            http.shutdown()
