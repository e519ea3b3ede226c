"""A site's versions: reading, listing and comparing them."""

import difflib
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from factors.names import suggest
from phrases import msg
from services.editing.edits import standing_on
from services.editing.trees import Difference, differences
from services.errors import CannotRun
from services.ledger import publications, sites
from services.ledger.database import Database
from services.periods import local_time

_MOST_LINES = 3000
"""Comparing texts costs up to the square of the lines between their first and last difference."""
_CONTEXT = 3


class NotFound(CannotRun):
    """The ledger has no such site or version."""

    code = "not_found"


@dataclass(frozen=True)
class StoredFile:
    site: str
    version: int
    digest: str
    text: str
    register: Mapping[str, Any]
    """What its `vehicles_file` held."""

    @property
    def etag(self) -> str:
        return etag_of(self.digest)


@dataclass(frozen=True)
class Settings:
    version: int
    etag: str
    settings: Mapping[str, Any]
    register: Mapping[str, Any]


@dataclass(frozen=True)
class Version:
    """One time that the site changed. Going back to an earlier text gives its `version` again."""

    number: int
    version: int
    time: str
    author: str | None
    origin: str | None
    """A file's path, or "page"."""
    note: str | None
    current: bool


@dataclass(frozen=True)
class Comparison:
    changes: list[Difference]
    diff: str


def etag_of(digest: str) -> str:
    return f'"{digest[:32]}"'


def find_file(db: Database, site: str, version: int | None = None) -> StoredFile | None:
    """The current version by default."""
    known = {each.version: each.digest for each in sites.versions(db, site)} if site.isprintable() else {}
    number = sites.stored_sites(db, site)[0].version if known and version is None else version
    if number is None or number not in known:
        return None
    return StoredFile(site, number, known[number], *sites.version_text(db, site, number))


def site_file(db: Database, site: str, version: int | None = None) -> StoredFile:
    """Raises NotFound."""
    if found := find_file(db, site, version):
        return found
    if find_file(db, site):
        raise NotFound(msg("site {site} has no version {version}", site=site, version=version))
    advice = suggest(site[:80], sites.current_digests(db))
    raise NotFound(msg("the ledger has no site {site!r}; {advice}", site=site[:80], advice=advice))


def site_settings(db: Database, site: str, on: date | None = None) -> Settings:
    """The file as a tree. With a day, as it then stands, with no `changes` left in it."""
    file = site_file(db, site)
    document = tomllib.loads(file.text)
    return Settings(file.version, file.etag, standing_on(document, on) if on else document, file.register)


def site_versions(db: Database, site: str) -> list[Version]:
    """Newest first."""
    zone = sites.stored_sites(db, site_file(db, site).site)[0].timezone
    made = sorted(publications.publications(db, site), key=lambda each: -each.number)
    return [
        Version(
            each.number,
            each.version,
            local_time(each.published, zone),
            each.author,
            each.origin,
            each.note,
            each is made[0],
        )
        for each in made
    ]


def compare_versions(db: Database, site: str, version: int, against: int | None = None) -> Comparison:
    """From `against`, by default the current version, to `version`."""
    old, new = site_file(db, site, against), site_file(db, site, version)
    return Comparison(list(differences(_tree(old), _tree(new))), _diff(old, new))


def _tree(file: StoredFile) -> dict[str, Any]:
    document = tomllib.loads(file.text)
    return {
        "limits": [],
        "changes": [],
        **document,
        "vehicles": {**file.register, **document.get("vehicles", {})},
    }


def _diff(old: StoredFile, new: StoredFile) -> str:
    before, after = old.text.splitlines(), new.text.splitlines()
    if len(set(before) ^ set(after)) > _MOST_LINES or max(len(before), len(after)) > 10 * _MOST_LINES:
        return msg("The texts are too long to compare line by line.")
    return "\n".join(
        difflib.unified_diff(before, after, str(old.version), str(new.version), n=_CONTEXT, lineterm="")
    )
