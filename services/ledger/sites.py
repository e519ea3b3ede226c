"""The ledger's sites and the versions of their files."""

import json
from collections import OrderedDict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple
from zoneinfo import ZoneInfo

from factors.names import suggest
from factors.substances import substances
from phrases import msg
from services.errors import CannotRun
from services.figures.series import Catalogue
from services.ledger.database import Database
from services.moved import moved_name

if TYPE_CHECKING:
    from services.site.site import Site

UNKNOWN_SITE = ""


@dataclass
class StoredSite:
    id: str
    version: int
    """The current version of its file."""
    timezone_name: str
    """The zone of its stored days. It follows the file's only at a full recalculation."""
    series_text: str
    codes_text: str
    accepted: int
    duplicates: int
    rejected: int
    changes: int = 0
    """It rises with every write to the site."""
    blocks: int = 0
    """The number of its last block."""
    tail: int = 0
    """Its events that are not yet folded into its figures, in `tail_blocks` blocks."""
    tail_blocks: int = 0
    aliased: int = 0
    """1 if it holds rows of tables under the ids of format 1."""
    retired: float | None = None

    @property
    def timezone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone_name)

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.series_text)

    @cached_property
    def _own_codes(self) -> dict[str, str | None]:
        return dict(json.loads(self.codes_text))

    def code(self, pollutant: str) -> str | None:
        if pollutant in self._own_codes or pollutant not in substances():
            return self._own_codes.get(pollutant)
        return substances()[pollutant].code


def stored_sites(db: Database, site: str | None = None) -> list[StoredSite]:
    """Every site, or the one asked for."""
    if site is None:
        return [StoredSite(*row) for row in db.run("SELECT * FROM sites WHERE id <> '' ORDER BY id")]
    rows = db.run("SELECT * FROM sites WHERE id = ? AND id <> ''", site) if site.isprintable() else []
    if not rows:
        advice = suggest(site[:80], list(stamps(db)))
        raise CannotRun(msg("the ledger has no site {site!r}; {advice}", site=site, advice=advice))
    return [StoredSite(*rows[0])]


def sites_named(db: Database, ids: Iterable[str]) -> list[StoredSite]:
    """Those that exist, in order."""
    return [StoredSite(*row) for row in db.run("SELECT * FROM sites WHERE id IN ? ORDER BY id", sorted(ids))]


def one_site(db: Database, site: str | None) -> StoredSite:
    """The site asked for, or the ledger's only one in service."""
    found = stored_sites(db, site)
    found = [each for each in found if each.retired is None] or found
    if len(found) != 1:
        raise CannotRun(
            msg("say which site; {advice}", advice=suggest("", [each.id for each in found], most=20))
        )
    return found[0]


def lock_sites(db: Database, ids: Iterable[str]) -> dict[str, StoredSite]:
    """Lock the sites until the transaction ends, in sorted order, so that no two writers deadlock."""
    wanted = set(ids)
    known = {site for (site,) in db.run("SELECT id FROM sites WHERE id IN ?", sorted(wanted))}
    locked = sorted(known if known == wanted else known | {UNKNOWN_SITE})
    rows = db.run(f"SELECT * FROM sites WHERE id IN ? ORDER BY id{db.FOR_UPDATE}", locked)
    return {row[0]: StoredSite(*row) for row in rows}


_loaded: OrderedDict[str, "Site"] = OrderedDict()
MOST_LOADED = 256
"""With its forecasts' traces a site takes a megabyte, all of which the garbage collector walks."""


def site_version(db: Database, site: str, version: int, keep: bool = True) -> "Site":
    """One version of a site's file, loaded when it is first needed."""
    from services.site.build import build_site  # It loads every calculator, which plain queries do not need.

    if (digest := db.memo.get(key := ("digest", site, version))) is None:
        ((digest,),) = db.run("SELECT digest FROM versions WHERE site = ? AND version = ?", site, version)
        db.memo[key] = digest
    if (loaded := _loaded.get(digest)) is None:
        name = msg("version {version} of site {site}", version=version, site=site)
        loaded = build_site(*version_text(db, site, version), name)
    return remember(loaded) if keep else loaded


def remember(site: "Site") -> "Site":
    """Spare `site_version` from loading this file again, unless many others are needed first."""
    _loaded[site.digest] = site = _loaded.pop(site.digest, site)
    with suppress(KeyError):
        while len(_loaded) > MOST_LOADED:
            _loaded.popitem(last=False)
    return site


def version_text(db: Database, site: str, version: int) -> tuple[str, dict[str, Any]]:
    """The file as it was written, and its register."""
    rows = db.run("SELECT text, register FROM versions WHERE site = ? AND version = ?", site, version)
    if not rows:
        raise CannotRun(msg("site {site} has no version {version}", site=site, version=version))
    return rows[0][0], json.loads(rows[0][1])


class StoredVersion(NamedTuple):
    version: int
    digest: str
    calculation: str
    published: float
    events: int
    """Those that stand as it calculated them."""
    checked: str
    """What they were last compared with: see `methods`."""
    outdated: int
    """1 if that would calculate any of them otherwise."""


class CurrentFile(NamedTuple):
    site: str
    timezone: str
    text: str


class Intake(NamedTuple):
    """Deliveries since the ledger began."""

    site: str
    accepted: int
    duplicates: int
    rejected: int


_VERSION = ", ".join(f"old.{name}" for name in StoredVersion._fields)
_CURRENT = "sites JOIN versions now ON now.site = sites.id AND now.version = sites.version"


def versions(db: Database, site: str) -> list[StoredVersion]:
    sql = f"SELECT {_VERSION} FROM versions old WHERE site = ? ORDER BY version"
    return [StoredVersion(*row) for row in db.run(sql, site)]


def versions_in_use(
    db: Database, site: str | list[str] | None = None
) -> list[tuple[str, str, StoredVersion]]:
    """Those with events, each after its site and the `calculation` of that site's current version."""
    sql = f"""SELECT id, now.calculation, {_VERSION} FROM {_CURRENT}
              JOIN versions old ON old.site = sites.id WHERE old.events > 0"""
    named = [site] if isinstance(site, str) else site
    rows = db.run(sql) if named is None else db.run(f"{sql} AND id IN ?", named)
    return [(row[0], row[1], StoredVersion(*row[2:])) for row in rows]


def mark_checked(db: Database, site: str, version: int, checked: str, outdated: bool) -> None:
    sql = "UPDATE versions SET checked = ?, outdated = ? WHERE site = ? AND version = ?"
    db.run(sql, checked, int(outdated), site, version)


def current_files(db: Database) -> list[CurrentFile]:
    return [CurrentFile(*row) for row in db.run(f"SELECT id, timezone, text FROM {_CURRENT} ORDER BY id")]


def current_digests(db: Database) -> dict[str, str]:
    """By site."""
    return dict(db.run(f"SELECT id, digest FROM {_CURRENT}"))


def intake(db: Database) -> list[Intake]:
    """The first is that of the rejects that name no known site."""
    return [
        Intake(*row) for row in db.run(f"SELECT id, {', '.join(Intake._fields[1:])} FROM sites ORDER BY id")
    ]


def stamps(db: Database) -> dict[str, int]:
    """Each site's `changes`."""
    return dict(db.run("SELECT id, changes FROM sites WHERE id <> ''"))


def sites_with_tails(db: Database, most: int) -> list[str]:
    """Those with the longest first."""
    return [
        site for (site,) in db.run("SELECT id FROM sites WHERE tail > 0 ORDER BY tail DESC LIMIT ?", most)
    ]


__getattr__ = partial(moved_name, __name__)
