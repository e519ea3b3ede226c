"""Who may read, who may write which site's events, and who may edit sites."""

import hashlib
import hmac
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from phrases import msg
from services.errors import CannotRun
from services.readers.encodings import decode_whole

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


class _Grant(NamedTuple):
    digest: bytes
    kind: str
    site: str
    name: str


class Tokens:
    """Holds only digests, and no error repeats a token. False when there are none."""

    def __init__(
        self,
        read: Iterable[str] = (),
        write: Iterable[str] = (),
        file: Path | None = None,
        admin: Iterable[str] = (),
    ) -> None:
        """A file's line is `read TOKEN`, `write SITE=TOKEN` or `admin TOKEN NAME`."""
        given = {"read": read, "write": write, "admin": admin}
        entries = [(kind, each, "", f"--{kind}-token") for kind, texts in given.items() for each in texts]
        self._grants = [_grant(*entry) for entry in (*entries, *(_lines(file) if file else ()))]
        devices = {each.digest for each in self._grants if each.kind == "write"}
        if any(each.kind == "admin" and each.digest in devices for each in self._grants):
            raise CannotRun(msg("an admin token is also given as a write token; a device must not hold it"))

    def __bool__(self) -> bool:
        return bool(self._grants)

    def rights(self, token: bytes) -> Rights | None:
        """None for an unknown token. Every known one is compared, each in constant time."""
        offered = digest_of(token)
        return self.rights_where(lambda known: hmac.compare_digest(known, offered))

    def rights_where(self, matches: Callable[[bytes], bool], people_only: bool = False) -> Rights | None:
        """Those of the token whose digest matches. A person's token is one that reads."""
        tried = [each for each in self._grants if not (people_only and each.kind == "write")]
        digests = {each.digest for each in tried if matches(each.digest)}
        if not (found := [each for each in self._grants if each.digest in digests]):
            return None
        return Rights(
            reads=any(each.kind != "write" for each in found),
            sites=frozenset(each.site for each in found if each.site),
            admin=any(each.kind == "admin" for each in found),
            name=next((each.name for each in found if each.name), None),
        )


def digest_of(token: bytes) -> bytes:
    return hashlib.sha256(token).digest()


def _grant(kind: str, text: str, name: str, place: str) -> _Grant:
    site, token = EVERY_SITE if kind == "admin" else "", text
    if kind == "write":
        site, _, token = text.partition("=")
        if not (site and token.strip("=")):
            raise CannotRun(msg("write SITE=TOKEN, or *=TOKEN for every site").at(place))
    if len(token) < SHORTEST or not _TOKEN.fullmatch(token):
        fault = msg(
            "a token needs at least {shortest} ASCII characters and no spaces; "
            "`openssl rand -hex 24` makes one",
            shortest=SHORTEST,
        )
        raise CannotRun(fault.at(place))
    return _Grant(digest_of(token.encode()), kind, site, name)


def _lines(file: Path) -> Iterator[tuple[str, str, str, str]]:
    lines = decode_whole(file.read_bytes()).splitlines()
    entries = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()[:1] not in "#"]
    if not entries:
        raise CannotRun(msg("{file} holds no tokens", file=str(file)))
    for number, (kind, *words) in entries:
        if not (words if kind == "admin" else kind in ("read", "write") and len(words) == 1):
            raise CannotRun(msg("write `read TOKEN`, `write SITE=TOKEN` or `admin TOKEN`").at(file, number))
        yield kind, words[0], " ".join(words[1:]), f"{file}:{number}"
