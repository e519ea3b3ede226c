"""The ledger's sites, and what there is to ask about each."""

import re
import tomllib
from collections import defaultdict
from typing import TYPE_CHECKING

from factors.substances import Substance
from services.figures.series import OFF_SITE
from services.ledger.database import Database
from services.ledger.sites import (
    StoredSite,
    current_files,
    one_site,
    site_version,
    stored_sites,
)
from services.periods import local_time
from services.pipeline.mixed import outdated_events
from services.queries.selection import Row, figures_of

if TYPE_CHECKING:
    from services.site.site import Site

_HEAD = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+\[site\].*\n(?:(?![ \t]*\[).*\n)*+(?=[ \t]*\[)")


def sites(db: Database) -> list[Row]:
    """Retired ones last. Their files are not loaded, since thousands would take long."""
    retired = {each.id for each in stored_sites(db) if each.retired}
    return [
        {
            "site": each.site,
            "name": _name(each.text) or each.site,
            "timezone": each.timezone,
            "retired": each.site in retired,
        }
        for each in sorted(current_files(db), key=lambda each: each.site in retired)
    ]


def _name(text: str) -> str | None:
    """The `[site]` table usually comes first, and the rest then needs no parsing."""
    head = _HEAD.match(text)
    try:
        header = tomllib.loads(head[0] if head else text)["site"]
    except tomllib.TOMLDecodeError:
        header = tomllib.loads(text)["site"]
    name: str | None = header.get("name")
    return name


def site_outline(db: Database, site: str | None, now: float) -> Row:
    """`first_day` and `last_day` are those with events, and null until there are some."""
    stored = one_site(db, site)
    file = site_version(db, stored.id, stored.version)
    first, last = figures_of(db, stored).extent() or (None, None)
    return {
        "site": stored.id,
        "name": file.name,
        "timezone": stored.timezone_name,
        "country": file.country,
        "retired": bool(stored.retired),
        "version": stored.version,
        "now": local_time(now, stored.timezone),
        "first_day": first and first.isoformat(),
        "last_day": last and last.isoformat(),
        "outdated_events": outdated_events(db, stored.id).get(stored.id, 0),
        "sources": _sources(stored, file, now),
        "substances": _substances(stored, file),
        "limits": [limit.model_dump() for limit in file.at(now).limits],
        "mappings": sorted(file.imports),
    }


def _sources(stored: StoredSite, file: "Site", now: float) -> list[Row]:
    epochs = (*file.epochs, file.at(now))
    declared = {name: source for epoch in epochs for name, source in epoch.depot.sources.items()}
    emitted: defaultdict[str, set[str]] = defaultdict(set)
    inside = set()
    for series in stored.catalogue.series:
        if series.is_emitted:
            emitted[series.source].add(series.pollutant)
            if not series.flags & OFF_SITE:
                inside.add(series.source)
    rows = []
    for name in [*declared, *sorted(emitted.keys() - declared.keys())]:
        source = declared.get(name)
        rows.append(
            {
                "source": name,
                "name": (source and source.name) or name,
                "type": source.TYPE if source else None,
                "window": source.window if source else None,
                "on_site": source.on_site if source else name in inside,
                "pollutants": sorted(emitted[name]),
            }
        )
    return rows


def _substances(stored: StoredSite, file: "Site") -> list[Row]:
    """Those that were ever emitted or limited, in the order of their codes."""
    known: dict[str, Substance] = {}
    names = {series.pollutant for series in stored.catalogue.series if series.is_emitted}
    for epoch in file.epochs:
        known |= epoch.depot.substances
        names |= {limit.pollutant for limit in epoch.limits}
    return [
        {
            "pollutant": name,
            "code": stored.code(name),
            "name": known[name].name if name in known else name,
            "name_ru": known[name].name_ru if name in known else name,
            "kind": known[name].kind if name in known else None,
        }
        for name in sorted(names, key=lambda name: (stored.code(name) or "~", name))
    ]
