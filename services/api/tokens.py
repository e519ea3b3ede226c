"""Who may read, and who may write which site's events."""

import hashlib
import hmac
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from services.errors import CannotRun

EVERY_SITE = "*"
SHORTEST = 16

_TOKEN = re.compile(r"[!-~]+")


@dataclass(frozen=True)
class Rights:
    reads: bool = False
    sites: frozenset[str] = frozenset()
    admin: bool = False
    """May edit sites and undo imports."""
    name: str | None = None
    """Who it is, as far as is known."""

    def writes(self, site: str) -> bool:
        return site in self.sites or EVERY_SITE in self.sites


UNRESTRICTED = Rights(True, frozenset({EVERY_SITE}), admin=True)


class Tokens:
    """Holds only digests, and no error repeats a token. False when there are none."""

    def __init__(self, read: Iterable[str] = (), write: Iterable[str] = (), file: Path | None = None) -> None:
        """`write` holds SITE=TOKEN. The file has a line `read TOKEN` or `write SITE=TOKEN` for each."""
        self._grants: list[tuple[bytes, str | None]] = []
        entries = [("read", each, "--read-token") for each in read]
        entries += [("write", each, "--write-token") for each in write]
        for kind, text, place in (*entries, *(_lines(file) if file else ())):
            site, _, token = text.partition("=") if kind == "write" else (None, "", text)
            if kind == "write" and not (site and token.strip("=")):
                raise CannotRun(f"{place}: write SITE=TOKEN, or {EVERY_SITE}=TOKEN for every site")
            if len(token) < SHORTEST or not _TOKEN.fullmatch(token):
                raise CannotRun(
                    f"{place}: a token needs at least {SHORTEST} ASCII characters and no spaces; "
                    "`openssl rand -hex 24` makes one"
                )
            self._grants.append((_digest(token.encode()), site))

    def __bool__(self) -> bool:
        return bool(self._grants)

    def rights(self, token: bytes) -> Rights | None:
        """None for an unknown token. Every known one is compared, each in constant time."""
        offered = _digest(token)
        matches = [site for known, site in self._grants if hmac.compare_digest(known, offered)]
        return Rights(None in matches, frozenset(filter(None, matches))) if matches else None


def _digest(token: bytes) -> bytes:
    return hashlib.sha256(token).digest()


def _lines(file: Path) -> Iterator[tuple[str, str, str]]:
    lines = file.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    entries = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()[:1] not in "#"]
    if not entries:
        raise CannotRun(f"{file} holds no tokens")
    for number, words in entries:
        if len(words) != 2 or words[0] not in ("read", "write"):
            raise CannotRun(f"{file}:{number}: write `read TOKEN` or `write SITE=TOKEN`")
        yield words[0], words[1], f"{file}:{number}"
