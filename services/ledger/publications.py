"""Making a site's file current, and the history of who did."""

import json
from typing import TYPE_CHECKING, Any, NamedTuple

from factors.substances import substances
from services.ledger.database import Database
from services.ledger.methods import checked_by
from services.ledger.schema import NEW_SITE
from services.ledger.sites import lock_sites, mark_checked, versions

if TYPE_CHECKING:
    from services.site.site import Site


class Publication(NamedTuple):
    """A version's becoming current. Going back to an earlier text makes a new one, of the earlier version."""

    number: int
    version: int
    published: float
    author: str | None
    origin: str | None
    """Such as the file's path."""
    note: str | None


def publish(
    db: Database,
    site: "Site",
    now: float,
    author: str | None = None,
    origin: str | None = None,
    note: str | None = None,
) -> int:
    """Make this file the site's current version, and return that version's number."""
    db.run(NEW_SITE, site.id, site.timezone.key)
    stored, known = lock_sites(db, [site.id])[site.id], versions(db, site.id)
    version = next((each.version for each in known if each.digest == site.digest), len(known) + 1)
    if version > len(known):
        register = json.dumps(site.register, ensure_ascii=False)
        about = site.digest, site.calculation, now, 0, site.text, register, checked_by(site.calculation), 0
        db.insert("versions", [(site.id, version, *about)])
    elif version != stored.version and known[version - 1].checked != checked_by(site.calculation):
        # It will get new events, which no earlier comparison has seen.
        mark_checked(db, site.id, version, "", False)
    if version != stored.version:
        ((number,),) = db.run("SELECT coalesce(max(number), 0) + 1 FROM publications WHERE site = ?", site.id)
        db.insert("publications", [(site.id, number, version, now, author, origin, note)])
    # A substance that has left the file keeps its code while it has figures, unless it is a built-in one.
    built_in = substances()
    counted = {series.pollutant for series in stored.catalogue.series} - built_in.keys()
    codes = {name: code for name, code in json.loads(stored.codes_text).items() if name in counted}
    for own in {id(each.depot.substances): each.depot.substances for each in site.epochs}.values():
        codes |= {
            n: each.code for n, each in own.items() if n not in built_in or each.code != built_in[n].code
        }
    zone = stored.timezone_name if any(each.events for each in known) else site.timezone.key
    current = version, json.dumps(codes, sort_keys=True), zone
    if current != (stored.version, stored.codes_text, stored.timezone_name):
        sql = "UPDATE sites SET version = ?, codes = ?, timezone = ?, changes = changes + 1 WHERE id = ?"
        db.run(sql, *current, site.id)
    return version


def publications(db: Database, site: str) -> list[Publication]:
    """Oldest first."""
    sql = f"SELECT {', '.join(Publication._fields)} FROM publications WHERE site = ? ORDER BY number"
    return [Publication(*row) for row in db.run(sql, site)]


def retire(db: Database, site: str, when: float | None) -> None:
    """A retired site keeps its history and takes no new events. None brings it back."""
    db.run("UPDATE sites SET retired = ?, changes = changes + 1 WHERE id = ?", when, site)


def remembered(db: Database, site: str, key: str) -> Any:
    """What `remember_value` stored, or None."""
    rows = db.run("SELECT value FROM memos WHERE site = ? AND key = ?", site, key)
    return json.loads(rows[0][0]) if rows else None


def remembered_by_site(db: Database, key: str) -> dict[str, Any]:
    return {
        site: json.loads(value) for site, value in db.run("SELECT site, value FROM memos WHERE key = ?", key)
    }


def remember_value(db: Database, site: str, key: str, value: object) -> None:
    sql = "INSERT INTO memos VALUES (?, ?, ?) ON CONFLICT (site, key) DO UPDATE SET value = excluded.value"
    db.run(sql, site, key, json.dumps(value))
