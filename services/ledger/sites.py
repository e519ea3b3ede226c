"""The ledger's sites and the versions of their files."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple
from zoneinfo import ZoneInfo

from factors.names import suggest
from factors.substances import substances
from services.errors import CannotRun
from services.figures.series import Catalogue
from services.ledger.database import Database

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
        raise CannotRun(f"the ledger has no site {site!r}; {suggest(site, [s.id for s in stored_sites(db)])}")
    return [StoredSite(*rows[0])]


def one_site(db: Database, site: str | None) -> StoredSite:
    """The site asked for, or the ledger's only one."""
    found = stored_sites(db, site)
    if len(found) != 1:
        raise CannotRun(f"say which site; {suggest('', [each.id for each in found], most=20)}")
    return found[0]


def lock_sites(db: Database, ids: Iterable[str]) -> dict[str, StoredSite]:
    """Lock the sites until the transaction ends, in sorted order, so that no two writers deadlock."""
    wanted = set(ids)
    known = {site for (site,) in db.run("SELECT id FROM sites WHERE id IN ?", sorted(wanted))}
    locked = sorted(known if known == wanted else known | {UNKNOWN_SITE})
    rows = db.run(f"SELECT * FROM sites WHERE id IN ? ORDER BY id{db.FOR_UPDATE}", locked)
    return {row[0]: StoredSite(*row) for row in rows}


def publish(db: Database, site: "Site", now: float) -> int:
    """Make this file the site's current version, and return its number."""
    db.run(
        "INSERT INTO sites VALUES (?, 0, ?, '', '{}', 0, 0, 0) ON CONFLICT DO NOTHING",
        site.id,
        site.timezone.key,
    )
    stored = lock_sites(db, [site.id])[site.id]
    versions = db.run("SELECT digest, version, events FROM versions WHERE site = ?", site.id)
    version = next((number for digest, number, _ in versions if digest == site.digest), len(versions) + 1)
    if version > len(versions):
        register = json.dumps(site.register, ensure_ascii=False)
        db.insert(
            "versions", [(site.id, version, site.digest, site.calculation, now, 0, site.text, register)]
        )
    codes = json.loads(stored.codes_text) | {
        name: substance.code
        for epoch in site.epochs
        for name, substance in epoch.depot.substances.items()
        if substance is not substances().get(name)
    }
    zone = stored.timezone_name if any(events for _, _, events in versions) else site.timezone.key
    db.run(
        "UPDATE sites SET version = ?, codes = ?, timezone = ? WHERE id = ?",
        version,
        json.dumps(codes),
        zone,
        site.id,
    )
    return int(version)


_loaded: dict[str, "Site"] = {}
_MOST_LOADED = 20_000


def site_version(db: Database, site: str, version: int) -> "Site":
    """One version of a site's file, loaded."""
    from services.site.build import build_site  # It loads every calculator, which plain queries do not need.

    where = "FROM versions WHERE site = ? AND version = ?"
    ((digest,),) = db.run(f"SELECT digest {where}", site, version)
    if (loaded := _loaded.get(digest)) is None:
        ((text, register),) = db.run(f"SELECT text, register {where}", site, version)
        loaded = remember(build_site(text, json.loads(register), f"version {version} of site {site}"))
    return loaded


def remember(site: "Site") -> "Site":
    """Spare `site_version` from loading this file again."""
    if len(_loaded) >= _MOST_LOADED:
        _loaded.clear()
    return _loaded.setdefault(site.digest, site)


def outdated_events(db: Database) -> dict[str, int]:
    """For each mixed site, how many events were calculated with settings that have since been edited."""
    rows = db.run(
        """SELECT old.site, sum(old.events) FROM sites
           JOIN versions now ON now.site = sites.id AND now.version = sites.version
           JOIN versions old ON old.site = sites.id AND old.calculation <> now.calculation AND old.events > 0
           GROUP BY old.site"""
    )
    return {site: int(count) for site, count in rows}


class StoredVersion(NamedTuple):
    version: int
    digest: str
    calculation: str
    published: float
    events: int


class CurrentFile(NamedTuple):
    site: str
    timezone: str
    text: str


class Intake(NamedTuple):
    site: str
    accepted: int
    duplicates: int
    rejected: int


def versions(db: Database, site: str) -> list[StoredVersion]:
    sql = f"SELECT {', '.join(StoredVersion._fields)} FROM versions WHERE site = ? ORDER BY version"
    return [StoredVersion(*row) for row in db.run(sql, site)]


def current_files(db: Database) -> list[CurrentFile]:
    sql = """SELECT id, timezone, text FROM sites
             JOIN versions ON versions.site = sites.id AND versions.version = sites.version ORDER BY id"""
    return [CurrentFile(*row) for row in db.run(sql)]


def intake(db: Database) -> list[Intake]:
    return [
        Intake(*row) for row in db.run("SELECT id, accepted, duplicates, rejected FROM sites ORDER BY id")
    ]
