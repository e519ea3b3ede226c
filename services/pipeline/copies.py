"""Telling a stale copy of a site file from a file that has been edited back.

Both hold an earlier version. Only the second was last seen holding the current one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from phrases import Message, msg
from services.ledger import publications, sites
from services.ledger.database import Database
from services.site.site import Copy, Site

PAGE = "page"
"""The origin of a version that was made over HTTP or by the editor, and so in no file."""

STALE = "stale_site_file"

_KEY = "copies"
_MOST_COPIES = 50


@dataclass
class _Holders:
    """The files that were seen to hold one version."""

    digest: str = ""
    paths: dict[str, float] = field(default_factory=dict)
    left: bool = False
    """Whether the site was retired because its file took another id."""


def publish_file(db: Database, site: Site, now: float) -> Message | None:
    """Make it the current version, unless it is from a stale copy. Returns what its user must be told."""
    if site.copy and sites.versions(db, site.id):
        sites.lock_sites(db, [site.id])
    notice = objection(db, site)
    if not (notice and notice.code == STALE):
        loaded = sites.remember(replace(site, copy=None) if site.copy else site)
        publications.publish(db, loaded, now, origin=site.copy.path if site.copy else None)
        if site.copy:
            note_holder(db, site.id, site.digest, site.copy)
    return notice


def is_stale(db: Database, site: Site) -> Message | None:
    """Why `publish_file` would pass it over."""
    notice = objection(db, site)
    return notice if notice and notice.code == STALE else None


def objection(db: Database, site: Site) -> Message | None:
    """What its file would undo."""
    if not (copy := site.copy) or not (known := sites.versions(db, site.id)):
        return None
    numbers = {each.digest: each.version for each in known}
    held, last, number = _holders(db, site.id), latest(db, site.id), numbers.get(site.digest)
    if number == last.version:
        return None
    in_step = numbers.get(held.digest) == last.version and copy.path in held.paths
    # An earlier release kept no record of files.
    unrecorded = not held.digest and last.origin is None
    since = held.paths[copy.path] if in_step else last.published
    if number is not None and not ((in_step or unrecorded) and copy.changed >= since):
        return stale(copy.path, site.id, number, last.version)
    if last.origin != PAGE or in_step:
        return None
    return msg(
        "{file} replaces version {version} of site {site}, whose edits on the page it never held. "
        "The page can compare the two, and restore that one.",
        file=copy.path,
        version=last.version,
        site=site.id,
    )


def stale(file: str, site: str, old: int, current: int) -> Message:
    return msg(
        "{file} is a stale copy: it holds version {old} of site {site}, and the current version, "
        "{current}, is kept. To go back to it, restore it on the page, or edit the file: a comment will do.",
        file=file,
        old=old,
        site=site,
        current=current,
    ).coded(STALE)


def latest(db: Database, site: str) -> publications.Publication:
    return publications.publications(db, site)[-1]


def noted(db: Database, current: Mapping[str, str]) -> dict[tuple[str, str], float]:
    """By path and digest: when each file that was seen to hold a `current` version had last changed."""
    every = {site: _Holders(**kept) for site, kept in publications.remembered_by_site(db, _KEY).items()}
    return {
        (path, held.digest): changed
        for site, held in every.items()
        if held.digest == current.get(site) and not held.left
        for path, changed in held.paths.items()
    }


def note_holder(db: Database, site: str, digest: str, copy: Copy) -> None:
    """This file holds the current version."""
    held = _holders(db, site)
    if held.left:
        publications.retire(db, site, None)
    paths = held.paths if held.digest == digest else {}
    if copy.path not in paths or held.left:
        paths = dict([*paths.items(), (copy.path, copy.changed)][-_MOST_COPIES:])
        publications.remember_value(db, site, _KEY, vars(_Holders(digest, paths)))


def files_of(db: Database, site: str) -> list[str]:
    return list(_holders(db, site).paths)


def leave(db: Database, site: str, now: float) -> None:
    """Retire a site whose file has taken another id. It comes back if a file holds it again."""
    sites.lock_sites(db, [site])
    publications.retire(db, site, now)
    publications.remember_value(db, site, _KEY, vars(_Holders(_holders(db, site).digest, left=True)))


def _holders(db: Database, site: str) -> _Holders:
    kept: Any = publications.remembered(db, site, _KEY)
    return _Holders(**(kept or {}))
