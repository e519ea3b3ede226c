"""The page's sign-in: a cookie that holds a name and is signed with the token, which it does not hold.

So it outlives a restart, works on every replica, and ends when its token is withdrawn.
"""

import hmac
import secrets
import time
from dataclasses import replace
from urllib.parse import quote, unquote

from starlette.requests import HTTPConnection

from services.api.tokens import UNRESTRICTED, Rights, Tokens, digest_of

LIFE_SECONDS = 14 * 86_400
_MOST_ENDED = 100_000


def cookie_name(request: HTTPConnection) -> str:
    """Browsers share cookies between a host's ports, and two services must not sign each other out."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return "depotair" + (f"-{port[:5]}" if port.isascii() and port.isdigit() else "")


class Cookies:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._ended: dict[str, None] = {}

    def begin(self, token: bytes, name: str) -> str:
        until = int(time.time()) + LIFE_SECONDS
        said = f"{until}:{secrets.token_hex(8)}:{quote(name, safe='', errors='replace')}"
        return f"{said}:{_signature(digest_of(token), said)}"

    def rights(self, cookie: str) -> Rights | None:
        """None if it is forged, ended or too old. With no tokens it only names its bearer."""
        if not cookie.isascii() or cookie.count(":") != 3 or len(cookie) > 2000 or cookie in self._ended:
            return None
        said, _, signature = cookie.rpartition(":")
        until, _, name = said.split(":")
        if not until.isdigit() or int(until) < time.time():
            return None
        rights = (
            UNRESTRICTED
            if not self._tokens
            else self._tokens.rights_where(
                lambda digest: hmac.compare_digest(_signature(digest, said), signature), people_only=True
            )
        )
        return rights and replace(rights, name=rights.name or tidy_name(unquote(name)))

    def end(self, cookie: str) -> None:
        """A copy of it is refused for as long as this process runs."""
        if self.rights(cookie):
            self._ended[cookie] = None
            if len(self._ended) > _MOST_ENDED:
                del self._ended[next(iter(self._ended))]


def tidy_name(name: str, most: int = 100) -> str | None:
    return "".join(filter(str.isprintable, " ".join(name.split())))[:most] or None


def _signature(key: bytes, said: str) -> str:
    return hmac.new(key, said.encode(), "sha256").hexdigest()
